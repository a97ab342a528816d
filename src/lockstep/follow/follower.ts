// Keeps the twin at the trace's pc, through traps, interrupts and lines that the trace leaves out.
import { Csr, Status } from "../../isa/csrs.js";
import { isTrapReturn } from "../../isa/effects.js";
import { Permission } from "../../sim/pmp.js";
import { Privilege } from "../../sim/privileged.js";
import { Slot } from "../../sim/stepper.js";
import { Cause, type Trap } from "../../sim/stop.js";
import { Entry, NONE, Shown } from "../trace/entry.js";
import type { TraceFormat } from "../trace/format.js";
import { CsrLedger, TRAP_CSRS } from "./csrs.js";
import { Executor } from "./executor.js";
import { type FirstDifference, foundAt, type Mismatch, undefinedMismatch, valueMismatch } from "./finding.js";
import { ResetPmp } from "./reset-pmp.js";
import type { Shape } from "./shape.js";
import { StalePmp } from "./stale-pmp.js";
import { type Interrupts, Traps } from "./traps.js";
import type { Twin } from "./twin.js";

/** How the program ended. `lost` is no ending: the twin cannot follow it any further. */
export type TraceEnding =
  | { readonly kind: "exit"; readonly code: number }
  | { readonly kind: "spin" | "wfi" | "ecall" | "ebreak" | "lost"; readonly pc: number }
  | { readonly kind: "trap"; readonly pc: number; readonly name: string };

/** Instructions in a row that write no register, and so may be missing from a sparse trace. */
const LONGEST_GAP = 4096;
const LONGEST_DETOUR = 16;
const INTERRUPT_CSRS: readonly number[] = [Csr.mstatus, Csr.mie, Csr.mtvec, Csr.sstatus, Csr.sie, Csr.stvec];
const CHOOSE_PC: readonly Shape["flow"][] = ["branch", "jump", "indirect-jump", "system", "illegal"];

function sameMeaning({ decoded: a }: Shape, { decoded: b }: Shape): boolean {
  return (
    a !== undefined && a.base === b?.base && a.rd === b.rd && a.rs1 === b.rs1 && a.rs2 === b.rs2 && a.imm === b.imm
  );
}

export class TraceFollower {
  ending: TraceEnding | undefined;
  readonly csrs: CsrLedger;
  readonly pmp: ResetPmp;
  readonly traps: Traps;
  readonly executor: Executor;
  private readonly stalePmp: StalePmp;
  /** Where else the core may go next, because the twin does not know the values that decide it. */
  private mayGo: ((address: number) => boolean) | readonly number[] | undefined;
  /** The last line may show an instruction that trapped, or one that retired just before an interrupt. */
  private mayHaveTrapped = false;
  /** The stores that the twin has made since the last line, which a sparse trace does not show. */
  private readonly gapStores: [address: number, bytes: number][] = [];
  private readonly unshown = new Entry();

  constructor(
    readonly twin: Twin,
    readonly format: TraceFormat,
  ) {
    this.csrs = new CsrLedger(twin);
    this.pmp = new ResetPmp(twin);
    this.stalePmp = new StalePmp(twin, () => this.csrs.modes.hasSupervisorMode);
    this.traps = new Traps(twin, this.csrs, this.pmp, this.stalePmp);
    this.executor = new Executor(twin, this.csrs, this.pmp, this.stalePmp, format);
  }

  /** Whether the core may go on elsewhere than at the twin's pc. */
  get pcIsInDoubt(): boolean {
    return this.mayGo !== undefined;
  }

  /** `movedPc` says that the debugger chose where. */
  resumeFromDebugger(movedPc: boolean): void {
    if (movedPc) this.mayGo = () => true;
    this.csrs.count.forget();
    this.csrs.cycles.forget();
    this.traps.refresh();
  }

