import { AccessKind, Control, State } from "./layout.js";
import type { Mmu } from "./mmu.js";
import { Permission } from "./pmp.js";
import type { Privileged } from "./privileged.js";
import type { Scheduler } from "./scheduler.js";
import type { Stop, Trap } from "./stop.js";

/** Indices of 64-bit values in the machine's memory. Registers are their own: x0 to x31, then f0 to f31. */
export const Slot = {
  pc: State.pc / 8,
  accessAddress: Control.accessAddress / 8,
  accessValue: Control.accessValue / 8,
} as const;

/** Steps a machine and reads its state as 32-bit halves, without allocating. */
export class Stepper {
  /** Why the machine stopped in the last step, if it did. */
  stop: Stop | undefined;
  /** The machine's whole memory, which `locate` indexes. */
  readonly bytes: Uint8Array;
  private readonly view: DataView;

  constructor(private readonly scheduler: Scheduler) {
    this.bytes = scheduler.memory.bytes;
    this.view = scheduler.memory.view;
  }

  low(slot: number): number {
    return this.view.getInt32(8 * slot, true);
  }

  high(slot: number): number {
    return this.view.getInt32(8 * slot + 4, true);
  }

  set(slot: number, low: number, high: number): void {
    this.view.setInt32(8 * slot, low, true);
    this.view.setInt32(8 * slot + 4, high, true);
  }

  /** Whether the last step wrote to memory or a device. */
  get stored(): boolean {
    return (this.view.getUint32(Control.accessKinds, true) & AccessKind.store) !== 0;
  }

  get floatFlags(): number {
    return this.scheduler.hart.fflags;
  }

  get mmu(): Mmu {
    return this.scheduler.mmu;
  }

  get privileged(): Privileged {
    return this.scheduler.privileged;
  }

  /** Whether satp names page tables, which any instruction from now on may use. */
  get hasPageTables(): boolean {
    return this.mmu.tables !== undefined;
  }

  set privilege(level: number) {
    this.scheduler.privileged.state.privilege = level;
  }

  /** The index in `bytes` of a range that lies in memory. */
  locate(address: number, length: number): number | undefined {
    return this.scheduler.memory.locate(address, length);
  }

  /** The bits of the instruction at a virtual address; undefined outside memory. */
  bitsAt(pc: number): number | undefined {
    if (!this.mmu.isPaged(Permission.execute)) return this.physicalBitsAt(pc);
    return Number.isInteger(pc) ? this.pagedBitsAt(BigInt(pc)) : undefined;
  }

  physicalBitsAt(pc: number): number | undefined {
    const address = pc + this.scheduler.memory.codeOffset;
    const at = this.locate(address, 4) ?? this.locate(address, 2);
    if (at === undefined) return undefined;
    const low = this.view.getUint16(at, true);
    return (low & 3) === 3 ? this.view.getInt32(at, true) : low;
  }

  /** Retires one instruction, or returns the trap that it takes. */
  step(): Trap | undefined {
    this.view.setUint32(Control.accessKinds, 0, true);
    this.stop = this.scheduler.advance(1, false);
    return this.scheduler.trap;
  }

  /** Takes an exception at the current instruction, which does not run. */
  raise(cause: number, value: bigint): Trap {
    this.scheduler.privileged.raise(cause, value);
    this.stop = this.scheduler.state.halt;
    return this.scheduler.trap as Trap;
  }

  dropReservation(): void {
    this.scheduler.hart.dropReservation();
  }

  private pagedBitsAt(pc: bigint): number | undefined {
    const { memory, hart } = this.scheduler;
    const half = (virtual: bigint): number | undefined => {
      const address = this.mmu.physicalAddress(BigInt.asUintN(hart.xlen, virtual), Permission.execute);
      const at = address === undefined ? undefined : this.locate(address + memory.codeOffset, 2);
      return at === undefined ? undefined : this.view.getUint16(at, true);
    };
    const low = half(pc);
    if (low === undefined || (low & 3) !== 3) return low;
    const high = half(pc + 2n);
    return high === undefined ? undefined : low | (high << 16);
  }
}
