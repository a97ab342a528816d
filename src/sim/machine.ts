import { UsageError } from "../errors.js";
import { hex } from "../hex.js";
import { belongsInRom } from "../image/harvard.js";
import { Csr } from "../isa/csrs.js";
import { isTrapReturn } from "../isa/effects.js";
import type { InstructionSet } from "../isa/instruction-set.js";
import type { RegisterFile } from "../isa/registers.js";
import type { AccessWatcher } from "./bus.js";
import { type Commit, readRegister, resultsOf } from "./commit.js";
import { Injector } from "./injector.js";
import { Control, State } from "./layout.js";
import type { MachineOptions, SimImage } from "./options.js";
import { Permission } from "./pmp.js";
import type { InstructionCount } from "./profile-counts.js";
import { Scheduler } from "./scheduler.js";
import { type Snapshot, Snapshots } from "./snapshots.js";
import type { MachineSpec } from "./spec.js";
import { Stepper } from "./stepper.js";
import type { Stop, Watchpoint } from "./stop.js";

export type { Snapshot };

const ELF_MAGIC = Buffer.from("\x7fELF");
const LIMIT: Stop = { kind: "limit" };
/** No instruction has these bits: they would be a compressed one with its upper half set. */
const NOTHING_FETCHED = 0xffff0000;
const NO_CSR_WRITES: Commit["csrWrites"] = [];

/** One simulated RISC-V hart with its memory and devices. */
export class Machine {
  private readonly scheduler: Scheduler;
  private readonly snapshots: Snapshots;

  constructor(
    readonly spec: MachineSpec,
    image: SimImage,
    options: MachineOptions = {},
  ) {
    this.scheduler = new Scheduler(spec, spec.resetAddress ?? image.entry, options);
    this.snapshots = new Snapshots(this.scheduler);
    for (const segment of image.segments) {
      const address = this.addressOf(segment);
      this.load(address, segment.bytes);
      if (segment.executable) this.scheduler.memory.expectCodeBelow(address + segment.bytes.length);
    }
  }

  get instructionSet(): InstructionSet {
    return this.scheduler.core.set;
  }
  /** Instructions retired. One that traps does not retire. */
  get instructions(): number {
    return this.scheduler.hart.retired;
  }
  /** Modelled cycles, from the target's costs. */
  get cycles(): number {
    return this.scheduler.hart.cycles;
  }
  get privilege(): number {
    return this.scheduler.privileged.state.privilege;
  }
  get pc(): bigint {
    return this.scheduler.hart.pc;
  }
  set pc(value: bigint) {
    this.scheduler.hart.pc = value;
  }
  /** With the `profile` option: how often each instruction has retired. */
  get profile(): InstructionCount[] | undefined {
    return this.scheduler.engine.profile;
  }
  get translatedRegions(): number {
    return this.scheduler.engine.regionCount;
  }

  /** Runs until exactly this many more instructions have retired, unless something stops it first. */
  run(instructions = Infinity): Stop {
    if (instructions !== Infinity && !(Number.isSafeInteger(instructions) && instructions >= 0)) {
      throw new UsageError(`Cannot run ${instructions} instructions. Give a whole number, 0 or more.`);
    }
    const { scheduler } = this;
    const end = this.instructions + instructions;
    while (this.instructions < end) {
      const stop = scheduler.advance(end - this.instructions, true);
      if (stop) return stop;
    }
    return scheduler.state.halt ?? LIMIT;
  }

  /** Retires one instruction or takes one trap, and says what that did. */
  step(): Commit {
    const { scheduler } = this;
    const { hart } = scheduler;
    const { pc, privilege, instructions } = this;
    const flagsBefore = hart.fflags;
    hart.view.setUint32(Control.accessKinds, 0);
    hart.view.setUint32(Control.bits, NOTHING_FETCHED, true);
    const stop = scheduler.advance(1, false);

    const retired = this.instructions > instructions;
    const bits = hart.bits === NOTHING_FETCHED ? undefined : hart.bits;
    const decoded = bits === undefined ? undefined : scheduler.lastDecoded;
    const { write, load, store, parts } = retired && decoded ? resultsOf(decoded, hart) : {};
    const returned = retired && decoded && isTrapReturn(decoded);
    const implied = returned ? Csr.mstatus : hart.fflags !== flagsBefore ? Csr.fflags : undefined;
    const number = scheduler.csrWritten ?? implied;
    const csrWrites = number === undefined ? NO_CSR_WRITES : [{ number, value: this.readCsr(number) as bigint }];
    const commit = { pc, privilege, retired, bits, decoded, write, load, store, csrWrites, trap: scheduler.trap, stop };
    return parts ? { ...commit, parts } : commit;
  }

  /** For a caller that steps millions of times a second, which leaves no time to build a `Commit`. */
  stepper(): Stepper {
    return new Stepper(this.scheduler);
  }

  /** For a caller that damages the machine and restores it, thousands of times a second. */
  injector(): Injector {
    return new Injector(this.scheduler, this.snapshots);
  }

  /** Takes an interrupt now, whether or not it is pending or enabled. */
  interrupt(cause: number): void {
    this.scheduler.privileged.interrupt(cause);
  }

  /** Lets a device act on a request that it would otherwise wait a few instructions for. Returns the exit, if that is one. */
  flushDevices(): Stop | undefined {
    this.scheduler.flushDevices();
    return this.scheduler.state.halt;
  }

