// When WebAssembly's own arithmetic gives RISC-V's result and flags. It reports no flags, so a result is only taken
// when it cannot raise a new one: either inexact is already set and the result is an ordinary number, or it is exact.
import { choose, type Float, type FloatType, type Int, type IntType, i32, type Value } from "../../isa/expression.js";
import { FLOAT_FORMATS, FloatFlag, Rounding } from "../../isa/float-format.js";
import { State } from "../layout.js";
import { loadAt } from "../wasm/function.js";

export interface NativeTrial {
  /** The rounding mode, with `dynamic` already looked up. */
  readonly mode: Int;
  /** The host's own fused multiply-add, where it may be used. */
  readonly multiplyAdd?: (a: Float, b: Float, c: Float) => Float;
  hold<T extends Value>(value: T): T;
  /** Abandons this attempt unless the condition holds. */
  require(condition: Int): void;
}

export type NativeOperation = (trial: NativeTrial, ...operands: never[]) => Value;

const nativeLimit = (type: FloatType): Float =>
  loadAt(type, type === "f32" ? State.nativeLimit32 : State.nativeLimit64);
const smallestNormal = (type: FloatType): number => 2 ** (1 - FLOAT_FORMATS[type].bias);
const isBelowInfinity = (value: Float): Int => value.abs().lt(Infinity);
const aboveUnderflow = (value: Float): Int => value.abs().gt(smallestNormal(value.type));
const requireNativeMode = (t: NativeTrial): void => t.require(loadAt("i32", State.nativeLimit32));

/** For sums and roots, which never underflow. The one comparison also rejects NaN, overflow and the wrong mode. */
export function bounded(t: NativeTrial, value: Float): Float {
  const result = t.hold(value);
  t.require(result.abs().lt(nativeLimit(result.type)));
  return result;
}

export function normal(t: NativeTrial, value: Float): Float {
  const result = bounded(t, value);
  t.require(aboveUnderflow(result));
  return result;
}

export function exactSum(t: NativeTrial, a: Float, b: Float): Float {
  const sum = t.hold(a.add(b));
  // Subtracting the larger term is exact (Dekker), so it gives the other back only if nothing was lost.
  t.require(sum.sub(a).eq(b).and(sum.sub(b).eq(a)));
  t.require(sum.ne(0).or(t.mode.ne(Rounding.down)));
  return sum;
}

/** Sufficient, not necessary: the factors' significant bits fit side by side, or one factor is a power of two. */
export function exactProduct(t: NativeTrial, a: Float, b: Float): Float {
  const { fractionBits } = FLOAT_FORMATS[a.type];
  const trailingZeros = (value: Float): Int =>
    t.hold(
      value
        .asInt()
        .or(1n << BigInt(fractionBits))
        .ctz(),
    );
  const [aZeros, bZeros, product] = [trailingZeros(a), trailingZeros(b), t.hold(a.mul(b))];
  t.require(
    aZeros
      .add(bZeros)
      .ge(fractionBits + 1)
      .or(aZeros.eq(fractionBits))
      .or(bZeros.eq(fractionBits)),
  );
  t.require(isBelowInfinity(product).and(aboveUnderflow(product).or(a.eq(0)).or(b.eq(0))));
  return product;
}

export function exactQuotient(t: NativeTrial, a: Float, b: Float): Float {
  const quotient = t.hold(a.div(b));
  t.require(exactProduct(t, quotient, b).eq(a));
  return quotient;
}

export function exactRoot(t: NativeTrial, a: Float): Float {
  const root = t.hold(a.sqrt());
  t.require(exactProduct(t, root, root).eq(a));
  return root;
}

/** A product of singles is exact in double. The sum then rounds twice, which matters only if it lands on a tie. */
function fusedSingle(t: NativeTrial, a: Float, b: Float, c: Float): Float {
  const wide = t.hold(a.to("f64").mul(b.to("f64")).add(c.to("f64")));
  const droppedBits = 2 ** 29 - 1;
  t.require(
    wide
      .asInt()
      .low32()
      .and(droppedBits)
      .ne(2 ** 28),
  );
  return normal(t, wide.to("f32"));
}

