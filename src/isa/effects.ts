// What an instruction reads, writes and accesses. It is found by running the table's meaning on a hart that takes notes.
import {
  type Float,
  type FloatType,
  type Int,
  type IntType,
  node,
  type Value,
  type ValueOf,
  type ValueType,
} from "./expression.js";
import type { Access, CsrOperation, SystemHart, SystemOperation } from "./hart.js";
import { type BaseInstruction, type Decoded, operandWords } from "./instruction.js";
import type { RegisterFile, RegisterRef } from "./registers.js";

export type InstructionKind =
  /** Writes a register from registers, an immediate or the pc. */
  | "compute"
  | "load"
  | "store"
  | "load-reserved"
  | "store-conditional"
  /** Loads, combines and stores in one. */
  | "atomic"
  | "branch"
  /** To an offset from the pc. */
  | "jump"
  | "indirect-jump"
  | "csr"
  /** `ecall`, `ebreak`, `wfi`, `sfence.vma` and the returns from traps. */
  | "system"
  /** A fence or a hint, which changes nothing on a single hart with no caches. */
  | "no-op"
  /** Does the work of several others: see `Decoded.steps`. */
  | "sequence";

export interface RegisterOperand {
  readonly file: RegisterFile;
  readonly operand: "rd" | "rs1" | "rs2" | "rs3";
  /** Set when the register is taken as a floating-point number. With Zfinx, that is an x register. */
  readonly floatType?: FloatType;
}

/** What holds for a table entry, whatever its operands. */
export interface Traits {
  readonly kind: InstructionKind;
  readonly destination: RegisterOperand | undefined;
  /** In the order of the instruction's syntax. */
  readonly sources: readonly RegisterOperand[];
  /** Whether it is the floating-point unit's, and so may read or set fcsr. */
  readonly float: boolean;
  readonly readsPc: boolean;
  /** At rs1 + imm. */
  readonly access: Access | undefined;
  readonly loads: boolean;
  readonly stores: boolean;
  readonly csrOperation: CsrOperation | undefined;
  readonly systemOperation: SystemOperation | undefined;
}

export interface MemoryAccess extends Access {
  /** The address is this integer register, as it was before the instruction, plus `offset`. */
  readonly base: number;
  readonly offset: number;
  /** Where the loaded value goes, for an access that loads. */
  readonly into: RegisterRef | undefined;
  /** Where the stored value comes from, for an access that stores. */
  readonly from: RegisterRef | undefined;
}

/** What one instruction does with its operands. x0 is in neither list of registers. */
export interface Effects {
  readonly kind: InstructionKind;
  readonly reads: readonly RegisterRef[];
  readonly writes: readonly RegisterRef[];
  readonly accesses: readonly MemoryAccess[];
}

const anyValue = <T extends ValueType>(type: T): ValueOf<T> => node(type, "unknown", []);

class NoteTaker implements SystemHart {
  kind: InstructionKind | undefined;
  readsPc = false;
  access: Access | undefined;
  csrOperation: CsrOperation | undefined;
  systemOperation: SystemOperation | undefined;
  readonly floatTypes: Partial<Record<RegisterOperand["operand"], FloatType>> = {};
  readonly rs1: Int;
  readonly rs2: Int;
  readonly imm: Int;
  readonly zimm: Int;

  constructor(readonly xType: IntType) {
    this.rs1 = this.rs2 = this.imm = this.zimm = anyValue(xType);
  }

  get pc(): Int {
    this.readsPc = true;
    return anyValue(this.xType);
  }
  setRd(): void {
    this.kind ??= "compute";
  }
  hold<T extends Value>(value: T): T {
    return value;
  }

  load<T extends ValueType>(type: T, _address: Int, access: Access): ValueOf<T> {
    Object.assign(this, { access, kind: access.atomic === "reserve" ? "load-reserved" : "load" });
    return anyValue(type);
  }
  store(_address: Int, _value: Value, access: Access): void {
    Object.assign(this, { access, kind: this.kind === "load" ? "atomic" : "store" });
  }
  reserve(): void {}
  storeConditional(_address: Int, _value: Int, access: Access): Int {
    Object.assign(this, { access, kind: "store-conditional" });
    return anyValue("i32");
  }

  branch(): void {
    this.kind = "branch";
  }
  jumpAndLink(): void {
    this.kind = this.readsPc ? "jump" : "indirect-jump";
  }
  csr(csrOperation: CsrOperation): Int {
    Object.assign(this, { csrOperation, kind: "csr" });
    return anyValue(this.xType);
  }
  system(systemOperation: SystemOperation): void {
    Object.assign(this, { systemOperation, kind: "system" });
  }