  follow(entry: Entry, next: Entry | undefined): FirstDifference | undefined {
    const { twin, executor } = this;
    twin.translations.startLine();
    if (!twin.holds(Slot.pc, entry.pc) && !this.catchUp(entry)) return this.ending ? undefined : this.wrongPc(entry);
    this.mayGo = undefined;
    this.mayHaveTrapped = false;
    const { pc } = twin;
    const shape = this.fetched(pc, entry);
    if (entry.undefinedField && entry.bits.isDefined && !(entry.undefinedField === "rd" && entry.trapped === Shown.yes))
      return foundAt(entry, undefinedMismatch(entry.undefinedField), { line: entry.line, pc, shape });
    if (
      entry.provisional &&
      entry.wrote === Shown.yes &&
      entry.register > 0 &&
      !shape?.writes.includes(entry.register)
    ) {
      executor.sawResults = true;
      const late = executor.late.writeBack(entry, entry.register, entry.value);
      if (late) return late;
    }
    const doubt = shape && executor.late.confirmedBy(shape);
    if (doubt) return doubt;
    const mismatch = shape ? this.compare(shape, entry, next, pc) : this.leaveMemory(entry, next, pc);
    return mismatch && foundAt(entry, mismatch, { line: entry.line, pc, shape }, shape?.kind !== "sequence");
  }

  /** At the end of the trace: notes the ending, if the program has nothing left to do. */
  finish(endsInGap: boolean, line: number): void {
    const { twin, format } = this;
    for (let left = LONGEST_GAP; endsInGap && left > 0 && !this.ending && this.stepUnshown(line); left--);
    const exit = twin.machine.flushDevices();
    if (exit?.kind === "exit") this.ending ??= exit;
    if (this.ending) return;

    const last = this.executor.recent.all.at(-1);
    const places = [{ pc: twin.pc, shape: twin.shapeAt(twin.pc) }, ...(last ? [last] : [])];
    const staysPut = this.csrs.enabledInterrupts === 0;
    for (const { pc, shape } of places) {
      const name = shape?.traits?.systemOperation;
      if (shape?.kind === "jump" && shape.imm === 0 && staysPut) this.ending ??= { kind: "spin", pc };
      if (name === "wfi" && staysPut && !twin.machine.readCsr(Csr.mie)) this.ending ??= { kind: name, pc };
      if ((name === "ecall" && format.endsAtEcall) || ((name === "ecall" || name === "ebreak") && this.hasNoHandler))
        this.ending ??= { kind: name, pc };
    }
    // A simulator that serves a semihosting exit stops before the call retires.
    if (!this.ending && places[0]?.shape?.name === "ebreak") {
      twin.core.step();
      if (twin.core.stop?.kind === "exit") this.ending = twin.core.stop;
      else twin.pc = places[0].pc;
    }
  }

  private get hasNoHandler(): boolean {
    return this.traps.handlers.length === 0;
  }

  /** Where a TLB may give more than one page, the bits on the line say which the core fetched from. */
  private fetched(pc: number, { bits }: Entry): Shape | undefined {
    const { twin } = this;
    const own = twin.shapeAt(pc);
    if (twin.translations.history.isEmpty || bits.digits === 0 || (own && bits.equals(own.bits, 0, 32))) return own;
    const virtual = twin.unsigned(pc);
    const rivals = twin.translations.rivalsOf(virtual, Permission.execute);
    const address = rivals.find((each) => twin.core.physicalBitsAt(each) === bits.low);
    if (address === undefined) return own;
    twin.translations.pin(virtual, Permission.execute, address);
    return twin.shapeAt(pc);
  }

  /** The evidence of where a trap went, which is the line after it. */
  private towards(line: number, next: Entry | undefined, onlyThere = false) {
    return { line, onlyThere, leadsThere: next && ((address: number) => this.leadsTo(address, next)) };
  }