/** Veltkamp's split into two halves of 26 bits. */
function halves(t: NativeTrial, value: Float): [Float, Float] {
  const scaled = t.hold(value.mul(2 ** 27 + 1));
  const high = t.hold(scaled.sub(scaled.sub(value)));
  return [high, t.hold(value.sub(high))];
}

/**
 * a * b + c is exactly sum + sumError + productError (Dekker's product, then Knuth's two-sum). Adding the errors first
 * rounds twice, which can matter only if both are non-zero and their total has at most three significant bits
 * (Boldo and Melquiond, "Emulation of a FMA and correctly-rounded sums", 2008, avoid the same case by rounding to odd).
 */
function fusedDouble(t: NativeTrial, a: Float, b: Float, c: Float): Float {
  const product = t.hold(a.mul(b));
  // Below this, the product's error would itself be rounded.
  t.require(product.abs().gt(2 ** -900));
  const [[aHigh, aLow], [bHigh, bLow]] = [halves(t, a), halves(t, b)];
  const productError = t.hold(
    aHigh.mul(bHigh).sub(product).add(aHigh.mul(bLow)).add(aLow.mul(bHigh)).add(aLow.mul(bLow)),
  );
  const sum = t.hold(product.add(c));
  const partOfC = t.hold(sum.sub(product));
  const sumError = t.hold(product.sub(sum.sub(partOfC)).add(c.sub(partOfC)));
  const error = t.hold(sumError.add(productError));
  t.require(choose(error.asInt().low32(), i32(1), sumError.eq(0).or(productError.eq(0))));
  return normal(t, sum.add(error));
}

export const fused = (t: NativeTrial, a: Float, b: Float, c: Float): Float =>
  t.multiplyAdd ? normal(t, t.multiplyAdd(a, b, c)) : (a.type === "f32" ? fusedSingle : fusedDouble)(t, a, b, c);

/** With an exact product, which a zero factor gives, a fused multiply-add is only a sum. */
export function fusedAsSum(t: NativeTrial, a: Float, b: Float, c: Float): Float {
  t.require(t.mode.eq(Rounding.nearestEven));
  return bounded(t, exactProduct(t, a, b).add(c));
}

export function exactResize(t: NativeTrial, value: Float, type: FloatType): Float {
  const result = t.hold(value.to(type));
  t.require(result.to(value.type).eq(value));
  return result;
}

export function roundedFromInt(t: NativeTrial, value: Int, type: FloatType, signed: boolean): Float {
  if (value.type === "i64" || type === "f32") requireNativeMode(t);
  return value.toFloat(type, signed);
}

export function exactFromInt(t: NativeTrial, value: Int, type: FloatType, signed: boolean): Float {
  const result = t.hold(value.toFloat(type, signed));
  t.require(result.abs().lt(2 ** (FLOAT_FORMATS[type].fractionBits + 1)));
  return result;
}

function truncateInRange(t: NativeTrial, value: Float, type: IntType, signed: boolean): Int {
  const limit = 2 ** ((type === "i32" ? 32 : 64) - (signed ? 1 : 0));
  if (!signed) t.require(value.gt(-1));
  t.require(value.abs().lt(limit));
  return value.truncate(type, signed);
}

/** Rounds towards zero, as a cast in C does. */
export function truncatedToInt(t: NativeTrial, value: Float, type: IntType, signed: boolean): Int {
  requireNativeMode(t);
  return truncateInRange(t, value, type, signed);
}

export function roundedToInt(t: NativeTrial, value: Float, type: IntType, signed: boolean): Int {
  const directed = choose(
    t.mode.eq(Rounding.down),
    value.round("floor"),
    choose(t.mode.eq(Rounding.up), value.round("ceil"), value.round("trunc")),
  );
  const whole = t.hold(choose(t.mode.eq(Rounding.nearestEven), value.round("nearest"), directed));
  const alreadyInexact = loadAt("i32", State.fflags).and(FloatFlag.inexact);
  t.require(whole.eq(value).or(alreadyInexact.and(t.mode.ne(Rounding.nearestAway))));
  return truncateInRange(t, whole, type, signed);
}
