// What an integer instruction makes of values that are known as sums of a loop's registers.
import type { Decoded } from "../../isa/instruction.js";

/** Modulo 2^XLEN: each register, as it was at the top of the turn, times its factor, plus some number from `low` to `high`. */
export interface Linear {
  readonly factors: ReadonlyMap<number, number>;
  readonly low: number;
  readonly high: number;
}

/** Beyond this a value counts as unknown, so that arithmetic on numbers stays exact. */
const LARGEST = 2 ** 50;
const NO_FACTORS: Linear["factors"] = new Map();

export const between = (low: number, high = low): Linear => ({ factors: NO_FACTORS, low, high });
export const ofRegister = (register: number): Linear =>
  register === 0 ? between(0) : { factors: new Map([[register, 1]]), low: 0, high: 0 };

/** a + times * b. */
export function plus(a: Linear | undefined, b: Linear | undefined, times = 1): Linear | undefined {
  if (!a || !b) return undefined;
  const factors = new Map(a.factors);
  for (const [register, factor] of b.factors) {
    const sum = (factors.get(register) ?? 0) + times * factor;
    if (Math.abs(sum) > LARGEST) return undefined;
    if (sum === 0) factors.delete(register);
    else factors.set(register, sum);
  }
  const [one, other] = [times * b.low, times * b.high];
  const [low, high] = [a.low + Math.min(one, other), a.high + Math.max(one, other)];
  return Math.max(-low, high) > LARGEST ? undefined : { factors, low, high };
}

export const haveSameFactors = (a: Linear, b: Linear): boolean =>
  a.factors.size === b.factors.size && [...a.factors].every(([register, factor]) => b.factors.get(register) === factor);

/** What is known of a value that may be either. */
export function either(a: Linear | undefined, b: Linear | undefined): Linear | undefined {
  if (a === b) return a;
  if (!a || !b || !haveSameFactors(a, b)) return undefined;
  return { factors: a.factors, low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) };
}

/** The most that a value can be, if it is known to lie from 0 to below 2^bits. */
function boundOf(value: Linear | undefined, bits: number): number | undefined {
  return value?.factors.size === 0 && value.low >= 0 && value.high < 2 ** bits ? value.high : undefined;
}

const upTo = (most: number): Linear | undefined => (most <= LARGEST ? between(0, Math.floor(most)) : undefined);
const asWord = (value: Linear | undefined): Linear | undefined =>
  boundOf(value, 31) === undefined ? undefined : value;

/** An instruction that is not named here gives an unknown value, which costs only speed. */
export function resultOf(
  { base: { name }, imm }: Decoded,
  pc: number,
  [a, b]: readonly [Linear | undefined, Linear | undefined],
  xlen: number,
): Linear | undefined {
  switch (name) {
    case "lui":
      return between(imm);
    case "auipc":
      return plus(between(imm), between(pc));
    case "addi":
      return plus(a, between(imm));
    case "addiw":
      return asWord(plus(a, between(imm)));
    case "add":
      return plus(a, b);
    case "addw":
      return asWord(plus(a, b));
    case "sub":
      return plus(a, b, -1);
    case "slli":
      return plus(between(0), a, 2 ** imm);
    case "slliw":
      return asWord(plus(between(0), a, 2 ** imm));
    case "sh1add":
    case "sh2add":
    case "sh3add":
      return plus(b, a, 2 ** Number(name[2]));
    case "srli":
      return upTo((boundOf(a, xlen) ?? 2 ** xlen - 1) / 2 ** imm);
    case "srliw":
      return imm === 0 ? undefined : upTo((boundOf(a, 32) ?? 2 ** 32 - 1) / 2 ** imm);
    case "andi":
      return imm < 0 ? undefined : upTo(imm);
    case "and":
      return upTo(Math.min(boundOf(a, xlen) ?? Infinity, boundOf(b, xlen) ?? Infinity));
    case "slt":
    case "sltu":
    case "slti":
    case "sltiu":
      return upTo(1);
    case "lbu":
      return upTo(0xff);
    case "lhu":
    case "zext.h":
      return upTo(0xffff);
    default:
      return undefined;
  }
}