  private compare(shape: Shape, entry: Entry, next: Entry | undefined, pc: number): Mismatch | undefined {
    const { twin, executor } = this;
    const { bits } = entry;
    const isStep = shape.kind === "sequence" && executor.sequences.showsStep(shape, entry);
    if (isStep && this.isUnfinished(shape, entry, next)) {
      executor.sequences.remember(entry);
      return undefined;
    }
    const seemsTrapped =
      entry.trapped === Shown.unknown && next?.pc.isDefined === true && this.traps.mayBeHandler(next.pc.low);
    const mayBeTrap = seemsTrapped || entry.trapped === Shown.yes;
    const hasOtherBits = bits.digits > 0 && !isStep && !bits.equals(shape.bits, 0, 32);
    if (hasOtherBits && !this.isExpansion(shape, entry) && !(mayBeTrap && this.hasNoBitsToShow(shape, entry))) {
      if (!twin.memory.isKnown(twin.codeAddress(pc), 2)) return this.leaveMemory(entry, next, pc);
      const width = shape.length === 2 && bits.low >>> 16 === 0 ? 16 : 32;
      return { ...valueMismatch("instruction", BigInt(shape.bits >>> 0), bits, width), isWhole: bits.digits === 8 };
    }
    if (seemsTrapped ? this.followPossibleTrap(shape, entry, next) : mayBeTrap && this.followTrap(shape, entry, next))
      return undefined;
    if (entry.trapped === Shown.yes)
      return { kind: "unexpected-trap", expected: undefined, actual: undefined, bits: twin.xlen };
    const mismatch = executor.compareOperands(shape, entry) ?? this.run(shape, entry, next, pc);
    if (mismatch) return mismatch;
    if (executor.trap) return this.compareTrap(executor.trap, shape, entry, next);
    if (shape.bytes > 1 && executor.sawOperands && !this.mayHaveTrapped)
      this.noteAlignment(shape, executor.accesses.address, false, entry.line);
    this.afterRetiring(shape, pc, next);
    return undefined;
  }

  /** Where the trace shows that the instruction retired, it runs under any PMP setting that the core may have kept. */
  private run(shape: Shape, entry: Entry, next: Entry | undefined, pc: number): Mismatch | undefined {
    const { stalePmp, executor } = this;
    const hasRetired = entry.trapped === Shown.no || entry.wrote === Shown.yes || next?.afterGap === false;
    const earlier = hasRetired ? stalePmp.allowing(shape) : undefined;
    return earlier ? stalePmp.under(earlier, () => executor.run(shape, entry, pc)) : executor.run(shape, entry, pc);
  }

  private noteAlignment(shape: Shape, address: number, traps: boolean, line: number): void {
    const { described, machine, misaligned } = this.twin;
    if (address % shape.bytes !== 0 && !described && machine.isMemory(address, shape.bytes))
      misaligned.note(shape, address, traps, line);
  }

  /** An instruction that could not be fetched has no bits, and an illegal compressed one has no expansion. */
  private hasNoBitsToShow(shape: Shape, { bits }: Entry): boolean {
    const { kind, length } = shape;
    if (kind === "illegal" && length === 2 && (this.format.expandsCompressed || (bits.low & 3) === 3)) return true;
    const causes = [this.traps.forcedException?.cause, this.traps.optionalException(shape)?.[0]];
    return causes.includes(Cause.fetchFault) || causes.includes(Cause.fetchPageFault);
  }

  /** The line says that the instruction trapped. Returns whether a correct core could have. */
  private followTrap(shape: Shape, entry: Entry, next: Entry | undefined): boolean {
    const { traps, format } = this;
    const interrupts = format.marksInterrupts
      ? traps.interruptsLeading((at) => !next || this.leadsTo(at, next))
      : undefined;
    const mayBeException = !interrupts || !next || this.leadsTo(traps.handlerOf(interrupts.mode) as number, next);
    const evidence = this.towards(entry.line, next, interrupts !== undefined && next !== undefined);
    const trap = mayBeException ? traps.takeException(shape, !interrupts, evidence) : undefined;
    if (trap) this.enterHandler(trap, shape, entry.line, interrupts);
    else if (interrupts) this.enterInterrupt(interrupts, shape, mayBeException);
    return trap !== undefined || interrupts !== undefined;
  }

