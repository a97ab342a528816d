import type { Trap } from "../../sim/stop.js";
import type { ControlField, Entry } from "../trace/entry.js";
import type { Word } from "../trace/word.js";
import type { DivergenceKind } from "./record.js";
import type { Shape } from "./shape.js";

/** A side is undefined when it has nothing: no write, no store, no trap. */
export interface Mismatch {
  readonly kind: DivergenceKind;
  readonly expected: bigint | undefined;
  readonly actual: bigint | undefined;
  readonly bits: number;
  readonly undefinedBits?: bigint;
  /** The line printed the actual value at full width, so it counts even if the line was cut off later. */
  readonly isWhole?: boolean;
  readonly register?: number;
  readonly trap?: Trap;
  readonly undefinedField?: ControlField;
  /** Set when it shows on an earlier line of an instruction that takes several. */
  readonly line?: number;
  readonly text?: string;
}

/** An executed instruction, and the line that shows it. */
export interface Place {
  readonly line: number;
  readonly pc: number;
  readonly shape: Shape | undefined;
}

/** The first difference, before it is put into words. */
export interface FirstDifference extends Mismatch {
  /** Where it shows. */
  readonly line: number;
  readonly text: string;
  /** The instruction to blame, which may be on an earlier line. */
  readonly culprit: Place;
  /** The twin's registers are still as the culprit found them. */
  readonly operandsIntact: boolean;
}

export function valueMismatch(
  kind: DivergenceKind,
  expected: bigint,
  word: Word,
  bits: number,
  register?: number,
): Mismatch {
  const { undefinedBits, digits } = word;
  return { kind, expected, actual: word.narrowed(bits), bits, undefinedBits, isWhole: 4 * digits >= bits, register };
}

const KIND_OF_FIELD: Record<ControlField, DivergenceKind> = {
  valid: "pc",
  mode: "instruction",
  rd: "destination",
  mask: "store-lanes",
  trap: "unexpected-trap",
};

export function undefinedMismatch(undefinedField: ControlField): Mismatch {
  return {
    kind: KIND_OF_FIELD[undefinedField],
    expected: undefined,
    actual: undefined,
    bits: 8,
    undefinedField,
    isWhole: true,
  };
}

export function foundAt(
  { line, text }: Entry,
  mismatch: Mismatch,
  culprit: Place,
  operandsIntact = true,
): FirstDifference {
  return { line, text, ...mismatch, culprit, operandsIntact };
}
