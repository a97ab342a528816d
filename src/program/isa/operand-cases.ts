// Cases that vary what an instruction computes on, all in the same registers.

import type { RegisterOperand } from "../../isa/effects.js";
import { type Field, fieldRange, type Operands } from "../../isa/encoding.js";
import { FLOAT_FORMATS, Rounding } from "../../isa/float-format.js";
import { hasCompressed } from "../../isa/isa.js";
import { upTo } from "../../whole-numbers.js";
import type { Case } from "./case.js";
import { Floats } from "./floats.js";
import {
  bit,
  edgeImmediates,
  immediates,
  integerEdges,
  integerPairs,
  integerSingles,
  integersToRound,
  laneLookups,
  pairsOf,
} from "./integers.js";
import type { Random } from "./random.js";
import type { TestedInstruction } from "./subject.js";

/** a0 to a3, which every compressed format can name. */
const USUAL_REGISTERS = { rd: 10, rs1: 11, rs2: 12, rs3: 13 };
export const STATIC_MODES = upTo(Rounding.nearestAway + 1);
const NAN_BOX = 0xffffffff_00000000n;
export const ALL_FLAGS = 0x1f;
export const FRM_SHIFT = 5;

/** A jump's usual target is beyond two instructions, which a pipeline will have fetched. */
export const shortJump = ({ length }: TestedInstruction): number => length + 8;

function usual(subject: TestedInstruction, operands: Partial<Operands> = {}): Partial<Operands> {
  const field = subject.fields.get("imm");
  const imm = subject.hasOffset ? shortJump(subject) : field && edgeImmediates(field)[0];
  return { ...USUAL_REGISTERS, imm, ...operands };
}

function integerCases(subject: TestedInstruction, random: Random): Case[] {
  const width = 8 * subject.widths.x;
  const field = subject.hasOffset ? undefined : subject.fields.get("imm");
  // A compressed instruction may supply x0 as one of its base's sources.
  const decoded = subject.decode(usual(subject));
  const live = subject.sources.map(({ operand }) => decoded?.[operand] !== 0);
  const arity = live.filter(Boolean).length;
  const make = (tuple: bigint[], operands = usual(subject)): Case => ({
    operands,
    values: live.map((isLive, index) => (isLive ? (tuple[Math.min(index, arity - 1)] ?? random.bits(width)) : 0n)),
  });
  if (!field) {
    if (arity === 0) return [make([])];
    const tuples = arity === 1 ? integerSingles(width, random).map((value) => [value]) : integerPairs(width, random);
    const lookups = subject.base.needs.includes("zbkx") ? [4, 8].flatMap((bits) => laneLookups(width, bits)) : [];
    return [...tuples, ...lookups].map((tuple) => make(tuple));
  }
  const edges = edgeImmediates(field);
  return immediates(field).flatMap((imm) => {
    const [any, near] = [random.bits(width), field.signed ? [BigInt(imm), BigInt(imm) - 1n] : []];
    const ripples = imm === edges[0] ? upTo(width).map((position) => bit(position) - 1n) : [];
    const values =
      arity === 0 ? [0n] : [any, ~any, ...near, ...(edges.includes(imm) ? integerEdges(width) : []), ...ripples];
    const operands = usual(subject, { imm });
    return values.map((value) => make([value], operands));
  });
}

/** What lies above a single in a wider register. With Zfinx it must make no difference, which the same values show. */
export function nanBoxOf({ sources, widths }: TestedInstruction): bigint {
  const { file, floatType } = sources[0] as RegisterOperand;
  return floatType === "f32" && widths[file] === 8 ? NAN_BOX : 0n;
}

function floatCases(subject: TestedInstruction, random: Random): Case[] {
  const { sources, widths } = subject;
  const { floatType } = sources[0] as RegisterOperand;
  const format = FLOAT_FORMATS[floatType ?? "f32"];
  const floats = new Floats(format, random);
  const fromInteger = floatType === undefined;
  const box = nanBoxOf(subject);
  const boxed = (tuples: bigint[][]): bigint[][] => tuples.map((tuple) => tuple.map((value) => value | box));
  const listed = (values: bigint[]): bigint[][] => values.map((value) => [value]);
  const special = fromInteger ? listed(integerSingles(8 * widths.x, random)) : boxed(floats.special(sources.length));
  const inexact = fromInteger ? listed(integersToRound(8 * widths.x)) : boxed(floats.inexact(sources.length));
  const ordinary = inexact.at(-1) as bigint[];
  const unboxed = box ? sources.map((_, index) => ordinary.with(index, (ordinary[index] ?? 0n) ^ bit(32 + index))) : [];
  const inMode = (tuples: bigint[][], rm: number, fcsr?: number): Case[] => {
    const operands = usual(subject, { rm });
    return tuples.map((values) => ({ operands, values, fcsr }));
  };
  const accruing = inMode([ordinary], Rounding.nearestEven, ALL_FLAGS);
  if (!subject.fields.has("rm")) return [...inMode([...special, ...inexact, ...unboxed], 0), ...accruing];
  const few = inexact.filter((_, index) => index % (sources.length === 3 ? 9 : 5) === 0);
  return [
    ...inMode([...special, ...unboxed], Rounding.nearestEven),
    ...STATIC_MODES.flatMap((rm) => inMode(inexact, rm)),
    ...STATIC_MODES.flatMap((frm) => inMode(few, Rounding.dynamic, frm << FRM_SHIFT)),
    ...inMode(few, Rounding.nearestEven, Rounding.up << FRM_SHIFT),
    ...accruing,
  ];
}

