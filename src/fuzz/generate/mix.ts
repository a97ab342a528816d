// What a stretch of a program leans to. Bugs that need much of one thing show under a narrow mix, and bugs that need
// several different things under an even one.
import type { Family, Form } from "../code/forms.js";
import type { InstructionClass } from "../coverage.js";
import type { Draft } from "./draft.js";

export interface Mix {
  /** Each as many times as its weight. */
  readonly classes: readonly InstructionClass[];
  /** The few forms of a family that this stretch prefers. */
  readonly favourites: ReadonlyMap<Family, readonly Form[]>;
  readonly registers: number;
  /** How far an access lies from the one before, if it walks on from that. */
  readonly stride: number;
  /** The rest are probabilities. */
  readonly compressed: number;
  readonly dependent: number;
  readonly repeated: number;
  readonly constant: number;
  readonly sameWord: number;
  readonly walking: number;
  readonly misaligned: number;
  readonly structured: number;
}

/** Classes that share a part of a core, such as a store buffer, a divider or a predictor. */
const UNITS: readonly (readonly InstructionClass[])[] = [
  ["load", "store"],
  ["load", "store", "store", "atomic"],
  ["multiply", "divide"],
  ["taken branch", "untaken branch", "jump", "indirect jump"],
  ["alu"],
  ["csr", "csr", "csr", "trap", "fence"],
  ["float", "float", "float divide"],
];
/** These empty a pipeline, so much of them would hide other hazards. */
const isDraining = (name: InstructionClass): boolean => name === "trap" || name === "fence";
/** A phrase holds addresses and their makings in the registers that random instructions do not write. */
const REGISTERS = { least: 3, most: 16, keptFree: 7, leastFree: 4 } as const;

function drawClasses({ dice, model }: Draft): InstructionClass[] {
  const times = (count: number, name: InstructionClass): InstructionClass[] => Array(count).fill(name);
  const kind = dice.below(20);
  const weighted = (weight: () => number): InstructionClass[] =>
    model.classes.flatMap((name) => times(isDraining(name) ? dice.below(3) : weight(), name));
  if (kind < 10) return ["alu", ...weighted(() => 3)];
  if (kind < 14) return ["alu", ...weighted(() => dice.pick([0, 0, 2, 8]))];
  const units = UNITS.map((unit) => unit.filter((name) => model.classes.includes(name))).filter(({ length }) => length);
  const chosen = [...dice.pick(units), ...(dice.chance(0.5) ? dice.pick(units) : [])];
  return [...times(dice.pick([1, 1, 4]), "alu"), ...chosen.flatMap((name) => times(4, name))];
}

export function drawMix(draft: Draft): Mix {
  const { dice, roles, abilities } = draft;
  const favourites = new Map<Family, Form[]>();
  for (const family of draft.families) {
    const forms = draft.formsOf(family);
    if (dice.chance(0.3)) favourites.set(family, [dice.pick(forms), dice.pick(forms)]);
  }
  const { least, most, keptFree, leastFree } = REGISTERS;
  const { length } = roles.pool;
  const room = Math.min(most, Math.max(least, length - keptFree, Math.min(6, length - leastFree)));
  const classes = drawClasses(draft);
  // A core with room for only a few instructions is a first one, and most of what it has is arithmetic.
  if (roles.signature === undefined) classes.push(...classes.map((): InstructionClass => "alu"));
  return {
    classes,
    favourites,
    registers: Math.min(room, dice.chance(0.15) ? dice.between(least, 6) : dice.between(9, most)),
    stride: dice.pick([1, 2, 4, 4, 8]) * dice.pick([1, 1, -1]),
    compressed: draft.formsOf("alu", 2).length > 0 ? dice.pick([0, 0, 0.15, 0.5, 0.9]) : 0,
    dependent: dice.pick([0.3, 0.6, 0.8]),
    repeated: dice.pick([0.05, 0.25, 0.6]),
    constant: roles.constants.length > 0 ? dice.pick([0.1, 0.1, 0.3, 0.7]) : 0,
    sameWord: dice.pick([0.15, 0.5, 0.9]),
    walking: dice.pick([0.1, 0.1, 0.8]),
    misaligned: abilities.misaligned ? dice.pick([0, 0, 0.3]) : 0,
    structured: dice.pick([0, 0.1, 0.5]),
  };
}
