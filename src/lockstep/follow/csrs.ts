// Which bits of a CSR the specification fixes, which the core has chosen already, and which it may still choose.
import { aboutCsr, Csr, csrName, isUserCounter, Status } from "../../isa/csrs.js";
import { writesCsr } from "../../isa/effects.js";
import { Privilege } from "../../sim/privileged.js";
import type { Trap } from "../../sim/stop.js";
import { type Entry, NONE, Shown } from "../trace/entry.js";
import { CycleCount } from "./cycle-count.js";
import { InstructionCount, isInstructionCount } from "./instruction-count.js";
import { Modes } from "./modes.js";
import { CsrPresence } from "./presence.js";
import type { Shape } from "./shape.js";
import { TrapChoices, type TrapDoubts } from "./trap-choices.js";
import type { Twin } from "./twin.js";
import { type CsrOperation, type CsrWrite, isPmpAddress, WarlLedger } from "./warl.js";

const ALL = -1n;
const [FLOAT_STATE, MPP, MPRV] = [BigInt(Status.fs), BigInt(Status.mpp), BigInt(Status.mprv)];
const FLOAT_CSRS: number[] = [Csr.fflags, Csr.frm, Csr.fcsr];
const TRAP_CSRS: number[] = [Csr.mepc, Csr.mcause, Csr.mtval];
/** Cores do not reset these, so a four-state simulator may show them as undefined until they are written. */
const NOT_RESET: number[] = [...TRAP_CSRS, Csr.mscratch, Csr.mtvec, Csr.mie];
/** The digits of mstatus that hold MPIE, MPP and FS. */
const STATUS_NOT_RESET = 0xfff0n;
const INHIBIT_INSTRUCTIONS = 4n;
const MSECCFG = 0x747;

export class CsrLedger {
  readonly presence: CsrPresence;
  readonly modes: Modes;
  readonly count: InstructionCount;
  readonly cycles: CycleCount;
  /** Set when the last CSR instruction went against something that the core had shown. It says what. */
  precedent: string | undefined;
  private readonly warl: WarlLedger;
  private readonly trapChoices: TrapChoices;
  /** The bits that the program, or a trap, has given a value. */
  private readonly known = new Map<number, bigint>([
    [Csr.mstatus, BigInt(Status.mie)],
    ...FLOAT_CSRS.map((number): [number, bigint] => [number, ALL]),
  ]);
  /** mtvec and mepc, while they have been given an address that they need not be able to hold. */
  private readonly givenInvalid = new Set<number>();
  /** mie as it was written. The twin's own has only the three standard bits. */
  private enables = 0n;

  constructor(private readonly twin: Twin) {
    this.presence = new CsrPresence(twin);
    this.modes = new Modes(twin);
    this.count = new InstructionCount(twin);
    this.cycles = new CycleCount(twin);
    this.warl = new WarlLedger(twin.xlen);
    this.trapChoices = new TrapChoices(twin);
    this.warl.allow(Csr.mstatus, MPP, MPP);
    if (this.modes.hasUserMode) this.warl.allow(Csr.mstatus, MPP, 0n);
    if (twin.spec.resetTrapVector !== undefined) this.known.set(Csr.mtvec, ALL);
    // The floating-point unit may be on at reset, or a boot ROM may have switched it on.
    twin.machine.writeCsr(Csr.mstatus, (twin.machine.readCsr(Csr.mstatus) ?? 0n) | (1n << 13n));
  }

  isKnown(number: number, bits = 1n << 8n): boolean {
    return ((this.known.get(number) ?? 0n) & bits) === bits;
  }

