// The instructions that a program may use, each with what the generator needs to know of it.
import { UsageError } from "../../errors.js";
import { type Traits, traitsOf } from "../../isa/effects.js";
import {
  type Field,
  fieldRange,
  insertField,
  OPERAND_NAMES,
  type OperandName,
  type Operands,
} from "../../isa/encoding.js";
import { type BaseInstruction, baseName, type Instruction, isCompressed, operandWords } from "../../isa/instruction.js";
import { type InstructionSet, instructionSetFor, operandOf } from "../../isa/instruction-set.js";
import type { Isa } from "../../isa/isa.js";

/** Instructions that a pipeline treats alike. */
export type Family =
  | "alu"
  | "multiply"
  | "divide"
  | "load"
  | "store"
  | "atomic"
  | "branch"
  | "jump"
  | "indirect jump"
  | "csr"
  | "float"
  | "float divide"
  | "fence"
  | "trap"
  /** Zcmp's. */
  | "sequence"
  /** Only parts of fixed patterns: `lr`, `sc`, `mret` and `wfi`. */
  | "special";

/** Where an operand of the base instruction goes. In a compressed one it may be fixed, or share a field with another. */
export interface Slot {
  /** Its position in `OPERAND_NAMES`, as is that of `sameAs`. */
  readonly operand: number;
  readonly field: Field | undefined;
  readonly sameAs: number | undefined;
  /** For a register that is read or written: the number of the first in its file. */
  readonly file: number | undefined;
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

export interface Form {
  readonly name: string;
  readonly base: BaseInstruction;
  readonly traits: Traits;
  readonly family: Family;
  readonly length: 2 | 4;
  readonly match: number;
  readonly slots: readonly Slot[];
  /** The same slots, by name. */
  readonly operands: Readonly<Record<OperandName, Slot | undefined>>;
}

/** Registers are numbered in one range: x0 to x31, then f0 to f31. */
export const FIRST_FLOAT = 32;

const BY_COST: Partial<Record<string, Family>> = {
  multiply: "multiply",
  multiply_high: "multiply",
  divide: "divide",
  float_divide: "float divide",
};

function familyOf({ cost }: BaseInstruction, { kind, float, systemOperation }: Traits): Family {
  switch (kind) {
    case "compute":
      return BY_COST[cost] ?? (float ? "float" : "alu");
    case "indirect-jump":
      return "indirect jump";
    case "no-op":
      return "fence";
    case "system":
      return systemOperation === "ecall" || systemOperation === "ebreak" ? "trap" : "special";
    case "load-reserved":
    case "store-conditional":
      return "special";
    default:
      return kind;
  }
}

function slotsOf(entry: Instruction, base: BaseInstruction, fields: readonly Field[]): Slot[] {
  const { destination, sources: read } = traitsOf(base);
  const slot = (name: OperandName, place: Field | number, sameAs?: OperandName): Slot => {
    const [field, register] = [
      typeof place === "number" ? undefined : place,
      [destination, ...read].find((each) => each?.operand === name),
    ];
    const { min, max, step } = typeof place === "number" ? { min: place, max: place, step: 1 } : fieldRange(place);
    return {
      operand: OPERAND_NAMES.indexOf(name),
      field,
      sameAs: sameAs && OPERAND_NAMES.indexOf(sameAs),
      file: register && (register.file === "f" ? FIRST_FLOAT : 0),
      // As integers, which keeps the operands that are made from them fast.
      min: min | 0,
      max: max | 0,
      step: step | 0,
    };
  };
  if (!isCompressed(entry)) return fields.map((field) => slot(field.name, field));
  const [, ...sources] = entry.expansion.match(/-?[\w.]+/g) ?? [];
  const operands = operandWords(base.syntax).map(operandOf);
  return operands.map((operand, position) => {
    const source = sources[position] ?? "";
    const [field, first] = [fields.find(({ name }) => name === source), sources.indexOf(source)];
    return field
      ? slot(operand, field, first < position ? operands[first] : undefined)
      : slot(operand, Number(source.replace("x", "")));
  });
}

function formOf(entry: Instruction, whole: InstructionSet): Form {
  const base = whole.named(baseName(entry)) as BaseInstruction;
  const { length, match, fields } = whole.encodingOf(entry);
  const traits = traitsOf(base);
  const slots = slotsOf(entry, base, fields);
  const [rd, rs1, rs2, rs3, rm, imm] = OPERAND_NAMES.map((_, at) => slots.find(({ operand }) => operand === at));
  const operands = { rd, rs1, rs2, rs3, rm, imm };
  return { name: entry.name, base, traits, family: familyOf(base, traits), length, match, slots, operands };
}

/** Several times faster than looking it up by name. */
function operandAt(operands: Operands, position: number): number {
  if (position < 2) return position === 0 ? operands.rd : operands.rs1;
  if (position < 4) return position === 2 ? operands.rs2 : operands.rs3;
  return position === 4 ? operands.rm : operands.imm;
}

export function fits({ slots }: Form, operands: Operands): boolean {
  for (const { operand, field, sameAs, min, max, step } of slots) {
    const value = operandAt(operands, operand);
    if (value < min || value > max || (value & (step - 1)) !== 0) return false;
    if (field && field.excluded.length > 0 && field.excluded.includes(value)) return false;
    if (sameAs !== undefined && value !== operandAt(operands, sameAs)) return false;
  }
  return true;
}

export function encode({ match, slots }: Form, operands: Operands): number {
  let bits = match;
  for (const { operand, field } of slots) if (field) bits |= insertField(field, operandAt(operands, operand));
  return bits >>> 0;
}

/** The core lacks every instruction that could do a piece of work. */
export class MissingInstruction extends UsageError {
  constructor(names: readonly string[]) {
    super(`fuzz needs ${names.join(" or ")}, which the core lacks. Use \`firstlight run isa\` until it has that.`);
  }
}

export class Forms {
  private readonly byName: ReadonlyMap<string, Form>;

  private constructor(
    readonly isa: Isa,
    readonly all: readonly Form[],
  ) {
    this.byName = new Map(all.map((form) => [form.name, form]));
  }

  static of({ isa, instructions }: InstructionSet): Forms {
    const whole = instructionSetFor(isa);
    const forms = instructions.map(({ name }) => formOf(whole.named(name), whole));
    // The one word that the manual defines as illegal on every core.
    const illegal = forms.filter(({ name }) => name === "ecall").map((form) => ({ ...form, name: ILLEGAL, match: 0 }));
    return new Forms(isa, [...forms, ...illegal]);
  }

  /** A compressed form goes with the instruction that it stands for. */
  without(names: readonly string[]): Forms {
    const isKept = ({ name, base }: Form): boolean => !names.includes(name) && !names.includes(base.name);
    return names.length > 0 ? new Forms(this.isa, this.all.filter(isKept)) : this;
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** Whether it can set a word of memory, and read it back. */
  get reachesMemory(): boolean {
    return this.isa.xlen === 32 ? this.has("lw") && this.has("sw") : this.has("ld") && this.has("sd");
  }

  /** The first of these that the core has. */
  first(...names: string[]): Form {
    for (const name of names) {
      const form = this.byName.get(name);
      if (form) return form;
    }
    throw new MissingInstruction(names);
  }
}

export const ILLEGAL = "illegal";
