// Finds the instructions in a RISC-V image that a target does not have.
import { wordsOf } from "../image/code-words.js";
import type { Elf } from "../image/elf.js";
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

function needsMachineMode({ base, imm }: Decoded): boolean {
  const { kind, systemOperation } = traitsOf(base);
  return systemOperation === "mret" || systemOperation === "wfi" || (kind === "csr" && privilegeOfCsr(imm) > 0);
}

export function lacking(decoded: Decoded, { isa, core }: ClaimedCore): string | undefined {
  if (!core.csrs && needsMachineMode(decoded)) return "machine-mode CSRs";
  if (instructionSetFor(isa).decode(decoded.bits)) return undefined;
  const missing = decoded.instruction.needs.filter((name) => !hasExtension(isa, name));
  const { name } = decoded.instruction;
  if (missing.length === 0 && isa.only?.includes(name) === false) return `"${name}" in core.instructions`;
  return missing.map(familiarName).join(" and ") || "registers x16 to x31";
}

export function findStrays(elf: Elf, target: ClaimedCore): Stray[] {
  const strays: Stray[] = [];
  for (const { address, bits } of wordsOf(elf)) {
    const decoded = decodeOnAnyCore(bits, target.isa);
    const needs = decoded ? lacking(decoded, target) : "unknown";
    const text = decoded ? disassemble(decoded, BigInt(address)) : `.insn 0x${bits.toString(16)}`;
    if (needs) strays.push({ address, text, needs, function: elf.functionAt(address)?.name });
  }
  return strays;
}
