import { sourceLines } from "../../image/dwarf-lines.js";
import type { Elf, ElfSymbol } from "../../image/elf.js";
import type { Decoded } from "../../isa/instruction.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import type { Isa } from "../../isa/isa.js";

const [ZERO, GP] = [0, 3];
/** How far the lower part of an address can reach. */
const PAGE = 0x1000;

export function bytesOf({ segments }: Elf, { address, size }: ElfSymbol): Buffer {
  const home = segments.find(
    ({ virtualAddress, bytes }) => address >= virtualAddress && address < virtualAddress + bytes.length,
  );
  const offset = address - (home?.virtualAddress ?? 0);
  return Buffer.from(home?.bytes.subarray(offset, offset + size) ?? []);
}

function instructionsIn(code: Buffer, isa: Isa): (Decoded | undefined)[] {
  const [set, padded] = [instructionSetFor(isa), Buffer.concat([code], code.length + 2)];
  const found: (Decoded | undefined)[] = [];
  for (let at = 0; at + 1 < code.length; ) {
    const isLong = (padded.readUInt8(at) & 3) === 3;
    found.push(set.decode(isLong ? padded.readUInt32LE(at) : padded.readUInt16LE(at)));
    at += isLong ? 4 : 2;
  }
  return found;
}

/** Whether `auipc` or `lui` makes the upper part of an address in the image. */
function startsAddress({ segments }: Elf, { base, imm }: Decoded): boolean {
  if (base.name !== "lui") return base.name === "auipc";
  return segments.some(({ virtualAddress, memorySize }) => {
    const offset = (imm >>> 0) - (virtualAddress % 2 ** 32);
    return offset >= -PAGE && offset <= memorySize + PAGE;
  });
}

function riscvOutline(elf: Elf, symbol: ElfSymbol, isa: Isa): string[] {
  const instructions = instructionsIn(bytesOf(elf, symbol), isa);
  const starts = new Set(instructions.filter((each) => each && startsAddress(elf, each)));
  const addressRegisters = new Set([GP, ...[...starts].map((each) => each?.rd)]);
  return instructions.flatMap((decoded) => {
    if (!decoded) return "?";
    const { base, rd, rs1, rs2, imm } = decoded;
    // By how far a target is, the linker may drop the upper part of its address, and use another kind of jump.
    if (starts.has(decoded) || (base.name === "addi" && rd === ZERO)) return [];
    if (base.name === "jal" || base.name === "jalr") return `jump ${rd}`;
    if (/^b(eq|ne|ltu?|geu?)$/.test(base.name)) return `${base.name} ${rs1} ${rs2}`;
    const mayEndAddress = /^(addi|f?[ls][bhwd]u?)$/.test(base.name) && addressRegisters.has(rs1);
    return mayEndAddress ? `${base.name} ${rd} ${rs2}` : `${base.name} ${rd} ${rs1} ${rs2} ${imm}`;
  });
}

/** Gives a function's instructions without what the linker decides; or, without a RISC-V `isa`, its source lines in order. */
export function outlinesIn(elf: Elf, isa: Isa | undefined): (symbol: ElfSymbol) => string {
  if (isa) return (symbol) => riscvOutline(elf, symbol, isa).join("; ");
  const lineAt = sourceLines(elf);
  return ({ address, size }) => {
    const lines = Array.from({ length: size }, (_, offset) => lineAt(address + offset)?.line);
    return lines.filter((line, index) => line !== lines[index - 1]).join(" ");
  };
}
