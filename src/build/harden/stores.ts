// Store hardening. `strt`, `strht` and `strbt` store one register at a base plus 0 to 255, so every store becomes those.
import { effectsOf, isCall, valueCount } from "./effects.js";
import { floatWords } from "./forms.js";
import { type Live, liveness } from "./liveness.js";
import { shapeOf } from "./mnemonics.js";
import { addConstant, freeRegister, guarded, type Routine, rewrite, straightRuns, withScratch } from "./routine.js";
import { stackStep } from "./shadow.js";
import {
  type Address,
  addressOf,
  at,
  bitsOf,
  like,
  membersOf,
  nameOf,
  refuse,
  registerOf,
  SP,
  type ThumbInstruction,
} from "./syntax.js";

const REACH = 255;

/** Any store, as words (or one smaller value) at rising addresses. */
interface Store extends Address {
  readonly model: ThumbInstruction;
  readonly op: string;
  /** Core registers by number, and floating-point ones by name. */
  readonly values: readonly (number | string)[];
}

function describe(model: ThumbInstruction): Store | undefined {
  const { op, operands } = model;
  const words = (list: string): Store["values"] =>
    op.startsWith("v") ? (floatWords(list) ?? []).map((word) => `s${word}`) : (membersOf(list) ?? []);
  if (shapeOf(model) === "exclusive") {
    throw refuse(
      model.origin,
      "an exclusive store has no unprivileged form. Mask interrupts with cpsid i instead, or move it to a privileged function.",
    );
  }
  if (shapeOf(model) === "store" && !model.guard && !op.endsWith("t")) {
    const values = operands.slice(0, valueCount(model)).flatMap((value) => words(`{${value}}`));
    const address = addressOf(operands.slice(valueCount(model))) as Address;
    return { ...address, model, values, op: op === "strb" || op === "strh" ? `${op}t` : "strt" };
  }
  if (shapeOf(model) !== "storeMany" || model.guard) return undefined;
  const [base = "", list = ""] = op.endsWith("push") ? ["sp!", ...operands] : operands;
  const [values, down, updates] = [words(list), /db|push/.test(op), base.endsWith("!")];
  const bytes = 4 * values.length;
  return {
    ...{ model, op: "strt", values, base: registerOf(base.replace(/\s*!$/, "")) as number, shift: 0 },
    offset: down ? -bytes : updates ? bytes : 0,
    update: updates ? (down ? "before" : "after") : undefined,
  };
}

const valueBits = ({ values }: Store): number => bitsOf(...values.filter((value) => typeof value === "number"));
const reaches = ({ values }: Store, offset: number): boolean =>
  offset >= 0 && offset + 4 * (values.length - 1) <= REACH;

/** A dead register that still holds an address from an earlier store. */
type Pointer = Address & { readonly register: number };

class StoreRewriter {
  private pointers: Pointer[] = [];

  /** Forgets the addresses in registers that these instructions overwrite. */
  follow(instructions: readonly ThumbInstruction[]): void {
    for (const instruction of instructions) {
      const writes = isCall(instruction) ? -1 : effectsOf(instruction).writes;
      this.pointers = this.pointers.filter(
        ({ register, base, index = base }) => !(writes & bitsOf(register, base, index)),
      );
    }
  }

  /** The stores themselves. sp and floating-point values first go through a core register. */
  private write(store: Store, base: number, offset: number, busy: number): ThumbInstruction[] {
    const { model, op, values } = store;
    const each = (carrier: number, lowered: number): ThumbInstruction[] =>
      values.flatMap((value, index) => {
        const place = at(base, offset + 4 * index + (base === SP ? lowered : 0));
        if (typeof value === "number" && (model.unstored ?? 0) & bitsOf(value)) return [];
        if (typeof value === "number" && value !== SP) return [like(model, op, nameOf(value), place)];
        const fetch =
          value === SP ? addConstant(model, carrier, SP, lowered) : [like(model, "vmov", nameOf(carrier), `${value}`)];
        return [...fetch, like(model, op, nameOf(carrier), place)];
      });
    if (values.every((value) => typeof value === "number" && value !== SP)) return each(0, 0);
    return withScratch(model, { busy, needed: bitsOf(base) | valueBits(store) }, each);
  }

