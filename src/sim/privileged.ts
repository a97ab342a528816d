import { Envcfg, Interrupt, Status, SupervisorInterrupt } from "../isa/csrs.js";
import { type Supervisor, supervisorOf } from "../isa/supervisor.js";
import type { HartState } from "./hart-state.js";
import { Control } from "./layout.js";
import { Pmp } from "./pmp.js";
import type { MachineSpec } from "./spec.js";
import { Cause, causeName, type Trap } from "./stop.js";
import type { Timer } from "./timer.js";

export const Privilege = { user: 0, supervisor: 1, machine: 3 } as const;

type Line = "software" | "external" | "supervisorExternal";

const LINES: Partial<Record<number, Line>> = {
  [Interrupt.software]: "software",
  [Interrupt.external]: "external",
  [SupervisorInterrupt.external]: "supervisorExternal",
};

const BY_PRIORITY = [Interrupt, SupervisorInterrupt].flatMap(({ external, software, timer }) => [
  external,
  software,
  timer,
]);

/** What each mode that takes traps has of its own: CSRs, and fields of mstatus. */
const HANDLERS = {
  [Privilege.machine]: {
    ...({ vector: "mtvec", pc: "mepc", cause: "mcause", value: "mtval" } as const),
    ...{ enable: Status.mie, previousEnable: Status.mpie, previousMode: Status.mpp, modeShift: 11 },
  },
  [Privilege.supervisor]: {
    ...({ vector: "stvec", pc: "sepc", cause: "scause", value: "stval" } as const),
    ...{ enable: Status.sie, previousEnable: Status.spie, previousMode: Status.spp, modeShift: 8 },
  },
};
export type HandlerMode = keyof typeof HANDLERS;

export interface PrivilegedState {
  privilege: number;
  /** mstatus, without the fields that are derived or that generated code keeps. */
  status: number;
  mie: number;
  /** The cycle from which each line shows in mip, or Infinity while it is low. */
  software: number;
  external: number;
  supervisorExternal: number;
  /** The bits of mip that software sets. */
  mip: number;
  medeleg: number;
  mideleg: number;
  mtvec: bigint;
  mepc: bigint;
  mcause: bigint;
  mtval: bigint;
  mscratch: bigint;
  stvec: bigint;
  sepc: bigint;
  scause: bigint;
  stval: bigint;
  sscratch: bigint;
  satp: bigint;
  menvcfg: bigint;
  senvcfg: bigint;
  pmp: Pmp;
  lastTrap: Trap | undefined;
  lastTrapRetired: number;
}

/** Privilege modes, traps and interrupts. */
export class Privileged {
  state: PrivilegedState;
  readonly supervisor: Supervisor | undefined;
  /** Told of every trap. It is `fatal` when no handler can take it. */
  onTrap: (trap: Trap, fatal: boolean) => void = () => {};

  constructor(
    private readonly spec: MachineSpec,
    private readonly hart: HartState,
    private readonly timer: Timer,
    private readonly fatalHandler: number | undefined,
  ) {
    this.supervisor = supervisorOf(spec);
    this.state = {
      privilege: Privilege.machine,
      status: spec.userMode ? 0 : Status.mpp,
      mie: 0,
      software: Infinity,
      external: Infinity,
      supervisorExternal: Infinity,
      mip: 0,
      medeleg: 0,
      mideleg: 0,
      mtvec: BigInt(spec.resetTrapVector ?? 0) | (spec.vectoredOnly ? 1n : 0n),
      mepc: 0n,
      mcause: 0n,
      mtval: 0n,
      mscratch: 0n,
      stvec: 0n,
      sepc: 0n,
      scause: 0n,
      stval: 0n,
      sscratch: 0n,
      satp: 0n,
      menvcfg: this.supervisor?.updatesEntries ? Envcfg.adue : 0n,
      senvcfg: 0n,
      pmp: Pmp.withEntries(spec.pmpEntries, spec.pmpGrainBytes),
      lastTrap: undefined,
      lastTrapRetired: -1,
    };
  }

  get inMachineMode(): boolean {
    return this.state.privilege === Privilege.machine;
  }

  get lowestMode(): number {
    return this.spec.userMode ? Privilege.user : Privilege.machine;
  }

  /** With MPRV, machine-mode loads and stores are translated and checked as those of the previous mode. */
  get dataPrivilege(): number {
    const { status, privilege } = this.state;
    return privilege === Privilege.machine && status & Status.mprv ? (status & Status.mpp) >> 11 : privilege;
  }

  get accessesAsMachine(): boolean {
    return this.dataPrivilege === Privilege.machine;
  }

  /** mip. */
  get pending(): number {
    return BY_PRIORITY.reduce((bits, cause) => bits | (this.cyclesUntil(cause) === 0 ? 1 << cause : 0), 0);
  }

