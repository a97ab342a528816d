// Writes one random program. Its control flow and its addresses are safe whatever its values, so it can be run many times over.
import { Csr, isFloatCsr } from "../../isa/csrs.js";
import { effectsOf } from "../../isa/effects.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import { floatRegisterBits } from "../../isa/isa.js";
import { encode, FIRST_FLOAT } from "../code/forms.js";
import { destinationOf, isOp, type Line, registerIn } from "../code/lines.js";
import type { CoverageModel, Point } from "../coverage.js";
import { type Frame, isTight } from "../image/frame.js";
import { SCRATCH } from "../image/harness.js";
import { LINE_BYTES } from "../image/link.js";
import type { FuzzProgram, Setting } from "../program.js";
import { Dice } from "./dice.js";
import { type Abilities, Draft } from "./draft.js";
import { abilitiesIn, drawLowerMode, LOWER_MODE_STRUCTURES } from "./lower-mode.js";
import { drawMix } from "./mix.js";
import { Phrase } from "./phrase.js";
import { randomPlan, steeredPlan } from "./plan.js";
import { drawRoles } from "./roles.js";
import { changeConstants, fold, refresh } from "./signature.js";
import { STRUCTURES } from "./structures.js";
import { Values } from "./values.js";

export interface Order {
  /** The same name gives the same program. */
  readonly name: string;
  /** Roughly how many lines. */
  readonly length: number;
  /** Points of the coverage model that have yet to be reached. */
  readonly holes: readonly Point[];
}

const LINES_OF_ONE_MIX = 250;
/** In less code, the few results are reported as they are. */
const LEAST_FOLDING_BYTES = 512;
const DEEPEST = 3;
/** The share of phrases that aim at points of the coverage model. */
const STEERED = { toHoles: 0.4, anywhere: 0.1 } as const;
/** The share of parts that use paging or the supervisor's interrupt, where a program has them. */
const FOR_LOWER_MODE = 0.4;
const ZCMP_INSTRUCTIONS = 6;

/** The registers that some lines read or write, other than x0. */
export function registersIn(lines: readonly Line[], isa: Abilities["forms"]["isa"]): Set<number> {
  const found = new Set<number>();
  for (const op of lines.filter(isOp)) {
    for (const source of op.form.traits.sources) found.add(registerIn(op, source));
    found.add(destinationOf(op));
    const sequence = op.form.family === "sequence" && instructionSetFor(isa).decode(encode(op.form, op));
    if (sequence)
      for (const { index } of [...effectsOf(sequence).reads, ...effectsOf(sequence).writes]) found.add(index);
  }
  found.delete(0);
  return found;
}

/**
 * Only instructions of one phrase run back to back, so a long one holds far more sequences for its length. But it must
 * not write many more results than there are registers to keep them in; and the phrases of a loop or a function are short.
 */
function phraseLength({ dice, mix }: Draft, depth: number): number {
  return depth > 0 ? dice.between(2, 8) : dice.between(mix.registers + 1, 2 * mix.registers + 2);
}

function writePart(draft: Draft, holes: readonly Point[], depth: number): void {
  const { dice, mix, model } = draft;
  const isForMode = draft.abilities.lower !== undefined && dice.chance(FOR_LOWER_MODE);
  const structure = dice.pick(isForMode ? LOWER_MODE_STRUCTURES : STRUCTURES);
  if (depth < DEEPEST && (isForMode || dice.chance(mix.structured / (depth + 1))) && structure.isPossible(draft)) {
    const inner = (): void => {
      for (let left = dice.between(1, 2); left > 0; left--) writePart(draft, holes, depth + 1);
      if (dice.chance(0.4)) fold(draft);
    };
    draft.releasing(() => structure.write(draft, inner));
    return;
  }
  const [aims, length] = [holes.length > 0 ? holes : model.points, phraseLength(draft, depth)];
  const isSteered = aims.length > 0 && dice.chance(holes.length > 0 ? STEERED.toHoles : STEERED.anywhere);
  new Phrase(draft, isSteered ? steeredPlan(draft, length, aims) : randomPlan(draft, length)).write();
}

