// CSR fields whose legal values are the core's to choose (WARL in the privileged manual, section 2.3.3). A choice is
// taken from the first read that shows it. After that, the field keeps its value until it is written, holds any value
// that it has held before, and answers the same write in the same way.
import { Csr, Status } from "../../isa/csrs.js";

export type CsrOperation = "write" | "set" | "clear";

export interface CsrWrite {
  readonly operation: CsrOperation;
  readonly operand: bigint;
}

const ALL = -1n;
const PMP_LOCKS = 0x80808080_80808080n;
const bits = (...positions: number[]): bigint[] => positions.map((position) => 1n << BigInt(position));
const EACH_BIT = bits(...Array(32).keys());
const EACH_BYTE = Array.from({ length: 8 }, (_, index) => 0xffn << BigInt(8 * index));
/** Left out are the fields that traps or floating-point instructions change in ways that the twin does not model. */
const STATUS_FIELDS = [BigInt(Status.mpp), ...bits(17, 18, 19, 20, 21, 22), 0xfn << 32n];
const BY_BIT: readonly number[] = [
  Csr.mie,
  Csr.mcounteren,
  Csr.scounteren,
  Csr.mcountinhibit,
  Csr.medeleg,
  Csr.mideleg,
];
const WHOLE: readonly number[] = [
  ...[Csr.misa, Csr.mtvec, Csr.stvec, Csr.satp, Csr.senvcfg, Csr.menvcfg, Csr.menvcfgh, Csr.tselect],
  ...[Csr.mvendorid, Csr.marchid, Csr.mimpid, Csr.mhartid, Csr.mconfigptr],
];

export const isPmpConfig = (number: number): boolean => number >= Csr.pmpcfg0 && number < Csr.pmpaddr0;
export const isPmpAddress = (number: number): boolean => number >= Csr.pmpaddr0 && number < Csr.pmpaddr0 + 64;

/** A CSR that can change by itself has none. */
function masksOf(number: number): readonly bigint[] {
  if (number === Csr.mstatus) return STATUS_FIELDS;
  if (BY_BIT.includes(number)) return EACH_BIT;
  if (isPmpConfig(number)) return EACH_BYTE;
  return WHOLE.includes(number) || isPmpAddress(number) ? [ALL] : [];
}

/** What a write asks of some bits; undefined if that depends on an old value which is not known. */
export function requested({ operation, operand }: CsrWrite, mask: bigint, old?: bigint): bigint | undefined {
  if (operation === "write") return operand & mask;
  const base = (operand & mask) === mask ? 0n : old;
  if (base === undefined) return undefined;
  return (operation === "set" ? base | operand : base & ~operand) & mask;
}

/** A program that writes ever new values must not use up memory. */
const MOST_REMEMBERED = 256;

class Field {
  value: bigint | undefined;
  /** The line that showed the choice from which `value` follows. */
  line = 0;
  /** Values that it has held, and the lines that showed them. */
  readonly legal = new Map<bigint, number>();
  /** What it made of other values, by the write and the value before. */
  private readonly outcomes = new Map<string, readonly [value: bigint, line: number]>();
  private lastWrite: string | undefined;

  constructor(readonly mask: bigint) {}

  observe(value: bigint, line: number): void {
    if (this.value !== undefined) return;
    [this.value, this.line] = [value, line];
    if (this.legal.size >= MOST_REMEMBERED || this.outcomes.size >= MOST_REMEMBERED) return;
    if (this.lastWrite) this.outcomes.set(this.lastWrite, [value, line]);
    if (!this.legal.has(value)) this.legal.set(value, line);
  }

  write(write: CsrWrite): void {
    const { mask, value: old } = this;
    if (write.operation !== "write" && (write.operand & mask) === 0n) return;
    const asked = requested(write, mask, old);
    // A single bit that refuses a value has only one other, whatever it held before.
    const isBit = (mask & (mask - 1n)) === 0n;
    this.lastWrite = asked !== undefined && (isBit || old !== undefined) ? `${isBit || old} ${asked}` : undefined;
    const shownAt = asked === undefined ? undefined : this.legal.get(asked);
    [this.value, this.line = 0] =
      shownAt === undefined ? (this.outcomes.get(this.lastWrite ?? "") ?? []) : [asked, shownAt];
  }

