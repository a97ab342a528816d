// Patterns that are longer than a phrase. Each ends, whatever the values in the working registers.
import { effectsOf } from "../../isa/effects.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import { encode } from "../code/forms.js";
import { type Op, opOf } from "../code/lines.js";
import { setInterrupt } from "../image/harness.js";
import { alignedOffset, chooseSpot, pointAt } from "./accesses.js";
import type { Draft } from "./draft.js";
import { append, chooseOp, wishOf } from "./operands.js";
import { RA, T0 } from "./roles.js";

export interface Structure {
  isPossible(draft: Draft): boolean;
  /** `inner` writes some phrases, or another structure. */
  write(draft: Draft, inner: () => void): void;
}

const RING_WORDS = 3;

const has = ({ code }: Draft, ...names: string[]): boolean => names.every((name) => code.forms.has(name));

function appendAlu(draft: Draft): void {
  const op = chooseOp(draft, "alu", wishOf(undefined, undefined, undefined, undefined, true));
  if (op) append(draft, op);
  else draft.code.nops(1);
}

/** A branch on the counter goes one way for most turns and then the other, or takes turns. */
const loop: Structure = {
  isPossible: (draft) => draft.freeRegisters >= 3 && (has(draft, "bne") || has(draft, "beq")),
  write(draft, inner) {
    const { code, dice } = draft;
    const [counter, turns] = [
      draft.hold(),
      dice.chance(0.2) && draft.held.length < 2 ? dice.between(9, dice.pick([12, 20, 40])) : dice.between(2, 6),
    ];
    code.constant(counter, turns);
    const [top, past, first] = [code.mark(), code.newLabel(), code.lines.length];
    if (dice.chance(0.5)) {
      const [test, isPeriodic] = [dice.pick(draft.data), has(draft, "andi") && dice.chance(0.4)];
      code.immediate(isPeriodic ? "andi" : "addi", test, counter, isPeriodic ? dice.pick([1, 3]) : -dice.between(1, 2));
      code.jumpIf(dice.pick(["equal", "different"] as const), test, 0, past);
      appendAlu(draft);
    }
    code.mark(past);
    const countsFirst = dice.chance(0.3);
    if (countsFirst) code.increase(counter, -1, 0);
    inner();
    if (!countsFirst) code.increase(counter, -1, 0);
    const { length } = code.lines;
    const short = length - first < 60 ? chooseOp(draft, "branch", wishOf(undefined, counter, 0, 0)) : undefined;
    if (short?.form.base.name === "bne") append(draft, short).to = top;
    else code.jumpIf("different", counter, 0, top, length - first > 900);
  },
};

/** A function with several callers, which may return to the instruction after the one that a predictor expects. */
const calls: Structure = {
  isPossible: (draft) =>
    draft.freeRegisters >= 3 && draft.formsOf("jump").length > 0 && draft.formsOf("indirect jump").length > 0,
  write(draft, inner) {
    const { code, dice } = draft;
    const link = draft.hold(dice.chance(0.8) ? (draft.held.includes(RA) ? T0 : RA) : undefined);
    const [entry, past, skips, first] = [code.newLabel(), code.newLabel(), dice.chance(0.3), code.lines.length];
    code.jump(past);
    code.mark(entry);
    if (dice.chance(0.85)) inner();
    if (skips) code.increase(link, 4, 0);
    code.lines.push(chooseOp(draft, "indirect jump", wishOf(0, link, undefined, 0)) as Op);
    code.mark(past);
    for (let left = dice.between(1, 3); left > 0; left--) {
      const isNear = code.lines.length - first < 400;
      if (isNear && dice.chance(0.3)) {
        const through = dice.chance(0.5) ? link : dice.pick(draft.data);
        code.addressOf(through, entry);
        code.lines.push(chooseOp(draft, "indirect jump", wishOf(link, through, undefined, 0)) as Op);
      } else {
        const call = chooseOp(draft, "jump", wishOf(link, undefined, undefined, 0, !isNear)) as Op;
        call.to = entry;
        code.lines.push(call);
      }
      if (skips || dice.chance(0.5)) appendAlu(draft);
    }
  },
};

