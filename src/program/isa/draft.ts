// The pieces that a case's assembly is put together from. The macros and labels are those of guest/isa/harness.h.
import { type RegisterFile, type RegisterRef, registerNameOf } from "../../isa/registers.js";
import { upTo } from "../../whole-numbers.js";
import type { TestedInstruction } from "./subject.js";

/** A number, or an expression for the linker. */
export type Datum = bigint | string;

/** The harness's TALLY, RECORD and WANTED. */
export const HARNESS_REGISTERS = [3, 6, 7];
const SPARE_REGISTERS = [5, 15, 14, 13, 9, 8, 4, 1, 12, 11, 10];

const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;

const shownTexts = new Map<number, string>();

/** Text that the harness prints as the number at this offset: in the case's record (1) or the actual value (2). */
export function shown(offset: number, bytes: number, from: 1 | 2 = 1): string {
  if (offset + bytes > 256) throw new Error("A message cannot show what is more than 256 bytes into its record");
  const key = (offset << 16) | (bytes << 2) | from;
  let text = shownTexts.get(key);
  if (text === undefined) {
    text = ["0x", ...upTo(bytes).map((index) => octal(from) + octal(offset + bytes - 1 - index))].join("");
    shownTexts.set(key, text);
  }
  return text;
}

/** Hands out labels for messages, one for each different text. */
export class Messages {
  private readonly labels = new Map<string, string>();

  label(text: string): string {
    const known = this.labels.get(text);
    if (known) return known;
    const label = `.Ltext${this.labels.size}`;
    this.labels.set(text, label);
    return label;
  }
}

/** A case's code, and its record: the data that the code reads. Cases with the same code can share a loop. */
export class Draft {
  readonly code: string[] = [];
  readonly record: string[] = [];
  /** The text of each message that the code refers to, by its label. */
  readonly texts = new Map<string, string>();
  /** The label of the message that describes the case. */
  heading = "";
  private recordBytes = 0;
  private readonly taken: RegisterRef[];

  constructor(
    readonly subject: TestedInstruction,
    private readonly messages: Messages,
    used: readonly RegisterRef[],
    /** Whether to keep the harness's own writes and reads apart. */
    private readonly spaced: boolean,
  ) {
    this.taken = [...used];
  }

  emit(...lines: string[]): void {
    this.code.push(...lines);
  }

  settle(): void {
    if (this.spaced) this.emit("settle");
  }

  /** A register that nothing else in this case uses. */
  spare(file: RegisterFile): RegisterRef {
    const isFree = (index: number): boolean => !this.taken.some((each) => each.file === file && each.index === index);
    const register = { file, index: SPARE_REGISTERS.find(isFree) as number };
    this.taken.push(register);
    return register;
  }

  /** Adds to the record, and returns the offset. */
  datum(value: Datum, bytes: number): number {
    this.alignRecord(bytes);
    const text = typeof value === "string" ? value : `0x${BigInt.asUintN(8 * bytes, value).toString(16)}`;
    this.record.push(`.${bytes}byte ${text}`);
    this.recordBytes += bytes;
    return this.recordBytes - bytes;
  }

  slotFor({ file }: RegisterRef, value: Datum): number {
    return this.datum(value, this.subject.widths[file]);
  }

  /** The instruction that loads a register from the record. */
  load(register: RegisterRef, offset: number): string {
    return `${register.file === "x" ? "LOAD" : "FLOAD"} ${registerNameOf(register)}, ${offset}(RECORD)`;
  }

  store(register: RegisterRef, address: string): string {
    return `${register.file === "x" ? "STORE" : "FSTORE"} ${registerNameOf(register)}, ${address}`;
  }

  set(register: RegisterRef, value: Datum): number {
    const offset = this.slotFor(register, value);
    this.emit(this.load(register, offset));
    return offset;
  }

  move(to: RegisterRef, from: RegisterRef): string {
    return `${to.file === "x" ? "mv" : "FMOVE"} ${registerNameOf(to)}, ${registerNameOf(from)}`;
  }

  /** Fails the program unless an integer register holds this value. */
  check(what: string, actual: RegisterRef, expected: Datum): void {
    const { x } = this.subject.widths;
    const offset = this.datum(expected, x);
    // A load that is wrong would get the expected value wrong in the same way.
    const isHarnessLoad = this.subject.base.name === (x === 8 ? "ld" : "lw");
    if (isHarnessLoad && typeof expected === "bigint") this.emit(...constant("WANTED", BigInt.asIntN(8 * x, expected)));
    else this.emit(`LOAD WANTED, ${offset}(RECORD)`);
    this.settle();
    const finding = this.label(`: ${what}: expected ${shown(offset, x)}, got ${shown(0, x, 2)}\\n`);
    this.emit(`check ${registerNameOf(actual)}, ${this.heading}, ${finding}`);
  }

  describe(text: string): void {
    this.heading = this.label(text);
  }

  /** Moves on to the next record. */
  finish(): void {
    const { widths, isFloat } = this.subject;
    this.alignRecord(Math.max(widths.x, isFloat ? widths.f : 0));
    this.emit(`addi RECORD, RECORD, ${this.recordBytes}`);
  }

  private label(text: string): string {
    const label = this.messages.label(text);
    this.texts.set(label, text);
    return label;
  }

  private alignRecord(bytes: number): void {
    if (this.recordBytes % bytes !== 0) this.datum(0n, 4);
  }
}

/** Spelled out, since `li` may expand to instructions from any extension. */
export function constant(register: string, value: bigint): string[] {
  const low = BigInt.asIntN(12, value);
  if (low === value) return [`addi ${register}, zero, ${low}`];
  const high = (value - low) >> 12n;
  const upper =
    BigInt.asIntN(20, high) === high
      ? [`lui ${register}, ${BigInt.asUintN(20, high)}`]
      : [...constant(register, high), `slli ${register}, ${register}, 12`];
  return [...upper, `addi ${register}, ${register}, ${low}`];
}
