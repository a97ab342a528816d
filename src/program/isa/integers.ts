// Integer operands and immediates. Values may be negative here; they are cut to a register's width when used.
import { type Field, fieldRange } from "../../isa/encoding.js";
import { upTo } from "../../whole-numbers.js";
import type { Random } from "./random.js";

export const bit = (position: number): bigint => 1n << BigInt(position);

export function pairsOf<T>(items: readonly T[]): T[][] {
  return items.flatMap((a) => items.map((b) => [a, b]));
}

/** Where sums wrap and signs change. On RV64 that is also at the ends of a word. */
export function integerEdges(width: number): bigint[] {
  const ofWord = width === 64 ? [bit(31) - 1n, bit(31), -bit(31), bit(32) - 1n, bit(32)] : [];
  return [0n, 1n, -1n, 2n, -2n, bit(width - 1) - 1n, bit(width - 1), ...ofWord];
}

/** Of any length and either sign, since dividers and multipliers stop early on short operands. */
function anyLength(width: number, random: Random): bigint {
  return random.bits(1 + random.below(width)) * random.pick([1n, -1n]);
}

export function integerSingles(width: number, random: Random): bigint[] {
  return [
    ...integerEdges(width),
    ...upTo(width).flatMap((position) => [bit(position), -bit(position), bit(position) - 1n]),
    ...upTo(12).flatMap(() => [random.bits(width), anyLength(width, random)]),
  ];
}

export function integerPairs(width: number, random: Random): bigint[][] {
  const any = (): bigint => random.bits(width);
  const eachBit = upTo(width).flatMap((position) => {
    const shared = any();
    return [
      // A comparison that this bit decides, a carry that ripples up to it, a shift by it, and it as a factor.
      [shared, shared ^ bit(position)],
      position % 2 ? [bit(position) - 1n, 1n] : [bit(position), -1n],
      [any() | bit(width - 1) | bit(31), BigInt(position)],
      [any(), bit(position)],
    ];
  });
  const related = upTo(6).flatMap(() => {
    const [same, quotient, divisor] = [any(), anyLength(width / 2 - 1, random), anyLength(width / 2 - 1, random)];
    return [
      [same, same],
      [quotient * divisor, divisor],
      [any(), any()],
      [anyLength(width, random), anyLength(width, random)],
    ];
  });
  return [...pairsOf(integerEdges(width)), ...eachBit, ...related];
}

/** For a crossbar: a table whose lanes all differ, and indices by which every lane picks each of them in turn. */
export function laneLookups(width: number, laneBits: number): bigint[][] {
  const lanes = upTo(width / laneBits);
  const packed = (contents: (lane: number) => number): bigint =>
    lanes.reduce((so, lane) => so | (BigInt.asUintN(laneBits, BigInt(contents(lane))) << BigInt(lane * laneBits)), 0n);
  const table = packed((lane) => 0x9d * (lane + 1));
  return lanes.flatMap((turn) => [table, ~table].map((each) => [each, packed((lane) => (lane + turn) % lanes.length)]));
}

/** Integers that a float cannot hold: halfway between two floats, and just either side. */
export function integersToRound(width: number): bigint[] {
  const halfway = [24, 53]
    .filter((precision) => precision < width)
    .flatMap((precision) => [
      bit(precision) + 1n,
      bit(precision) + 3n,
      bit(precision + 1) + 1n,
      bit(30) + bit(6) + 1n,
      bit(width - 2) + bit(width - 2 - precision) + 1n,
      bit(width - 2) + bit(width - 2 - precision) - 1n,
    ]);
  return [...integerEdges(width), ...halfway.flatMap((value) => [value, -value])];
}

export function edgeImmediates(field: Field): number[] {
  const { min, max, step } = fieldRange(field);
  return usable(field, [step, 0, min, max, -step]);
}

/** Every value of a small field. Of a large one: the edges, and each bit alone. */
export function immediates(field: Field): number[] {
  const { min, max, step } = fieldRange(field);
  const count = (max - min) / step + 1;
  if (count <= 64 && !field.signed && step === 1) return usable(field, upTo(count));
  const alone = upTo(Math.log2(count)).map((position) => step * 2 ** position);
  return usable(field, [...edgeImmediates(field), ...alone]);
}

function usable(field: Field, values: number[]): number[] {
  const { min, max } = fieldRange(field);
  return [...new Set(values)].filter((value) => value >= min && value <= max && !field.excluded.includes(value));
}
