// Code as a list of instructions and labels, which stays right when lines are dropped; and its bytes.
import type { Operands } from "../../isa/encoding.js";
import { encode, FIRST_FLOAT, type Form, fits } from "./forms.js";

/** The operands are those of the base instruction. */
export interface Op extends Operands {
  form: Form;
  /** The distance to this label is added to `imm`. */
  to: number | undefined;
  /** The label that the distance is measured from. The default is the instruction itself. */
  from: number | undefined;
  /** Instructions with the same number are only right together, so they stay or go as one. */
  group: number | undefined;
}

export interface Label {
  readonly form?: undefined;
  readonly label: number;
  /** Zeros fill the gap up to this address. */
  readonly at?: number;
  /** Or up to a multiple of this. */
  readonly alignment?: number;
}

export type Line = Op | Label;

export const isOp = (line: Line): line is Op => line.form !== undefined;

export function opOf(form: Form, rd = 0, rs1 = 0, rs2 = 0, imm = 0): Op {
  return { form, rd, rs1, rs2, rs3: 0, rm: 0, imm, to: undefined, from: undefined, group: undefined };
}

export function registerIn(op: Op, { file, operand }: Form["traits"]["sources"][number]): number {
  return op[operand] + (file === "f" ? FIRST_FLOAT : 0);
}

/** 0 if it writes no register. */
export function destinationOf(op: Op): number {
  const file = op.form.operands.rd?.file;
  return file === undefined ? 0 : file + op.rd;
}

export interface Placement {
  readonly start: number;
  readonly end: number;
  /** Of each line. */
  readonly addresses: readonly number[];
  readonly labels: ReadonlyMap<number, number>;
}

export function place(lines: readonly Line[], start: number): Placement {
  const [addresses, labels] = [[] as number[], new Map<number, number>()];
  let end = start;
  for (const line of lines) {
    if (!line.form) {
      const { alignment = 1, at = end } = line;
      end = alignment * Math.ceil(Math.max(end, at) / alignment);
      labels.set(line.label, end);
    }
    addresses.push(end);
    end += line.form?.length ?? 0;
  }
  return { start, end, addresses, labels };
}

/** The instruction with its labels worked into `imm`. Undefined if one of them is missing. */
export function resolved(op: Op, address: number, { labels }: Placement): Op | undefined {
  if (op.to === undefined) return op;
  const [from, to] = [op.from === undefined ? address : labels.get(op.from), labels.get(op.to)];
  return from === undefined || to === undefined
    ? undefined
    : opOf(op.form, op.rd, op.rs1, op.rs2, (op.imm + to - from) | 0);
}

/** Undefined if an operand does not fit its instruction. */
export function assemble(lines: readonly Line[], placement: Placement): Buffer | undefined {
  const { start, end, addresses } = placement;
  const bytes = Buffer.alloc(end - start);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] as Line;
    if (!line.form) continue;
    const address = addresses[index] as number;
    const op = resolved(line, address, placement);
    if (!op || !fits(line.form, op)) return undefined;
    if (line.form.length === 4) view.setUint32(address - start, encode(line.form, op), true);
    else view.setUint16(address - start, encode(line.form, op), true);
  }
  return bytes;
}
