import { Word } from "./word.js";

/** What a line says of something that an instruction may do. `unknown` is for what its format cannot show. */
export const Shown = { unknown: 0, no: 1, yes: 2, later: 3 } as const;
export type Shown = (typeof Shown)[keyof typeof Shown];

/** Registers are numbered x0 to x31 and then f0 to f31. */
export const FIRST_FLOAT = 32;
/** In place of a register's number, for a format that gives an operand's value alone. */
export const Operand = { rs1: -1, rs2: -2 } as const;
export const NONE = -1;
/** In place of floating-point flags that are shown as `x` or `z`. */
export const UNDEFINED_FLAGS = 0x100;
const MAX_READS = 3;

/** A field that says what an instruction did, as against a value that it made. */
export type ControlField = "valid" | "mode" | "rd" | "mask" | "trap";

/** One write or access of an instruction that has many. Unlike an entry, it can be kept. */
export interface Part {
  readonly line: number;
  readonly text: string;
  readonly write?: { readonly register: number; readonly value: Word };
  /** `data` is there for a store that shows it. */
  readonly access?: { readonly address: Word; readonly data?: Word; readonly strobes: number };
}

/** One line of a trace. Readers fill the same few entries over and over, so nothing may keep one. */
export class Entry {
  line = 0;
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;

  readonly pc = new Word();
  /** With no digits, the line does not show the instruction. */
  readonly bits = new Word();
  trapped: Shown = Shown.unknown;
  /** Instructions that write no register may be missing before this one. */
  afterGap = false;
  /** The tracer says that the core ran it in debug mode. */
  inDebugMode = false;
  /** A field that the line shows as `x` or `z`. */
  undefinedField: ControlField | undefined;

  wrote: Shown = Shown.unknown;
  /** NONE for a value that is shown without its register. */
  register = 0;
  readonly value = new Word();
  /** The value may be a placeholder that a later write-back replaces. */
  provisional = false;
  /** A register that is written back on this line for an earlier instruction, or NONE. */
  lateRegister = NONE;
  readonly lateValue = new Word();

  readCount = 0;
  readonly readRegisters = new Int32Array(MAX_READS);
  readonly readValues = Array.from({ length: MAX_READS }, () => new Word());

  /** Each of these three is absent while it has no digits. */
  readonly address = new Word();
  readonly loaded = new Word();
  readonly data = new Word();
  stored: Shown = Shown.unknown;
  /** 0 where the line does not show a store's size. */
  storedBytes = 0;
  /** Byte strobes, with which `data` is in bus lanes; or NONE. */
  strobes = NONE;
  /** The accrued floating-point flags, or NONE. */
  floatFlags = NONE;
  private asides: Part[] | undefined;

  clear(): void {
    this.asides = this.undefinedField = undefined;
    this.trapped = this.wrote = this.stored = Shown.unknown;
    this.afterGap = this.provisional = this.inDebugMode = false;
    this.bits.digits = this.address.digits = this.loaded.digits = this.data.digits = 0;
    this.register = this.readCount = this.storedBytes = 0;
    this.lateRegister = this.strobes = this.floatFlags = NONE;
  }

  /** One that can be kept. */
  copy(): Entry {
    const fields = Object.entries(this).map(([key, field]) => [key, field instanceof Word ? field.copy() : field]);
    return Object.assign(new Entry(), Object.fromEntries(fields), {
      readRegisters: this.readRegisters.slice(),
      readValues: this.readValues.map((word) => word.copy()),
    });
  }

  /** Where to put the value of another operand. */
  addRead(register: number): Word {
    const index = Math.min(this.readCount, MAX_READS - 1);
    this.readCount = index + 1;
    this.readRegisters[index] = register;
    return this.readValues[index] as Word;
  }

  /** Makes room for another write or access on the same line. */
  setAside(): void {
    this.asides = this.parts;
    this.wrote = this.stored = Shown.no;
    this.address.digits = this.data.digits = 0;
  }

  /** Every write and access that the line shows. */
  get parts(): Part[] {
    const { line, register, strobes, asides = [] } = this;
    const write = this.wrote === Shown.yes && register > 0 ? { register, value: this.value.copy() } : undefined;
    const data = this.stored === Shown.yes && this.data.digits > 0 ? this.data.copy() : undefined;
    // A bench that prints its bus on every line shows an address, with no strobes, whether or not there is an access.
    const access =
      this.address.digits > 0 && strobes !== 0 ? { address: this.address.copy(), data, strobes } : undefined;
    return write || access ? [...asides, { line, text: this.text, write, access }] : asides;
  }

  get text(): string {
    return this.bytes.toString("utf8", this.start, this.end).trim();
  }
}
