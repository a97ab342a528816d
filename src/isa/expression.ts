export type IntType = "i32" | "i64";
export type FloatType = "f32" | "f64";
export type ValueType = IntType | FloatType;

/** A side-effect-free value. `op` is a WebAssembly operator; `immediate` is its constant, index or offset. */
export abstract class Expr {
  abstract readonly type: ValueType;

  constructor(
    readonly op: string,
    readonly args: readonly Expr[],
    readonly immediate?: bigint | number,
  ) {}
}

/** `i64.extend_i32_u`, of a value for which `i64.extend_i32_s` would give the same. */
export const EXTEND_POSITIVE = "i64.extend_positive";

export type IntLike = Int | bigint | number;
export type FloatLike = Float | number;
export type Value = Int | Float;
export type ValueOf<T extends ValueType> = T extends IntType ? Int : Float;

export function node<T extends ValueType>(
  type: T,
  op: string,
  args: readonly Expr[],
  immediate?: bigint | number,
): ValueOf<T> {
  const value =
    type === "i32" || type === "i64" ? new Int(type, op, args, immediate) : new Float(type, op, args, immediate);
  return value as ValueOf<T>;
}

const NO_ARGS: readonly Expr[] = [];

export function int(type: IntType, value: bigint | number): Int {
  return new Int(type, "const", NO_ARGS, BigInt.asIntN(type === "i32" ? 32 : 64, BigInt(value)));
}

const operators: Record<ValueType, Record<string, string>> = { i32: {}, i64: {}, f32: {}, f64: {} };

/** `${type}.${name}`, made once: a new string would have to be hashed each time that it is looked up. */
export function operator(type: ValueType, name: string): string {
  const known = operators[type];
  known[name] ??= `${type}.${name}`;
  return known[name];
}

export const i32 = (value: bigint | number): Int => int("i32", value);
export const float = (type: FloatType, value: number): Float => new Float(type, "const", [], value);

/** Evaluates both sides. */
export function select<T extends Value>(condition: Int, whenTrue: T, whenFalse: T): T {
  return node(whenTrue.type, "select", [whenTrue, whenFalse, condition]) as T;
}

/** Evaluates only the chosen side, so the other may be one that would trap the host. */
export function choose<T extends Value>(condition: Int, whenTrue: T, whenFalse: T): T {
  return node(whenTrue.type, "if", [condition, whenTrue, whenFalse]) as T;
}

/** An integer with no sign of its own: the operators say how they read it. Comparisons give an i32 of 0 or 1. */
export class Int extends Expr {
  constructor(
    readonly type: IntType,
    op: string,
    args: readonly Expr[],
    immediate?: bigint | number,
  ) {
    super(op, args, immediate);
  }

  get bits(): 32 | 64 {
    return this.type === "i32" ? 32 : 64;
  }
  /** The signed value, when it is known without running anything. */
  get constant(): bigint | undefined {
    return this.op === "const" ? (this.immediate as bigint) : undefined;
  }
  /** This value as `base + offset`. */
  get split(): { base: Int; offset: bigint } {
    const offset = this.op === "i32.add" || this.op === "i64.add" ? (this.args[1] as Int).constant : undefined;
    return offset === undefined ? { base: this, offset: 0n } : { base: this.args[0] as Int, offset };
  }

  /** The 32-bit value of which this 64-bit one is the sign extension, if it is plain that there is one. */
  get word(): Int | undefined {
    if (this.op === "i64.extend_i32_s" || this.op === EXTEND_POSITIVE) return this.args[0] as Int;
    const { constant } = this;
    return this.type === "i64" && constant !== undefined && constant === BigInt.asIntN(32, constant)
      ? i32(constant)
      : undefined;
  }

  /** A constant of this value's width. */
  like(value: IntLike): Int {
    return value instanceof Int ? value : int(this.type, value);
  }

  // Sums of constants fold, so that the translator sees through `lui` and `addi` to an address.
  add(other: IntLike): Int {
    const right = this.like(other);
    if (right.constant === undefined) return this.constant === 0n ? right : this.binary("add", right);
    if (this.constant !== undefined) return this.like(this.constant + right.constant);
    const { base, offset } = this.split;
    const sum = this.like(offset + right.constant);
    return sum.constant === 0n ? base : base.binary("add", sum);
  }
  and(other: IntLike): Int {
    const right = this.like(other);
    if (this.constant !== undefined && right.constant !== undefined) return this.like(this.constant & right.constant);
    return this.bitwise("and", right);
  }
  sub(other: IntLike): Int {
    return this.binary("sub", other);
  }
  mul(other: IntLike): Int {
    return this.binary("mul", other);
  }
  div(other: IntLike): Int {
    return this.binary("div_s", other);
  }
  divUnsigned(other: IntLike): Int {
    return this.binary("div_u", other);
  }
  rem(other: IntLike): Int {
    return this.binary("rem_s", other);
  }
  remUnsigned(other: IntLike): Int {
    return this.binary("rem_u", other);
  }
  or(other: IntLike): Int {
    return this.bitwise("or", other);
  }
  xor(other: IntLike): Int {
    return this.bitwise("xor", other);
  }
  not(): Int {
    return this.xor(-1);
  }

  // Shifts and rotations take their count modulo the width, as RISC-V does.
  shl(count: IntLike): Int {
    return this.binary("shl", count);
  }
  shr(count: IntLike): Int {
    return this.binary("shr_u", count);
  }
  sar(count: IntLike): Int {
    return this.binary("shr_s", count);
  }
  rotl(count: IntLike): Int {
    return this.binary("rotl", count);
  }
  rotr(count: IntLike): Int {
    return this.binary("rotr", count);
  }

