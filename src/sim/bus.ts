// The slow path of every fetch, load and store: protection, faults, devices and debug stops.
// Each access that gets through opens a window around itself, in which the interpreter need not ask again.
import type { Device, DeviceHost } from "./devices/device.js";
import type { Range } from "./injector.js";
import { Atomicity, Control, State, Window } from "./layout.js";
import { Permission, type Zone } from "./pmp.js";
import { Cause, type Stop, type Watchpoint } from "./stop.js";

const WINDOWS = [Control.fetchWindow, Control.loadWindow, Control.storeWindow];
const NOTHING: Device = { address: 0, size: 0 };

export type AccessWatcher = (address: number, bytes: number, isStore: boolean) => void;

export class Bus {
  breakpoints: readonly number[] = [];
  watchpoints: readonly Watchpoint[] = [];
  /** Told of each load from memory and each store to it. No window opens for them meanwhile. */
  onAccess: AccessWatcher | undefined;
  /** The devices' addresses. Devices have many shapes, which would make a search through them slow. */
  private readonly ranges: readonly Range[];
  /** Views of the value that is being stored. */
  private readonly valueOfWidth: readonly Uint8Array[];
  /** The last debug stop, so that going on from it does not stop there again. */
  private reported = { retired: -1, pc: -1, breakpoint: false, watchpoint: false };

  constructor(
    private readonly board: DeviceHost,
    private readonly devices: readonly Device[],
    private readonly trapsMisaligned: boolean,
    private readonly stop: (stop: Stop) => void,
    private readonly isOpen = false,
  ) {
    for (const { address, size } of devices) board.memory.reserveForDevice(address, size);
    board.memory.onMove = () => this.closeWindows();
    this.valueOfWidth = Array.from({ length: 9 }, (_, bytes) =>
      board.memory.bytes.subarray(Control.accessValue, Control.accessValue + bytes),
    );
    this.ranges = devices.map(({ address, size }) => ({ address, size }));
  }

  /** Translated code checks only that an address is in memory, so it may run only while nothing else could object. */
  get isUnrestricted(): boolean {
    const { memory, privileged } = this.board;
    if (this.breakpoints.length > 0 || this.watchpoints.length > 0 || this.onAccess) return false;
    return memory.placement.fixed.every(({ base: placed, size, fetchOnly }) => {
      const base = fetchOnly ? placed - memory.codeOffset : placed;
      const { end, permissions } = privileged.state.pmp.zoneAt(base, privileged.accessesAsMachine);
      return permissions === Permission.all && end >= base + size;
    });
  }

  closeWindows(): void {
    for (const window of WINDOWS) this.board.hart.setCount(window + Window.span, 0);
  }

  forgetDebugStop(): void {
    this.reported.retired = -1;
  }

  fetch(): number {
    const { hart, memory, privileged } = this.board;
    const pc = hart.address(State.pc);
    if (this.breakpoints.includes(pc) && this.debugStop({ kind: "breakpoint" })) return 0;
    let bits = 0;
    for (let offset = 0; offset === 0 || (offset === 2 && (bits & 3) === 3); offset += 2) {
      const zone = privileged.state.pmp.zoneAt(pc + offset, privileged.inMachineMode);
      const address = pc + offset + memory.codeOffset;
      const region = memory.regionAt(address, 2);
      if (!region || !(zone.permissions & Permission.execute)) {
        privileged.raise(Cause.fetchFault, BigInt.asUintN(hart.xlen, hart.pc + BigInt(offset)));
        return 0;
      }
      bits |= memory.view.getUint16(memory.locate(address, 2) as number, true) << (8 * offset);
      if (offset === 0)
        this.open(
          Control.fetchWindow,
          4,
          pc,
          zone,
          this.breakpoints.map((address) => ({ address, length: 1 })),
        );
    }
    return bits;
  }

  load(bytes: number, atomicity: number): number {
    const { hart, memory, privileged } = this.board;
    const address = hart.address(Control.accessAddress);
    const asStore = atomicity === Atomicity.modify;
    const zone = this.admit(address, bytes, atomicity, asStore ? Permission.read | Permission.write : Permission.read);
    if (!zone) return 0;
    const region = memory.dataRegionAt(address, bytes);
    if (region) {
      if (this.onAccess) this.onAccess(address, bytes, false);
      else if (!asStore) this.open(Control.loadWindow, 8, address, zone, this.watchpoints);
      return memory.locate(address, bytes) as number;
    }
    const device = this.deviceAt(address) ?? (this.isOpen ? NOTHING : undefined);
    if (device) hart.view.setBigUint64(Control.accessValue, device.read?.(address - device.address, bytes) ?? 0n, true);
    else privileged.raise(asStore ? Cause.storeFault : Cause.loadFault, hart.word(Control.accessAddress));
    return Control.accessValue;
  }

