import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { runProcess } from "../../src/process/run.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { openSession } from "../../src/run/session.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { write } = workspace();
const GCC = "riscv64-unknown-elf-gcc";
const targetFile = (name) => fileURLToPath(new URL(`targets/${name}.toml`, import.meta.url));
const inSuite = (names) => names.split(" ").map((name) => `isa/${name}`);
const notPassing = ({ results }) => results.filter(({ status }) => status !== "pass");

test("the default target passes, cheaply, and is told what is left out", async () => {
  const record = await run({ cacheFolder, programs: ["isa"] });
  expect(notPassing(record)).toEqual([]);
  expect(record.results).toHaveLength(72);
  expect(Math.max(...record.results.map(({ instructions }) => instructions))).toBeLessThan(5000);
  expect(formatRun(record, { paint: plain })).toContain("isa leaves out c.ebreak, ecall, ebreak, mret, wfi: they need");
});

test.for(["console", "hash-alone", "standalone"])(
  "a small RV32E with no CSRs passes, in %s mode",
  async (mode, context) => {
    requireTool(context, GCC);
    const programs = inSuite("jal bltu sh lw xor c.jalr c.addi16sp");
    expect(notPassing(await run({ cacheFolder, programs, target: targetFile("bare-rv32e"), cc: GCC, mode }))).toEqual(
      [],
    );
  },
);

test("the largest programs fit in 64 KB, code and all", async (context) => {
  requireTool(context, GCC);
  const programs = inSuite("jal fmadd.s fmsub.s fnmsub.s fnmadd.s fmadd.d fmsub.d fnmsub.d fnmadd.d");
  const record = await run({ cacheFolder, programs, target: targetFile("rv32-all"), cc: GCC });
  expect(notPassing(record)).toEqual([]);
  for (const { codeBytes, dataBytes } of record.results) expect(codeBytes + dataBytes + 256).toBeLessThan(64 << 10);
});

/** QEMU 7.2 counts on into the upper word when the low word is zero. */
const QEMU_CTZW_BUG = /^ctzw .*=0x[0-9a-f]{8}00000000: \w+: expected 0x0*20, got/;

test.for([
  [32, GCC],
  [64, "bundled"],
])("QEMU passes all of it on RV%i, built by %s", async ([xlen, cc], context) => {
  const qemu = `qemu-system-riscv${xlen}`;
  requireTool(context, qemu, GCC);
  const target = targetFile(`rv${xlen}-all`);
  const { builder, each } = await openSession({ cacheFolder, programs: ["isa"], target, cc });
  const machine = ["-M", "virt", "-bios", "none", "-display", "none", "-monitor", "none", "-serial", "stdio"];
  const results = await each(async (program) => {
    const { image } = await builder.build(program);
    const { exitCode, stdout } = await runProcess([qemu, ...machine, "-kernel", image.path], { timeLimitMs: 60_000 });
    return { name: program.name, exitCode, output: stdout.toString() };
  });
  expect(results.length).toBeGreaterThan(150);
  const failed = results.filter(({ name, exitCode, output }) => exitCode !== 0 || output !== `${name} passed\n`);
  expect(failed.filter(({ output }) => !QEMU_CTZW_BUG.test(output))).toEqual([]);
});

test.for([32, 64])(
  "QEMU passes the programs of Zfinx and of the bit manipulation for cryptography on RV%i",
  async (xlen, context) => {
    const qemu = `qemu-system-riscv${xlen}`;
    requireTool(context, qemu);
    const cpu = `rv${xlen},f=false,d=false,zfinx=true,zbc=true,zbkb=true,zbkx=true,Zihintpause=true`;
    const command = [qemu, "-M", "virt", "-cpu", cpu, "-bios", "none", "-display", "none", "-monitor", "none"];
    const isa = `rv${xlen}i_zfinx_zbc_zbkb_zbkx_zihintntl_zihintpause`;
    const runner = `runner.command = ${JSON.stringify([...command, "-serial", "stdio", "-kernel", "{elf}"])}`;
    const target = write(`crypto${xlen}.toml`, `extends = "qemu-rv${xlen}"\nisa = "${isa}"\n${runner}`);
    const added = instructionSetFor(parseIsa(isa)).instructions.filter(({ needs }) =>
      needs.some((name) => name !== "zicsr"),
    );
    const record = await run({
      cacheFolder,
      programs: added.map(({ name }) => `isa/${name}`),
      target,
      timeLimitMs: 60_000,
    });
    expect(record.results.length).toBeGreaterThan(40);
    expect(notPassing(record)).toEqual([]);
  },
);

test("on another architecture it is skipped, with the reason", async () => {
  const { results, untested } = await run({ cacheFolder, programs: ["isa"], target: "host" });
  expect(results).toMatchObject([{ program: "isa", status: "skipped", reason: expect.stringContaining("riscv") }]);
  expect(untested).toBeUndefined();
});
