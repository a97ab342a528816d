// Which bits of a CSR the specification fixes, which the core has chosen already, and which it may still choose.
import { aboutCsr, Csr, csrName, Envcfg, isUserCounter, privilegeOfCsr, Status } from "../../isa/csrs.js";
import { writesCsr } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import type { PagingMode } from "../../isa/paging.js";
import { isCanonical } from "../../sim/page-walk.js";
import { type HandlerMode, Privilege } from "../../sim/privileged.js";
import type { Trap } from "../../sim/stop.js";
import { type Entry, NONE, Shown } from "../trace/entry.js";
import { CsrViews, wholeOf } from "./csr-views.js";
import { CycleCount } from "./cycle-count.js";
import { Delegation, isDelegation } from "./delegation.js";
import { InstructionCount, isInstructionCount } from "./instruction-count.js";
import { Modes, MPP_SUPERVISOR } from "./modes.js";
import { CsrPresence } from "./presence.js";
import type { Shape } from "./shape.js";
import { SatpChoices, SUPERVISOR_CSRS, SUPERVISOR_STACK } from "./supervisor-csrs.js";
import { TrapChoices, type TrapDoubts } from "./trap-choices.js";
import type { Twin } from "./twin.js";
import { type CsrOperation, type CsrWrite, isPmpAddress, requested, WarlLedger } from "./warl.js";

const ALL = -1n;
const [FLOAT_STATE, MPP, MPRV] = [BigInt(Status.fs), BigInt(Status.mpp), BigInt(Status.mprv)];
const FLOAT_CSRS: number[] = [Csr.fflags, Csr.frm, Csr.fcsr];
export const TRAP_CSRS = {
  [Privilege.machine]: { vector: Csr.mtvec, pc: Csr.mepc, cause: Csr.mcause, value: Csr.mtval },
  [Privilege.supervisor]: { vector: Csr.stvec, pc: Csr.sepc, cause: Csr.scause, value: Csr.stval },
};
const ofBothModes = (...roles: (keyof (typeof TRAP_CSRS)[HandlerMode])[]): number[] =>
  Object.values(TRAP_CSRS).flatMap((csrs) => roles.map((role) => csrs[role]));
