// The attributes section of the RISC-V ELF psABI.
import { stringAt } from "./elf-view.js";

const TAG_FILE = 1;
const TAG_RISCV_ARCH = 5;

/** The arch string, such as `rv32i2p1_m2p0`. Attributes are advisory, so damaged ones read as absent. */
export function readRiscvArch(section: Uint8Array): string | undefined {
  const bytes = Buffer.from(section.buffer, section.byteOffset, section.byteLength);
  if (bytes[0] !== "A".charCodeAt(0)) return undefined;
  for (let at = 1; at + 4 <= bytes.length; at += Math.max(4, bytes.readUInt32LE(at))) {
    const subsection = bytes.subarray(at + 4, at + bytes.readUInt32LE(at));
    const tags = subsection.subarray("riscv\0".length);
    if (stringAt(subsection, 0) === "riscv" && tags[0] === TAG_FILE) return findArch(tags.subarray(5));
  }
  return undefined;
}

/** An odd tag has a string for its value, and an even tag a ULEB128 number. */
function findArch(attributes: Buffer): string | undefined {
  const afterNumber = (start: number): number => {
    let at = start;
    while ((attributes[at] ?? 0) >= 0x80) at++;
    return at + 1;
  };
  for (let at = 0; at < attributes.length; ) {
    const tag = attributes[at] ?? 0;
    const value = afterNumber(at);
    if (tag === TAG_RISCV_ARCH) return stringAt(attributes, value) || undefined;
    at = tag % 2 === 1 ? attributes.indexOf(0, value) + 1 || attributes.length : afterNumber(value);
  }
  return undefined;
}

/** A section that states only the arch string. */
export function riscvAttributes(arch: string): Buffer {
  // A length counts itself, and what goes before it in its part.
  const part = (before: Buffer, after: Buffer): Buffer => {
    const length = Buffer.alloc(4);
    length.writeUInt32LE(before.length + length.length + after.length);
    return Buffer.concat([before, length, after]);
  };
  const file = part(Buffer.of(TAG_FILE), Buffer.concat([Buffer.of(TAG_RISCV_ARCH), Buffer.from(`${arch}\0`)]));
  return Buffer.concat([Buffer.from("A"), part(Buffer.alloc(0), Buffer.concat([Buffer.from("riscv\0"), file]))]);
}