  /** While stimecmp drives STIP, software cannot write that bit. */
  writePending(bits: number): void {
    const kept = this.state.menvcfg & Envcfg.stce ? 1 << SupervisorInterrupt.timer : 0;
    this.state.mip = (bits & ~kept) | (this.state.mip & kept);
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
    return this.cyclesUntilAny(this.state.mie);
  }

  get cyclesUntilInterrupt(): number {
    return this.cyclesUntilAny(this.state.mie & this.unmasked);
  }

  /** The interrupts that the mode and mstatus let through, as bits. */
  get unmasked(): number {
    const { privilege, status, mideleg } = this.state;
    if (privilege === Privilege.machine) return status & Status.mie ? ~mideleg : 0;
    return privilege === Privilege.user || status & Status.sie ? -1 : ~mideleg;
  }

  /** The interrupt to take now. Any that goes to machine mode comes before those that are delegated. */
  get dueInterrupt(): number | undefined {
    const { mie, mideleg } = this.state;
    const due = mie & this.unmasked && mie & this.unmasked & this.pending;
    const first = due & ~mideleg || due;
    return BY_PRIORITY.find((cause) => first & (1 << cause));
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

  /** Whether the running code may use an instruction that this bit of mstatus takes away from supervisor mode. */
  supervisorMay(trapBit: number): boolean {
    const { privilege, status } = this.state;
    if (!this.supervisor) return false;
    return privilege === Privilege.machine || (privilege === Privilege.supervisor && !(status & trapBit));
  }

  /** `mret` or `sret`. */
  returnFromTrap(from: HandlerMode): void {
    const { state } = this;
    if (from === Privilege.machine ? !this.spec.privileged || !this.inMachineMode : !this.supervisorMay(Status.tsr)) {
      this.raiseIllegal();
      return;
    }
    const { pc, enable, previousEnable, previousMode, modeShift } = HANDLERS[from];
    state.privilege = (state.status & previousMode) >> modeShift;
    const cleared = enable | (this.spec.userMode ? previousMode : 0) | (this.inMachineMode ? 0 : Status.mprv);
    state.status = (state.status & ~cleared) | (state.status & previousEnable ? enable : 0) | previousEnable;
    this.hart.setWord(Control.nextPc, state[pc]);
    this.hart.dropReservation();
    this.hart.yield();
  }

  /** The mode whose handler would take this trap now. */
  modeFor({ cause, interrupt }: Pick<Trap, "cause" | "interrupt">): HandlerMode {
    const isDelegated = ((interrupt ? this.state.mideleg : this.state.medeleg) >> cause) & 1;
    return isDelegated && !this.inMachineMode ? Privilege.supervisor : Privilege.machine;
  }

  private cyclesUntilAny(causes: number): number {
    let soonest = Infinity;
    if (causes === 0) return soonest;
    for (const cause of BY_PRIORITY) if (causes & (1 << cause)) soonest = Math.min(soonest, this.cyclesUntil(cause));
    return soonest;
  }

  private cyclesUntil(cause: number): number {
    const { state, timer } = this;
    if (cause === Interrupt.timer) return timer.cyclesUntilDue;
    if (cause === SupervisorInterrupt.timer && state.menvcfg & Envcfg.stce) return timer.cyclesUntilSupervisorDue;
    if (state.mip & (1 << cause)) return 0;
    const line = LINES[cause];
    return line ? Math.max(0, state[line] - this.hart.cycles) : Infinity;
  }

  private enter(trap: Trap): void {
    const { state, hart } = this;
    const mode = this.modeFor(trap);
    const { vector, pc, cause, value, enable, previousEnable, previousMode, modeShift } = HANDLERS[mode];
    const base = state[vector] & ~3n;
    // A handler whose first instruction traps would do so for ever. The trap that led to it is the one to report.
    const stuck = !trap.interrupt && trap.pc === base && state.privilege === mode && this.dataPrivilege === mode;
    if (stuck || !this.spec.privileged) {
      hart.abort(trap.pc);
      this.onTrap(state.lastTrapRetired === hart.retired ? (state.lastTrap as Trap) : trap, true);
      return;
    }
    const handler = BigInt.asUintN(
      hart.xlen,
      trap.interrupt && state[vector] & 1n ? base + BigInt(4 * trap.cause) : base,
    );
    state[pc] = trap.pc & ~1n;
    state[cause] = BigInt(trap.cause) | (trap.interrupt ? 1n << BigInt(hart.xlen - 1) : 0n);
    state[value] = this.spec.zeroMtval ? 0n : trap.value;
    state.status =
      (state.status & ~(enable | previousEnable | previousMode)) |
      (state.status & enable ? previousEnable : 0) |
      (state.privilege << modeShift);
    state.privilege = mode;
    state.lastTrap = trap;
    state.lastTrapRetired = hart.retired;
    hart.dropReservation();
    hart.abort(handler);
    this.onTrap(trap, mode === Privilege.machine && Number(handler) === this.fatalHandler);
  }
}