  /** The handler comes next, and the line does not say why. Returns whether the instruction trapped. */
  private followPossibleTrap(shape: Shape, entry: Entry, next: Entry): boolean {
    const lacksResult = shape.rd !== NONE && entry.wrote === Shown.no;
    const couldBeInterrupt = !lacksResult && this.interruptsBefore(next) !== undefined;
    const trap = this.traps.takeException(shape, !couldBeInterrupt, this.towards(entry.line, next));
    if (trap) this.enterHandler(trap, shape, entry.line);
    else if (couldBeInterrupt && entry.wrote !== Shown.yes) this.mayHaveTrapped = !!this.traps.optionalException(shape);
    return trap !== undefined;
  }

  /** Whether a sequence goes on after this step, or an interrupt or the end of the trace cuts it short. */
  private isUnfinished(shape: Shape, entry: Entry, next: Entry | undefined): boolean {
    const { sequences } = this.executor;
    if (entry.trapped === Shown.yes || sequences.isFinishedBy(shape, entry)) return false;
    return !next || this.twin.holds(Slot.pc, next.pc) || this.interruptsBefore(next) !== undefined;
  }

  private isExpansion(shape: Shape, { bits }: Entry): boolean {
    if (!this.format.expandsCompressed || shape.length !== 2 || (bits.low & 3) !== 3 || !bits.isDefined) return false;
    return sameMeaning(shape, this.twin.shapes.of(bits.low));
  }

  /** The twin has trapped, and the line does not say that the core did. */
  private compareTrap(
    trap: Trap,
    shape: Shape | undefined,
    entry: Entry,
    next: Entry | undefined,
  ): Mismatch | undefined {
    const { twin } = this;
    const halts = twin.core.stop?.kind === "trap";
    this.enterHandler(trap, shape, entry.line);
    // A core with no trap handling is free to show the `ebreak` that halts it as retired.
    if (halts && (shape?.kind === "system" || (!next && entry.trapped === Shown.unknown))) return undefined;
    const arrives = !next || (!halts && (twin.holds(Slot.pc, next.pc) || this.isAllowed(next) || next.afterGap));
    // Many tracers show an `ecall` or `ebreak` as retired, since it did what it is for.
    const isCall = trap.cause !== Cause.illegalInstruction && shape?.kind === "system" && next !== undefined;
    if ((entry.trapped === Shown.unknown || isCall) && arrives) return undefined;
    this.ending = undefined;
    const expected = halts || this.hasNoHandler ? undefined : twin.machine.pc;
    return { kind: "missing-trap", expected, actual: next?.pc.narrowed(twin.xlen), bits: twin.xlen, trap };
  }

  private afterRetiring(shape: Shape, pc: number, next: Entry | undefined): void {
    const { flow: kind, length, imm } = shape;
    const { stop } = this.twin.core;
    if (kind === "csr") this.traps.refresh();
    if (stop?.kind === "exit") this.ending = stop;
    else if (!this.executor.sawOperands) {
      if (kind === "branch") this.mayGo = [pc + length, pc + imm];
      else if (kind === "indirect-jump" || (shape.decoded && isTrapReturn(shape.decoded))) this.mayGo = () => true;
    } else if (stop?.kind === "spin" && this.csrs.enabledInterrupts === 0) {
      if (!next || this.twin.holds(Slot.pc, next.pc)) this.ending = { kind: "spin", pc };
    }
  }