  clz(): Int {
    return this.unary("clz");
  }
  ctz(): Int {
    return this.unary("ctz");
  }
  popcount(): Int {
    return this.unary("popcnt");
  }
  signExtendFrom(bits: 8 | 16): Int {
    return this.unary(`extend${bits}_s`);
  }

  isZero(): Int {
    return new Int("i32", `${this.type}.eqz`, [this]);
  }
  eq(other: IntLike): Int {
    return this.compare("eq", other);
  }
  ne(other: IntLike): Int {
    return this.compare("ne", other);
  }
  lt(other: IntLike): Int {
    return this.compare("lt_s", other);
  }
  ge(other: IntLike): Int {
    return this.compare("ge_s", other);
  }
  ltUnsigned(other: IntLike): Int {
    return this.compare("lt_u", other);
  }
  geUnsigned(other: IntLike): Int {
    return this.compare("ge_u", other);
  }

  low32(): Int {
    return this.signedTo("i32");
  }
  signedTo(type: IntType): Int {
    return this.resize(type, "s");
  }
  unsignedTo(type: IntType): Int {
    return this.resize(type, "u");
  }
  /** For a word whose top bit is clear. Extending it with zeros costs the host nothing. */
  extendPositive(): Int {
    return new Int("i64", EXTEND_POSITIVE, [this]);
  }
  /** The same bits as a float. */
  asFloat(): Float {
    const type = this.type === "i32" ? "f32" : "f64";
    return new Float(type, `${type}.reinterpret_${this.type}`, [this]);
  }
  /** Rounds to nearest, ties to even. */
  toFloat(type: FloatType, signed: boolean): Float {
    return new Float(type, `${type}.convert_${this.type}_${signed ? "s" : "u"}`, [this]);
  }

  private resize(type: IntType, sign: "s" | "u"): Int {
    if (type === this.type) return this;
    if (this.constant !== undefined) return int(type, sign === "u" ? BigInt.asUintN(32, this.constant) : this.constant);
    const isShiftedDown = this.op === "i32.shr_u" && ((this.args[1] as Int).constant ?? 0n) % 32n !== 0n;
    if (isShiftedDown) return this.extendPositive();
    return this.word ?? new Int(type, type === "i32" ? "i32.wrap_i64" : `i64.extend_i32_${sign}`, [this]);
  }
  private unary(name: string): Int {
    return new Int(this.type, operator(this.type, name), [this]);
  }
  private binary(name: string, other: IntLike): Int {
    return new Int(this.type, operator(this.type, name), [this, this.like(other)]);
  }
  // Words stay words, which saves RV64 their sign extensions and lets V8 see a rotation in two shifts and an `or`.
  private bitwise(name: string, other: IntLike): Int {
    const [left, right] = [this.word, this.like(other).word];
    return left && right ? left.binary(name, right).signedTo("i64") : this.binary(name, other);
  }
  private compare(name: string, other: IntLike): Int {
    const [left, right] = [this.word, this.like(other).word];
    if (left && right) return left.compare(name, right);
    return new Int("i32", operator(this.type, name), [this, this.like(other)]);
  }
}

/** The host's IEEE 754 arithmetic: ties to even, no flags, and no promise about a NaN's bits. */
export class Float extends Expr {
  constructor(
    readonly type: FloatType,
    op: string,
    args: readonly Expr[],
    immediate?: bigint | number,
  ) {
    super(op, args, immediate);
  }

  like(value: FloatLike): Float {
    return value instanceof Float ? value : float(this.type, value);
  }

  add(other: FloatLike): Float {
    return this.binary("add", other);
  }
  sub(other: FloatLike): Float {
    return this.binary("sub", other);
  }
  mul(other: FloatLike): Float {
    return this.binary("mul", other);
  }
  div(other: FloatLike): Float {
    return this.binary("div", other);
  }
  min(other: FloatLike): Float {
    return this.binary("min", other);
  }
  max(other: FloatLike): Float {
    return this.binary("max", other);
  }
  copySign(other: FloatLike): Float {
    return this.binary("copysign", other);
  }
  abs(): Float {
    return this.unary("abs");
  }
  neg(): Float {
    return this.unary("neg");
  }
  sqrt(): Float {
    return this.unary("sqrt");
  }
  round(how: "nearest" | "trunc" | "floor" | "ceil"): Float {
    return this.unary(how);
  }

  eq(other: FloatLike): Int {
    return this.compare("eq", other);
  }
  ne(other: FloatLike): Int {
    return this.compare("ne", other);
  }
  lt(other: FloatLike): Int {
    return this.compare("lt", other);
  }
  le(other: FloatLike): Int {
    return this.compare("le", other);
  }
  gt(other: FloatLike): Int {
    return this.compare("gt", other);
  }
  isNan(): Int {
    return this.ne(this);
  }

  /** The same bits as an integer. */
  asInt(): Int {
    const type = this.type === "f32" ? "i32" : "i64";
    return new Int(type, `${type}.reinterpret_${this.type}`, [this]);
  }
  to(type: FloatType): Float {
    return type === this.type ? this : new Float(type, type === "f32" ? "f32.demote_f64" : "f64.promote_f32", [this]);
  }
  /** Rounds towards zero. The value must be in range. */
  truncate(type: IntType, signed: boolean): Int {
    return new Int(type, `${type}.trunc_${this.type}_${signed ? "s" : "u"}`, [this]);
  }

  private unary(name: string): Float {
    return new Float(this.type, operator(this.type, name), [this]);
  }
  private binary(name: string, other: FloatLike): Float {
    return new Float(this.type, operator(this.type, name), [this, this.like(other)]);
  }
  private compare(name: string, other: FloatLike): Int {
    return new Int("i32", operator(this.type, name), [this, this.like(other)]);
  }
}
