import { kindOf } from "../../isa/effects.js";
import { type BaseInstruction, baseName } from "../../isa/instruction.js";
import type { InstructionSet } from "../../isa/instruction-set.js";

/** Instructions that the isa suite has no program for. */
export interface Untested {
  readonly instructions: readonly string[];
  readonly reason: string;
}

export function whyUntestable(base: BaseInstruction): string | undefined {
  const kind = kindOf({ base });
  if (kind === "csr") return "they need a CSR to work on";
  return kind === "system" ? "they need a trap handler or an interrupt" : undefined;
}

export function untestedIn(set: InstructionSet, isTestedElsewhere = (_name: string): boolean => false): Untested[] {
  const byReason = new Map<string, string[]>();
  for (const instruction of set.instructions) {
    const reason = whyUntestable(set.named(baseName(instruction)) as BaseInstruction);
    if (reason && !isTestedElsewhere(instruction.name))
      byReason.set(reason, [...(byReason.get(reason) ?? []), instruction.name]);
  }
  return [...byReason].map(([reason, instructions]) => ({ instructions, reason }));
}