  private enterHandler(trap: Trap, shape: Shape | undefined, line: number, rivals?: Interrupts): undefined {
    const pc = this.twin.signed(trap.pc);
    const interrupts = rivals?.causes ?? [];
    const isAbsentCsr = shape?.kind === "csr" && trap.cause === Cause.illegalInstruction && this.wasInMachineMode;
    if (isAbsentCsr && interrupts.length === 0) this.csrs.notePresence(shape, false, line);
    const isMisaligned = trap.cause === Cause.misalignedLoad || trap.cause === Cause.misalignedStore;
    if (
      shape &&
      isMisaligned &&
      interrupts.length === 0 &&
      !this.twin.core.hasPageTables &&
      this.twin.registers.isKnown(shape.rs1)
    )
      this.noteAlignment(shape, this.twin.accessAddress(shape), true, line);
    this.csrs.noteTrap(trap, { shape, interrupts });
    if (shape?.kind === "sequence") this.executor.sequences.abandon(shape);
    this.executor.recent.add(line, pc, shape, false, 0, 0);
    // Going straight on is the one thing that a trap to an unknown handler rules out.
    this.mayGo =
      this.traps.handlerOf(this.twin.machine.privilege) === undefined
        ? (address) => address !== pc + (shape?.length ?? 0)
        : undefined;
    if (this.twin.core.stop?.kind !== "trap") return;
    const name = shape?.traits?.systemOperation;
    this.ending = name === "ecall" || name === "ebreak" ? { kind: name, pc } : { kind: "trap", pc, name: trap.name };
  }

  /** For just after the twin has trapped. */
  private get wasInMachineMode(): boolean {
    const status = this.twin.machine.readCsr(Csr.mstatus) ?? 0n;
    if (this.twin.machine.privilege !== Privilege.machine) return false;
    return this.csrs.modes.isCertain && (Number(status & 0xffffn) & Status.mpp) === Status.mpp;
  }

  /** `sharesHandler` says that an exception at this instruction would look the same. */
  private enterInterrupt(interrupts: Interrupts, shape: Shape | undefined, sharesHandler: boolean): void {
    this.traps.interrupt(interrupts, sharesHandler ? shape : undefined);
    if (shape?.kind === "sequence") this.executor.sequences.abandon(shape);
    this.mayGo = undefined;
  }

  /** The program has jumped to where the twin has no code. */
  private leaveMemory(entry: Entry, next: Entry | undefined, pc: number): Mismatch | undefined {
    const { twin, traps } = this;
    // A page that is not mapped is no gap in what the twin knows: the fetch must fault.
    const isUnmapped = twin.core.hasPageTables && traps.forcedException?.cause === Cause.fetchPageFault;
    const hasTrapped = entry.trapped === Shown.yes || isUnmapped;
    const trap = hasTrapped ? traps.takeException(undefined, false, this.towards(entry.line, next)) : undefined;
    if (trap && entry.trapped !== Shown.yes) return this.compareTrap(trap, undefined, entry, next);
    if (trap) this.enterHandler(trap, undefined, entry.line);
    else this.ending = { kind: "lost", pc };
    return undefined;
  }

  /** Whether the next line that the trace would show, going on from an address, can be this one. */
  private leadsTo(address: number, entry: Entry, steps = LONGEST_DETOUR): boolean {
    if (address === this.twin.addressIn(entry.pc)) return true;
    const shape = entry.afterGap && steps > 0 ? this.twin.shapeAt(address) : undefined;
    if (!shape || shape.writes.length > 0 || shape.kind === "indirect-jump") return false;
    const jumps = shape.kind === "jump" || shape.kind === "branch";
    if (jumps && this.leadsTo(address + shape.imm, entry, steps - 2)) return true;
    return shape.kind !== "jump" && this.leadsTo(address + shape.length, entry, steps - 1);
  }

  private interruptsBefore(entry: Entry): Interrupts | undefined {
    return this.traps.interruptsLeading((address) => this.leadsTo(address, entry));
  }

  private isAllowed(entry: Entry): boolean {
    return typeof this.mayGo === "function" && this.mayGo(this.twin.addressIn(entry.pc)) && entry.pc.isDefined;
  }

  /** Runs an instruction that a sparse trace would not show, if that is what comes next. */
  private stepUnshown(line: number): boolean {
    const { twin, executor, unshown } = this;
    const { pc } = twin;
    const shape = twin.shapeAt(pc);
    if (!shape || shape.writes.length > 0 || (shape.name === "ecall" && this.format.endsAtEcall && this.hasNoHandler))
      return false;
    unshown.line = line;
    this.mayGo = undefined;
    if (shape.stores && this.gapStores.length < LONGEST_DETOUR)
      this.gapStores.push([twin.accessAddress(shape), shape.bytes]);
    executor.run(shape, unshown, pc);
    if (executor.trap) this.enterHandler(executor.trap, shape, line);
    else this.afterRetiring(shape, pc, undefined);
    return twin.pc !== pc;
  }