const [ADDRESS_CSRS, CAUSE_CSRS] = [ofBothModes("vector", "pc"), ofBothModes("cause", "value")];
const [SIE, SPIE, SPP] = [BigInt(Status.sie), BigInt(Status.spie), BigInt(Status.spp)];
const MISA_S = 1n << 18n;
/** Cores do not reset these, so a four-state simulator may show them as undefined until they are written. */
const NOT_RESET: number[] = [...ADDRESS_CSRS, ...CAUSE_CSRS, Csr.mscratch, Csr.sscratch, Csr.mie, Csr.sie];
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
  readonly delegation: Delegation;
  private readonly trapChoices: Record<HandlerMode, TrapChoices>;
  private readonly satp: SatpChoices;
  private readonly views: CsrViews;
  /** The bits that the program, or a trap, has given a value. */
  private readonly known = new Map<number, bigint>([
    [Csr.mstatus, BigInt(Status.mie)],
    ...FLOAT_CSRS.map((number): [number, bigint] => [number, ALL]),
  ]);
  /** Trap vectors and return addresses, while they have been given an address that they need not be able to hold. */
  private readonly givenInvalid = new Set<number>();
  /** mie as it was written. The twin's own has only the three standard bits. */
  private enables = 0n;

  constructor(private readonly twin: Twin) {
    this.modes = new Modes(twin);
    this.presence = new CsrPresence(twin, this.modes);
    this.count = new InstructionCount(twin);
    this.cycles = new CycleCount(twin);
    this.warl = new WarlLedger(twin.xlen);
    this.trapChoices = {
      [Privilege.machine]: new TrapChoices(twin, TRAP_CSRS[Privilege.machine]),
      [Privilege.supervisor]: new TrapChoices(twin, TRAP_CSRS[Privilege.supervisor]),
    };
    this.delegation = new Delegation(twin, this.warl);
    this.views = new CsrViews(twin.xlen, this.warl, this.delegation);
    this.satp = new SatpChoices(twin);
    this.allowKnownModes();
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
    this.choicesFor(number).forget(number);
  }

  get floatStateIsKnown(): boolean {
    return this.isKnown(Csr.mstatus, FLOAT_STATE);
  }

  /** The interrupts that the core may take now, as bits. */
  get enabledInterrupts(): number {
    return this.interruptsInto(Privilege.machine) | this.interruptsInto(Privilege.supervisor);
  }

  /** Those that may go to one mode's handler. */
  interruptsInto(mode: HandlerMode): number {
    const { state, supervisor } = this.twin.core.privileged;
    const isEnabled = (state.status & (mode === Privilege.machine ? Status.mie : Status.sie)) !== 0;
    if (!this.twin.spec.privileged || state.privilege > mode || (state.privilege === mode && !isEnabled)) return 0;
    const enables = this.known.has(Csr.mie) ? this.enables : ALL;
    const delegated = supervisor ? this.delegation.mayBeSet(Csr.mideleg) : 0n;
    const owned = mode === Privilege.machine ? ~this.warl.settled(Csr.mideleg).value : delegated;
    return Number(BigInt.asIntN(32, enables & owned));
  }

  /** Whether the core may trap on this CSR instruction, although the twin does not. */
  mayTrap(shape: Shape): boolean {
    const number = shape.imm;
    if (this.modes.isSurelyMachine || !isUserCounter(number)) return this.presence.isOptional(number);
    // Any bit of the two enable registers may be tied to 0.
    const isEnabled = (enable: number): boolean =>
      (this.warl.settled(enable).value & (1n << BigInt(number & 31))) !== 0n;
    return !this.counterEnables.every(isEnabled) || this.presence.isOptional(number);
  }

  /** Whether the twin's own enable registers can say if the running code may read a counter. */
  get counterEnablesAreKnown(): boolean {
    const hasThem = this.twin.described || this.modes.hasSupervisorMode;
    return hasThem && this.counterEnables.every((number) => this.isKnown(number, 1n));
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

  /** To be called once the twin is in the handler. */
  noteTrap(trap: Pick<Trap, "cause" | "interrupt">, doubts: TrapDoubts): void {
    const mode = this.twin.machine.privilege as HandlerMode;
    const { pc, cause, value } = TRAP_CSRS[mode];
    for (const number of [pc, cause, value]) this.known.set(number, ALL);
    this.givenInvalid.delete(pc);
    if (mode === Privilege.machine) {
      this.learn(Csr.mstatus, BigInt(Status.mpie));
      this.setPreviousModeKnown(this.modes.isCertain);
    } else {
      this.modes.noteSupervisorMode();
      this.shiftKnown(SIE, SPIE);
    }
    const isCall = doubts.shape?.name === "ecall" && !trap.interrupt && mode === Privilege.machine;
    this.trapChoices[mode].open(trap, doubts, isCall ? this.modes.callCauses : []);
    this.modes.noteTrap();
    // A core may turn an address that cannot be valid into another such address.
    const { machine, core } = this.twin;
    const { mode: paging } = core.mmu.tables ?? {};
    for (const number of paging ? [pc, value] : [])
      if (!isCanonical(Number((machine.readCsr(number) ?? 0n) >> 12n), paging as PagingMode)) this.forget(number);
  }

  /** The twin has run `sret`. */
  noteSupervisorReturn(): void {
    this.modes.noteSupervisorMode();
    this.shiftKnown(SPIE, SIE);
    this.warl.forget(Csr.mstatus, MPRV);
  }

  /** Runs `mret`, with `step`. */
  returnFromTrap(step: () => Trap | undefined): Trap | undefined {
    const { modes, twin } = this;
    modes.doubt();
    const { bits, value } = this.expected(Csr.mstatus);
    const trap = step();
    if (trap) return trap;
    modes.noteReturn((bits & MPP) === MPP ? value & MPP : undefined);
    this.allowKnownModes();
    this.setPreviousModeKnown(twin.described || modes.hasSupervisorMode);
    this.warl.forget(Csr.mstatus, MPRV);
    return undefined;
  }

  /**
   * To be called before the instruction runs. Returns what it ought to read: what is certain, and the core's value in
   * the other bits. Undefined if it takes the trace to know, and the trace does not say.
   */
  read({ imm: number, rd }: Shape, entry: Entry): bigint | undefined {
    const { twin } = this;
    const trapChoices = this.choicesFor(number);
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
      const line = this.warl.contradictedBy(wholeOf(number) ?? number, this.views.beneath(number, shown));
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
    const satp = number === Csr.satp ? this.warl.settled(number) : undefined;
    const trap = step();
    if (trap) return trap;
    if (satp) {
      const before = satp.bits ? satp.value : undefined;
      this.satp.noteWrite(write && requested(write, BigInt.asUintN(twin.xlen, ALL), before), before);
    }
    const whole = wholeOf(number);
    if (whole === undefined) this.noteWrite(number, write, line);
    else if (twin.core.privileged.supervisor)
      for (const part of write ? this.views.writesFor(number, write) : [undefined]) this.noteWrite(whole, part, line);
    return undefined;
  }

  /** After a CSR instruction has retired. `result` is what it read. */
  noteAccess({ imm: number, decoded }: Shape, result: bigint | undefined): void {
    const { twin, modes } = this;
    if (!twin.core.privileged.supervisor) return;
    if (SUPERVISOR_CSRS.includes(number)) modes.hasAcceptedSupervisorCsr = true;
    const status = number === Csr.mstatus && result !== undefined && (result & MPP) === MPP_SUPERVISOR;
    if (status || (number === Csr.misa && (result ?? 0n) & MISA_S) || (SUPERVISOR_CSRS.includes(number) && result)) {
      modes.noteSupervisorMode();
      this.allowKnownModes();
    }
    if (number === Csr.satp) twin.translations.noteSatp(result);
    if (number === (twin.xlen === 32 ? Csr.menvcfgh : Csr.menvcfg)) {
      const isKnown = this.isKnown(number, Envcfg.adue >> BigInt(64 - twin.xlen));
      twin.translations.noteUpdateSwitch(writesCsr(decoded as Decoded), isKnown);
    }
  }

  private get counterEnables(): number[] {
    const { state, supervisor } = this.twin.core.privileged;
    return supervisor && state.privilege === Privilege.user ? [Csr.mcounteren, Csr.scounteren] : [Csr.mcounteren];
  }

  private choicesFor(number: number): TrapChoices {
    return this.trapChoices[privilegeOfCsr(number) === Privilege.supervisor ? Privilege.supervisor : Privilege.machine];
  }

  private allowKnownModes(): void {
    for (const mode of this.modes.knownModes) this.warl.allow(Csr.mstatus, MPP, mode);
  }

  /** A trap into supervisor mode, and `sret`, move one bit of mstatus to another, and give it and SPP new values. */
  private shiftKnown(from: bigint, to: bigint): void {
    const known = this.known.get(Csr.mstatus) ?? 0n;
    this.known.set(Csr.mstatus, (known & from ? known | to : known & ~to) | from | SPP);
  }

  private adoptThroughView(view: number, whole: number, value: bigint, line: number): void {
    const { machine } = this.twin;
    const own = machine.readCsr(view);
    if (own === undefined || !this.modes.hasSupervisorMode) return;
    this.warl.observe(whole, value, line, this.views.surelyShownBy(view) | value);
    if (view === Csr.sie) this.enables |= value;
    if (view !== Csr.sstatus) return;
    if (value !== own) machine.writeCsr(view, value);
    this.learn(whole, SUPERVISOR_STACK);
  }

  private noteWrite(number: number, write: CsrWrite | undefined, line: number): void {
    const { twin, warl, modes } = this;
    const touched = write?.operation === "write" ? ALL : (write?.operand ?? ALL);
    const hadMode = number === Csr.mstatus && this.isKnown(number, MPP);
    // These need only hold the values that a trap gives them.
    if (!write || CAUSE_CSRS.includes(number)) this.forget(number);
    else this.learn(number, touched);
    if (number === Csr.mstatus) {
      modes.noteStatusWrite(write);
      if (!hadMode || touched & MPP) this.known.set(number, (this.known.get(number) ?? 0n) & ~MPP);
    }
    if (isDelegation(number)) this.delegation.noteWrite(number, write);
    warl.write(number, write);
    if (number === MSECCFG) warl.locksHold = false;
    if (number === Csr.mie && write) {
      const { operation, operand } = write;
      this.enables =
        operation === "write" ? operand : operation === "set" ? this.enables | operand : this.enables & ~operand;
    }
    if (ADDRESS_CSRS.includes(number)) {
      const address = twin.signed((twin.machine.readCsr(number) ?? 0n) & ~3n);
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
    const asked =
      number === Csr.satp && (this.modes.hasSupervisorMode || shown !== 0n)
        ? this.satp.requiredInPlaceOf(shown)
        : undefined;
    if (asked !== undefined) {
      this.precedent = "satp must take the mode and the root table that were written, or ignore the whole write.";
      return asked;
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
    const whole = wholeOf(number);
    if (whole !== undefined) {
      this.adoptThroughView(number, whole, value, line);
      return;
    }
    this.warl.observe(number, value, line);
    this.givenInvalid.delete(number);
    if (number === Csr.mie) this.enables = value;
    if (number === Csr.mcountinhibit) this.count.confirmCounting(!(value & INHIBIT_INSTRUCTIONS));
    if (number === Csr.mcause && this.choicesFor(number).wasCall) this.modes.noteCallCause(value);
    this.allowKnownModes();
    const isKept =
      aboutCsr(number)?.isUniversal ||
      (NOT_RESET.includes(number) && number !== Csr.mie) ||
      this.warl.settled(number).bits !== 0n;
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
    if (number === Csr.mstatus || number === Csr.sstatus)
      return (undefinedBits & ~STATUS_NOT_RESET) === 0n && (undefinedBits & open) !== 0n;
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
    const whole = wholeOf(number);
    if (whole !== undefined) {
      if (!this.modes.hasSupervisorMode) return { bits: 0n, value: 0n };
      return this.views.restrict(number, this.expected(whole));
    }
    const certain = BigInt.asUintN(xlen, this.certainBits(number));
    const { bits, value } = this.warl.settled(number);
    const own = number === Csr.mie || isDelegation(number) ? 0n : (machine.readCsr(number) ?? 0n);
    return { bits: certain | bits, value: (own & certain & ~bits) | value };
  }

  private certainBits(number: number): bigint {
    const { spec, described } = this.twin;
    const known = this.known.get(number) ?? 0n;
    // A core may tie an enable to 0, but not to 1.
    if (number === Csr.mie) return known & ~this.enables;
    const isSupervisors = privilegeOfCsr(number) === Privilege.supervisor || isDelegation(number);
    if (isSupervisors && !(this.modes.hasSupervisorMode && this.twin.machine.readCsr(number) !== undefined)) return 0n;
    // The hypervisor extension ties its own bits of mideleg to 1.
    if (isDelegation(number)) return ~this.delegation.mayBeSet(number) & (number === Csr.mideleg ? ~0x1444n : ALL);
    // What a trap gave these is certain, though what software writes is not.
    if (CAUSE_CSRS.includes(number)) return known;
    if (this.givenInvalid.has(number)) return number === Csr.mepc || number === Csr.sepc ? 1n : 0n;
    const portable = known & (aboutCsr(number)?.portable(spec) ?? 0n);
    if (number !== Csr.mstatus) return portable;
    const stack = this.modes.hasSupervisorMode ? known & SUPERVISOR_STACK : 0n;
    return portable | stack | (described && !spec.userMode && known & BigInt(Status.mpie) ? MPP : known & MPP);
  }
}
