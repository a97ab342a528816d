import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flatten, toIntelHex, toVmem } from "../../src/image/formats.js";
import { requireTool } from "../support/tools.js";
import { workspace } from "../support/workspace.js";

const { write, root } = workspace();

test("a flat image starts at the memory's base, with zeros in the gaps", () => {
  const segments = [
    { address: 0x104, bytes: Uint8Array.of(3) },
    { address: 0x101, bytes: Uint8Array.of(1, 2) },
    { address: 0x9000_0000, bytes: Uint8Array.of() },
  ];
  expect([...flatten(segments, 0x100)]).toEqual([0, 1, 2, 0, 3]);
});

test("vmem words are little-endian, and the last is padded", () => {
  const flat = Uint8Array.of(0x13, 0x05, 0xa0, 0x02, 0xff);
  expect(toVmem(flat, 8)).toBe("13\n05\na0\n02\nff\n");
  expect(toVmem(flat, 32)).toBe("02a00513\n000000ff\n");
  expect(toVmem(flat, 64)).toBe("000000ff02a00513\n");
});

test("objcopy reads our Intel HEX back, across a 64 KB boundary", (context) => {
  requireTool(context, "objcopy");
  const flat = Buffer.from(Array.from({ length: 70_001 }, (_, index) => (index * 7) % 251));
  const hex = write("a.hex", toIntelHex([{ address: 0x4000_ffe0, bytes: flat }], 0x4000_ffe4));
  execFileSync("objcopy", ["-I", "ihex", "-O", "binary", hex, join(root, "a.bin")]);
  expect(readFileSync(join(root, "a.bin")).equals(flat)).toBe(true);
  const headers = execFileSync("objdump", ["-b", "ihex", "-fh", hex], { encoding: "utf8" });
  expect(headers).toMatch(/start address 0x0*4000ffe4[\s\S]* 0*4000ffe0 /);
});
