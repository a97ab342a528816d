import type { Float, FloatType, Int, IntType, Value, ValueOf, ValueType } from "./expression.js";

export type AccessBytes = 1 | 2 | 4 | 8;

export interface Access {
  readonly bytes: AccessBytes;
  /** Zero-extend a narrow load. */
  readonly unsigned?: boolean;
  /** `reserve` must be aligned on every target; `modify` too, and its load faults as a store. */
  readonly atomic?: "reserve" | "modify";
}

export type RoundedOperation = "add" | "sub" | "mul" | "div" | "sqrt" | "fma";
export type CsrOperation = "write" | "set" | "clear";
export const SYSTEM_OPERATIONS = ["ecall", "ebreak", "mret", "wfi", "sret", "sfence.vma"] as const;
export type SystemOperation = (typeof SYSTEM_OPERATIONS)[number];

/**
 * What an instruction's meaning is written against. The interpreter and the translator each implement it.
 * Values are read where they are used, so a meaning writes its destination last.
 */
export interface Hart {
  /** The type of an integer register. */
  readonly xType: IntType;
  readonly pc: Int;
  readonly rs1: Int;
  readonly rs2: Int;
  readonly imm: Int;
  /** Sign-extends a 32-bit value on RV64. */
  setRd(value: Int): void;
  /** Computes a value once, for several uses. */
  hold<T extends Value>(value: T): T;

  load<T extends ValueType>(type: T, address: Int, access: Access): ValueOf<T>;
  store(address: Int, value: Value, access: Access): void;

  branch(condition: Int, target: Int): void;
  /** Jumps, and writes the following instruction's address to rd. */
  jumpAndLink(target: Int): void;

  /**
   * Floating-point source 1, 2 or 3. A single that is not NaN-boxed reads as the canonical NaN.
   * With Zfinx, this and `setFrd` use the integer registers.
   */
  frs(index: 1 | 2 | 3, type: FloatType): Float;
  /** The register's low bits as they are, for stores and moves. */
  rawFrs(index: 1 | 2, type: FloatType): Float;
  setFrd(value: Float): void;
  /** These four round as the instruction says, raise flags, and give the canonical NaN. */
  rounded(operation: RoundedOperation, ...operands: Float[]): Float;
  floatToFloat(value: Float, type: FloatType): Float;
  floatToInt(value: Float, type: IntType, signed: boolean): Int;
  intToFloat(value: Int, type: FloatType, signed: boolean): Float;
  raiseInvalid(condition: Int): void;
}

/** What only the interpreter provides. */
export interface SystemHart extends Hart {
  /** The rs1 field itself, which the immediate CSR forms use as their operand. */
  readonly zimm: Int;
  /** Returns the CSR's old value. */
  csr(operation: CsrOperation, operand: Int): Int;
  system(operation: SystemOperation): void;
  reserve(address: Int): void;
  /** Stores if the address is reserved, and drops the reservation. Returns 0 on success, otherwise 1. */
  storeConditional(address: Int, value: Int, access: Access): Int;
}
