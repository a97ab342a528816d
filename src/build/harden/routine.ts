// One function of the assembly, and the tools with which each step rewrites it.
import { CHECKS, type Check } from "../../checker/marks.js";
import { branchTarget, FLAGS } from "./effects.js";
import {
  at,
  bitsOf,
  type Condition,
  data,
  IP,
  LR,
  label,
  like,
  nameOf,
  type Origin,
  SP,
  type Statement,
  type ThumbInstruction,
} from "./syntax.js";

export interface Routine {
  readonly kind: "routine";
  readonly name: string;
  /** Unique in the file, for the names of new labels. */
  readonly number: number;
  /** Of the entry, in bytes. */
  readonly alignment: number;
  /** Its stores stay as they are. */
  readonly isPrivileged: boolean;
  readonly body: readonly Statement[];
  /** Labels on instructions whose address is taken or exported, as for a computed goto. */
  readonly gotoLabels: ReadonlySet<string>;
}

export const instructionsOf = ({ body }: Routine): ThumbInstruction[] =>
  body.filter((each) => each.kind === "instruction");

/** Replaces each instruction for which `change` returns something. */
export function rewrite(routine: Routine, change: (instruction: ThumbInstruction) => Statement[] | undefined): Routine {
  return { ...routine, body: routine.body.flatMap((each) => (each.kind === "instruction" && change(each)) || each) };
}

/** The labels that control can arrive at. The others are there for the debugger. */
export function joins(routine: Routine): Set<string> {
  const targets = instructionsOf(routine).flatMap((each) => each.table ?? branchTarget(each) ?? []);
  return new Set([...targets, ...routine.gotoLabels]);
}

/** Runs of instructions that are entered only at the top. */
export function straightRuns(routine: Routine): ThumbInstruction[][] {
  const entered = joins(routine);
  const runs: ThumbInstruction[][] = [[]];
  for (const statement of routine.body) {
    if (statement.kind === "instruction") runs.at(-1)?.push(statement);
    else if (statement.kind === "label" && entered.has(statement.name)) runs.push([]);
  }
  return runs;
}

/** Makes labels that no other function or step has. */
export function labeller({ number }: Routine, step: string): () => string {
  let count = 0;
  return () => `.Lharden_${step}_${number}_${count++}`;
}

export const guarded = (instructions: readonly ThumbInstruction[]): ThumbInstruction[] =>
  instructions.map((instruction) => ({ ...instruction, guard: true }));

export function trap(origin: Origin, code: number): ThumbInstruction {
  return { kind: "instruction", op: "udf", operands: [`#${code}`], origin };
}

const failureLabel = ({ number }: Routine, check: Check): string => `.Lharden_bad_${check}_${number}`;

/** Leaves when a check fails. Checks are never conditional, so the branch is free to have its own condition. */
export function failIf(
  routine: Routine,
  model: ThumbInstruction,
  condition: Condition,
  check: Check,
): ThumbInstruction {
  return { ...like(model, "b", failureLabel(routine, check)), condition };
}

/** Adds the `udf` that the function's failed checks of one kind go to. */
export function withFailure(routine: Routine, check: Check): Routine {
  const name = failureLabel(routine, check);
  const user = instructionsOf(routine).find((each) => branchTarget(each) === name);
  if (!user) return routine;
  // Before the labels that mark the function's end.
  const end = 1 + routine.body.findLastIndex((each) => each.kind !== "label" && !("inert" in each && each.inert));
  const failure = [data(".p2align", "1"), label(name), trap(user.origin, CHECKS[check])];
  return { ...routine, body: routine.body.toSpliced(end, 0, ...failure) };
}

/** Low registers give shorter code, but ip and lr stay free for longer, which lets an address be used again. */
const SCRATCH_ORDER = [IP, LR, 3, 2, 1, 0, 4, 5, 6, 7, 8, 9, 10, 11];

export const freeRegister = (busy: number): number | undefined => SCRATCH_ORDER.find((each) => !(busy & bitsOf(each)));

/** It keeps the stack aligned. */
export const SPILL_BYTES = 8;

/** A call of trusted code that changes no register but lr, and no flag. */
export function callService(model: ThumbInstruction, name: string): ThumbInstruction {
  return { ...like(model, "bl", name), condition: undefined, keepsRegisters: true };
}

/** Keeps lr on the stack during such a call, with sp `lowered` meanwhile. */
export function parkingLink(call: ThumbInstruction, lowered: number): ThumbInstruction[] {
  return [
    like(call, "sub", "sp", `#${lowered}`),
    like(call, "strt", "lr", at(SP, 0)),
    call,
    like(call, "ldr", "lr", at(SP, 0), `#${lowered}`),
  ];
}

/**
 * Lends `use` a register that is not `busy`. When there is none, one that is not `needed` is parked on the stack, and
 * `lowered` says how far that has moved sp.
 */
export function withScratch(
  model: ThumbInstruction,
  { busy, needed }: { readonly busy: number; readonly needed: number },
  use: (scratch: number, lowered: number) => ThumbInstruction[],
): ThumbInstruction[] {
  const free = freeRegister(busy | needed);
  if (free !== undefined) return use(free, 0);
  // Never lr, which may hold the return address.
  const parked = freeRegister(needed | bitsOf(IP, LR)) as number;
  return [
    like(model, "sub", "sp", `#${SPILL_BYTES}`),
    like(model, "strt", nameOf(parked), at(SP, 0)),
    ...use(parked, SPILL_BYTES),
    like(model, "ldr", nameOf(parked), at(SP, 0), `#${SPILL_BYTES}`),
  ];
}

/** Wraps a check that changes the flags, if they are among the `busy`. */
export function keepingFlags(
  model: ThumbInstruction,
  registers: { readonly busy: number; readonly needed: number },
  check: (taken: number) => ThumbInstruction[],
): ThumbInstruction[] {
  if (!(registers.busy & FLAGS)) return check(0);
  return withScratch(model, registers, (keeper) => [
    like(model, "mrs", nameOf(keeper), "apsr"),
    ...check(bitsOf(keeper)),
    like(model, "msr", "APSR_nzcvq", nameOf(keeper)),
  ]);
}

/** `to = from + amount`, for any amount that a load or store can hold. The flags stay as they are. */
export function addConstant(model: ThumbInstruction, to: number, from: number, amount: number): ThumbInstruction[] {
  if (amount === 0) return to === from ? [] : [like(model, "mov", nameOf(to), nameOf(from))];
  const operands = to === SP && from === SP ? ["sp"] : [nameOf(to), nameOf(from)];
  return [like(model, amount < 0 ? "sub" : "add", ...operands, `#${Math.abs(amount)}`)];
}

export function loadConstant(model: ThumbInstruction, to: number, value: number | string): ThumbInstruction[] {
  const [low, high] =
    typeof value === "number" ? [value & 0xffff, value >>> 16] : [`:lower16:(${value})`, `:upper16:(${value})`];
  return [like(model, "movw", nameOf(to), `#${low}`), like(model, "movt", nameOf(to), `#${high}`)];
}
