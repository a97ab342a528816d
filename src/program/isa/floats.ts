// Floating-point operands, as their bits.
import type { FloatFormat } from "../../isa/float-format.js";
import { upTo } from "../../whole-numbers.js";
import { bit, pairsOf } from "./integers.js";
import type { Random } from "./random.js";

const view = new DataView(new ArrayBuffer(8));

export class Floats {
  private readonly one: bigint;
  private readonly largest: bigint;
  private readonly smallestNormal: bigint;
  readonly signallingNan: bigint;

  constructor(
    private readonly format: FloatFormat,
    private readonly random: Random,
  ) {
    this.one = this.of(1);
    this.largest = format.infinity - 1n;
    this.smallestNormal = bit(format.fractionBits);
    this.signallingNan = format.infinity + 5n;
  }

  /** Tuples of one, two or three operands whose result needs no rounding, or has a rule of its own. */
  special(arity: number): bigint[][] {
    const { infinity, canonicalNan, signBit } = this.format;
    const values = [
      ...[0n, this.one, infinity, 1n].flatMap((value) => this.bothSigns(value)),
      ...[canonicalNan, this.signallingNan, this.largest],
    ];
    const more = [this.smallestNormal - 1n, this.smallestNormal, this.largest, canonicalNan + 9n, this.signallingNan];
    const singles = [...values, ...more.flatMap((value) => this.bothSigns(value))];
    if (arity === 1) return [...singles, ...upTo(16).map(() => this.any(40))].map((value) => [value]);
    const neighbours = upTo(8).map((index) => {
      const value = this.any(4);
      return [value, value ^ bit(index === 0 ? 0 : this.random.below(this.format.bits))];
    });
    const pairs = [
      ...pairsOf(values),
      ...neighbours,
      [canonicalNan + 9n, this.one],
      [this.one, signBit | canonicalNan],
    ];
    if (arity === 2) return pairs;
    const products = [
      [0n, infinity],
      [infinity, this.one],
      [0n, this.one],
      [this.one, this.one],
    ];
    // To keep the largest programs small, two factors come in both orders only if each is 0, 1 or infinity.
    const factors = pairs.filter(([a = 0n, b = 0n]) => {
      const [first, second] = [values.indexOf(a), values.indexOf(b)];
      return (
        Math.max(first, second) < 6 || first < 0 || first === second || first < second === ((first + second) % 2 === 0)
      );
    });
    return [
      ...factors.map((pair) => [...pair, this.any(4)]),
      ...products.flatMap((pair) => values.map((addend) => [...pair, addend])),
    ];
  }

  /** Tuples whose result depends on the rounding mode. */
  inexact(arity: number): bigint[][] {
    if (arity === 1) return this.inexactSingles().map((value) => [value]);
    const { sums, products } = this.inexactPairs();
    if (arity === 2) return [...sums, ...products];
    // A product less its own rounded value is zero unless the two steps are fused.
    const [a, b] = [this.any(4), this.any(4)];
    return [
      ...sums.map(([left = 0n, right = 0n]) => [left, this.one, right]),
      ...products.map((pair) => [...pair, 0n]),
      ...this.bothSigns(this.of(this.valueOf(a) * this.valueOf(b))).map((rounded) => [a, b, rounded]),
      ...this.bothSigns(this.largest).map((addend) => [this.largest, this.of(2), addend]),
    ];
  }

  /** Many tuples whose results lie at, and on both sides of, each boundary between classes of result. Few are kept. */
  nearBoundaries(arity: number): bigint[][] {
    const { one, largest, smallestNormal, signallingNan } = this;
    const { infinity, canonicalNan } = this.format;
    const edges = [0n, one, 1n, smallestNormal, largest, infinity, canonicalNan, signallingNan];
    if (arity === 1)
      return [...edges, ...this.boundarySingles()].flatMap((value) => this.bothSigns(value)).map((value) => [value]);
    const signed = edges.flatMap((value) => this.bothSigns(value));
    const eitherSign = ([a = 0n, b = 0n]: bigint[]): bigint[][] => this.bothSigns(a).map((first) => [first, b]);
    const sums = [...pairsOf(signed), ...this.boundarySums()];
    const products = this.boundaryProducts().flatMap(eitherSign);
    if (arity === 2) return [...sums, ...products];
    return [...sums.map(([a = 0n, b = 0n]) => [a, one, b]), ...products.map((pair) => [...pair, 0n])];
  }

  /** Quarters of a unit around the limits of the integers, and of a single's last place around its own limits. */
  private boundarySingles(): bigint[] {
    const quarters = upTo(15).map((count) => (count - 7) / 4);
    const around = (centre: number, unit: number): number[] => quarters.map((part) => Math.abs(centre + part * unit));
    const integers = [0, 4, 2 ** 31, 2 ** 32, 2 ** 63, 2 ** 64].flatMap((centre) => around(centre, 1));
    const singles = [
      around(0, 2 ** -149),
      around(2 ** -126, 2 ** -150),
      around(1.5, 2 ** -23),
      around(2 ** 128, 2 ** 104),
    ];
    return [...integers, ...singles.flat()].map((value) => this.of(value));
  }

