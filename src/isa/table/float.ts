// The F and D extensions, and Zfinx.
import { choose, type Float, type FloatType, type Int, type IntType, i32, select } from "../expression.js";
import { FLOAT_FORMATS } from "../float-format.js";
import type { Hart, RoundedOperation } from "../hart.js";
import { accessing, type BaseInstruction, define, within } from "../instruction.js";

const OP_FP = "1010011";

function isSignalling(value: Float): Int {
  const { signBit, infinity, canonicalNan } = FLOAT_FORMATS[value.type];
  return value
    .asInt()
    .and(signBit - 1n)
    .add(-infinity - 1n)
    .ltUnsigned(canonicalNan - infinity - 1n);
}

function raiseIfSignalling(h: Hart, a: Float, b: Float): void {
  h.raiseInvalid(choose(a.isNan().or(b.isNan()), isSignalling(a).or(isSignalling(b)), i32(0)));
}

/** One NaN gives the other operand. The host's min and max already order -0 below +0. */
function numberOrNan(h: Hart, a: Float, b: Float, ordinary: Float): Float {
  raiseIfSignalling(h, a, b);
  const nan = a.asInt().like(FLOAT_FORMATS[a.type].canonicalNan).asFloat();
  return choose(a.isNan(), choose(b.isNan(), nan, b), choose(b.isNan(), a, ordinary));
}

function classify(h: Hart, value: Float): Int {
  const { signBit, infinity, canonicalNan, fractionBits } = FLOAT_FORMATS[value.type];
  const magnitude = h.hold(value.asInt().and(signBit - 1n));
  // 0 for zero, 1 subnormal, 2 normal, 3 infinite: the classes lie mirrored about the two zeros.
  const size = h.hold(
    magnitude
      .ne(0)
      .add(magnitude.geUnsigned(1n << BigInt(fractionBits)))
      .add(magnitude.eq(infinity)),
  );
  const ordered = select(value.asInt().lt(0), i32(3).sub(size), size.add(4));
  return i32(1).shl(select(value.isNan(), magnitude.geUnsigned(canonicalNan).add(8), ordered));
}

