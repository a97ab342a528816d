// Opcodes from the WebAssembly core specification, section 5.4. Each run below is numbered consecutively.
import { EXTEND_POSITIVE, type ValueType } from "../../isa/expression.js";

export const TYPE_CODES: Record<ValueType, number> = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c };

export const Op = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  returnCallIndirect: 0x13,
  localGet: 0x20,
  localSet: 0x21,
} as const;

export const CONST_OPCODES: Record<ValueType, number> = { i32: 0x41, i64: 0x42, f32: 0x43, f64: 0x44 };

/** Only vectors have a multiply-add, from the relaxed SIMD proposal. */
export const FUSED_OPCODES = {
  f32: { splat: [0xfd, 0x13], multiplyAdd: [0xfd, 0x85, 2], firstLane: [0xfd, 0x1f, 0] },
  f64: { splat: [0xfd, 0x14], multiplyAdd: [0xfd, 0x87, 2], firstLane: [0xfd, 0x21, 0] },
} as const;

const typed = (types: string, names: string): string[] =>
  types.split(" ").flatMap((type) => names.split(" ").map((name) => `${type}.${name}`));
const conversions = (to: string, name: string, from: string): string[] =>
  from.split(" ").flatMap((type) => [`${to}.${name}_${type}_s`, `${to}.${name}_${type}_u`]);

const MEMORY_RUN = [
  ...typed("i32 i64 f32 f64", "load"),
  ...typed("i32 i64", "load8_s load8_u load16_s load16_u"),
  ...typed("i64", "load32_s load32_u"),
  ...typed("i32 i64 f32 f64", "store"),
  ...typed("i32 i64", "store8 store16"),
  "i64.store32",
];

const NUMERIC_RUN = [
  ...typed("i32 i64", "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"),
  ...typed("f32 f64", "eq ne lt gt le ge"),
  ...typed("i32 i64", "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr"),
  ...typed("f32 f64", "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign"),
  "i32.wrap_i64",
  ...conversions("i32", "trunc", "f32 f64"),
  ...conversions("i64", "extend", "i32"),
  ...conversions("i64", "trunc", "f32 f64"),
  ...conversions("f32", "convert", "i32 i64"),
  "f32.demote_f64",
  ...conversions("f64", "convert", "i32 i64"),
  "f64.promote_f32",
  "i32.reinterpret_f32",
  "i64.reinterpret_f64",
  "f32.reinterpret_i32",
  "f64.reinterpret_i64",
  ...typed("i32 i64", "extend8_s extend16_s"),
];

const OPCODES = new Map<string, number>([
  ["select", 0x1b],
  ...MEMORY_RUN.map((name, index): [string, number] => [name, 0x28 + index]),
  ...NUMERIC_RUN.map((name, index): [string, number] => [name, 0x45 + index]),
]);

export function opcodeOf(name: string): number {
  const opcode = OPCODES.get(name === EXTEND_POSITIVE ? "i64.extend_i32_u" : name);
  if (opcode === undefined) throw new Error(`WebAssembly has no operator ${name}`);
  return opcode;
}
