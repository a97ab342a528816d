// Which bits of a CSR the specification fixes, and which are the core's to choose.
import { aboutCsr, Csr, Status } from "../../isa/csrs.js";
import { writesCsr } from "../../isa/effects.js";
import { Privilege } from "../../sim/privileged.js";
import { Cause, type Trap } from "../../sim/stop.js";
import { type Entry, NONE, Shown } from "../trace/entry.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

const ALL = -1n;
const FLOAT_STATE = BigInt(Status.fs);
const FLOAT_CSRS: number[] = [Csr.fflags, Csr.frm, Csr.fcsr];
/** The twin keeps its copies of these in step with the core's. */
const isUniversal = (number: number): boolean => aboutCsr(number)?.isUniversal ?? false;

export class CsrLedger {
  /** The bits that the program, or a trap, has given a value. */
  private readonly known = new Map<number, bigint>([
    [Csr.mstatus, BigInt(Status.mie)],
    ...FLOAT_CSRS.map((number): [number, bigint] => [number, ALL]),
  ]);
  /** What else mcause may read as, since the last trap. */
  private otherCauses: bigint[] = [];
  /** mie as it was written. The twin's own has only the three standard bits. */
  private enables = 0n;

  constructor(private readonly twin: Twin) {
    if (twin.spec.resetTrapVector !== undefined) this.known.set(Csr.mtvec, ALL);
    // The floating-point unit may be on at reset, or a boot ROM may have switched it on.
    twin.machine.writeCsr(Csr.mstatus, (twin.machine.readCsr(Csr.mstatus) ?? 0n) | (1n << 13n));
  }

  isKnown(number: number, bits = 1n << 8n): boolean {
    return ((this.known.get(number) ?? 0n) & bits) === bits;
  }

  forget(number: number): void {
    this.known.delete(number);
  }

  get floatStateIsKnown(): boolean {
    return this.isKnown(Csr.mstatus, FLOAT_STATE);
  }

  /** The interrupts that the core may take now, as bits. */
  get enabledInterrupts(): number {
    const { machine } = this.twin;
    const status = machine.readCsr(Csr.mstatus);
    if (status === undefined || (machine.privilege === Privilege.machine && !(status & BigInt(Status.mie)))) return 0;
    return this.known.has(Csr.mie) ? Number(BigInt.asIntN(32, this.enables)) : -1;
  }

  /** Whether a core may lack this one, and trap. */
  isOptional(number: number): boolean {
    return this.twin.machine.readCsr(number) === undefined || !(this.twin.described || isUniversal(number));
  }

  noteTrap({ cause, interrupt }: Pick<Trap, "cause" | "interrupt">, otherInterrupts: readonly number[]): void {
    for (const number of [Csr.mepc, Csr.mcause, Csr.mtval]) this.known.set(number, ALL);
    this.learn(Csr.mstatus, BigInt(Status.mpie | Status.mpp));
    this.otherCauses = otherInterrupts.map((other) => BigInt(other) | (1n << BigInt(this.twin.xlen - 1)));
    // A core that has no user mode never left machine mode.
    if (!interrupt && cause === Cause.userCall && !this.twin.described)
      this.otherCauses.push(BigInt(Cause.machineCall));
  }

  /**
   * To be called before the instruction runs. Returns what it ought to read: the twin's value in the bits that are
   * certain, and the core's in the others. Undefined if it takes the trace to know, and the trace does not say.
   */
  read({ imm: number, rd }: Shape, entry: Entry): bigint | undefined {
    const { machine, xlen, leniency } = this.twin;
    const own = machine.readCsr(number) ?? 0n;
    const certain = BigInt.asUintN(xlen, this.certainBits(number));
    const isOpen = certain !== BigInt.asUintN(xlen, ALL);
    const choices = number === Csr.mcause ? this.otherCauses : number === Csr.mtval && own !== 0n ? [0n] : [];
    if (entry.wrote !== Shown.yes || entry.register !== rd || !entry.value.isDefined)
      return isOpen || choices.length > 0 ? undefined : own;

    const shown = BigInt.asUintN(xlen, entry.value.value);
    const value = choices.includes(shown) ? shown : (own & certain) | (shown & ~certain);
    if (isOpen || value !== own) leniency.csrReads++;
    if (isUniversal(number) || number === Csr.mtval) {
      if (value !== own) machine.writeCsr(number, value);
      if (number !== Csr.mstatus) this.known.set(number, ALL);
      if (number === Csr.mcause) this.otherCauses = [];
    }
    return value;
  }

  /** To be called before the instruction runs, with its operand still in its register. */
  write({ imm: number, traits, rs1, decoded }: Shape): void {
    if (!decoded || !writesCsr(decoded)) return;
    const [replaces, sets] = [traits?.csrOperation === "write", traits?.csrOperation === "set"];
    const operand = rs1 === NONE ? BigInt(decoded.rs1) : this.twin.value(rs1);
    // mcause and mtval need only hold the values that a trap gives them.
    if (!this.twin.registers.isKnown(rs1) || number === Csr.mcause || number === Csr.mtval) this.forget(number);
    else this.learn(number, replaces ? ALL : operand);
    if (number !== Csr.mie) return;
    this.enables = replaces ? operand : sets ? this.enables | operand : this.enables & ~operand;
  }

  private learn(number: number, bits: bigint): void {
    this.known.set(number, (this.known.get(number) ?? 0n) | bits);
  }

  private certainBits(number: number): bigint {
    const { described, spec } = this.twin;
    const known = this.known.get(number) ?? 0n;
    // A core may tie an enable to 0, but not to 1.
    if (number === Csr.mie) return known & ~this.enables;
    // What a trap gave these is certain, though what software writes is not.
    if (number === Csr.mcause || number === Csr.mtval) return known;
    const previousMode = number === Csr.mstatus && described ? BigInt(Status.mpp) : 0n;
    return known & ((aboutCsr(number)?.portable(spec) ?? 0n) | previousMode);
  }
}