  store(bytes: number, atomicity: number): void {
    const { hart, memory, privileged } = this.board;
    const address = hart.address(Control.accessAddress);
    const zone = this.admit(address, bytes, atomicity, Permission.write);
    if (!zone) return;
    const device = this.deviceAt(address);
    const region = memory.dataRegionAt(address, bytes);
    if (device) {
      device.write?.(
        address - device.address,
        bytes,
        BigInt.asUintN(8 * bytes, hart.view.getBigUint64(Control.accessValue, true)),
      );
    } else if (region?.writable) {
      memory.write(address, this.valueOfWidth[bytes] as Uint8Array, true);
      if (this.onAccess) this.onAccess(address, bytes, true);
      else this.open(Control.storeWindow, 8, address, zone, this.watchpoints);
    } else if (region || !this.isOpen) privileged.raise(Cause.storeFault, hart.word(Control.accessAddress));
    if (memory.codeIsStale || memory.codeIsAltered) hart.yield();
  }

  deviceAt(at: number): Device | undefined {
    for (let index = this.devices.length - 1; index >= 0; index--) {
      const { address, size } = this.ranges[index] as Range;
      if (at >= address && at < address + size) return this.devices[index];
    }
    return undefined;
  }

  /** Returns the PMP zone of an access that may go ahead. Otherwise it has trapped or stopped. */
  private admit(address: number, bytes: number, atomicity: number, needs: number): Zone | undefined {
    const { hart, privileged } = this.board;
    const writing = (needs & Permission.write) !== 0;
    const watchpoint = this.watchpoints.find(
      (watch) =>
        address < watch.address + watch.length &&
        watch.address < address + bytes &&
        (watch.on === "access" || needs & Permission[watch.on]),
    );
    if (watchpoint && this.debugStop({ kind: "watchpoint", watchpoint })) return undefined;

    const misaligned = hart.view.getUint8(Control.accessAddress) % bytes !== 0;
    const zone = privileged.state.pmp.zoneAt(address, privileged.accessesAsMachine);
    if (misaligned && (this.trapsMisaligned || atomicity !== Atomicity.plain)) {
      privileged.raise(writing ? Cause.misalignedStore : Cause.misalignedLoad, hart.word(Control.accessAddress));
    } else if ((zone.permissions & needs) !== needs || address + bytes > zone.end) {
      privileged.raise(writing ? Cause.storeFault : Cause.loadFault, hart.word(Control.accessAddress));
    } else return zone;
    return undefined;
  }

  private debugStop(stop: Stop & { kind: "breakpoint" | "watchpoint" }): boolean {
    const { hart } = this.board;
    const [retired, pc] = [hart.retired, hart.address(State.pc)];
    if (this.reported.retired !== retired || this.reported.pc !== pc)
      this.reported = { retired, pc, breakpoint: false, watchpoint: false };
    if (this.reported[stop.kind]) return false;
    this.reported[stop.kind] = true;
    hart.abort(hart.pc);
    this.stop(stop);
    return true;
  }

  /** `reach` is the widest access made through the window; `holes` are ranges that it must leave out. */
  private open(
    window: number,
    reach: number,
    at: number,
    zone: Zone,
    holes: readonly { address: number; length: number }[],
  ): void {
    const { hart, memory } = this.board;
    const shift = window === Control.fetchWindow ? memory.codeOffset : 0;
    const piece = memory.placement.pieceAt(at + shift);
    const base = piece.base - shift;
    let start = Math.max(base, zone.start);
    let end = Math.min(base + piece.size, zone.end);
    for (const { address, length } of holes) {
      if (address > at) end = Math.min(end, address);
      else start = Math.max(start, address + length);
    }
    hart.setCount(window + Window.base, start);
    hart.setCount(window + Window.span, Math.max(0, end - start - reach + 1));
    hart.view.setUint32(window + Window.offset, piece.offset + (start - base), true);
  }
}
