// Saves are costly once each is an instruction, so a function that may return at once makes them only when it goes on.
import type { Hardening } from "../../checker/marks.js";
import { relocate, type Stretch } from "./early-values.js";
import { branchTarget, effectsOf, fallsThrough, isCall } from "./effects.js";
import { follower } from "./flow.js";
import { CALLEE_SAVED, findFrame } from "./frame.js";
import { liveness } from "./liveness.js";
import { addConstant, instructionsOf, joins, labeller, type Routine, rewrite } from "./routine.js";
import { copyToShadow, listed, shadowCost, stackStep } from "./shadow.js";
import {
  at,
  bitsOf,
  IP,
  LR,
  label,
  like,
  nameOf,
  opposite,
  PC,
  SP,
  type Statement,
  type ThumbInstruction,
} from "./syntax.js";

const [LONGEST_EXIT, LONGEST_PROLOGUE, DEEPEST_FRAME] = [16, 40, 900];
/** Reloading by hand costs a little, so a smaller saving is not worth the copy. */
const LEAST_SAVING = 2;

interface Exit {
  readonly branch: ThumbInstruction;
  /** Whether the exit is where the branch goes, or what follows it. */
  readonly isTaken: boolean;
  readonly pop: ThumbInstruction;
  /** How far sp is below the saved registers at the branch. */
  readonly depth: number;
  /** All from the push to the branch, and the instruction with which the function goes on. */
  readonly stretch: Stretch;
  readonly onward: ThumbInstruction;
  /** Whether there is another way to `onward`. */
  readonly isShared: boolean;
}

type Next = ReturnType<typeof follower>;

const isFork = (each: ThumbInstruction): boolean => branchTarget(each) !== undefined && fallsThrough(each);
const isPlain = (each: ThumbInstruction): boolean =>
  !isCall(each) &&
  !branchTarget(each) &&
  fallsThrough({ ...each, condition: undefined }) &&
  !(effectsOf(each).writes & bitsOf(LR)) &&
  (!(effectsOf(each).writes & bitsOf(SP)) || (stackStep(each) !== undefined && !each.condition));

/** A short way to a return, with no call and no choice in it. */
function exitFrom(start: ThumbInstruction | undefined, next: Next, pops: readonly ThumbInstruction[]) {
  const path: ThumbInstruction[] = [];
  for (let step = start, count = 0; step && count < LONGEST_EXIT; count++) {
    if (pops.includes(step)) return !step.condition && listed(step).includes(PC) ? { path, pop: step } : undefined;
    const isJump: boolean = step.op === "b" && !step.condition;
    if (!isJump && !isPlain(step)) return undefined;
    if (!isJump) path.push(step);
    step = next(isJump ? branchTarget(step) : step);
  }
  return undefined;
}

/** Drops the instructions that nothing leads to any more. */
function sweep(routine: Routine): Routine {
  const entered = joins(routine);
  let isReached = true;
  const body = routine.body.filter((each) => {
    if (each.kind === "label") isReached ||= entered.has(each.name);
    if (each.kind !== "instruction" || !isReached) return each.kind !== "instruction";
    isReached = fallsThrough(each);
    return true;
  });
  return { ...routine, body };
}

/** Follows the one way on from the push, for as long as it forks only into exits. */
function findExits(routine: Routine, push: ThumbInstruction, pops: readonly ThumbInstruction[]): Exit[] {
  const [next, instructions] = [follower(routine), instructionsOf(routine)];
  const ways = new Map<ThumbInstruction | undefined, number>();
  for (const each of instructions) {
    const targets = [...(each.table ?? [branchTarget(each) ?? []].flat()), ...(fallsThrough(each) ? [each] : [])];
    for (const target of targets.map(next)) ways.set(target, (ways.get(target) ?? 0) + 1);
  }
  const exits: Exit[] = [];
  let [stretch, depth]: [Stretch, number] = [[], 0];
  for (let step = next(push); step && ways.get(step) === 1 && stretch.length < LONGEST_PROLOGUE; ) {
    if (!isFork(step)) {
      if (!isPlain(step)) break;
      [stretch, depth, step] = [[...stretch, { step }], depth - (stackStep(step) ?? 0), next(step)];
      continue;
    }
    const taken = exitFrom(next(branchTarget(step)), next, pops);
    const [exit, onward] = [taken ?? exitFrom(next(step), next, pops), next(taken ? step : branchTarget(step))];
    if (!exit || !onward || depth > DEEPEST_FRAME) break;
    stretch = [...stretch, { step, exit: exit.path }];
    const isShared = ways.get(onward) !== 1;
    exits.push({ pop: exit.pop, branch: step, isTaken: taken !== undefined, depth, stretch, onward, isShared });
    step = onward;
  }
  return exits;
}

