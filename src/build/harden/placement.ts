// Moves a store a little, among instructions that have nothing to do with memory, to where it needs fewer helpers.
import { effectsOf, FLAGS, valueCount } from "./effects.js";
import { liveness } from "./liveness.js";
import { shapeOf } from "./mnemonics.js";
import { addConstant, freeRegister, type Routine, rewrite, straightRuns } from "./routine.js";
import { stackStep } from "./shadow.js";
import {
  type Address,
  addressOf,
  at,
  bitsOf,
  immediateOf,
  PC,
  registerOf,
  SP,
  type ThumbInstruction,
} from "./syntax.js";

const [REACH, FARTHEST_MOVE] = [255, 6];

const isArithmetic = (each: ThumbInstruction): boolean =>
  (/^(binary|result|insert|long|accumulate)$/.test(shapeOf(each)) || /^(cmp|cmn|tst|teq)$/.test(each.op)) &&
  !/^v?mrs$/.test(each.op) &&
  !each.guard &&
  !(effectsOf(each).writes & bitsOf(SP, PC));

function singleStore(each: ThumbInstruction): Address | undefined {
  const address =
    /^str[bh]?$/.test(each.op) && !each.guard && !each.condition ? addressOf(each.operands.slice(1)) : undefined;
  return address?.base === SP ? undefined : address;
}

/** How far `add r, #n` or `sub r, #n` moves a register. */
function stepOf({ op, operands, condition }: ThumbInstruction, register: number): number | undefined {
  const isOwn = operands.slice(0, -1).every((operand) => registerOf(operand) === register);
  const amount = /^(add|sub)w?$/.test(op) && isOwn && !condition ? immediateOf(operands.at(-1)) : undefined;
  return amount === undefined ? undefined : op.startsWith("sub") ? -amount : amount;
}

/** `str r, [p], #n` becomes a store and a step, so that a later store can pass the step. */
function splitSteps(routine: Routine): Routine {
  return rewrite(routine, (store) => {
    const { base = 0, offset = 0, update } = singleStore(store) ?? {};
    if (update !== "after") return undefined;
    return [
      { ...store, operands: [store.operands[0] as string, at(base, 0)] },
      ...addConstant(store, base, base, offset),
    ];
  });
}

/** The same load or store, for a base that has yet to be stepped by `amount`. */
function beforeStep(access: ThumbInstruction, register: number, amount: number): ThumbInstruction | undefined {
  const values = access.operands.slice(0, valueCount(access));
  const address = /^(ldr|str)(s?[bh]|d)?$/.test(access.op)
    ? addressOf(access.operands.slice(values.length))
    : undefined;
  if (address?.base !== register || address.index !== undefined || address.update) return undefined;
  const offset = address.offset + amount;
  const fits = Math.abs(offset) <= REACH && (values.length === 1 || offset % 4 === 0);
  if (!fits || values.some((value) => registerOf(value) === register)) return undefined;
  return { ...access, operands: [...values, at(register, offset)] };
}

