import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readElf } from "../../src/image/elf.js";
import { toIntelHex } from "../../src/image/formats.js";
import { build } from "../../src/run/export.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { root, write, program } = workspace();

/** Each byte that a programmer would write, by address. */
function programmed(path) {
  const bytes = new Map();
  let page = 0;
  for (const line of readFileSync(path, "utf8").trim().split(/\s+/)) {
    const record = Buffer.from(line.slice(1), "hex");
    expect(record.reduce((sum, byte) => sum + byte) % 256).toBe(0);
    const [type, data] = [record[3], record.subarray(4, -1)];
    if (type === 4) page = data.readUInt16BE() * 0x10000;
    if (type === 0)
      for (const [at, byte] of data.entries()) bytes.set(page + ((record.readUInt16BE(1) + at) % 0x10000), byte);
  }
  return bytes;
}

test("a gap stays a gap, and no record wraps at the end of a 64 KB page", () => {
  const pieces = [
    { address: 0x3_0000, bytes: Uint8Array.of(5) },
    { address: 0xfffe, bytes: Uint8Array.of(1, 2, 3) },
    { address: 0x1_0001, bytes: Uint8Array.of(4) },
  ];
  const bytes = programmed(write("gap.hex", toIntelHex(pieces, 0)));
  expect([...bytes].flat()).toEqual([0xfffe, 1, 0xffff, 2, 0x1_0000, 3, 0x1_0001, 4, 0x3_0000, 5]);
});

const data = program(
  "data",
  `static volatile int word = 7;
  static const volatile char table[3] __attribute__((aligned(256))) = {1, 2, 3};
  return word + table[1] == 0;`,
);
const MAPS = {
  "a boot loader": ['memory.rom = { base = 0x2000_0000, size = "64K" }\nreset = 0x2000_2000', 0x2000_2000],
  "data on its own page": ["reset = 0x8000_0080", 0x8000_0080],
};

async function images(name) {
  const [target, out] = [write(`${name}.toml`, `extends = "rv32imc"\n${MAPS[name][0]}`), join(root, name)];
  for (const format of ["elf", "hex"]) await build({ programs: [data], target, cacheFolder, out, format });
  return { elf: join(out, "data.elf"), hex: join(out, "data.hex") };
}

test.each(Object.keys(MAPS))("with %s, only sections are programmed, and nothing below reset", async (name) => {
  const { elf, hex } = await images(name);
  const addresses = [...programmed(hex).keys()];
  const sizes = readElf(elf).sections.map(({ allocated, bytes }) => (allocated ? bytes.length : 0));
  expect([addresses[0], addresses.length]).toEqual([MAPS[name][1], sizes.reduce((a, b) => a + b)]);
});

test.for(Object.keys(MAPS))("with %s, objcopy programs the same bytes", async (name, context) => {
  requireTool(context, "riscv64-unknown-elf-objcopy");
  const { elf, hex } = await images(name);
  execFileSync("riscv64-unknown-elf-objcopy", ["-O", "ihex", elf, `${elf}.hex`]);
  expect(programmed(hex)).toEqual(programmed(`${elf}.hex`));
});