  /** A quarter and three quarters of the last place, added to and taken from a number. */
  private boundarySums(): bigint[][] {
    return [this.of(1.5), this.largest - 1n, this.largest].flatMap((value) => {
      const unit = this.valueOf(value) - this.valueOf(value - 1n);
      const parts = [0.25, 0.75].flatMap((part) => this.bothSigns(this.of(part * unit)));
      return this.bothSigns(value).flatMap((first) => parts.map((part) => [first, part]));
    });
  }

  /** Pairs whose product or quotient is within a few units in the last place of a boundary. */
  private boundaryProducts(): bigint[][] {
    const { one, largest, smallestNormal } = this;
    const nearOne = [
      one - 2n,
      one - 1n,
      one + 1n,
      this.of(2) - 2n,
      this.of(2),
      this.of(0.25),
      this.of(0.75),
      this.of(1.25),
    ];
    const others = upTo(8).map(() => one + this.random.bits(this.format.fractionBits));
    return [1n, smallestNormal, this.of(1.5), largest].flatMap((boundary) =>
      [...nearOne, ...others].flatMap((second) => {
        const [target, factor] = [this.valueOf(boundary), this.valueOf(second)];
        const firsts = [target / factor, target * factor].flatMap((value) =>
          [-1n, 0n, 1n].map((step) => this.of(value) + step),
        );
        return firsts.filter((first) => first > 0n && first <= largest).map((first) => [first, second]);
      }),
    );
  }

  private inexactSingles(): bigint[] {
    const integerLimits = [31, 32, 63, 64].flatMap((power) => [this.of(2 ** power), this.of(2 ** power) - 1n]);
    // Halfway between two singles or two words: only a double can be.
    const narrowing = [1 + 2 ** -24, 1 + 3 * 2 ** -24, 1 + 2 ** -24 + 2 ** -52, 2 ** 128 - 2 ** 103, 2 ** -150];
    const ofDouble = [...narrowing, 2 ** -126 - 2 ** -151, 2 ** 31 - 0.5, 2 ** 31 + 0.5, 2 ** 32 - 0.5];
    return [
      ...[0.25, 0.5, 0.75, 1.5, 2, 2.5, ...(this.format.bits === 64 ? ofDouble : [])].map((value) => this.of(value)),
      ...[...integerLimits, this.of(0.5) + 1n, 3n, this.any(20), this.any(20)],
    ].flatMap((value) => this.bothSigns(value));
  }

  private inexactPairs(): { sums: bigint[][]; products: bigint[][] } {
    const { one, largest, smallestNormal } = this;
    const [halfUlp, half] = [this.of(2 ** -(this.format.fractionBits + 1)), this.of(0.5)];
    const { signBit } = this.format;
    const signed = (pairs: [bigint, bigint][]): bigint[][] =>
      pairs.flatMap(([a, b], index) => [[a, b], [a ^ signBit, b], ...(index < 2 ? [[a ^ signBit, b ^ signBit]] : [])]);
    return {
      // Ties to an even and to an odd neighbour, a tie broken by the last bit, a sticky bit alone, and cancellation.
      sums: signed([
        [one, halfUlp],
        [one + 1n, halfUlp],
        [one, halfUlp + 1n],
        [one, 1n],
        [one, one],
        [largest, largest],
        [this.any(2), this.any(2)],
      ]),
      // Ties, overflow, ties among the subnormals, and a result that is tiny only before it is rounded.
      products: signed([
        [one + 1n, this.of(1.5)],
        [one + 3n, this.of(1.5)],
        [largest, half],
        [smallestNormal + 1n, half],
        [5n, this.of(2)],
        [smallestNormal - 1n, one + 1n],
        [this.any(30), this.any(30)],
      ]),
    };
  }

  /** A normal number of either sign, within this many powers of two of 1. */
  private any(spread: number): bigint {
    const { random, format } = this;
    const exponent = BigInt(format.bias - spread + random.below(2 * spread + 1));
    return (random.bits(1) * format.signBit) | (exponent * this.smallestNormal) | random.bits(format.fractionBits);
  }

  private bothSigns(value: bigint): bigint[] {
    return [value, value ^ this.format.signBit];
  }

  private of(value: number): bigint {
    if (this.format.bits === 64) view.setFloat64(0, value);
    else view.setFloat32(0, value);
    return view.getBigUint64(0) >> BigInt(64 - this.format.bits);
  }

  private valueOf(bits: bigint): number {
    view.setBigUint64(0, bits << BigInt(64 - this.format.bits));
    return this.format.bits === 64 ? view.getFloat64(0) : view.getFloat32(0);
  }
}
