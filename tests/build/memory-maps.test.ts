import { describe, expect, test } from "vitest";
import { withFarAddresses } from "../../src/build/arch/riscv-reach.js";
import { simulateElf } from "../../src/run/exec.js";
import { oneImage } from "../../src/run/one-image.js";
import { randomSource } from "../sim/random.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";

const { write, program } = workspace();
const [KB, MB, GB] = [2 ** 10, 2 ** 20, 2 ** 30];
const GCC = "riscv64-unknown-elf-gcc";
const region = (name, { base, size }) => `memory.${name} = { base = ${base}, size = ${size} }\n`;

/** Uses each kind of memory, takes all of its heap, and checks that its stack is at the top of RAM. */
function tour(name, { base, size }) {
  const body = `static const char text[] = "ok\\n";
    static const char *volatile pointer = text;
    static volatile short zeroed[40], data[] = {3, 5, 7};
    volatile char local = 1;
    if ((uintptr_t)(${base + size}u - (uintptr_t)&local) > 256) return 1;
    if ((uintptr_t)data - ${base}u > 65536 || (zeroed[39] += data[2]) != 7) return 2;
    size_t taken = 0;
    for (size_t step = (size_t)-1 / 2 + 1; step; step /= 2) {
      volatile char *part = libtarg_sbrk(step);
      if (part == (void *)-1) continue;
      if (part[step - 1] || ++part[step - 1] != 1) return 3;
      taken += step;
    }
    if (taken > ${size / 2}u || taken < ${size / 2 - 32 * KB}u) return 4;
    for (const char *at = pointer; *at; at++) libtarg_putc(*at);`;
  return program(name, body);
}

function randomMap(seed) {
  const { below, pick } = randomSource(seed);
  const xlen = seed % 4 === 0 ? 32 : 64;
  // Around 2 GB from ROM is where an instruction stops reaching.
  const bases = xlen === 32 ? [2 * GB] : [2 * GB - 256 * KB, 2 * GB, 2 * GB, 4 * GB, 2 ** 40 + 16 * below(MB)];
  const sizes = xlen === 32 ? [2 * GB] : [128 * KB, 2 * GB - 16 * below(256), 2 * GB, 4 * GB, 16 * GB];
  const ram = { base: pick(bases), size: pick(sizes) };
  const romBase = pick([undefined, 0, 0, 0x2000_0000, xlen === 64 ? 2 ** 44 : 0]);
  const rom = romBase === undefined ? "" : region("rom", { base: romBase, size: 256 * KB });
  return { ram, text: `extends = "${xlen === 32 ? "rv32imc" : "rv64imac"}"\n${rom}${region("ram", ram)}` };
}

describe.each(["clang", GCC])("with %s", (compiler) => {
  const seeds = Array.from({ length: compiler === GCC ? 6 : 12 }, (_, seed) => seed);
  test.for(seeds)("a program runs on map %i", async (seed, context) => {
    if (compiler === GCC) requireTool(context, GCC);
    const { ram, text } = randomMap(seed);
    const mode = ["console", "standalone", "hash-alone"][seed % 3];
    const options = { target: write(`map${seed}.toml`, text), mode, cc: compiler === GCC ? GCC : undefined };
    expect(await runOne(tour(`tour${seed}`, ram), options), text).toMatchObject({ status: "pass" });
  });
});

test("an image for far RAM runs on QEMU too", async (context) => {
  requireTool(context, "qemu-system-riscv64");
  const ram = { base: 4 * GB, size: MB };
  const memory = region("rom", { base: 2 * GB, size: MB }) + region("ram", ram);
  const command =
    'runner.command = ["qemu-system-riscv64", "-M", "virt", "-m", "2050M", "-bios", "none", "-nographic", "-kernel", "{elf}"]';
  const target = write("qemu-far.toml", `extends = "qemu-rv64"\n${memory}${command}\n`);
  const results = await runAll([tour("qemu", ram), "lw"], { target });
  expect(results.map(({ status }) => status)).toEqual(["pass", "pass"]);
});

test("link-time optimisation for far RAM needs the large code model, and says so", async () => {
  const ram = { base: 4 * GB, size: MB };
  const target = write(
    "lto.toml",
    `extends = "rv64imac"\n${region("rom", { base: 0, size: MB })}${region("ram", ram)}`,
  );
  const run = (...cflags) => runOne(tour("lto", ram), { target, cflags });
  expect((await run("-flto")).reason).toContain("Add -mcmodel=large");
  expect(await run("-flto", "-mcmodel=large")).toMatchObject({ status: "pass" });
});

test("with no target, exec gives an image the RAM that it was linked for", async () => {
  const ram = { base: 2 * GB, size: 4 * GB };
  const target = write("4g.toml", `extends = "rv64imac"\n${region("ram", ram)}`);
  const { image } = await oneImage(tour("alone", ram), { target, cacheFolder });
  expect(await simulateElf(image.elf)).toMatchObject({ status: "pass", output: "ok\n" });
});

describe("the assembly for far RAM", () => {
  const changed = (text, reach = { far: "data" }) => withFarAddresses(text, reach).replace(/^[\s\S]*\n# 1\n/, "");

  test.each([
    ["lla a0, x + 8 # far; lla a1, y", "__load_address a0, x + 8# far; lla a1, y"],
    [
      "1: lbu a0, x+1; sw a1, .LANCHOR0, a5",
      "1: __load_address a0, x+1; lbu a0, 0(a0); __load_address a5, .LANCHOR0; sw a1, 0(a5)",
    ],
    ["fld fa0, x, t0", "__load_address t0, x; fld fa0, 0(t0)"],
    ["ld a0, %pcrel_lo(.L1)(a1)\n.L1:\nauipc a1, %pcrel_hi(x)", "ld a0, 0(a1)\n.L1:\n__load_address a1, x"],
    [
      "f: 1: auipc a0, %pcrel_hi(x); addi a0, a0, %pcrel_lo(1b); 1: auipc a1, %pcrel_hi(f); addi a1, a1, %pcrel_lo(1b)",
      "f: 1: __load_address a0, x; addi a0, a0, 0; 1: auipc a1, %pcrel_hi(f); addi a1, a1, %pcrel_lo(1b)",
    ],
    [
      "lla a0, 1f\n.data\n1: .word 0\n.text\n1: lla a1, 1b",
      "__load_address a0, 1f\n.data\n1: .word 0\n.text\n1: lla a1, 1b",
    ],
    [
      ".pushsection .bss\nx:\n.popsection\ny: la a0, x; la a0, y",
      ".pushsection .bss\nx:\n.popsection\ny: __load_address a0, x; la a0, y",
    ],
  ])("%j", (before, after) => expect(changed(before)).toBe(after));

  test.each([
    'lw a0, 4(sp); sd a0, OFFSET(a1)\n.ascii "; lla a0, x\\"; lla a0, x"',
    "lla a0, .LC0; lla a0, .LANCHOR1+4\n.section .rodata.x\n.set .LANCHOR1,. + 0\n.LC0: .word 1",
  ])("%j stays", (text) => expect(changed(text)).toBe(text));

  test("the stack is set without a load", () => {
    expect(changed("lla sp, __stack_top; lla a0, x", { far: "top", stackTop: 2 ** 34 })).toBe(
      "li sp, 0x400000000; lla a0, x",
    );
  });
});