function memoryCases(subject: TestedInstruction, bytes: number, random: Random): Case[] {
  const { windowBytes, kind, sources, widths, core } = subject;
  const width = 8 * bytes;
  const registerWidth = 8 * widths[sources[1]?.file ?? "x"];
  /** `held` lies at the address and `given` in the low bits of rs2, each among random bits. */
  const make = (lane: number, held: bigint, given: bigint, operands = usual(subject)): Case => {
    const among = (total: number, value: bigint, shift: bigint): bigint =>
      (random.bits(total) & ~((bit(width) - 1n) << shift)) | (BigInt.asUintN(width, value) << shift);
    const memory = among(8 * windowBytes, held, BigInt(8 * lane));
    return { operands, lane, memory, values: [0n, among(registerWidth, given, 0n)].slice(0, sources.length) };
  };
  const inLane = (lane: number): Case[] => {
    const any = random.bits(width);
    const nan = subject.isFloat ? [new Floats(FLOAT_FORMATS[bytes === 8 ? "f64" : "f32"], random).signallingNan] : [];
    const values = lane % bytes ? [any, ~any] : [any, ~any, bit(width - 1), bit(width - 1) - 1n, 0n, ...nan];
    return values.map((value) => (kind === "store" ? make(lane, ~value, value) : make(lane, value, ~value)));
  };
  const lanes = upTo(windowBytes - bytes + 1);
  const aligned = lanes.filter((lane) => lane % bytes === 0);
  const any = (operands?: Partial<Operands>): Case =>
    make(random.pick(aligned), random.bits(width), random.bits(width), operands);
  const field = subject.fields.get("imm");
  const combines = kind === "atomic";
  const pairs = combines ? [...pairsOf(integerEdges(width)), ...integerPairs(width, random).slice(-24)] : [];
  return [
    ...aligned.flatMap(inLane),
    ...(field ? immediates(field).map((imm) => any(usual(subject, { imm }))) : []),
    ...pairs.map(([held = 0n, given = 0n]) => make(0, held, given)),
    ...(subject.isStoreConditional ? upTo(2).map(() => ({ ...any(), unreserved: true })) : []),
    ...(core.allowsMisaligned && !subject.isAtomic ? lanes.filter((lane) => lane % bytes).flatMap(inLane) : []),
  ];
}

/** An odd sum must lose its low bit, whether that came from the register or from the immediate. */
function indirectJumpCases(subject: TestedInstruction): Case[] {
  const field = subject.fields.get("imm");
  return (field ? immediates(field) : [0]).flatMap((imm) =>
    [0, 1].map((lane) => ({ operands: usual(subject, { imm }), values: [0n], lane })),
  );
}

export function operandCases(subject: TestedInstruction, random: Random): Case[] {
  const { bytes } = subject.base;
  if (bytes) return memoryCases(subject, bytes, random);
  if (subject.takesAddress) return indirectJumpCases(subject);
  return subject.isFloat ? floatCases(subject, random) : integerCases(subject, random);
}

/** The padding of all the jumps of one program comes to about three times this. */
const LONGEST_JUMP = 2 ** 14;

/** Each bit of a jump's offset up to the longest jump, and both directions. */
export function jumpOffsets(subject: TestedInstruction): number[] {
  const { min, max } = fieldRange(subject.fields.get("imm") as Field);
  const halfwords = hasCompressed(subject.core.set.isa) ? [18, -18] : [];
  const alone = upTo(16).map((position) => 16 * 2 ** position);
  const offsets = [subject.length + 4, 20, 24, -8, -12, -16, ...halfwords, ...alone, Math.max(min, -4096)];
  return offsets.filter((offset) => offset <= max && Math.abs(offset) <= LONGEST_JUMP);
}
