import type { CostClass } from "./costs.js";
import type { Operands } from "./encoding.js";
import type { Extension } from "./extensions.js";
import type { AccessBytes, Hart, SystemHart } from "./hart.js";
import type { Xlen } from "./isa.js";

interface Entry {
  readonly name: string;
  /** See `parseEncoding`. */
  readonly pattern: string;
  /** Operands as an assembler takes them. `frd` and `frs1` are floating-point registers. */
  readonly syntax: string;
  /** Every one of these must be in the ISA. */
  readonly needs: readonly Extension[];
  /** Another extension that has the instruction too, whatever `needs` says. */
  readonly alsoIn?: Extension;
  /** Only a core with supervisor mode has it. */
  readonly needsSupervisor?: boolean;
  /** Set when the entry exists at only one width. */
  readonly xlen?: Xlen;
}

export type SequenceStep = readonly [name: string, operands: Partial<Operands>];

/** The plain instructions that do an instruction's work, in order. Undefined where its operands are reserved. */
export type Sequence = (operands: Operands, xlen: Xlen) => SequenceStep[] | undefined;

export type BaseInstruction = Entry & {
  readonly cost: CostClass;
  /** The size of the memory access, for an instruction that makes one. */
  readonly bytes?: AccessBytes;
} & (
    | { readonly interpretOnly?: false; readonly meaning: (hart: Hart) => void; readonly steps?: undefined }
    | { readonly interpretOnly: true; readonly meaning: (hart: SystemHart) => void; readonly steps?: undefined }
    | { readonly interpretOnly?: false; readonly meaning?: undefined; readonly steps: Sequence }
  );

export interface CompressedInstruction extends Entry {
  /** The instruction that it stands for, in that instruction's syntax: `addi rd, x2, imm`. */
  readonly expansion: string;
}

export type Instruction = BaseInstruction | CompressedInstruction;

/** The operands are those of `base`: a compressed instruction's are already expanded. */
export interface Decoded extends Readonly<Operands> {
  readonly instruction: Instruction;
  readonly base: BaseInstruction;
  readonly bits: number;
  readonly length: 2 | 4;
  /** For an instruction such as `cm.push`, which retires once but does the work of all these. */
  readonly steps?: readonly Decoded[];
}

export interface Scope {
  readonly needs?: readonly Extension[];
  readonly alsoIn?: Extension;
  readonly xlen?: Xlen;
}

export function define(
  name: string,
  pattern: string,
  syntax: string,
  cost: CostClass,
  meaning: (hart: Hart) => void,
): BaseInstruction {
  return { name, pattern, syntax, cost, meaning, needs: [] };
}

export function defineInterpreted(
  name: string,
  pattern: string,
  syntax: string,
  cost: CostClass,
  meaning: (hart: SystemHart) => void,
): BaseInstruction {
  return { name, pattern, syntax, cost, meaning, needs: [], interpretOnly: true };
}

export function defineSequence(
  name: string,
  pattern: string,
  syntax: string,
  cost: CostClass,
  steps: Sequence,
): BaseInstruction {
  return { name, pattern, syntax, cost, steps, needs: [] };
}

export function accessing(bytes: AccessBytes, entry: BaseInstruction): BaseInstruction {
  return { ...entry, bytes };
}

/** Narrows a group of entries to an extension or a width. */
export function within<T extends Instruction>({ needs = [], alsoIn, xlen }: Scope, entries: T[]): T[] {
  return entries.map((entry) => ({
    ...entry,
    needs: [...entry.needs, ...needs],
    alsoIn: entry.alsoIn ?? alsoIn,
    xlen: entry.xlen ?? xlen,
  }));
}

export function isCompressed(instruction: Instruction): instruction is CompressedInstruction {
  return "expansion" in instruction;
}

/** The name of the instruction that gives this one its meaning: its own, unless it is compressed. */
export function baseName(instruction: Instruction): string {
  return isCompressed(instruction) ? (instruction.expansion.split(" ")[0] as string) : instruction.name;
}

export function operandWords(syntax: string): string[] {
  return syntax.match(/\w+/g) ?? [];
}
