// The numbers that a function puts into registers.
import { holdsValues } from "./directives.js";
import { effectsOf } from "./effects.js";
import { literalOf } from "./forms.js";
import type { Routine } from "./routine.js";
import { bitsOf, immediateOf, registerOf, splitOperands, type ThumbInstruction } from "./syntax.js";

/** The words of the function's literal pools, by the expressions that load them: `.L5` and `.L5+4`. */
function poolWords({ body }: Routine): Map<string, number | undefined> {
  const words = new Map<string, number | undefined>();
  let [name, offset] = ["", 0];
  for (const statement of body) {
    if (statement.kind === "label") [name, offset] = [statement.name, 0];
    if (statement.kind !== "directive" || statement.inert || !holdsValues(statement.name)) continue;
    for (const word of splitOperands(statement.rest)) {
      words.set(offset ? `${name}+${offset}` : name, immediateOf(word));
      offset += 4;
    }
  }
  return words;
}

export interface Constants {
  /** By register. */
  readonly before: readonly (number | undefined)[];
  /** What the instruction leaves in its first operand. */
  readonly result: number | undefined;
}

/** It reads from top to bottom, whatever the branches, so it suits a diagnosis and never a proof. */
export function likelyConstants(routine: Routine): Map<ThumbInstruction, Constants> {
  const [pool, found] = [poolWords(routine), new Map<ThumbInstruction, Constants>()];
  let values: readonly (number | undefined)[] = new Array(16).fill(undefined);
  function resultOf(instruction: ThumbInstruction): number {
    const { op, operands } = instruction;
    const value = (operand?: string): number => immediateOf(operand) ?? values[registerOf(operand) ?? -1] ?? Number.NaN;
    const [left, right] = [value(operands.at(-2)), value(operands.at(-1))];
    if (op === "mov" || op === "movw") return right;
    if (op === "mvn") return -1 - right;
    if (op === "movt") return right * 0x1_0000 + (left % 0x1_0000);
    if (/^(add|sub)w?$/.test(op)) return op.startsWith("add") ? left + right : left - right;
    return (op === "ldr" ? pool.get(literalOf(instruction) ?? "") : undefined) ?? Number.NaN;
  }
  for (const instruction of routine.body) {
    if (instruction.kind !== "instruction") continue;
    const [number, { writes }] = [resultOf(instruction), effectsOf(instruction)];
    const result = Number.isNaN(number) ? undefined : number >>> 0;
    found.set(instruction, { before: values, result });
    values = values.map((value, register) => (writes & bitsOf(register) ? result : value));
  }
  return found;
}