  private sum({ model, base, index, shift, offset }: Store, to: number, lowered: number): ThumbInstruction[] {
    const extra = base === SP ? lowered : 0;
    if (index === undefined) {
      // The two together may be too much for one instruction.
      if (offset + extra < 4096) return addConstant(model, to, base, offset + extra);
      return [...addConstant(model, to, base, offset), ...addConstant(model, to, to, extra)];
    }
    const scaled = [nameOf(index), ...(shift ? [`lsl #${shift}`] : [])];
    return [like(model, "add", nameOf(to), nameOf(base), ...scaled), ...addConstant(model, to, to, extra)];
  }

  /** `later` are the stores that follow in the same run, which a new pointer should reach if it can. */
  rewrite(store: Store, { after }: Live, later: readonly Store[]): ThumbInstruction[] {
    const { model, base, index, offset, update } = store;
    const done = (instructions: ThumbInstruction[]): ThumbInstruction[] => {
      this.follow(instructions);
      return instructions;
    };
    const step = addConstant(model, base, base, offset);
    const busy = after | valueBits(store);
    if (update === "before") return done([...step, ...this.write(store, base, 0, busy)]);
    if (update === "after") return done([...this.write(store, base, 0, busy), ...step]);
    // Room for a parked register, where one may be needed to carry the value.
    const slack = base === SP && (typeof store.values[0] === "string" || valueBits(store) & bitsOf(SP)) ? 8 : 0;
    if (index === undefined && offset >= 0 && reaches(store, offset + slack)) {
      return done(this.write(store, base, offset, busy));
    }
    const isAlike = (other: Address): boolean =>
      other.base === base && other.index === index && other.shift === store.shift && !other.update;
    const old = this.pointers.find((pointer) => isAlike(pointer) && reaches(store, offset - pointer.offset));
    if (old) return done(this.write(store, old.register, offset - old.offset, busy));

    const free = freeRegister(busy);
    if (free !== undefined) {
      const near = later.filter((other) => isAlike(other) && !reaches(other, other.offset));
      const start = Math.min(offset, ...near.map((other) => other.offset).filter((at) => reaches(store, offset - at)));
      const pointer = { ...store, offset: start, register: free };
      const instructions = done([...this.sum(pointer, free, 0), ...this.write(store, free, offset - start, busy)]);
      if (!model.condition && free !== base && free !== index) this.pointers.push(pointer);
      return instructions;
    }
    if (base !== SP && base !== index && !(valueBits(store) & bitsOf(base))) {
      const [there] = this.sum(store, base, 0) as [ThumbInstruction];
      const back = { ...there, op: there.op === "add" ? "sub" : "add" };
      return done([there, ...this.write(store, base, 0, busy), back]);
    }
    if (valueBits(store) & bitsOf(SP)) throw refuse(model.origin, "no register is free. Move sp to one first.");
    const needed = valueBits(store) | bitsOf(base, index ?? base);
    return done(
      withScratch(model, { busy, needed }, (scratch, lowered) => [
        ...this.sum(store, scratch, lowered),
        ...this.write(store, scratch, 0, busy),
      ]),
    );
  }
}

/** Leaves each `push` privileged. It writes below sp, and the shadow stack lies above any sp that passes its check. */
export function keepPushes(routine: Routine): Routine {
  return rewrite(routine, (each) => (/^v?push$/.test(each.op) ? guarded([each]) : undefined));
}

export function hardenStores(routine: Routine): Routine {
  const live = liveness(routine);
  const changes = new Map<ThumbInstruction, ThumbInstruction[]>();
  for (const run of straightRuns(routine)) {
    const rewriter = new StoreRewriter();
    const stores = run.map(describe);
    for (const [place, instruction] of run.entries()) {
      const [store, next] = [stores[place], run[place + 1]];
      if (!store) {
        rewriter.follow([instruction]);
        continue;
      }
      // One subtraction serves for a push and for the frame that follows it.
      const frame = instruction.op === "push" && next?.condition === instruction.condition && next && stackStep(next);
      if (next && frame && reaches(store, -frame)) {
        const stored = rewriter.rewrite({ ...store, offset: -frame, update: undefined }, live(instruction), []);
        changes.set(instruction, [...addConstant(instruction, SP, SP, store.offset + frame), ...stored]).set(next, []);
        continue;
      }
      const later = stores.slice(place + 1, place + 32).filter((each) => each !== undefined);
      changes.set(instruction, rewriter.rewrite(store, live(instruction), later));
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}