  /** Unsigned. A floating-point register is its raw bits. */
  readRegister(file: RegisterFile, index: number): bigint {
    return readRegister(this.scheduler.hart, file, this.checkedRegister(index));
  }

  writeRegister(file: RegisterFile, index: number, value: bigint): void {
    const { hart } = this.scheduler;
    const offset = 8 * this.checkedRegister(index);
    if (file === "f")
      hart.view.setBigUint64(State.f + offset, BigInt.asUintN(this.scheduler.core.hasDouble ? 64 : 32, value), true);
    else if (index !== 0) hart.setWord(State.x + offset, value);
  }

  get csrNumbers(): number[] {
    return [...this.scheduler.csrs.keys()].sort((a, b) => a - b);
  }

  /** Undefined if the core has no such CSR. */
  readCsr(number: number): bigint | undefined {
    return this.scheduler.csrs.get(number)?.read();
  }

  /** Bits that the guest could not change stay as they are. */
  writeCsr(number: number, value: bigint): void {
    this.scheduler.csrs.get(number)?.write?.(BigInt.asUintN(this.spec.isa.xlen, value));
  }

  /** The address at which `readMemory` and `writeMemory` find an instruction. On a Harvard core it is not the pc. */
  codeAddress(pc: number): number {
    return pc + this.scheduler.memory.codeOffset;
  }

  /** The same for any part of an image. */
  addressOf(part: { readonly address: number; readonly executable?: boolean }): number {
    const [rom, ram] = [
      this.spec.memory.find((each) => each.fetchOnly),
      this.spec.memory.find((each) => each.writable),
    ];
    return rom && ram && belongsInRom(part, rom, ram) ? this.codeAddress(part.address) : part.address;
  }

  /** The core's own address for one of those. */
  guestAddress(address: number): number {
    const { codeOffset } = this.scheduler.memory;
    return address >= codeOffset ? address - codeOffset : address;
  }

  /** Where the running code's loads, or its fetches, find a virtual address. Undefined if no page is mapped there. */
  physicalAddress(virtual: bigint, access: "read" | "execute" = "read"): number | undefined {
    return this.scheduler.mmu.physicalAddress(BigInt.asUintN(this.spec.isa.xlen, virtual), Permission[access]);
  }

  isMemory(address: number, length: number): boolean {
    return this.scheduler.memory.regionAt(address, length) !== undefined;
  }

  readMemory(address: number, length: number): Uint8Array {
    this.requireMemory(address, length);
    return this.scheduler.memory.read(address, length);
  }

  /** ROM can be written too. */
  writeMemory(address: number, bytes: Uint8Array): void {
    if (bytes.length > 0) this.requireMemory(address, bytes.length);
    this.scheduler.memory.write(address, bytes);
  }

  get outputLength(): number {
    return this.scheduler.console.length;
  }

  /** What the guest has printed, from this offset on. */
  output(from = 0): Uint8Array {
    return this.scheduler.console.read(from);
  }

  /** Queues bytes for the guest to read from its console. */
  type(bytes: Uint8Array): void {
    this.scheduler.type(bytes);
  }

  /**
   * Replaces all breakpoints and watchpoints. While there are any, the machine only interprets. Their addresses are
   * virtual, and negative in the upper half of RV64's.
   */
  setDebugStops(breakpoints: readonly number[], watchpoints: readonly Watchpoint[] = []): void {
    Object.assign(this.scheduler.bus, { breakpoints: [...breakpoints], watchpoints: [...watchpoints] });
    this.scheduler.reconsiderProtection();
  }

  /** Reports each load from memory and each store to it, those of page-table walks too. Meanwhile the machine only interprets. */
  watchAccesses(onAccess: AccessWatcher | undefined): void {
    this.scheduler.bus.onAccess = this.scheduler.mmu.onEntryAccess = onAccess;
    this.scheduler.reconsiderProtection();
  }

  /** Takes time in proportion to what has been written since the last snapshot or restore. */
  snapshot(): Snapshot {
    return this.snapshots.take();
  }

  /** Goes back, or forward, to any snapshot, in time proportional to what differs from it. */
  restore(snapshot: Snapshot): void {
    this.snapshots.restore(snapshot);
  }

  /** Many link scripts put the ELF header in the first segment, just below the start of memory. */
  private load(address: number, bytes: Uint8Array): void {
    const startsWithHeader = ELF_MAGIC.equals(bytes.subarray(0, ELF_MAGIC.length));
    const region = this.scheduler.memory.regionAt(address + bytes.length - 1, 1);
    const skipped = startsWithHeader && region ? Math.max(0, region.base - address) : 0;
    this.writeMemory(address + skipped, bytes.subarray(skipped));
  }

  private checkedRegister(index: number): number {
    if (index !== (index & 31)) throw new UsageError(`There is no register ${index}. Use 0 to 31.`);
    return index;
  }

  private requireMemory(address: number, length: number): void {
    if (this.isMemory(address, length)) return;
    const map = this.spec.memory.map(({ base, size }) => `${hex(base)}-${hex(base + size - 1)}`).join(", ");
    throw new UsageError(
      `The ${length} bytes at ${hex(this.guestAddress(address))} are outside the target's memory (${map}). Choose the target that the image was linked for.`,
    );
  }
}
