// A fuzz program: the state that it starts from, and its instructions. What it leaves in that state is its result.
import { hex } from "../hex.js";
import { Csr, csrName } from "../isa/csrs.js";
import { floatRegisterBits, type Isa } from "../isa/isa.js";
import type { PagingMode } from "../isa/paging.js";
import { F_NAMES, X_NAMES } from "../isa/registers.js";
import type { Width } from "./code/emitter.js";
import { FIRST_FLOAT } from "./code/forms.js";
import { isOp, type Line } from "./code/lines.js";

/** A register by its number in lines.ts, a CSR, or a word at an offset into the program's data. */
export interface Place {
  readonly kind: "register" | "csr" | "memory";
  readonly index: number;
}

/** A number, or an address as an offset from the program's data or from one of its labels. */
export interface Value {
  readonly number: bigint;
  readonly from?: "data" | number;
}

export interface Setting extends Place {
  readonly value: Value;
}

/** A source of interrupts that a store can raise and clear. */
export interface InterruptSource {
  readonly kind: "software" | "timer";
  /** Of msip, or of mtimecmp. */
  readonly address: number;
  /** Of mtime. */
  readonly time?: number;
}

/** A mode below machine mode, for the program's lines to run in. */
export interface LowerMode {
  readonly isUser: boolean;
  readonly opensPmp: boolean;
  /** Whether supervisor mode has a handler of its own, and its software interrupt. */
  readonly delegates: boolean;
  /** `secondPage` is the offset in the data of the other page that an alias may lead to. */
  readonly paging?: { readonly mode: PagingMode; readonly secondPage: number };
}

export function describeMode({ isUser, delegates, paging }: LowerMode): string {
  const features = [...(paging ? [paging.mode.name] : []), ...(delegates ? ["delegation"] : [])];
  return `${isUser ? "user" : "supervisor"} mode${features.length > 0 ? ` with ${features.join(" and ")}` : ""}`;
}

export const isScratchCsr = (number: number): boolean => number === Csr.mscratch || number === Csr.sscratch;

export interface TrapHandling {
  /** The handler adds each exception's cause to this register, and skips the instruction. */
  readonly log: number;
  /** An interrupt leaves no mark, so it does not matter when it comes. `pointer` holds the source's address. */
  readonly interrupts?: InterruptSource & { readonly pointer: number };
  /** It is here because the handler is the only way back from it. */
  readonly lower?: LowerMode;
}

export interface FuzzProgram {
  readonly lines: readonly Line[];
  /** How far past the usual address the first line lies. */
  readonly offset: number;
  /** Nops just before the first line, beyond the usual ones. They lie within `offset`, and only take time. */
  readonly idle?: number;
  /** Every place here is set before the first line, and reported after the last. */
  readonly state: readonly Setting[];
  /** The one register that is kept for set-up, reporting and the trap handler. */
  readonly spare: number;
  readonly traps?: TrapHandling;
  /** The register that counts the passes through all the lines, if there may be several. */
  readonly passCounter?: number;
}

export const lengthOf = ({ lines }: FuzzProgram): number => lines.filter(isOp).length;
export const isSamePlace = (a: Place, b: Place): boolean => a.kind === b.kind && a.index === b.index;
export const isFloatRegister = ({ kind, index }: Place): boolean => kind === "register" && index >= FIRST_FLOAT;
export const bytesOf = (place: Place, isa: Isa): Width =>
  ((isFloatRegister(place) ? floatRegisterBits(isa) : isa.xlen) / 8) as Width;

export function nameOf({ kind, index }: Place): string {
  if (kind === "memory") return `data+${hex(index)}`;
  return kind === "csr"
    ? csrName(index)
    : ((index < FIRST_FLOAT ? X_NAMES[index] : F_NAMES[index - FIRST_FLOAT]) ?? "");
}

export function withValue(program: FuzzProgram, place: Place, value: Value): FuzzProgram {
  return { ...program, state: program.state.map((each) => (isSamePlace(each, place) ? { ...each, value } : each)) };
}

const counterOf = ({ passCounter = 0 }: FuzzProgram): Place => ({ kind: "register", index: passCounter });

export const passesOf = (program: FuzzProgram): number =>
  Number(program.state.find((each) => isSamePlace(each, counterOf(program)))?.value.number ?? 1);

export const withPasses = (program: FuzzProgram, passes: number): FuzzProgram =>
  withValue(program, counterOf(program), { number: BigInt(passes) });
