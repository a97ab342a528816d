import { execFileSync, spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { parseElf } from "../../src/image/elf.js";
import { writeElf } from "../../src/image/elf-writer.js";
import { runImage } from "../../src/run/run-image.js";
import { loadTarget } from "../../src/target/load.js";
import { randomSource } from "../sim/random.js";
import { requireTool } from "../support/tools.js";
import { workspace } from "../support/workspace.js";

const { write } = workspace();
const RAM = 0x8000_0000;
const words = (...values) => new Uint8Array(Uint32Array.from(values).buffer);

/** Prints the string at RAM + 0x1000 on virt's UART, then gives the word after it to the finisher. */
const PRINT_AND_EXIT = words(
  0x00001517, // auipc a0, 1
  0x100002b7, // lui t0, 0x10000
  0x00054303, // 1: lbu t1, 0(a0)
  0x00150513, // addi a0, a0, 1
  0x00030663, // beqz t1, 2f
  0x00628023, // sb t1, 0(t0)
  0xff1ff06f, // j 1b
  0x00052303, // 2: lw t1, 0(a0)
  0x001002b7, // lui t0, 0x100
  0x0062a023, // sw t1, 0(t0)
  0x0000006f, // j .
);

function printing(bits, text, code = 0) {
  const padded = Buffer.from(`${text}\0`);
  const contents = Buffer.concat([padded, words(code ? (code << 16) | 0x3333 : 0x5555)]);
  return writeElf({
    bits,
    entry: RAM,
    riscvArch: `rv${bits}i2p1_m2p0`,
    sections: [
      { name: ".bss", address: RAM + 0x2000, contents: 0x300, writable: true },
      { name: ".text", address: RAM, contents: PRINT_AND_EXIT, executable: true },
      { name: ".rodata", address: RAM + 0x1000, contents },
    ],
    symbols: [
      { name: "_start", address: RAM, size: PRINT_AND_EXIT.length, kind: "function" },
      { name: "text", address: RAM + 0x1000, size: padded.length, kind: "object", global: false },
      { name: "uart", address: 0x1000_0000 },
    ],
  });
}

describe.each([32, 64])("RV%i", (bits) => {
  test("readelf finds every part, and nothing to warn of", (context) => {
    requireTool(context, "readelf");
    const { stdout, stderr } = spawnSync("readelf", ["-aW", write("a.elf", printing(bits, "hi\n"))], {
      encoding: "utf8",
    });
    expect(stderr).toBe("");
    const text = stdout.replace(/ +/g, " ").replace(/\b(0x)?0+(?=[0-9a-f])/g, "$1");
    for (const line of [
      `Class: ELF${bits}`,
      "Machine: RISC-V",
      "Entry point address: 0x80000000",
      /\.text PROGBITS 80000000 \w+ 2c 0 AX/,
      /\.bss NOBITS 80002000 \w+ 300 0 WA/,
      /LOAD \w+ 0x80000000 0x80000000 0x2c 0x2c R E/,
      /LOAD \w+ 0x80002000 0x80002000 0x0 0x300 RW/,
      "1: 80001000 4 OBJECT LOCAL DEFAULT 2 text",
      "80000000 44 FUNC GLOBAL DEFAULT 1 _start",
      "10000000 0 NOTYPE GLOBAL DEFAULT ABS uart",
      `Tag_RISCV_arch: "rv${bits}i2p1_m2p0"`,
    ])
      expect(text).toMatch(line);
  });

  test("QEMU runs it, by hand and through runImage", async (context) => {
    const qemu = `qemu-system-riscv${bits}`;
    requireTool(context, qemu);
    const flags = ["-M", "virt", "-bios", "none", "-nographic", "-kernel", write("b.elf", printing(bits, "hi\n"))];
    expect(execFileSync(qemu, flags, { encoding: "utf8", timeout: 60_000, input: "" })).toBe("hi\n");

    const target = loadTarget(`qemu-rv${bits}`);
    const run = (text) => runImage({ target, image: { name: "b", bytes: printing(bits, text) }, timeLimitMs: 60_000 });
    expect(await run("h\n@@exit 00\n")).toMatchObject({ ending: { kind: "success" }, output: Buffer.from("h") });
    // QEMU's own exit status proves nothing.
    expect((await run("hi\n")).ending.kind).toBe("unreported");
  });

  test("runImage takes bytes or a file on the twin, and believes the exit of an image with no marker", async () => {
    const target = { ...loadTarget(`qemu-rv${bits}`), runner: { kind: "builtin" } };
    const image = { name: "c", bytes: printing(bits, "hi\n") };
    const passed = { ending: { kind: "success" }, output: Buffer.from("hi\n"), instructions: 2 + 3 * 5 + 3 + 3 };
    expect(await runImage({ target, image })).toMatchObject(passed);
    const failed = await runImage({ target, image: write("c.elf", printing(bits, "hi\n", 7)) });
    expect(failed.ending).toEqual({ kind: "failure", code: 7 });
    const cut = await runImage({ target, image, maxInstructions: 6 });
    expect(cut).toMatchObject({ ending: { kind: "hang" }, output: Buffer.from("h"), instructions: 6 });
  });

  test("the reader gets back whatever was written", () => {
    const { below, word } = randomSource(bits);
    for (let round = 0; round < 50; round++) {
      let address = word() * (bits === 64 ? 2 ** 20 : 0) + below(2 ** 31);
      const sections = Array.from({ length: 1 + below(6) }, (_, index) => {
        address += 100 + below(5000);
        const contents = below(4) ? Uint8Array.from({ length: 1 + below(99) }, word) : 1 + below(99);
        return {
          name: `.s${index}é`,
          address,
          loadAddress: address + below(2) * 2 ** 20,
          contents,
          writable: !below(2),
        };
      });
      const symbols = sections.map(({ address }, index) => ({ name: `at${index}`, address, global: !below(2) }));
      const elf = parseElf(writeElf({ bits, entry: address, flags: 5, sections, symbols, riscvArch: "rv32e2p0" }));
      expect(elf).toMatchObject({ bits, entry: address, flags: 5, machine: "riscv", riscvArch: "rv32e2p0" });
      for (const [index, { name, address, loadAddress, contents, writable }] of sections.entries()) {
        const segment = { address: loadAddress, virtualAddress: address, memorySize: contents.length ?? contents };
        expect(elf.segments[index]).toMatchObject({ ...segment, writable });
        expect([...elf.segments[index].bytes]).toEqual(contents.length ? [...contents] : []);
        expect(elf.symbol(`at${index}`)).toMatchObject({ ...symbols[index], section: { name } });
      }
    }
  });
});

test("what no ELF file could hold is refused", () => {
  const section = (name, address) => ({ name, address, contents: 8 });
  const writing = (...sections) => writeElf({ bits: 32, entry: 0, sections });
  expect(() => writing(section(".a", 2 ** 32 - 4))).toThrow("does not fit in a 32-bit ELF");
  expect(() => writing(section(".b", 4), section(".a", 0))).toThrow(".b, at 0x4, overlaps .a");
});