export function deferSaves(routine: Routine, hardening: Hardening, splitsPushes: boolean): Routine {
  const frame = findFrame(routine);
  const saved = frame ? listed(frame.push) : [];
  if (!frame || bitsOf(...saved) & ~(frame.push.unstored ?? 0) & ~bitsOf(LR, ...CALLEE_SAVED)) return routine;
  const { push, pops } = frame;
  const shadow = hardening.defences.includes("shadow-stack");
  const stored = saved.filter((each) => !((push.unstored ?? 0) & bitsOf(each)));
  const among = (set: number): number[] => stored.filter((each) => set & bitsOf(each));
  const saving = (changed: number): number =>
    (splitsPushes ? among(~changed).length : 0) + (shadow ? shadowCost(hardening) : 0) - among(changed).length;
  const live = liveness(routine);
  if (live(push).after & bitsOf(LR)) return routine;
  const found = findExits(routine, push, pops);
  const plans = found.map((last) => {
    const { stretch, moves } = relocate(last.stretch, bitsOf(...stored) & ~bitsOf(LR), live(last.onward).before);
    const all = stretch.flatMap(({ step, exit = [] }) => [step ?? [], exit].flat());
    return { last, stretch, moves, all, changed: all.reduce((bits, each) => bits | effectsOf(each).writes, 0) };
  });
  const plan = plans.findLast(({ changed }) => saving(changed) >= LEAST_SAVING);
  if (!plan) return routine;

  const { last, stretch, moves, all, changed } = plan;
  const [exits, early] = [found.slice(0, found.indexOf(last) + 1), among(changed)];
  const steps = last.stretch.map(({ step }) => step).filter((each) => stackStep(each) !== undefined);
  const usesStack = (each: ThumbInstruction): boolean =>
    stackStep(each) === undefined && (effectsOf(each).reads & bitsOf(SP)) !== 0;
  const isFrameless = early.length === 0 && !all.some(usesStack);
  const slot = (register: number, depth: number): number => depth + 4 * saved.indexOf(register);

  function leave({ pop, depth: start, stretch: own }: Exit): ThumbInstruction[] {
    const path = stretch[own.length - 1]?.exit ?? [];
    if (isFrameless)
      return [
        ...path.filter((each) => stackStep(each) === undefined).map((each) => ({ ...each })),
        like(pop, "bx", "lr"),
      ];
    const merged = stackStep(path.at(-1) ?? pop) === undefined ? path : path.slice(0, -1);
    const depth = merged.reduce((sum, each) => sum - (stackStep(each) ?? 0), start);
    const reloads: ThumbInstruction[] = [];
    for (let index = 0; index < early.length; index++) {
      const [first, second = IP] = early.slice(index) as [number, number?];
      const pair = saved.indexOf(second) === saved.indexOf(first) + 1 ? [first, early[++index] as number] : [first];
      reloads.push(like(pop, pair.length > 1 ? "ldrd" : "ldr", ...pair.map(nameOf), at(SP, slot(first, depth))));
    }
    const release = addConstant(pop, SP, SP, depth + 4 * saved.length);
    return [...merged.map((each) => ({ ...each })), ...reloads, ...release, like(pop, "bx", "lr")];
  }

  const lateSaves = isFrameless
    ? [push, ...steps].map((each) => ({ ...each }))
    : [
        ...(splitsPushes
          ? among(~changed).map((each) => like(push, "str", nameOf(each), at(SP, slot(each, last.depth))))
          : []),
        ...(shadow
          ? copyToShadow(
              push,
              slot(LR, last.depth),
              moves.reduce((bits, move) => bits | effectsOf(move).reads, live(last.branch).after) |
                bitsOf(...CALLEE_SAVED.filter((each) => !stored.includes(each))),
              hardening,
            )
          : []),
      ];
  const late = [...lateSaves, ...moves];
  const changes = new Map<ThumbInstruction, Statement[]>(
    last.stretch.map(({ step }, index) => [step, [stretch[index]?.step ?? []].flat()]),
  );
  if (isFrameless) for (const each of [push, ...steps]) changes.set(each, []);
  if (!isFrameless) changes.set(push, [{ ...push, unstored: bitsOf(...saved) & ~bitsOf(...early) }]);
  const newLabel = labeller(routine, "late");
  let lateAt: string | undefined;
  for (const exit of exits) {
    const [branch, isTaken] = [stretch[exit.stretch.length - 1]?.step as ThumbInstruction, exit.isTaken];
    const [target, goOn, saves] = [branchTarget(branch) as string, newLabel(), exit === last ? late : []];
    const toGoOn = { ...branch, operands: branch.operands.with(-1, goOn) };
    if (isTaken) {
      const reversed = branch.condition
        ? { condition: opposite(branch.condition) }
        : { op: branch.op === "cbz" ? "cbnz" : "cbz" };
      changes.set(exit.branch, [{ ...toGoOn, ...reversed }, ...leave(exit), label(goOn), ...saves]);
    } else if (exit === last && last.isShared) {
      changes.set(exit.branch, [toGoOn, ...leave(exit), label(goOn), ...saves, like(push, "b", target)]);
    } else {
      changes.set(exit.branch, [branch, ...leave(exit)]);
      if (exit === last) lateAt = target;
    }
  }
  const { body } = rewrite(routine, (each) => changes.get(each));
  return sweep({
    ...routine,
    body: body.flatMap((each) => (each.kind === "label" && each.name === lateAt ? [each, ...late] : [each])),
  });
}
