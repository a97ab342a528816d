// Finds the instructions in a RISC-V image that a target does not have.
import type { Elf, Section } from "../image/elf.js";
import { privilegeOfCsr } from "../isa/csrs.js";
import { disassemble } from "../isa/disassemble.js";
import { traitsOf } from "../isa/effects.js";
import { familiarName } from "../isa/extensions.js";
import type { Decoded } from "../isa/instruction.js";
import { decodeOnAnyCore, instructionSetFor } from "../isa/instruction-set.js";
import { hasExtension, type Isa } from "../isa/isa.js";

export interface Stray {
  readonly address: number;
  readonly text: string;
  /** What the target would have to declare, such as `m`; `unknown` for bits that no modelled extension has. */
  readonly needs: string;
  readonly function: string | undefined;
}

interface ClaimedCore {
  readonly isa: Isa;
  readonly core: { readonly csrs: boolean };
}

/** Padding, and the two forms of `unimp`, which is meant to trap. */
const DELIBERATE = new Set([0, 0xc0001073]);

/** Where a code section holds no code: objects, and what the assembler marks with `$d` until its next `$x`. */
function dataRanges(elf: Elf, section: Section): Map<number, number> {
  const symbols = elf.symbols.filter((each) => each.section === section).sort((a, b) => a.address - b.address);
  const ends = new Map<number, number>();
  let nextCode = section.address + section.size;
  for (const { name, kind, address, size } of symbols.reverse()) {
    if (name.startsWith("$x") || kind === "function") nextCode = address;
    else if (kind === "object" || name.startsWith("$d")) {
      ends.set(address, Math.max(ends.get(address) ?? 0, kind === "object" ? address + size : nextCode));
    }
  }
  return ends;
}

function* wordsOf(elf: Elf): Generator<{ address: number; bits: number }> {
  const isNamed = elf.symbols.some(({ section }) => section?.executable);
  for (const section of elf.sections.filter(({ executable, allocated }) => executable && allocated)) {
    const data = dataRanges(elf, section);
    const half = (at: number): number => (section.bytes[at] ?? 0) | ((section.bytes[at + 1] ?? 0) << 8);
    for (let offset = 0; offset < section.bytes.length; ) {
      const address = section.address + offset;
      const dataBytes = (data.get(address) ?? address) - address;
      const isCode = dataBytes <= 0 && (!isNamed || elf.functionAt(address) !== undefined);
      const isLong = isCode && (half(offset) & 3) === 3;
      if (isCode) yield { address, bits: isLong ? half(offset) + half(offset + 2) * 0x10000 : half(offset) };
      offset += isLong ? 4 : Math.max(2, dataBytes + (dataBytes % 2));
    }
  }
}

function needsMachineMode({ base, imm }: Decoded): boolean {
  const { kind, systemOperation } = traitsOf(base);
  return systemOperation === "mret" || systemOperation === "wfi" || (kind === "csr" && privilegeOfCsr(imm) > 0);
}

function lacking(decoded: Decoded, { isa, core }: ClaimedCore): string | undefined {
  if (!core.csrs && needsMachineMode(decoded)) return "machine-mode CSRs";
  if (instructionSetFor(isa).decode(decoded.bits)) return undefined;
  const missing = decoded.instruction.needs.filter((name) => !hasExtension(isa, name));
  return missing.map(familiarName).join(" and ") || "registers x16 to x31";
}

export function findStrays(elf: Elf, target: ClaimedCore): Stray[] {
  const strays: Stray[] = [];
  for (const { address, bits } of wordsOf(elf)) {
    if (DELIBERATE.has(bits)) continue;
    const decoded = decodeOnAnyCore(bits, target.isa);
    const needs = decoded ? lacking(decoded, target) : "unknown";
    const text = decoded ? disassemble(decoded, BigInt(address)) : `.insn 0x${bits.toString(16)}`;
    if (needs) strays.push({ address, text, needs, function: elf.functionAt(address)?.name });
  }
  return strays;
}