  forget(number: number): void {
    this.known.delete(number);
    this.warl.forget(number);
    this.trapChoices.forget(number);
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

  /** Whether the core may trap on this CSR instruction, although the twin does not. */
  mayTrap(shape: Shape): boolean {
    const number = shape.imm;
    if (this.modes.isSurelyMachine || !isUserCounter(number)) return this.presence.isOptional(number);
    // Any bit of mcounteren may be tied to 0.
    return (
      (this.warl.settled(Csr.mcounteren).value & (1n << BigInt(number & 31))) === 0n || this.presence.isOptional(number)
    );
  }

  /** Whether the core has already shown that it does the other thing. `precedent` then says where. */
  contradicts(shape: Shape, traps: boolean): boolean {
    const earlier = this.presence.precedent(shape);
    if (earlier?.isPresent !== traps || (traps && !this.modes.isSurelyMachine)) return false;
    const did = traps ? "had" : "trapped on";
    this.precedent = `The core ${did} ${csrName(shape.imm)} at line ${earlier.line}. It may lack that CSR, but not only at times.`;
    return true;
  }

  notePresence(shape: Shape, isPresent: boolean, line: number): void {
    this.presence.note(shape, isPresent, line);
    if (!isPresent && shape.imm === Csr.mcountinhibit) this.count.confirmCounting(true);
  }

  noteTrap(trap: Pick<Trap, "cause" | "interrupt">, doubts: TrapDoubts): void {
    for (const number of TRAP_CSRS) this.known.set(number, ALL);
    this.givenInvalid.delete(Csr.mepc);
    this.learn(Csr.mstatus, BigInt(Status.mpie));
    this.setPreviousModeKnown(this.modes.isCertain);
    const isCall = doubts.shape?.name === "ecall" && !trap.interrupt;
    this.trapChoices.open(trap, doubts, isCall ? this.modes.callCauses : []);
    this.modes.noteTrap();
  }

  /** Runs `mret`, with `step`. */
  returnFromTrap(step: () => Trap | undefined): Trap | undefined {
    const { modes, twin } = this;
    modes.doubt();
    const { bits, value } = this.expected(Csr.mstatus);
    const trap = step();
    if (trap) return trap;
    modes.noteReturn((bits & MPP) === MPP ? value & MPP : undefined);
    this.setPreviousModeKnown(twin.described);
    this.warl.forget(Csr.mstatus, MPRV);
    return undefined;
  }

  /**
   * To be called before the instruction runs. Returns what it ought to read: what is certain, and the core's value in
   * the other bits. Undefined if it takes the trace to know, and the trace does not say.
   */
  read({ imm: number, rd }: Shape, entry: Entry): bigint | undefined {
    const { twin, trapChoices } = this;
    const isShown = entry.wrote === Shown.yes && entry.register === rd;
    const shown = isShown && entry.value.isDefined ? BigInt.asUintN(twin.xlen, entry.value.value) : undefined;
    const { bits, value: expected } = this.expected(number);
    const open = BigInt.asUintN(twin.xlen, ~bits);
    // Any number differs from an undefined value.
    if (isShown && shown === undefined && !this.mayBeUndefined(number, entry.value.undefinedBits, open))
      return expected;
    if (isInstructionCount(number)) return this.readCount(number, shown, entry.line);
    if (shown === undefined) return open || trapChoices.isOpen(number) ? undefined : expected;

    const required = this.requiredInPlaceOf(number, shown, entry.line);
    if (required !== undefined) return required;
    const isChoice = trapChoices.accepts(number, shown, entry.line) || this.isFixedVector(number, shown, expected);
    const value = isChoice ? shown : trapChoices.required(number, expected) | (shown & open);
    if (value !== shown) {
      const line = this.warl.contradictedBy(number, shown);
      this.precedent = line
        ? `The core chose otherwise at line ${line}. Which values ${csrName(number)} holds is its own choice, but that must not change.`
        : trapChoices.precedent(number);
      return value;
    }
    if (open || value !== expected) twin.leniency.csrReads++;
    this.adopt(number, value, entry.line);
    return value;
  }

  /** Runs a CSR instruction, with `step`. Its operand must still be in its register. */
  write(shape: Shape, line: number, step: () => Trap | undefined): Trap | undefined {
    const { imm: number, traits, rs1, decoded } = shape;
    if (!decoded || !writesCsr(decoded)) return step();
    const { twin } = this;
    const operand = rs1 === NONE ? BigInt(decoded.rs1) : twin.value(rs1);
    const operation = traits?.csrOperation as CsrOperation;
    const write = twin.registers.isKnown(rs1) ? { operation, operand } : undefined;
    const trap = step();
    if (!trap) this.noteWrite(number, write, line);
    return trap;
  }

  private noteWrite(number: number, write: CsrWrite | undefined, line: number): void {
    const { twin, warl, modes } = this;
    const touched = write?.operation === "write" ? ALL : (write?.operand ?? ALL);
    const hadMode = number === Csr.mstatus && this.isKnown(number, MPP);
    // mcause and mtval need only hold the values that a trap gives them.
    if (!write || number === Csr.mcause || number === Csr.mtval) this.forget(number);
    else this.learn(number, touched);
    if (number === Csr.mstatus) {
      modes.noteStatusWrite(write);
      if (!hadMode || touched & MPP) this.known.set(number, (this.known.get(number) ?? 0n) & ~MPP);
    }
    warl.write(number, write);
    if (number === MSECCFG) warl.locksHold = false;
    if (number === Csr.mie && write) {
      const { operation, operand } = write;
      this.enables =
        operation === "write" ? operand : operation === "set" ? this.enables | operand : this.enables & ~operand;
    }
    if (number === Csr.mtvec || number === Csr.mepc) {
      const address = Number((twin.machine.readCsr(number) ?? 0n) & ~3n);
      if (twin.shapeAt(address)) this.givenInvalid.delete(number);
      else this.givenInvalid.add(number);
    }
    if (isInstructionCount(number)) this.count.write(number, write, line);
    this.cycles.write(number, write, line);
    const { bits, value } = warl.settled(number);
    if (number === Csr.mcountinhibit && touched & INHIBIT_INSTRUCTIONS) {
      const isCleared = write && (write.operation === "clear" || !(write.operand & INHIBIT_INSTRUCTIONS));
      this.count.setCounting(isCleared || (bits & INHIBIT_INSTRUCTIONS ? !(value & INHIBIT_INSTRUCTIONS) : undefined));
    }
    const own = twin.machine.readCsr(number);
    if (own !== undefined && (own & bits) !== value) twin.machine.writeCsr(number, (own & ~bits) | value);
  }

  /** For CSRs that are the core's own within limits: a lawful value, if the one shown is not. `precedent` then says why. */
  private requiredInPlaceOf(number: number, shown: bigint, line: number): bigint | undefined {
    const earlier = this.cycles.read(number, shown, line);
    if (earlier) {
      this.precedent = `${csrName(number)} has gone back since line ${earlier.line}. It may count at any rate, but only up.`;
      return earlier.value;
    }
    if (number !== Csr.misa || shown === 0n) return undefined;
    const shift = BigInt(this.twin.xlen - 2);
    const lawful = (shown & ~(3n << shift)) | (BigInt(this.twin.xlen / 32) << shift);
    if (shown === lawful) return undefined;
    this.precedent = `Unless misa is 0, its top two bits must be ${this.twin.xlen / 32} on RV${this.twin.xlen}.`;
    return lawful;
  }

  private readCount(number: number, shown: bigint | undefined, line: number): bigint | undefined {
    const value = this.count.read(number, shown, line);
    if (shown !== undefined && value !== shown) {
      const excess = BigInt.asIntN(this.twin.xlen, shown - (value as bigint));
      const by = excess < 0n ? `${-excess} too low` : `${excess} too high`;
      const since = this.count.line > 0 ? `, counting from line ${this.count.line}` : "";
      this.precedent = `${csrName(number)} is ${by}${since}. An instruction that traps is not counted, and neither is one that writes the counter.`;
    }
    return value;
  }

  /** The twin follows the core's choice. */
  private adopt(number: number, value: bigint, line: number): void {
    const { machine } = this.twin;
    this.warl.observe(number, value, line);
    this.givenInvalid.delete(number);
    if (number === Csr.mie) this.enables = value;
    if (number === Csr.mcountinhibit) this.count.confirmCounting(!(value & INHIBIT_INSTRUCTIONS));
    if (number === Csr.mcause && this.trapChoices.wasCall) this.modes.noteCallCause(value);
    if (this.modes.hasUserMode) this.warl.allow(Csr.mstatus, MPP, 0n);
    const isKept = aboutCsr(number)?.isUniversal || number === Csr.mtval || this.warl.settled(number).bits !== 0n;
    const own = machine.readCsr(number);
    if (!isKept || own === undefined) return;
    if (value !== own) machine.writeCsr(number, value);
    if (number !== Csr.mstatus) this.known.set(number, ALL);
  }

  /** mtvec may be read-only. With no target to say, it is taken to be while it shows no sign of following a write. */
  private isFixedVector(number: number, shown: bigint, expected: bigint): boolean {
    if (number !== Csr.mtvec || this.twin.described || this.warl.contradictedBy(number, shown) !== undefined)
      return false;
    const difference = (shown ^ expected) & ~0xffn;
    const seen = this.warl.valuesSeen(number);
    return seen.length === 0 ? (difference & (difference - 1n)) !== 0n : seen.every((value) => value === shown);
  }

  private mayBeUndefined(number: number, undefinedBits: bigint, open: bigint): boolean {
    if (number === Csr.mstatus) return (undefinedBits & ~STATUS_NOT_RESET) === 0n && (undefinedBits & open) !== 0n;
    return (NOT_RESET.includes(number) || isPmpAddress(number)) && !this.known.has(number);
  }

  private setPreviousModeKnown(isKnown: boolean): void {
    const known = this.known.get(Csr.mstatus) ?? 0n;
    this.known.set(Csr.mstatus, isKnown ? known | MPP : known & ~MPP);
    this.warl.forget(Csr.mstatus, MPP);
  }

  private learn(number: number, bits: bigint): void {
    this.known.set(number, (this.known.get(number) ?? 0n) | bits);
  }

  /** The bits that have one right value, and that value. */
  private expected(number: number): { bits: bigint; value: bigint } {
    const { machine, xlen } = this.twin;
    const certain = BigInt.asUintN(xlen, this.certainBits(number));
    const { bits, value } = this.warl.settled(number);
    const own = number === Csr.mie ? 0n : (machine.readCsr(number) ?? 0n);
    return { bits: certain | bits, value: (own & certain & ~bits) | value };
  }

  private certainBits(number: number): bigint {
    const { spec, described } = this.twin;
    const known = this.known.get(number) ?? 0n;
    // A core may tie an enable to 0, but not to 1.
    if (number === Csr.mie) return known & ~this.enables;
    // What a trap gave these is certain, though what software writes is not.
    if (number === Csr.mcause || number === Csr.mtval) return known;
    if (this.givenInvalid.has(number)) return number === Csr.mepc ? 1n : 0n;
    const portable = known & (aboutCsr(number)?.portable(spec) ?? 0n);
    if (number !== Csr.mstatus) return portable;
    return portable | (described && !spec.userMode && known & BigInt(Status.mpie) ? MPP : known & MPP);
  }
}