  /** Looks for a lawful way from the twin's pc to the line's. */
  private catchUp(entry: Entry): boolean {
    const { twin } = this;
    this.gapStores.length = 0;
    for (let left = LONGEST_GAP; left > 0 && !this.ending; left--) {
      if (this.mayGo && entry.afterGap) this.csrs.count.forget();
      if (Array.isArray(this.mayGo)) twin.pc = this.mayGo.find((each) => this.leadsTo(each, entry)) ?? twin.pc;
      else if (this.isAllowed(entry)) twin.pc = twin.addressIn(entry.pc);
      if (twin.holds(Slot.pc, entry.pc)) return true;
      const goesOn = entry.afterGap && !this.isLastChanceToInterrupt(entry, LONGEST_GAP - left);
      if (!(goesOn && this.stepUnshown(entry.line)) && (this.ending || !this.enterUnshownTrap(entry))) break;
    }
    return false;
  }

  /** In a gap, an interrupt is taken as late as can be: before interrupts are switched off, or in a loop that waits for it. */
  private isLastChanceToInterrupt(entry: Entry, steps: number): boolean {
    const { twin } = this;
    const shape = twin.shapeAt(twin.pc);
    const mayDisable =
      shape?.kind === "csr" && shape.traits?.csrOperation !== "set" && INTERRUPT_CSRS.includes(shape.imm);
    if (!mayDisable && steps < LONGEST_GAP / 2) return false;
    return !this.leadsTo(twin.pc, entry) && this.interruptsBefore(entry) !== undefined;
  }

  private enterUnshownTrap(entry: Entry): boolean {
    const { twin, traps } = this;
    const { handlers } = traps;
    const interrupts = this.interruptsBefore(entry);
    const pcIsCertain = !this.mayGo && !entry.afterGap;
    const shape = twin.shapeAt(twin.pc);
    const sharesHandler =
      traps.handlerOf(Privilege.machine) === undefined || handlers.some((handler) => this.leadsTo(handler, entry));
    if (sharesHandler) {
      // With no handler to go by, only a trap that must happen explains a jump.
      const trap = traps.takeException(
        shape,
        handlers.length > 0 && !interrupts,
        this.towards(entry.line, entry, interrupts !== undefined),
      );
      if (trap) {
        this.enterHandler(trap, shape, entry.line, interrupts);
        return true;
      }
    }
    if (!interrupts) return false;
    this.enterInterrupt(interrupts, shape, sharesHandler);
    const { pc, cause, value } = TRAP_CSRS[interrupts.mode];
    if (this.mayHaveTrapped) for (const number of [cause, value]) this.csrs.forget(number);
    if (pcIsCertain && !this.mayHaveTrapped) return true;
    // The interrupt may have come before some of what the twin has run.
    this.csrs.forget(pc);
    this.csrs.count.forget();
    for (const [address, bytes] of this.gapStores) twin.memory.forget(address, bytes);
    return true;
  }

  /** A jump or branch is to blame for where it went. Otherwise the instruction that was left out is named. */
  private wrongPc(entry: Entry): FirstDifference {
    const { twin } = this;
    const mismatch = valueMismatch("pc", twin.value(Slot.pc), entry.pc, twin.xlen);
    const last = this.executor.recent.all.at(-1);
    if (last && (!last.shape || CHOOSE_PC.includes(last.shape.flow))) {
      const { kind, rd = NONE, rs1 } = last.shape ?? {};
      return foundAt(entry, mismatch, last, kind !== "sequence" && (rd === NONE || rd !== rs1));
    }
    return foundAt(entry, mismatch, { line: entry.line, pc: twin.pc, shape: twin.shapeAt(twin.pc) });
  }
}
