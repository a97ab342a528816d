import { Interrupt, Status } from "../isa/csrs.js";
import type { HartState } from "./hart-state.js";
import { Control } from "./layout.js";
import { Pmp } from "./pmp.js";
import type { MachineSpec } from "./spec.js";
import { Cause, causeName, type Trap } from "./stop.js";
import type { Timer } from "./timer.js";

export const Privilege = { user: 0, machine: 3 } as const;

export interface PrivilegedState {
  privilege: number;
  /** mstatus, without the fields that are derived or that generated code keeps. */
  status: number;
  mie: number;
  softwarePending: boolean;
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
      softwarePending: false,
      mtvec: BigInt(spec.resetTrapVector ?? 0) | (spec.vectoredOnly ? 1n : 0n),
      mepc: 0n,
      mcause: 0n,
      mtval: 0n,
      mscratch: 0n,
      pmp: Pmp.withEntries(spec.pmpEntries),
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
    return (
      (this.state.softwarePending ? 1 << Interrupt.software : 0) |
      (this.timer.cyclesUntilDue === 0 ? 1 << Interrupt.timer : 0)
    );
  }

  /** Until an interrupt that mie enables is pending, which ends `wfi` whatever mstatus says. */
  get cyclesUntilWake(): number {
    const { mie, softwarePending } = this.state;
    if (softwarePending && mie & (1 << Interrupt.software)) return 0;
    return mie & (1 << Interrupt.timer) ? this.timer.cyclesUntilDue : Infinity;
  }

  get cyclesUntilInterrupt(): number {
    return !this.inMachineMode || this.state.status & Status.mie ? this.cyclesUntilWake : Infinity;
  }

  takePendingInterrupt(): void {
    this.interrupt(this.pending & this.state.mie & (1 << Interrupt.software) ? Interrupt.software : Interrupt.timer);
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
    state.mtval = trap.value;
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
