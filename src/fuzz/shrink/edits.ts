// Smaller and plainer versions of a program. None is known to be sound, or to fail still: the shrinker finds that out.
import { Csr } from "../../isa/csrs.js";
import type { Isa } from "../../isa/isa.js";
import type { Forms } from "../code/forms.js";
import { FIRST_FLOAT } from "../code/forms.js";
import { destinationOf, isOp, type Line, type Op, opOf, registerIn } from "../code/lines.js";
import { registersIn } from "../generate/generate.js";
import { type FuzzProgram, isSamePlace, isScratchCsr, type Place, type Setting, type Value } from "../program.js";

export const opsOf = ({ lines }: FuzzProgram): Op[] => lines.filter(isOp);
export const bytesIn = (ops: readonly Op[]): number => ops.reduce((sum, { form }) => sum + form.length, 0);

/** Drops these instructions, the rest of their groups, and labels that nothing names. */
export function without(program: FuzzProgram, ops: readonly Op[]): FuzzProgram {
  const [dropped, groups] = [new Set(ops), new Set(ops.flatMap(({ group }) => group ?? []))];
  const kept = program.lines.filter((line) => !(line.form && (dropped.has(line) || groups.has(line.group ?? -1))));
  const named = new Set([
    ...kept.flatMap((line) => (line.form ? [line.to, line.from] : [])),
    ...program.state.map(({ value }) => value.from),
  ]);
  return { ...program, lines: kept.filter((line) => line.form || named.has(line.label)) };
}

/** The same, with the instructions that follow left at their addresses. */
export function withoutMoving(program: FuzzProgram, ops: readonly Op[]): FuzzProgram {
  const shorter = without(program, ops);
  return { ...shorter, offset: program.offset + bytesIn(opsOf(program)) - bytesIn(opsOf(shorter)) };
}

export function replacing(program: FuzzProgram, old: Op, ...lines: Line[]): FuzzProgram {
  return { ...program, lines: program.lines.flatMap((line) => (line === old ? lines : [line])) };
}

/** In place of the last timer that is set to go off later: the one store that raises it at once, at each of the last places. */
export function withPromptInterrupts(program: FuzzProgram, places: number): FuzzProgram[] {
  const ops = opsOf(program);
  const readsTime = ops.findLast(({ group, form, imm }) => group !== undefined && form.family === "load" && imm === 0);
  const raising = readsTime && ops.findLast(({ group }) => group === readsTime.group);
  if (!raising) return [];
  const later = ops.slice(ops.indexOf(raising) + 1).filter(({ group }) => group === undefined);
  const rest = without(program, [raising]);
  return later
    .slice(-places)
    .reverse()
    .map((next) => replacing(rest, next, raising, next));
}

/** The program with less around it: in machine mode, or without one of its lower mode's parts. */
export function inPlainerModes(program: FuzzProgram): FuzzProgram[] {
  const { traps } = program;
  const lower = traps?.lower;
  if (!traps || !lower) return [];
  const others = [
    undefined,
    ...(lower.paging ? [{ ...lower, paging: undefined }] : []),
    ...(lower.delegates ? [{ ...lower, delegates: false }] : []),
  ];
  return others.map((each) => ({ ...program, traps: { ...traps, lower: each } }));
}

export const nopOf = (forms: Forms): Op => opOf(forms.first("addi"));
export const isNop = (op: Op): boolean => op.form.base.name === "addi" && op.rd === 0 && op.rs1 === 0 && op.imm === 0;

/** Keeps only what the instructions touch, and these places. `words` are the offsets that they access. */
export function pruned(
  program: FuzzProgram,
  isa: Isa,
  words: ReadonlySet<number>,
  also: readonly Place[],
): FuzzProgram {
  const ops = opsOf(program);
  const registers = registersIn(ops, isa).add(program.traps?.log ?? 0);
  const usesCsr = (index: number): boolean =>
    ops.some(({ form, imm }) =>
      form.family === "csr" ? isScratchCsr(imm) === isScratchCsr(index) : form.traits.float && index === Csr.fcsr,
    );
  const isKept = (setting: Setting): boolean => {
    const { kind, index } = setting;
    const isUsed = kind === "register" ? registers.has(index) : kind === "memory" ? words.has(index) : usesCsr(index);
    return isUsed || also.some((place) => isSamePlace(place, setting));
  };
  return without({ ...program, state: program.state.filter(isKept) }, []);
}

/** Plainer instructions that might do in this one's place, plainest first. */
export function plainerOps(op: Op, forms: Forms, { traps }: FuzzProgram): Op[] {
  if (op.group !== undefined || (isNop(op) && op.form.length === 4)) return [];
  const { base, traits, length } = op.form;
  const rd = destinationOf(op) < FIRST_FLOAT ? destinationOf(op) : 0;
  const [rs1 = 0, rs2 = 0] = traits.sources
    .map((source) => registerIn(op, source))
    .filter((index) => index < FIRST_FLOAT);
  const make = (name: string, ...operands: number[]): Op[] =>
    forms.has(name) ? [opOf(forms.first(name), ...operands)] : [];
  const isArithmetic = base.name !== "addi" && rd !== 0;
  // One that writes no register may only be there to show whether it ran.
  const marked = traits.destination ? 0 : rs2 || rs1 || (op.form.family === "trap" ? (traps?.log ?? 0) : 0);
  return [
    nopOf(forms),
    ...(marked ? make("addi", marked, marked, 0, 1) : []),
    ...(isArithmetic ? [...make("addi", rd, rs1, 0, 1), ...make("addi", rd, 0, 0, 1)] : []),
    ...(isArithmetic && rs2 !== 0 ? make("addi", rd, rs2, 0, 1) : []),
    ...(isArithmetic && rs2 !== 0 && base.name !== "add" ? make("add", rd, rs1, rs2) : []),
    ...(length === 2 && forms.has(base.name) ? [{ ...op, form: forms.first(base.name) }] : []),
  ];
}

/** The same instruction with one operand made plainer. */
export function plainerOperands(op: Op): Op[] {
  const { family, traits, operands } = op.form;
  if (op.group !== undefined || family === "sequence" || family === "fence") return [];
  const hasNumber = op.to === undefined && family !== "csr" && !traits.access && family !== "indirect jump";
  const step = operands.imm?.step ?? 1;
  const numbers = hasNumber && Math.abs(op.imm) > step ? [0, step].map((imm) => ({ ...op, imm })) : [];
  const isLink = (family === "jump" || family === "indirect jump") && op.rd !== 0;
  return [...numbers, ...(isLink ? [{ ...op, rd: 0 }] : [])];
}

/** Only 0 is sure to be a lawful value for every CSR. */
export function plainerValues({ kind, value: { from, number } }: Setting, bits: number): Value[] {
  const signed = BigInt.asIntN(bits, number);
  if (from === undefined && (signed === 0n || signed === 1n)) return [];
  const candidates =
    kind === "csr" ? [0n] : [0n, 1n, ...(from === undefined ? [-1n, signed & 0xffn, signed & 0xffffn] : [])];
  const isPlainer = (each: bigint): boolean => from !== undefined || (each !== signed && (each < 2n || signed !== -1n));
  return [...new Set(candidates)].filter(isPlainer).map((each) => ({ number: each }));
}
