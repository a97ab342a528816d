// Which registers hold a value that is still needed, by backward data flow over one function.
import {
  ARGUMENTS,
  branchTarget,
  effectsOf,
  FLAGS,
  fallsThrough,
  indirectTarget,
  isCall,
  isReturn,
} from "./effects.js";
import type { Routine } from "./routine.js";
import { bitsOf, LR, PC, SP, type ThumbInstruction } from "./syntax.js";

/** AAPCS: results, and the registers that a caller expects to find again. Neither ip nor the flags survive a call. */
const AT_RETURN = ARGUMENTS | bitsOf(4, 5, 6, 7, 8, 9, 10, 11, SP);
const AT_TAIL_CALL = AT_RETURN | bitsOf(LR);
const ALWAYS = bitsOf(SP, PC);

export interface Live {
  readonly before: number;
  readonly after: number;
}

export function liveness({ body, gotoLabels }: Routine): (instruction: ThumbInstruction) => Live {
  const places = new Map(body.flatMap((each, index) => (each.kind === "label" ? [[each.name, index] as const] : [])));
  const before = new Array<number>(body.length + 1).fill(0);
  const after = [...before];
  const atLabels = (names: Iterable<string>): number =>
    [...names].reduce((all, name) => all | (before[places.get(name) ?? -1] ?? AT_TAIL_CALL), 0);

  function atDestination(instruction: ThumbInstruction): number {
    const target = branchTarget(instruction);
    if (target) return atLabels([target]);
    if (instruction.table) return atLabels(instruction.table);
    if (isReturn(instruction)) return AT_RETURN;
    return indirectTarget(instruction) === undefined || isCall(instruction) ? 0 : AT_TAIL_CALL | atLabels(gotoLabels);
  }

  for (let changed = true; changed; ) {
    changed = false;
    for (let index = body.length - 1; index >= 0; index--) {
      const [statement, next] = [body[index], before[index + 1] as number];
      let live = next;
      if (statement?.kind === "instruction") {
        const { reads, writes } = effectsOf(statement);
        const onward = fallsThrough({ ...statement, condition: undefined }) ? next : 0;
        const ifRun = onward | atDestination(statement) | ALWAYS;
        const ifSkipped = statement.condition ? next | FLAGS : 0;
        after[index] = ifRun | (statement.condition ? next : 0);
        live = reads | (ifRun & ~writes) | ifSkipped | ALWAYS;
      }
      changed ||= live !== before[index];
      before[index] = live;
    }
  }
  const indices = new Map(body.map((statement, index) => [statement, index]));
  return (instruction) => {
    const index = indices.get(instruction) as number;
    return { before: before[index] as number, after: after[index] as number };
  };
}
