// An indexed store needs its address in a register. Often the compiler makes the same sum nearby, for other accesses.
import { effectsOf, FLAGS, isCall } from "./effects.js";
import { liveness } from "./liveness.js";
import { type Routine, rewrite, straightRuns } from "./routine.js";
import {
  type Address,
  addressOf,
  at,
  bitsOf,
  immediateOf,
  LR,
  registerOf,
  SP,
  type ThumbInstruction,
} from "./syntax.js";

const FARTHEST = 24;

/** The register that an `add` leaves the address in, with both of its terms kept. */
function holderOf({ op, operands, condition }: ThumbInstruction, { base, index, shift }: Address): number | undefined {
  const [to, left, right] = operands.map((operand) => registerOf(operand));
  const scale = operands[3] === undefined ? 0 : immediateOf(/^lsl\s*(.*)/i.exec(operands[3])?.[1]);
  if (op !== "add" || condition || scale !== shift || to === undefined || [base, index, SP, LR].includes(to))
    return undefined;
  return (left === base && right === index) || (shift === 0 && left === index && right === base) ? to : undefined;
}

export function shareSums(routine: Routine): Routine {
  const [live, changes] = [liveness(routine), new Map<ThumbInstruction, ThumbInstruction[]>()];
  for (const run of straightRuns(routine)) {
    /** The registers that this run has changed the use of, so that their liveness no longer holds. */
    let claimed = 0;
    for (const [place, store] of run.entries()) {
      const address = /^str[bh]?$/.test(store.op) && !store.condition ? addressOf(store.operands.slice(1)) : undefined;
      if (address?.index === undefined) continue;
      const terms = bitsOf(address.base, address.index);
      const through = (holder: number): ThumbInstruction => ({
        ...store,
        operands: store.operands.with(1, at(holder, 0)),
      });
      const [above, below] = [
        run.slice(Math.max(0, place - FARTHEST), place).reverse(),
        run.slice(place + 1, place + FARTHEST),
      ];

      let written = 0;
      for (const other of above) {
        const holder = holderOf(other, address);
        const isKept = holder !== undefined && !(written & bitsOf(holder)) && !(claimed & bitsOf(holder));
        if (isKept) changes.set(store, [through(holder)]);
        written |= effectsOf(other).writes;
        if (isKept || isCall(other) || written & terms) break;
      }
      if (changes.has(store)) continue;

      let busy = live(store).before | claimed;
      for (const other of below) {
        const holder = changes.has(other) ? undefined : holderOf(other, address);
        const isFree = holder !== undefined && !(busy & bitsOf(holder));
        if (isFree && !(other.setsFlags && live(other).after & FLAGS)) {
          changes.set(other, []).set(store, [{ ...other, setsFlags: false }, through(holder)]);
          claimed |= bitsOf(holder);
          break;
        }
        const { reads, writes } = effectsOf(other);
        busy |= reads | writes | live(other).after;
        if (isCall(other) || writes & terms) break;
      }
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}
