// Zba, Zbb, Zbs and Zicond. Zbkb shares some of Zbb.
import { type Int, select } from "../expression.js";
import type { Hart } from "../hart.js";
import { type BaseInstruction, within } from "../instruction.js";
import { OP, OP_32, OP_IMM, OP_IMM_32, type Operation, register, shift, shiftBy, unary, word } from "./forms.js";

const lowWord = (a: Int): Int => a.low32().unsignedTo("i64");

function orCombineBytes(a: Int): Int {
  const low7 = 0x7f7f7f7f7f7f7f7fn;
  const nonZero = a.and(low7).add(low7).or(a).and(~low7);
  return nonZero.shr(7).mul(0xff);
}

function reverseBytes(a: Int, h: Hart): Int {
  const swap = (value: Int, mask: bigint, by: number): Int =>
    h.hold(value.and(mask).shl(by).or(value.shr(by).and(mask)));
  const halves = swap(a, 0x00ff00ff00ff00ffn, 8);
  return a.bits === 32 ? halves.rotl(16) : swap(halves, 0x0000ffff0000ffffn, 16).rotl(32);
}

const clearBit: Operation = (a, b) => a.and(a.like(1).shl(b).not());
const extractBit: Operation = (a, b) => a.shr(b).and(1);
const invertBit: Operation = (a, b) => a.xor(a.like(1).shl(b));
const setBit: Operation = (a, b) => a.or(a.like(1).shl(b));

const IN_ZBKB_TOO = ["andn", "orn", "xnor", "rol", "ror", "rori", "rev8", "rolw", "rorw", "roriw"];

const ENTRIES: BaseInstruction[] = [
  ...within({ needs: ["zba"] }, [
    register("sh1add", "0010000 010", OP, (a, b) => a.shl(1).add(b)),
    register("sh2add", "0010000 100", OP, (a, b) => a.shl(2).add(b)),
    register("sh3add", "0010000 110", OP, (a, b) => a.shl(3).add(b)),
  ]),
  ...within({ needs: ["zba"], xlen: 64 }, [
    register("add.uw", "0000100 000", OP_32, (a, b) => lowWord(a).add(b)),
    register("sh1add.uw", "0010000 010", OP_32, (a, b) => lowWord(a).shl(1).add(b)),
    register("sh2add.uw", "0010000 100", OP_32, (a, b) => lowWord(a).shl(2).add(b)),
    register("sh3add.uw", "0010000 110", OP_32, (a, b) => lowWord(a).shl(3).add(b)),
    shiftBy("slli.uw", "000010 001", OP_IMM_32, (a, b) => lowWord(a).shl(b)),
  ]),

  ...within({ needs: ["zbb"] }, [
    register("andn", "0100000 111", OP, (a, b) => a.and(b.not())),
    register("orn", "0100000 110", OP, (a, b) => a.or(b.not())),
    register("xnor", "0100000 100", OP, (a, b) => a.xor(b).not()),
    register("min", "0000101 100", OP, (a, b) => select(a.lt(b), a, b)),
    register("minu", "0000101 101", OP, (a, b) => select(a.ltUnsigned(b), a, b)),
    register("max", "0000101 110", OP, (a, b) => select(a.lt(b), b, a)),
    register("maxu", "0000101 111", OP, (a, b) => select(a.ltUnsigned(b), b, a)),
    register("rol", "0110000 001", OP, (a, b) => a.rotl(b)),
    register("ror", "0110000 101", OP, (a, b) => a.rotr(b)),
    ...shift("rori", "011000 101", (a, b) => a.rotr(b)),
    unary("clz", "011000000000 001", OP_IMM, (a) => a.clz()),
    unary("ctz", "011000000001 001", OP_IMM, (a) => a.ctz()),
    unary("cpop", "011000000010 001", OP_IMM, (a) => a.popcount()),
    unary("sext.b", "011000000100 001", OP_IMM, (a) => a.signExtendFrom(8)),
    unary("sext.h", "011000000101 001", OP_IMM, (a) => a.signExtendFrom(16)),
    unary("orc.b", "001010000111 101", OP_IMM, orCombineBytes),
  ]),
  ...within({ needs: ["zbb"], xlen: 32 }, [
    unary("zext.h", "000010000000 100", OP, (a) => a.and(0xffff)),
    unary("rev8", "011010011000 101", OP_IMM, reverseBytes),
  ]),
  ...within({ needs: ["zbb"], xlen: 64 }, [
    unary("zext.h", "000010000000 100", OP_32, (a) => a.and(0xffff)),
    unary("rev8", "011010111000 101", OP_IMM, reverseBytes),
    unary("clzw", "011000000000 001", OP_IMM_32, (a) => a.low32().clz()),
    unary("ctzw", "011000000001 001", OP_IMM_32, (a) => a.low32().ctz()),
    unary("cpopw", "011000000010 001", OP_IMM_32, (a) => a.low32().popcount()),
    register(
      "rolw",
      "0110000 001",
      OP_32,
      word((a, b) => a.rotl(b)),
    ),
    register(
      "rorw",
      "0110000 101",
      OP_32,
      word((a, b) => a.rotr(b)),
    ),
    shiftBy(
      "roriw",
      "0110000 101",
      OP_IMM_32,
      word((a, b) => a.rotr(b)),
    ),
  ]),

  ...within({ needs: ["zbs"] }, [
    register("bclr", "0100100 001", OP, clearBit),
    register("bext", "0100100 101", OP, extractBit),
    register("binv", "0110100 001", OP, invertBit),
    register("bset", "0010100 001", OP, setBit),
    ...shift("bclri", "010010 001", clearBit),
    ...shift("bexti", "010010 101", extractBit),
    ...shift("binvi", "011010 001", invertBit),
    ...shift("bseti", "001010 001", setBit),
  ]),

  ...within({ needs: ["zicond"] }, [
    register("czero.eqz", "0000111 101", OP, (a, b) => select(b.isZero(), a.like(0), a)),
    register("czero.nez", "0000111 111", OP, (a, b) => select(b.isZero(), a, a.like(0))),
  ]),
];

export const BITS = ENTRIES.map(
  (entry): BaseInstruction => (IN_ZBKB_TOO.includes(entry.name) ? { ...entry, alsoIn: "zbkb" } : entry),
);