function stateOf(draft: Draft, isSparse: boolean): Setting[] {
  const { roles, values, code, abilities, dice } = draft;
  const { windows, stash, pool, constants, floats, signature, passCounter } = roles;
  const pointers = new Map(
    windows.flatMap((window) => window.pointers).map(({ register, offset }) => [register, offset]),
  );
  const all = [...pointers.keys(), ...pool, ...constants, ...floats, signature ?? 0, passCounter ?? 0];
  const registers = (isSparse ? [...registersIn(code.lines, code.forms.isa)] : all)
    .sort((a, b) => a - b)
    .map((index): Setting => {
      const offset = pointers.get(index);
      if (offset !== undefined) return { kind: "register", index, value: { from: "data", number: BigInt(offset) } };
      const number = index === passCounter ? 1n : index < FIRST_FLOAT ? values.integer() : values.float();
      return { kind: "register", index, value: { number } };
    });
  const hasAccess = !isSparse || code.lines.some(({ form }) => form?.traits.access);
  const words = (hasAccess ? [...(floats.length > 0 ? [SCRATCH] : []), stash, ...windows] : []).flatMap(
    ({ offset, bytes }) =>
      Array.from({ length: bytes / code.wordBytes }, (_, word): Setting => {
        const number = offset > stash.offset || isSparse ? values.integer() : 0n;
        return { kind: "memory", index: offset + word * code.wordBytes, value: { number } };
      }),
  );
  const csrs = abilities.csrs.map((index): Setting => {
    const number = isFloatCsr(index) ? BigInt(dice.below(5) << 5) : values.integer();
    return { kind: "csr", index: isFloatCsr(index) ? Csr.fcsr : index, value: { number } };
  });
  return [...registers, ...words, ...csrs];
}

export function generate(
  { name, length, holes }: Order,
  abilities: Abilities,
  model: CoverageModel,
  frame: Frame,
): FuzzProgram {
  const dice = new Dice(name);
  const { forms } = abilities;
  const { isa } = forms;
  const tight = isTight(frame);
  const interrupts = abilities.interrupts.length > 0 && dice.chance(0.25) ? dice.pick(abilities.interrupts) : undefined;
  const hasStack =
    abilities.drawn.filter(({ family }) => family === "sequence").length === ZCMP_INSTRUCTIONS &&
    !interrupts &&
    dice.chance(0.5);
  const hasFloats = floatRegisterBits(isa) > 0 && abilities.csrs.includes(Csr.fflags);
  const roles = drawRoles(dice, {
    isa,
    dataBytes: frame.data.size,
    isTight: tight,
    hasSignature: frame.code.size >= LEAST_FOLDING_BYTES,
    hasFloats,
    hasStack,
    interrupts,
  });
  const hasCheapConstants = forms.has("lui") || !tight;
  const values = new Values(dice, isa, hasCheapConstants ? isa.xlen : dice.pick([12, 12, 12, 16]));
  const lower = abilities.lowerModes && drawLowerMode(dice, abilities.lowerModes, roles);
  const draft = new Draft(dice, lower ? abilitiesIn(lower, abilities) : abilities, model, roles, values);
  const { code } = draft;

  const top = code.mark();
  for (let nextMix = 0; code.lines.length <= length; ) {
    if (code.lines.length >= nextMix) {
      draft.mix = drawMix(draft);
      draft.changeRegisters();
      changeConstants(draft);
      nextMix = code.lines.length + LINES_OF_ONE_MIX;
    }
    if (roles.signature !== undefined) refresh(draft);
    writePart(draft, holes, 0);
    fold(draft);
  }
  const passCounter = forms.has("jal") && (forms.has("beq") || forms.has("bne")) ? roles.passCounter : undefined;
  if (passCounter !== undefined) {
    const done = code.newLabel();
    code.increase(passCounter, -1, 0);
    code.jumpIf("equal", passCounter, 0, done);
    code.jump(top);
    code.mark(done);
  }
  const step = forms.has("c.addi") ? 2 : 4;
  const traps =
    abilities.traps && roles.signature ? { log: roles.signature, interrupts: roles.interrupts, lower } : undefined;
  const offset = step * dice.below((tight ? 4 : LINE_BYTES) / step);
  return { lines: code.lines, offset, state: stateOf(draft, tight), spare: roles.spare, traps, passCounter };
}
