// Keeps the values of a function's first stretch out of the registers that it would have to save for them.
import { ARGUMENTS, effectsOf } from "./effects.js";
import { shapeOf } from "./mnemonics.js";
import { bitsOf, IP, like, nameOf, registerOf, registersIn, type ThumbInstruction } from "./syntax.js";

/** One way through the function. Some of its instructions fork into a path that returns. */
export type Stretch = readonly { readonly step: ThumbInstruction; readonly exit?: readonly ThumbInstruction[] }[];

export interface Relocation {
  /** For each entry of the stretch. A copy that is put off has no step. */
  readonly stretch: readonly { readonly step?: ThumbInstruction; readonly exit?: readonly ThumbInstruction[] }[];
  /** These bring the values to where the rest of the function expects them. */
  readonly moves: readonly ThumbInstruction[];
}

/** For a value whose stand-in has been overwritten. */
const LOST = -1;

/** Follows one path, and knows which register stands in for each of the `movable`. */
class StandIns {
  constructor(
    private readonly movable: number,
    private readonly hasIp: boolean,
    /** The registers for which it cannot be done. */
    readonly failed: Set<number>,
    readonly places = new Map<number, number>(),
  ) {}

  fork(): StandIns {
    return new StandIns(this.movable, this.hasIp, this.failed, new Map(this.places));
  }

  follow(step: ThumbInstruction): ThumbInstruction | undefined {
    const { places, failed } = this;
    const [{ reads, writes }, { op, operands, condition, setsFlags }] = [effectsOf(step), step];
    const used = registersIn((reads | writes) & this.movable);
    for (const each of registersIn(reads & this.movable)) if ((places.get(each) ?? LOST) === LOST) failed.add(each);
    const [to = 0, source] = operands.map((operand) => registerOf(operand));
    const from = places.get(source ?? LOST) ?? source;
    const isCopy = op === "mov" && operands.length === 2 && !condition && !setsFlags && from !== undefined;
    if (isCopy && bitsOf(to) & this.movable && bitsOf(from) & ARGUMENTS) {
      places.set(to, from);
      return undefined;
    }
    for (const each of registersIn(writes & this.movable)) {
      if (places.get(each) === IP) continue;
      const canTakeIp = this.hasIp && ![...places.values()].includes(IP) && !condition && !(reads & bitsOf(each));
      if (canTakeIp) places.set(each, IP);
      else failed.add(each);
    }
    const needsLow = /^cbn?z$/.test(op) || (op === "mul" && setsFlags);
    const isRigid =
      /Many/.test(shapeOf(step)) ||
      operands.some((operand, index) => /\]!$/.test(operand) || (operand.endsWith("]") && index < operands.length - 1));
    for (const each of used) if (isRigid || (needsLow && places.get(each) === IP)) failed.add(each);
    const renamed = operands.map((operand) =>
      operand.replace(/(?<![\w.$:])[a-z]\w{1,2}(?![\w.$])/gi, (word) => {
        const place = places.get(registerOf(word) ?? LOST) ?? LOST;
        return place === LOST ? word : nameOf(place);
      }),
    );
    for (const [each, place] of places)
      if (place !== LOST && writes & ARGUMENTS & bitsOf(place)) places.set(each, LOST);
    return { ...step, operands: renamed };
  }
}

/** A copy of an argument is put off, and one other value may lie in ip. `liveAfter` is at the stretch's end. */
export function relocate(stretch: Stretch, movable: number, liveAfter: number): Relocation {
  const all = stretch.flatMap(({ step, exit = [] }) => [step, ...exit]).map(effectsOf);
  const hasIp = !(all.reduce((busy, { reads, writes }) => busy | reads | writes, liveAfter) & bitsOf(IP));
  const standIns = new StandIns(movable, hasIp, new Set());
  const moved = stretch.map(({ step, exit }) => {
    const [renamed, onExit] = [standIns.follow(step), standIns.fork()];
    return { step: renamed, exit: exit?.flatMap((each) => onExit.follow(each) ?? []) };
  });
  const needed = [...standIns.places].filter(([register]) => liveAfter & bitsOf(register));
  const failed = bitsOf(
    ...standIns.failed,
    ...needed.flatMap(([register, place]) => (place === LOST ? [register] : [])),
  );
  // One at a time, since the first may have been in the way of the others.
  if (failed) return relocate(stretch, movable & ~(failed & -failed), liveAfter);
  const model = { ...(stretch[0]?.step as ThumbInstruction), condition: undefined };
  return {
    stretch: moved,
    moves: needed.map(([register, place]) => like(model, "mov", nameOf(register), nameOf(place))),
  };
}