function floats(type: FloatType, suffix: string, fmt: string): BaseInstruction[] {
  const bytes = type === "f32" ? 4 : 8;
  const [width, funct3] = type === "f32" ? ["w", "010"] : ["d", "011"];
  const pattern = (funct5: string, rs2: string, rm: string): string => `${funct5}${fmt} ${rs2} rs1 ${rm} rd ${OP_FP}`;

  const arithmetic = (operation: RoundedOperation, funct5: string): BaseInstruction =>
    define(
      `f${operation}.${suffix}`,
      pattern(funct5, "rs2", "rm"),
      "frd, frs1, frs2, rm",
      operation === "div" ? "float_divide" : "float",
      (h) => h.setFrd(h.rounded(operation, h.frs(1, type), h.frs(2, type))),
    );
  const fused = (name: string, opcode: string, signs: (a: Float, c: Float) => [Float, Float]): BaseInstruction =>
    define(`${name}.${suffix}`, `rs3 ${fmt} rs2 rs1 rm rd ${opcode}`, "frd, frs1, frs2, frs3, rm", "float", (h) => {
      const [a, c] = signs(h.frs(1, type), h.frs(3, type));
      h.setFrd(h.rounded("fma", a, h.frs(2, type), c));
    });
  const exact = (
    name: string,
    funct5: string,
    rm: string,
    result: (a: Float, b: Float, h: Hart) => Float,
  ): BaseInstruction =>
    define(`${name}.${suffix}`, pattern(funct5, "rs2", rm), "frd, frs1, frs2", "float", (h) =>
      h.setFrd(result(h.frs(1, type), h.frs(2, type), h)),
    );
  const compare = (name: string, rm: string, holds: (a: Float, b: Float) => Int): BaseInstruction =>
    define(`${name}.${suffix}`, pattern("10100", "rs2", rm), "rd, frs1, frs2", "float", (h) => {
      const [a, b] = [h.frs(1, type), h.frs(2, type)];
      if (name === "feq") raiseIfSignalling(h, a, b);
      else h.raiseInvalid(a.isNan().or(b.isNan()));
      h.setRd(holds(a, b));
    });
  const conversions = (name: string, rs2: string, intType: IntType, signed: boolean): BaseInstruction[] => [
    define(`fcvt.${name}.${suffix}`, pattern("11000", rs2, "rm"), "rd, frs1, rm", "float", (h) =>
      h.setRd(h.floatToInt(h.frs(1, type), intType, signed)),
    ),
    define(`fcvt.${suffix}.${name}`, pattern("11010", rs2, "rm"), "frd, rs1, rm", "float", (h) =>
      h.setFrd(h.intToFloat(h.rs1.signedTo(intType), type, signed)),
    ),
  ];

  return [
    accessing(
      bytes,
      define(`fl${width}`, `imm[11:0] rs1 ${funct3} rd 0000111`, "frd, imm(rs1)", "load", (h) =>
        h.setFrd(h.load(type, h.rs1.add(h.imm), { bytes })),
      ),
    ),
    accessing(
      bytes,
      define(`fs${width}`, `imm[11:5] rs2 rs1 ${funct3} imm[4:0] 0100111`, "frs2, imm(rs1)", "store", (h) =>
        h.store(h.rs1.add(h.imm), h.rawFrs(2, type), { bytes }),
      ),
    ),
    arithmetic("add", "00000"),
    arithmetic("sub", "00001"),
    arithmetic("mul", "00010"),
    arithmetic("div", "00011"),
    define(`fsqrt.${suffix}`, pattern("01011", "00000", "rm"), "frd, frs1, rm", "float_divide", (h) =>
      h.setFrd(h.rounded("sqrt", h.frs(1, type))),
    ),
    fused("fmadd", "1000011", (a, c) => [a, c]),
    fused("fmsub", "1000111", (a, c) => [a, c.neg()]),
    fused("fnmsub", "1001011", (a, c) => [a.neg(), c]),
    fused("fnmadd", "1001111", (a, c) => [a.neg(), c.neg()]),
    exact("fsgnj", "00100", "000", (a, b) => a.copySign(b)),
    exact("fsgnjn", "00100", "001", (a, b) => a.copySign(b.neg())),
    exact("fsgnjx", "00100", "010", (a, b) => a.copySign(a.asInt().xor(b.asInt()).asFloat())),
    exact("fmin", "00101", "000", (a, b, h) => numberOrNan(h, a, b, a.min(b))),
    exact("fmax", "00101", "001", (a, b, h) => numberOrNan(h, a, b, a.max(b))),
    compare("feq", "010", (a, b) => a.eq(b)),
    compare("flt", "001", (a, b) => a.lt(b)),
    compare("fle", "000", (a, b) => a.le(b)),
    define(`fclass.${suffix}`, pattern("11100", "00000", "001"), "rd, frs1", "float", (h) =>
      h.setRd(classify(h, h.frs(1, type))),
    ),
    ...conversions("w", "00000", "i32", true),
    ...conversions("wu", "00001", "i32", false),
    ...within({ xlen: 64 }, [...conversions("l", "00010", "i64", true), ...conversions("lu", "00011", "i64", false)]),
    ...within(type === "f64" ? { xlen: 64 } : {}, [
      define(`fmv.x.${width}`, pattern("11100", "00000", "000"), "rd, frs1", "float", (h) =>
        h.setRd(h.rawFrs(1, type).asInt()),
      ),
      define(`fmv.${width}.x`, pattern("11110", "00000", "000"), "frd, rs1", "float", (h) =>
        h.setFrd((type === "f32" ? h.rs1.low32() : h.rs1).asFloat()),
      ),
    ]),
  ];
}

const SINGLES = floats("f32", "s", "00");

/** The same arithmetic on the integer registers, which makes loads, stores and moves of its own needless. */
const IN_INTEGER_REGISTERS = SINGLES.filter(({ name, bytes }) => !bytes && !name.startsWith("fmv")).map((entry) => ({
  ...entry,
  syntax: entry.syntax.replaceAll("fr", "r"),
}));

export const FLOAT: BaseInstruction[] = [
  ...within({ needs: ["f"] }, SINGLES),
  ...within({ needs: ["zfinx"] }, IN_INTEGER_REGISTERS),
  ...within({ needs: ["d"] }, [
    ...floats("f64", "d", "01"),
    define("fcvt.s.d", `0100000 00001 rs1 rm rd ${OP_FP}`, "frd, frs1, rm", "float", (h) =>
      h.setFrd(h.floatToFloat(h.frs(1, "f64"), "f32")),
    ),
    define("fcvt.d.s", `0100001 00000 rs1 rm rd ${OP_FP}`, "frd, frs1, rm", "float", (h) =>
      h.setFrd(h.floatToFloat(h.frs(1, "f32"), "f64")),
    ),
  ]),
];
