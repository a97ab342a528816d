// Zbc, and the bit manipulation for cryptography that Zbb does not also have: Zbkb, Zbkc and Zbkx.
import { type Int, select } from "../expression.js";
import type { Hart } from "../hart.js";
import { type BaseInstruction, within } from "../instruction.js";
import { OP, OP_32, OP_IMM, type Operation, register, unary, word } from "./forms.js";

const EVERY_FOURTH_BIT = 0x1111111111111111n;
const PHASES = [0, 1, 2, 3];

/**
 * The carry-less product of two 32-bit values, each given in 64 bits. With only every fourth bit of each factor kept,
 * at most eight ones add up in a column, so an ordinary product's carries never reach the next column that counts.
 */
function product32(a: Int, b: Int, h: Hart): Int {
  const phase = (value: Int, by: number): Int => value.and(EVERY_FOURTH_BIT << BigInt(by));
  const phasesOf = (value: Int): Int[] => PHASES.map((by) => h.hold(phase(value, by)));
  const [left, right] = [phasesOf(a), phasesOf(b)];
  const columns = PHASES.map((by) =>
    phase(
      left.map((factor, index) => factor.mul(right[(by - index) & 3] as Int)).reduce((so, term) => so.xor(term)),
      by,
    ),
  );
  return h.hold(columns.reduce((so, column) => so.or(column)));
}

/** The low and high halves of the carry-less product of two registers. */
function carrylessProduct(a: Int, b: Int, h: Hart): [low: Int, high: Int] {
  if (a.bits === 32) {
    const product = product32(a.unsignedTo("i64"), b.unsignedTo("i64"), h);
    return [product.low32(), product.shr(32).low32()];
  }
  const [aLow, aHigh, bLow, bHigh] = [a.and(0xffffffff), a.shr(32), b.and(0xffffffff), b.shr(32)];
  const middle = h.hold(product32(aLow, bHigh, h).xor(product32(aHigh, bLow, h)));
  return [product32(aLow, bLow, h).xor(middle.shl(32)), product32(aHigh, bHigh, h).xor(middle.shr(32))];
}

const reversedProduct: Operation = (a, b, h) => {
  const [low, high] = carrylessProduct(a, b, h);
  return high.shl(1).or(low.shr(a.bits - 1));
};

const packHalves: Operation = (a, b) => a.and((1n << BigInt(a.bits / 2)) - 1n).or(b.shl(a.bits / 2));

/** Each step exchanges the bits under a mask with those that far above them. */
function exchanging(steps: readonly (readonly [mask: bigint, by: number])[]): (a: Int, h: Hart) => Int {
  return (a, h) =>
    steps.reduce((value, [mask, by]) => {
      const differing = h.hold(value.xor(value.shr(by)).and(mask));
      return h.hold(value.xor(differing).xor(differing.shl(by)));
    }, a);
}

const REVERSE_IN_BYTES = [
  [0x5555555555555555n, 1],
  [0x3333333333333333n, 2],
  [0x0f0f0f0f0f0f0f0fn, 4],
] as const;
const INTERLEAVE = [
  [0x0000ff00n, 8],
  [0x00f000f0n, 4],
  [0x0c0c0c0cn, 2],
  [0x22222222n, 1],
] as const;

/** Each lane of b picks a lane of a, or zero if a has no such lane. */
function crossbar(laneBits: 4 | 8): Operation {
  return (a, b, h) => {
    const [lanes, mask] = [a.bits / laneBits, 2 ** laneBits - 1];
    return Array.from({ length: lanes }, (_, lane) => {
      const index = h.hold(b.shr(lane * laneBits).and(mask));
      return select(index.ltUnsigned(lanes), a.shr(index.mul(laneBits)).and(mask), a.like(0)).shl(lane * laneBits);
    }).reduce((so, lane) => so.or(lane));
  };
}

export const CRYPTO_BITS: BaseInstruction[] = [
  ...within({ needs: ["zbc"], alsoIn: "zbkc" }, [
    register("clmul", "0000101 001", OP, (a, b, h) => carrylessProduct(a, b, h)[0]),
    register("clmulh", "0000101 011", OP, (a, b, h) => carrylessProduct(a, b, h)[1]),
  ]),
  ...within({ needs: ["zbc"] }, [register("clmulr", "0000101 010", OP, reversedProduct)]),

  ...within({ needs: ["zbkb"] }, [
    register("pack", "0000100 100", OP, packHalves),
    register("packh", "0000100 111", OP, (a, b) => a.and(0xff).or(b.and(0xff).shl(8))),
    unary("brev8", "011010000111 101", OP_IMM, exchanging(REVERSE_IN_BYTES)),
    ...within({ xlen: 32 }, [
      unary("zip", "000010001111 001", OP_IMM, exchanging(INTERLEAVE)),
      unary("unzip", "000010001111 101", OP_IMM, exchanging(INTERLEAVE.toReversed())),
    ]),
    ...within({ xlen: 64 }, [register("packw", "0000100 100", OP_32, word(packHalves))]),
  ]),

  ...within({ needs: ["zbkx"] }, [
    register("xperm4", "0010100 010", OP, crossbar(4)),
    register("xperm8", "0010100 100", OP, crossbar(8)),
  ]),
];
