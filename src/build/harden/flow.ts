// The ways through a function, and facts that are carried forwards along them.
import { branchTarget, fallsThrough, indirectTarget, isCall } from "./effects.js";
import { instructionsOf, type Routine } from "./routine.js";
import type { ThumbInstruction } from "./syntax.js";

/** The instruction that runs next after an instruction or a label, if nothing branches. */
export function follower({
  body,
}: Routine): (from: ThumbInstruction | string | undefined) => ThumbInstruction | undefined {
  const next = new Map<ThumbInstruction | string | undefined, ThumbInstruction | undefined>();
  let following: ThumbInstruction | undefined;
  for (const statement of body.toReversed()) {
    if (statement.kind !== "directive") next.set(statement.kind === "label" ? statement.name : statement, following);
    if (statement.kind === "instruction") following = statement;
  }
  return (from) => next.get(from);
}

/** The instructions of the same function that may run straight after one. */
export function successors(routine: Routine): (from: ThumbInstruction) => ThumbInstruction[] {
  const next = follower(routine);
  return (from) => {
    const isGoto = indirectTarget(from) !== undefined && !isCall(from);
    const labels = from.table ?? (isGoto ? [...routine.gotoLabels] : [branchTarget(from) ?? []].flat());
    return [...labels, ...(fallsThrough(from) ? [from] : [])].flatMap((each) => next(each) ?? []);
  };
}

/**
 * What is known before each instruction that can be reached. `join` settles two facts that meet; it must return the
 * first itself when the second adds nothing, and must come to rest.
 */
export function flowForwards<Fact>(
  routine: Routine,
  atEntry: Fact,
  after: (instruction: ThumbInstruction, before: Fact) => Fact,
  join: (known: Fact, arriving: Fact) => Fact,
): Map<ThumbInstruction, Fact> {
  const [onward, facts] = [successors(routine), new Map<ThumbInstruction, Fact>()];
  const due = new Set(instructionsOf(routine).slice(0, 1));
  for (const first of due) facts.set(first, atEntry);
  // A set's iteration takes in what is added on the way.
  for (const instruction of due) {
    due.delete(instruction);
    const before = facts.get(instruction) as Fact;
    const ifRun = after(instruction, before);
    const leaves = !fallsThrough({ ...instruction, condition: undefined }) && !branchTarget(instruction);
    const arriving = !instruction.condition ? ifRun : leaves ? before : join(before, ifRun);
    for (const next of onward(instruction)) {
      const joined = facts.has(next) ? join(facts.get(next) as Fact, arriving) : arriving;
      if (facts.has(next) && joined === facts.get(next)) continue;
      facts.set(next, joined);
      due.add(next);
    }
  }
  return facts;
}