  frs(index: 1 | 2 | 3, type: FloatType): Float {
    this.floatTypes[`rs${index}`] = type;
    return anyValue(type);
  }
  rawFrs(index: 1 | 2, type: FloatType): Float {
    return this.frs(index, type);
  }
  setFrd({ type }: Float): void {
    this.floatTypes.rd = type;
    this.setRd();
  }
  rounded(_operation: string, ...operands: Float[]): Float {
    return operands[0] as Float;
  }
  floatToFloat(_value: Float, type: FloatType): Float {
    return anyValue(type);
  }
  floatToInt(_value: Float, type: IntType): Int {
    return anyValue(type);
  }
  intToFloat(_value: Int, type: FloatType): Float {
    return anyValue(type);
  }
  raiseInvalid(): void {}
}

const LOADING: readonly InstructionKind[] = ["load", "load-reserved", "atomic"];
const STORING: readonly InstructionKind[] = ["store", "store-conditional", "atomic"];

function findTraits(entry: BaseInstruction): Traits {
  const notes = new NoteTaker(entry.xlen === 32 ? "i32" : "i64");
  entry.meaning?.(notes);
  const { kind = entry.steps ? "sequence" : "no-op", readsPc, access, csrOperation, systemOperation } = notes;
  const registers = operandWords(entry.syntax)
    .filter((word) => /^f?r(d|s\d)$/.test(word))
    .map((word): RegisterOperand => {
      const operand = word.replace("f", "") as RegisterOperand["operand"];
      return { file: word[0] === "f" ? "f" : "x", operand, floatType: notes.floatTypes[operand] };
    });
  return {
    kind,
    destination: registers.find(({ operand }) => operand === "rd"),
    sources: registers.filter(({ operand }) => operand !== "rd"),
    float: registers.some(({ file, floatType }) => file === "f" || floatType !== undefined),
    readsPc,
    access,
    loads: LOADING.includes(kind),
    stores: STORING.includes(kind),
    csrOperation,
    systemOperation,
  };
}

const traitsByEntry = new WeakMap<BaseInstruction, Traits>();

export function traitsOf(entry: BaseInstruction): Traits {
  let traits = traitsByEntry.get(entry);
  if (!traits) {
    traits = findTraits(entry);
    traitsByEntry.set(entry, traits);
  }
  return traits;
}

export const kindOf = ({ base }: Pick<Decoded, "base">): InstructionKind => traitsOf(base).kind;

export const isTrapReturn = ({ base }: Pick<Decoded, "base">): boolean =>
  traitsOf(base).systemOperation === "mret" || traitsOf(base).systemOperation === "sret";

export const isJump = (kind: InstructionKind): boolean => kind === "jump" || kind === "indirect-jump";

/** Whether it goes, or may go, to the pc plus its immediate. */
export const isRelative = (kind: InstructionKind): boolean => kind === "jump" || kind === "branch";

/** The instructions whose work this one does: itself alone, unless it is a sequence. */
export const stepsOf = (decoded: Decoded): readonly Decoded[] => decoded.steps ?? [decoded];

/** Whether a CSR instruction writes its CSR. Setting or clearing with x0, or with an immediate of 0, does not. */
export const writesCsr = ({ base, rs1 }: Decoded): boolean => traitsOf(base).csrOperation === "write" || rs1 !== 0;

export function effectsOf(decoded: Decoded): Effects {
  const [reads, writes, accesses]: [RegisterRef[], RegisterRef[], MemoryAccess[]] = [[], [], []];
  const isIn = (list: RegisterRef[], { file, index }: RegisterRef): boolean =>
    (file === "x" && index === 0) || list.some((each) => each.file === file && each.index === index);
  for (const step of stepsOf(decoded)) {
    const { sources, destination, access, loads, stores } = traitsOf(step.base);
    const refOf = ({ file, operand }: RegisterOperand): RegisterRef => ({ file, index: step[operand] });
    for (const source of sources.map(refOf)) if (!isIn(reads, source) && !isIn(writes, source)) reads.push(source);
    const result = destination && refOf(destination);
    if (result && !isIn(writes, result)) writes.push(result);
    if (!access) continue;
    const data = stores ? sources.find(({ operand }) => operand === "rs2") : undefined;
    accesses.push({
      ...access,
      base: step.rs1,
      offset: step.imm,
      into: loads ? result : undefined,
      from: data && refOf(data),
    });
  }
  return { kind: kindOf(decoded), reads, writes, accesses };
}
