// Every operation that rounds, each with its native attempts and its exact fallback.
import type { Float, FloatType, Int, IntType, ValueType } from "../../isa/expression.js";
import { FLOAT_FORMATS, Rounding } from "../../isa/float-format.js";
import * as native from "./native.js";
import * as soft from "./soft.js";

export interface FloatOperation {
  readonly name: string;
  readonly params: readonly ValueType[];
  readonly result: ValueType;
  /** The rounding mode that `usual` implements. */
  readonly usualMode: number;
  /** The common case, which the translator puts in line. */
  readonly usual: native.NativeOperation;
  /** Tried in turn, under any rounding mode, before asking the host. */
  readonly others: readonly native.NativeOperation[];
  readonly soft: (operands: readonly bigint[], mode: number) => soft.SoftResult;
}

export const conversionName = (from: ValueType, to: ValueType, signed = true): string =>
  `${from}.to.${to}${signed ? "" : ".unsigned"}`;

type NativeArithmetic = (trial: native.NativeTrial, a: Float, b: Float, c: Float) => Float;
type SoftArithmetic = (operands: [soft.Unpacked, soft.Unpacked, soft.Unpacked], mode: number) => soft.SoftResult;

function arithmetic(type: FloatType): FloatOperation[] {
  const format = FLOAT_FORMATS[type];
  const operation = (
    name: string,
    arity: number,
    compute: SoftArithmetic,
    usual: NativeArithmetic,
    ...others: NativeArithmetic[]
  ): FloatOperation => ({
    name: `${type}.${name}`,
    params: Array<ValueType>(arity).fill(type),
    result: type,
    usualMode: Rounding.nearestEven,
    usual,
    others,
    soft: (operands, mode) =>
      compute(operands.map((bits) => soft.unpack(bits, format)) as Parameters<SoftArithmetic>[0], mode),
  });
  return [
    operation(
      "add",
      2,
      ([a, b], mode) => soft.round(soft.sum(a, b, mode), format, mode),
      (t, a, b) => native.bounded(t, a.add(b)),
      native.exactSum,
    ),
    operation(
      "sub",
      2,
      ([a, b], mode) => soft.round(soft.sum(a, soft.negate(b), mode), format, mode),
      (t, a, b) => native.bounded(t, a.sub(b)),
      (t, a, b) => native.exactSum(t, a, b.neg()),
    ),
    operation(
      "mul",
      2,
      ([a, b], mode) => soft.round(soft.product(a, b), format, mode),
      (t, a, b) => native.normal(t, a.mul(b)),
      native.exactProduct,
    ),
    operation(
      "div",
      2,
      ([a, b], mode) => soft.divide(a, b, format, mode),
      (t, a, b) => native.normal(t, a.div(b)),
      native.exactQuotient,
    ),
    operation(
      "sqrt",
      1,
      ([a], mode) => soft.round(soft.squareRoot(a), format, mode),
      (t, a) => native.bounded(t, a.sqrt()),
      native.exactRoot,
    ),
    operation(
      "fma",
      3,
      ([a, b, c], mode) => soft.round(soft.sum(soft.product(a, b), c, mode), format, mode),
      native.fused,
      native.fusedAsSum,
      (t, a, b, c) => native.exactSum(t, native.exactProduct(t, a, b), c),
    ),
  ];
}

function resize(from: FloatType, to: FloatType): FloatOperation {
  const exact = (t: native.NativeTrial, value: Float): Float => native.exactResize(t, value, to);
  return {
    name: conversionName(from, to),
    params: [from],
    result: to,
    usualMode: Rounding.nearestEven,
    usual: to === "f64" ? exact : (t: native.NativeTrial, value: Float) => native.normal(t, value.to(to)),
    others: [exact],
    soft: ([bits = 0n], mode) => soft.round(soft.unpack(bits, FLOAT_FORMATS[from]), FLOAT_FORMATS[to], mode),
  };
}

function integerConversions(type: FloatType, intType: IntType, signed: boolean): FloatOperation[] {
  const format = FLOAT_FORMATS[type];
  const width = intType === "i32" ? 32 : 64;
  return [
    {
      name: conversionName(type, intType, signed),
      params: [type],
      result: intType,
      usualMode: Rounding.towardZero,
      usual: (t, value: Float) => native.truncatedToInt(t, value, intType, signed),
      others: [(t, value: Float) => native.roundedToInt(t, value, intType, signed)],
      soft: ([bits = 0n], mode) => soft.toInteger(soft.unpack(bits, format), width, signed, mode),
    },
    {
      name: conversionName(intType, type, signed),
      params: [intType],
      result: type,
      usualMode: Rounding.nearestEven,
      usual: (t, value: Int) => native.roundedFromInt(t, value, type, signed),
      others: [(t, value: Int) => native.exactFromInt(t, value, type, signed)],
      soft: ([bits = 0n], mode) =>
        soft.round(soft.fromInteger(signed ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits)), format, mode),
    },
  ];
}

export const FLOAT_OPERATIONS: readonly FloatOperation[] = (["f32", "f64"] as const).flatMap((type) => [
  ...arithmetic(type),
  resize(type, type === "f32" ? "f64" : "f32"),
  ...(["i32", "i64"] as const).flatMap((intType) =>
    [true, false].flatMap((signed) => integerConversions(type, intType, signed)),
  ),
]);

const BY_NAME = new Map(FLOAT_OPERATIONS.map((operation) => [operation.name, operation]));

export function floatOperation(name: string): FloatOperation {
  return BY_NAME.get(name) as FloatOperation;
}
