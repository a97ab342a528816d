import { type InstructionKind, isJump, type RegisterOperand, traitsOf } from "../../isa/effects.js";
import type { Field, OperandName, Operands } from "../../isa/encoding.js";
import { type BaseInstruction, baseName, type Decoded, type Instruction } from "../../isa/instruction.js";
import type { InstructionSet } from "../../isa/instruction-set.js";
import type { RegisterFile } from "../../isa/registers.js";

/** What the suite needs to know of a target. */
export interface TestedCore {
  readonly set: InstructionSet;
  readonly allowsMisaligned: boolean;
}

/** The instruction under test, and what its table entry says about how to test it. */
export class TestedInstruction {
  readonly base: BaseInstruction;
  readonly kind: InstructionKind;
  readonly fields: ReadonlyMap<OperandName, Field>;
  readonly length: 2 | 4;
  readonly destination: RegisterOperand | undefined;
  readonly sources: readonly RegisterOperand[];
  /** The size of a register in each file. */
  readonly widths: Record<RegisterFile, number>;
  readonly isFloat: boolean;
  readonly transfersControl: boolean;
  /** Whether rs1 holds an address: one to access, or one to jump to. */
  readonly takesAddress: boolean;
  /** The size of the memory that a case sets up and checks: the access, and as much again beside it. */
  readonly windowBytes: number;
  /** `lr`, `sc` or an `amo`. */
  readonly isAtomic: boolean;
  readonly isStoreConditional: boolean;

  constructor(
    readonly core: TestedCore,
    readonly instruction: Instruction,
  ) {
    const { set } = core;
    const name = baseName(instruction);
    this.base = set.named(name) as BaseInstruction;
    const { fields, length } = set.encodingOf(instruction);
    const { kind, destination, sources, float, access } = traitsOf(this.base);
    const bytes = access?.bytes;
    this.kind = kind;
    this.fields = new Map(fields.map((field) => [field.name, field]));
    this.length = length;
    this.destination = destination;
    this.sources = sources.toSorted((a, b) => a.operand.localeCompare(b.operand));
    this.widths = { x: set.isa.xlen / 8, f: set.isa.extensions.has("d") ? 8 : 4 };
    this.isFloat = float;
    this.transfersControl = kind === "branch" || isJump(kind);
    this.takesAddress = bytes !== undefined || kind === "indirect-jump";
    this.windowBytes = bytes === undefined ? 0 : 2 * Math.max(bytes, this.widths.x);
    this.isAtomic = access?.atomic !== undefined;
    this.isStoreConditional = kind === "store-conditional";
  }

  /** A jump whose target is in the instruction. */
  get hasOffset(): boolean {
    return this.transfersControl && !this.takesAddress;
  }

  /** The `lr` that a store-conditional follows. */
  get reserving(): string {
    return this.base.name.replace("sc", "lr");
  }

  /** Undefined if the fields cannot hold these operands, or they would make another instruction. */
  decode(operands: Partial<Operands>, extraBits = 0): Decoded | undefined {
    const { set } = this.core;
    for (const [name, { excluded }] of this.fields) if (excluded.includes(operands[name] ?? 0)) return undefined;
    const decoded = set.decode(set.encode(this.instruction.name, operands) | extraBits);
    return decoded?.instruction === this.instruction ? decoded : undefined;
  }
}
