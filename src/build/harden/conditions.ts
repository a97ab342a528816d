// Conditional instructions are rewritten one by one, and only afterwards put back into IT blocks or behind a branch.
import { effectsOf, FLAGS, fallsThrough, isCall } from "./effects.js";
import { joins, labeller, type Routine } from "./routine.js";
import { type Condition, label, like, opposite, type Statement, type ThumbInstruction } from "./syntax.js";

const MOST_IN_BLOCK = 4;

/** Runs of conditional instructions that `continues` lets go on, with nothing to enter or leave them on the way. */
function conditionalRuns(routine: Routine, continues: (run: ThumbInstruction[], next: ThumbInstruction) => boolean) {
  const entered = joins(routine);
  const runs: ThumbInstruction[][] = [];
  let run: ThumbInstruction[] | undefined;
  for (const statement of routine.body) {
    if (statement.kind !== "instruction") {
      if (statement.kind === "label" ? entered.has(statement.name) : !statement.inert) run = undefined;
      continue;
    }
    if (!statement.condition) run = undefined;
    else if (run && continues(run, statement)) run.push(statement);
    else {
      run = [statement];
      runs.push(run);
    }
    const leaves = isCall(statement) || !fallsThrough({ ...statement, condition: undefined });
    if (leaves || effectsOf(statement).writes & FLAGS) run = undefined;
  }
  return runs;
}

/** Puts a branch around each run on one condition that `wanted` picks, and makes its instructions unconditional. */
export function branchAround(routine: Routine, step: string, wanted: (run: ThumbInstruction[]) => boolean): Routine {
  const newLabel = labeller(routine, step);
  const changes = new Map<Statement, Statement[]>();
  for (const run of conditionalRuns(routine, ([first], next) => next.condition === first?.condition).filter(wanted)) {
    const [first, last, end] = [run[0] as ThumbInstruction, run.at(-1) as ThumbInstruction, newLabel()];
    for (const instruction of run) changes.set(instruction, [{ ...instruction, condition: undefined }]);
    changes.get(first)?.unshift({ ...like(first, "b", end), condition: opposite(first.condition as Condition) });
    changes.get(last)?.push(label(end));
  }
  return { ...routine, body: routine.body.flatMap((statement) => changes.get(statement) ?? statement) };
}

/** The `it` to write before each instruction that opens a block. A branch needs none. */
export function itBlocks(routine: Routine): Map<ThumbInstruction, string> {
  const blocks = conditionalRuns(routine, (run, { op, condition }) => {
    const first = run[0]?.condition as Condition;
    return op !== "b" && run.length < MOST_IN_BLOCK && (condition === first || condition === opposite(first));
  });
  return new Map(
    blocks.flatMap((block) => {
      const first = block[0] as ThumbInstruction;
      const letters = block.map(({ condition }) => (condition === first.condition ? "t" : "e"));
      return first.op === "b" ? [] : [[first, `i${letters.join("")} ${first.condition}`] as const];
    }),
  );
}