/** Each load takes its address from the one before, round a ring of words that point at each other. */
const chase: Structure = {
  isPossible: (draft) =>
    draft.freeRegisters >= RING_WORDS &&
    draft.roles.stash.bytes >= RING_WORDS * draft.code.wordBytes &&
    draft.draws("load") &&
    draft.code.forms.reachesMemory,
  write(draft) {
    const { code, dice, roles, unfolded } = draft;
    const ring = Array.from({ length: RING_WORDS }, () => draft.hold());
    for (const [at, register] of ring.entries())
      pointAt(draft, register, roles.stash, roles.stash.offset + at * code.wordBytes);
    for (const [at, register] of ring.entries()) code.store(code.wordBytes, ring.at(at - 1) as number, register, 0);
    let base = dice.pick(ring);
    for (let left = dice.between(2, 5); left > 0; left--) {
      const next = dice.pick(ring);
      draft.remember(code.load(code.wordBytes, next, base, 0));
      unfolded.registers.add(next);
      if (dice.chance(0.25)) appendAlu(draft);
      base = next;
    }
  },
};

/** `sc` may fail for no reason, so it is retried, in a loop that the manual promises will end. */
const reservation: Structure = {
  isPossible: (draft) => draft.freeRegisters >= 3 && has(draft, "lr.w", "sc.w", "bne"),
  write(draft) {
    const { code, dice } = draft;
    const [base, loaded, failed, spot] = [draft.hold(), draft.hold(), draft.hold(), chooseSpot(draft)];
    const width = has(draft, "lr.d", "sc.d") && dice.chance(0.5) ? "d" : "w";
    pointAt(draft, base, spot.window, alignedOffset(spot));
    const again = code.mark();
    code.together(() => {
      code.op(`lr.${width}`, loaded, base);
      code.op(`sc.${width}`, failed, base, dice.chance(0.3) ? loaded : dice.pick(draft.data));
      code.branch("bne", failed, 0, again);
    });
    draft.unfolded.registers.add(loaded);
    draft.unfolded.words.add(alignedOffset(spot));
  },
};

/** The interrupt comes somewhere in what follows. With a timer, that is a few ticks on. */
const interrupt: Structure = {
  isPossible: ({ roles }) => roles.interrupts !== undefined,
  write({ code, dice, roles }, inner) {
    const source = roles.interrupts as NonNullable<typeof roles.interrupts>;
    const { time, pointer, scratch } = source;
    code.together(() => {
      if (time !== undefined) {
        code.constant(scratch, time);
        code.load(4, scratch, scratch, 0);
        code.increase(scratch, dice.below(dice.pick([4, 16, 64])), 0);
        code.store(4, scratch, pointer, -1);
      }
      setInterrupt(code, source, true);
    });
    inner();
  },
};

/** Zcmp: a push and its pop, which may return; or a move of two registers. */
const stackFrame: Structure = {
  isPossible: ({ roles, held }) => roles.hasStack && held.length === 0,
  write(draft) {
    const { code, dice } = draft;
    const add = (name: string, operands: Partial<Op>): void => {
      const op = { ...opOf(code.forms.first(name)), ...operands };
      const decoded = instructionSetFor(code.forms.isa).decode(encode(op.form, op));
      for (const { index } of decoded ? effectsOf(decoded).writes : []) draft.unfolded.registers.add(index);
      code.lines.push(op);
    };
    if (dice.chance(0.3)) {
      const first = dice.below(2);
      add(dice.pick(["cm.mvsa01", "cm.mva01s"]), { rs1: first, rs2: 1 - first });
      return;
    }
    const frame = { rs3: dice.between(4, code.forms.isa.embedded ? 6 : 7), imm: 16 * dice.below(4) };
    const [pop, back] = [dice.pick(["cm.pop", "cm.popret", "cm.popretz"]), code.newLabel()];
    if (pop !== "cm.pop") code.addressOf(RA, back);
    add("cm.push", frame);
    for (let left = dice.below(3); left > 0; left--) appendAlu(draft);
    add(pop, frame);
    appendAlu(draft);
    code.mark(back);
  },
};

export const STRUCTURES: readonly Structure[] = [
  loop,
  loop,
  loop,
  calls,
  calls,
  chase,
  reservation,
  interrupt,
  interrupt,
  stackFrame,
];