/** A pointer that is stepped and then written behind is stepped after those stores instead. */
function delaySteps(routine: Routine): Routine {
  const [live, changes] = [liveness(routine), new Map<ThumbInstruction, ThumbInstruction[]>()];
  for (const run of straightRuns(routine)) {
    for (const [place, step] of run.entries()) {
      const register = registerOf(step.operands[0]) ?? SP;
      const amount = register === SP || changes.has(step) ? 0 : (stepOf(step, register) ?? 0);
      if (amount <= 0 || amount > REACH || (step.setsFlags && live(step).after & FLAGS)) continue;
      const passed = new Map<ThumbInstruction, ThumbInstruction>();
      let lastBehind: ThumbInstruction | undefined;
      for (const later of run.slice(place + 1)) {
        const { reads, writes } = effectsOf(later);
        const isAside =
          !((reads | writes) & bitsOf(register)) && (isArithmetic(later) || /^(load|store)$/.test(shapeOf(later)));
        const moved = isAside ? later : beforeStep(later, register, amount);
        if (!moved || later.condition || later.guard || changes.has(later)) break;
        passed.set(later, moved);
        const offset = !isAside && shapeOf(later) === "store" ? (addressOf(later.operands.slice(-1))?.offset ?? 0) : 0;
        if (offset < 0 && offset + amount >= 0) lastBehind = later;
      }
      if (!lastBehind) continue;
      changes.set(step, []);
      for (const [later, moved] of passed) {
        changes.set(later, later === lastBehind ? [moved, ...addConstant(step, register, register, amount)] : [moved]);
        if (later === lastBehind) break;
      }
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}

interface Move {
  /** The instruction that the store passes last. */
  readonly past: number;
  readonly store: ThumbInstruction;
}

/** `direction` is -1 for upwards. A store is free if it is in reach of its base, and cheap if a register is spare. */
function findMove(
  run: readonly ThumbInstruction[],
  place: number,
  direction: number,
  live: ReturnType<typeof liveness>,
): Move | undefined {
  const store = run[place] as ThumbInstruction;
  const { base, index, offset: start } = singleStore(store) as Address;
  const [{ reads }, value] = [effectsOf(store), bitsOf(registerOf(store.operands[0]) as number)];
  let cheap: Move | undefined;
  for (let [past, offset] = [place + direction, start]; Math.abs(past - place) <= FARTHEST_MOVE; past += direction) {
    const other = run[past];
    if (!other || other.condition || !isArithmetic(other)) break;
    const step = index === undefined && value !== bitsOf(base) ? stepOf(other, base) : undefined;
    if (step === undefined && effectsOf(other).writes & reads & ~FLAGS) break;
    offset -= direction * (step ?? 0);
    if (index === undefined && offset >= 0 && offset <= REACH) {
      return { past, store: { ...store, operands: store.operands.with(1, at(base, offset)) } };
    }
    const busy = (direction < 0 ? live(other).before : live(other).after) | reads;
    if (offset === start && freeRegister(busy) !== undefined) cheap ??= { past, store };
  }
  return freeRegister(live(store).after | value) === undefined ? cheap : undefined;
}

export function placeStores(original: Routine): Routine {
  const routine = delaySteps(splitSteps(original));
  const [live, changes] = [liveness(routine), new Map<ThumbInstruction, ThumbInstruction[]>()];
  for (const run of straightRuns(routine)) {
    // Two stores never move among the same instructions, so they keep their order.
    let settled = -1;
    for (const [place, store] of run.entries()) {
      const address = singleStore(store);
      if (!address || address.update) continue;
      if (address.index === undefined && address.offset >= 0 && address.offset <= REACH) continue;
      const up = findMove(run, place, -1, live);
      const move = up && up.past > settled ? up : findMove(run, place, 1, live);
      if (!move) continue;
      const other = run[move.past] as ThumbInstruction;
      changes.set(store, []).set(other, move.past < place ? [move.store, other] : [other, move.store]);
      settled = Math.max(place, move.past);
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}

/** Brings `sub sp` up to the `push` before it, so that one subtraction serves both. */
export function joinFrameToPush(routine: Routine): Routine {
  const changes = new Map<ThumbInstruction, ThumbInstruction[]>();
  const ignoresStack = (each: ThumbInstruction): boolean =>
    (isArithmetic(each) || shapeOf(each) === "load") &&
    !each.condition &&
    !((effectsOf(each).reads | effectsOf(each).writes) & bitsOf(SP));
  for (const run of straightRuns(routine)) {
    for (const [place, push] of run.entries()) {
      const next =
        push.op === "push" && !push.condition ? run.slice(place + 1).find((each) => !ignoresStack(each)) : undefined;
      if (next && !next.condition && (stackStep(next) ?? 0) < 0) changes.set(push, [push, next]).set(next, []);
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}
