import { Interrupt, Status } from "../isa/csrs.js";
import type { HartState } from "./hart-state.js";
import { Control } from "./layout.js";
import { Pmp } from "./pmp.js";
import type { MachineSpec } from "./spec.js";
import { Cause, causeName, type Trap } from "./stop.js";
import type { Timer } from "./timer.js";

export const Privilege = { user: 0, machine: 3 } as const;

type Source = keyof typeof Interrupt;
type Line = Exclude<Source, "timer">;

const BY_PRIORITY: readonly Source[] = ["external", "software", "timer"];

export interface PrivilegedState {
  privilege: number;
  /** mstatus, without the fields that are derived or that generated code keeps. */
  status: number;
  mie: number;
  /** The cycle from which each line shows in mip, or Infinity while it is low. */
  software: number;
  external: number;
  mtvec: bigint;
  mepc: bigint;
  mcause: bigint;
  mtval: bigint;
  mscratch: bigint;
  pmp: Pmp;
  lastTrap: Trap | undefined;
  lastTrapRetired: number;
}

/** Privilege modes, traps and interrupts. */
export class Privileged {
  state: PrivilegedState;
  /** Told of every trap. It is `fatal` when no handler can take it. */
  onTrap: (trap: Trap, fatal: boolean) => void = () => {};

  constructor(
    private readonly spec: MachineSpec,
    private readonly hart: HartState,
    private readonly timer: Timer,
    private readonly fatalHandler: number | undefined,
  ) {
    this.state = {
      privilege: Privilege.machine,
      status: spec.userMode ? 0 : Status.mpp,
      mie: 0,
      software: Infinity,
      external: Infinity,
      mtvec: BigInt(spec.resetTrapVector ?? 0) | (spec.vectoredOnly ? 1n : 0n),
      mepc: 0n,
      mcause: 0n,
      mtval: 0n,
      mscratch: 0n,
      pmp: Pmp.withEntries(spec.pmpEntries, spec.pmpGrainBytes),
      lastTrap: undefined,
      lastTrapRetired: -1,
    };
  }

  get inMachineMode(): boolean {
    return this.state.privilege === Privilege.machine;
  }

  /** With MPRV, machine-mode loads and stores are checked as those of the previous mode. */
  get accessesAsMachine(): boolean {
    const { status } = this.state;
    return this.inMachineMode && (!(status & Status.mprv) || (status & Status.mpp) === Status.mpp);
  }

  /** mip. */
  get pending(): number {
    return BY_PRIORITY.reduce(
      (bits, source) => bits | (this.cyclesUntil(source) === 0 ? 1 << Interrupt[source] : 0),
      0,
    );
  }

  isRaised(line: Line): boolean {
    return this.state[line] !== Infinity;
  }

  setLine(line: Line, isRaised: boolean): void {
    const delay = this.spec.interruptDelayCycles;
    this.state[line] = isRaised ? Math.min(this.state[line], delay ? this.hart.cycles + delay : 0) : Infinity;
  }

  /** Until an interrupt that mie enables is pending, which ends `wfi` whatever mstatus says. */
  get cyclesUntilWake(): number {
    let soonest = Infinity;
    for (const source of BY_PRIORITY)
      if (this.state.mie & (1 << Interrupt[source])) soonest = Math.min(soonest, this.cyclesUntil(source));
    return soonest;
  }

  get cyclesUntilInterrupt(): number {
    return !this.inMachineMode || this.state.status & Status.mie ? this.cyclesUntilWake : Infinity;
  }

  takePendingInterrupt(): void {
    const enabled = this.pending & this.state.mie;
    this.interrupt(Interrupt[BY_PRIORITY.find((source) => enabled & (1 << Interrupt[source])) ?? "timer"]);
  }

  interrupt(cause: number): void {
    this.enter({ cause, interrupt: true, name: causeName(cause, true), pc: this.hart.pc, value: 0n });
  }

  raise(cause: number, value: bigint): void {
    this.enter({ cause, interrupt: false, name: causeName(cause), pc: this.hart.pc, value });
  }

  raiseIllegal(): void {
    this.raise(Cause.illegalInstruction, BigInt(this.hart.bits));
  }

  returnFromTrap(): void {
    const { state } = this;
    if (!this.spec.privileged || !this.inMachineMode) {
      this.raiseIllegal();
      return;
    }
    state.privilege = (state.status & Status.mpp) >> 11;
    const cleared = Status.mie | (this.spec.userMode ? Status.mpp : 0) | (this.inMachineMode ? 0 : Status.mprv);
    state.status = (state.status & ~cleared) | (state.status & Status.mpie ? Status.mie : 0) | Status.mpie;
    this.hart.setWord(Control.nextPc, state.mepc);
    this.hart.dropReservation();
    this.hart.yield();
  }

  private cyclesUntil(source: Source): number {
    return source === "timer" ? this.timer.cyclesUntilDue : Math.max(0, this.state[source] - this.hart.cycles);
  }

  private enter(trap: Trap): void {
    const { state, hart } = this;
    const base = state.mtvec & ~3n;
    // A handler whose first instruction traps would do so for ever. The trap that led to it is the one to report.
    const stuck = !trap.interrupt && trap.pc === base && this.inMachineMode && this.accessesAsMachine;
    if (stuck || !this.spec.privileged) {
      hart.abort(trap.pc);
      this.onTrap(state.lastTrapRetired === hart.retired ? (state.lastTrap as Trap) : trap, true);
      return;
    }
    const handler = BigInt.asUintN(
      hart.xlen,
      trap.interrupt && state.mtvec & 1n ? base + BigInt(4 * trap.cause) : base,
    );
    state.mepc = trap.pc & ~1n;
    state.mcause = BigInt(trap.cause) | (trap.interrupt ? 1n << BigInt(hart.xlen - 1) : 0n);
    state.mtval = this.spec.zeroMtval ? 0n : trap.value;
    state.status =
      (state.status & ~(Status.mie | Status.mpie | Status.mpp)) |
      (state.status & Status.mie ? Status.mpie : 0) |
      (state.privilege << 11);
    state.privilege = Privilege.machine;
    state.lastTrap = trap;
    state.lastTrapRetired = hart.retired;
    hart.dropReservation();
    hart.abort(handler);
    this.onTrap(trap, Number(handler) === this.fatalHandler);
  }
}
