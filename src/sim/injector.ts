import type { Stateful } from "./devices/device.js";
import { GRANULE, State } from "./layout.js";
import type { PlacedRegion } from "./placement.js";
import type { Scheduler } from "./scheduler.js";
import type { Snapshot, Snapshots } from "./snapshots.js";
import type { Trap } from "./stop.js";

export interface Range {
  readonly address: number;
  readonly size: number;
}

/** Follows a run at full speed. Its `state` is part of every snapshot. */
export interface RunWatcher extends Stateful {
  readonly addresses: readonly number[];
  /** The instruction at one of them is about to run. True ends the run there, with a `breakpoint` stop. */
  arrive(address: number): boolean;
  noteTrap(trap: Trap): void;
}

/** What fault injection needs of a machine beyond reading and writing it. */
export class Injector {
  constructor(
    private readonly scheduler: Scheduler,
    private readonly snapshots: Snapshots,
  ) {}

  /** To be called once, on a machine that has not run. */
  watchRun(watcher: RunWatcher): void {
    const { scheduler } = this;
    const { bus, hart, privileged } = scheduler;
    scheduler.stateful.push(watcher);
    bus.landmarks = watcher.addresses;
    bus.onLandmark = (address) => {
      if (!watcher.arrive(address)) return;
      hart.abort(hart.pc);
      scheduler.state.halt = { kind: "breakpoint" };
    };
    const { onTrap } = privileged;
    privileged.onTrap = (trap, fatal) => {
      watcher.noteTrap(trap);
      onTrap(trap, fatal);
    };
  }

  /** From now on, a change to translated code only suspends translation, until a restore undoes the change. */
  keepTranslations(): void {
    this.scheduler.memory.keepsTranslations = true;
  }

  /** Makes a change here count as one to translated code, so that the damaged instruction is never translated. */
  guardCode(address: number, length: number): void {
    const start = address - (address % 2);
    this.scheduler.memory.watchCode(start, length + address - start);
  }

  /** Counts the instruction at the pc, which is being skipped, as reached and retired. */
  retireNothing(): void {
    const { bus, hart } = this.scheduler;
    if (bus.isAtLandmark) bus.onLandmark(hart.signedAddress(State.pc));
    hart.retiredBeforeSlice++;
  }

  isDevice(address: number): boolean {
    return this.scheduler.bus.deviceAt(address) !== undefined;
  }

  /** HTIF and semihosting reach into memory by themselves. */
  watchDevices(onAccess: ((address: number, length: number) => void) | undefined): void {
    this.scheduler.memory.onDeviceAccess = onAccess;
  }

  /** How much memory the next snapshot would copy. */
  get unsavedBytes(): number {
    return (this.scheduler.memory.history?.dirty.length ?? 0) * GRANULE;
  }

  /** The 256-byte blocks that have been written since the first snapshot, in no order. */
  writtenBlocks(): Range[] {
    return [...(this.scheduler.memory.history?.written ?? [])].map((granule) => {
      const { base, size, offset } = this.regionOf(granule * GRANULE);
      const start = granule * GRANULE - offset;
      return { address: base + start, size: Math.min(GRANULE, size - start) };
    });
  }

  /** Whether all but the output is as it was at a snapshot, except in the registers and bytes that are excused. */
  matches(snapshot: Snapshot, register: (slot: number) => boolean, byte: (address: number) => boolean): boolean {
    const atOffset = (at: number): boolean => {
      const { base, offset } = this.regionOf(at);
      return byte(base + at - offset);
    };
    return this.snapshots.matches(snapshot, { register, byte: atOffset });
  }

  private regionOf(at: number): PlacedRegion {
    const { placement } = this.scheduler.memory;
    return placement.pieceAtOffset(at) as PlacedRegion;
  }
}