  forget(): void {
    this.value = this.lastWrite = undefined;
  }
}

export interface Settled {
  readonly bits: bigint;
  readonly value: bigint;
}

export class WarlLedger {
  /** Smepmp's mseccfg can lift the locks of PMP entries. */
  locksHold = true;
  private readonly registers = new Map<number, Field[]>();
  private mayBeLocked = false;

  constructor(private readonly xlen: number) {}

  /** The bits whose value follows from what the core has shown. */
  settled(number: number): Settled {
    let [bits, value] = [0n, 0n];
    for (const field of this.fieldsOf(number))
      if (field.value !== undefined) [bits, value] = [bits | field.mask, value | field.value];
    return { bits, value };
  }

  /** The line whose choice this value goes back on, if there is one. */
  contradictedBy(number: number, shown: bigint): number | undefined {
    return this.fieldsOf(number).find(({ mask, value }) => value !== undefined && value !== (shown & mask))?.line;
  }

  valuesSeen(number: number): bigint[] {
    return this.fieldsOf(number).flatMap(({ legal }) => [...legal.keys()]);
  }

  /** For a value that the manual or the target makes legal. */
  allow(number: number, mask: bigint, value: bigint): void {
    this.fieldsOf(number)
      .find((field) => field.mask === mask)
      ?.legal.set(value, 0);
  }

  observe(number: number, value: bigint, line: number, shownBits = ALL): void {
    for (const field of this.fieldsOf(number)) if (field.mask & shownBits) field.observe(value & field.mask, line);
    if (isPmpConfig(number) && value & PMP_LOCKS) this.mayBeLocked = true;
  }

  /** `write` is undefined when its operand is not known. */
  write(number: number, write: CsrWrite | undefined): void {
    if (isPmpConfig(number)) this.writePmpConfig(number, write);
    else if (isPmpAddress(number) && this.isLocked(number - Csr.pmpaddr0)) return;
    // Whether a write to misa takes effect depends on where the next instruction lies.
    else if (!write || number === Csr.misa || (isPmpAddress(number) && this.mayBeLocked)) this.forget(number);
    else for (const field of this.fieldsOf(number)) field.write(write);
  }

  forget(number: number, mask = ALL): void {
    for (const field of this.fieldsOf(number)) if (field.mask & mask) field.forget();
  }

  private writePmpConfig(number: number, write: CsrWrite | undefined): void {
    for (const [lane, field] of this.fieldsOf(number).entries()) {
      const entry = 4 * (number - Csr.pmpcfg0) + lane;
      if (this.isLocked(entry)) continue;
      if (write && (field.value !== undefined || !this.mayBeLocked) && this.locksHold) field.write(write);
      else field.forget();
      // With a coarse grain, an address reads differently in each mode.
      this.registers.delete(Csr.pmpaddr0 + entry);
    }
    if (!write || (write.operation !== "clear" && write.operand & PMP_LOCKS)) this.mayBeLocked = true;
  }

  private isLocked(entry: number): boolean {
    const lane = entry % (this.xlen / 8);
    const config = this.fieldsOf(Csr.pmpcfg0 + (entry - lane) / 4)[lane]?.value ?? 0n;
    return this.locksHold && (config & PMP_LOCKS) !== 0n;
  }

  private fieldsOf(number: number): Field[] {
    let fields = this.registers.get(number);
    if (!fields) {
      const masks = masksOf(number).map((mask) => BigInt.asUintN(this.xlen, mask));
      fields = masks.filter(Boolean).map((mask) => new Field(mask));
      this.registers.set(number, fields);
    }
    return fields;
  }
}
