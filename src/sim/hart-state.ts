import { FloatFlag, Rounding } from "../isa/float-format.js";
import type { Xlen } from "../isa/isa.js";
import { PAGE_BITS } from "../isa/paging.js";
import { Control, Event, FLOAT_OFF, State } from "./layout.js";

/** The host's view of the registers and counters that generated code keeps in WebAssembly memory. */
export class HartState {
  /** Instructions retired before the running slice. */
  retiredBeforeSlice = 0;
  /** The running slice's budget; 0 between slices. */
  sliceBudget = 0;

  constructor(
    readonly view: DataView,
    readonly xlen: Xlen,
  ) {
    this.floatStatus = 0;
  }

  /** An XLEN-bit value, unsigned. */
  word(offset: number): bigint {
    return this.xlen === 32 ? BigInt(this.view.getUint32(offset, true)) : this.view.getBigUint64(offset, true);
  }

  setWord(offset: number, value: bigint): void {
    this.view.setBigUint64(offset, BigInt.asUintN(this.xlen, value), true);
  }

  /** The same, for looking an address up: past 2^53 it is rounded, but nothing is mapped there. */
  address(offset: number): number {
    const high = this.xlen === 32 ? 0 : this.view.getUint32(offset + 4, true);
    return high * 2 ** 32 + this.view.getUint32(offset, true);
  }

  /** The same, but negative in the upper half of RV64's addresses, so that those which a kernel uses are exact too. */
  signedAddress(offset: number): number {
    const high = this.xlen === 32 ? 0 : this.view.getInt32(offset + 4, true);
    return high * 2 ** 32 + this.view.getUint32(offset, true);
  }

  /** The number of an address's page, which is always exact. */
  page(offset: number): number {
    const high = this.xlen === 32 ? 0 : this.view.getUint32(offset + 4, true);
    return high * 2 ** (32 - PAGE_BITS) + (this.view.getUint32(offset, true) >>> PAGE_BITS);
  }

  setCount(offset: number, value: number): void {
    this.view.setUint32(offset, value, true);
    this.view.setUint32(offset + 4, Math.floor(value / 2 ** 32), true);
  }

  get pc(): bigint {
    return this.word(State.pc);
  }
  set pc(value: bigint) {
    this.setWord(State.pc, value);
  }
  /** The instruction that was fetched last. */
  get bits(): number {
    return this.view.getUint32(Control.bits, true);
  }

  /** Exact inside a call from the interpreter too, where it does not count the instruction under way. */
  get retired(): number {
    return this.retiredBeforeSlice + (this.sliceBudget && this.sliceBudget - this.view.getInt32(Control.budget, true));
  }

  get stall(): number {
    return this.view.getUint32(State.stall + 4, true) * 2 ** 32 + this.view.getUint32(State.stall, true);
  }
  set stall(cycles: number) {
    this.setCount(State.stall, cycles);
  }
  get cycles(): number {
    return this.retired + this.stall;
  }

  get fflags(): number {
    return this.view.getUint32(State.fflags, true);
  }
  get frm(): number {
    return this.view.getUint8(State.frm);
  }

  setFloatControl(fflags: number, frm: number): void {
    const limit = fflags & FloatFlag.inexact && frm === Rounding.nearestEven ? Infinity : 0;
    this.view.setUint32(State.fflags, fflags, true);
    this.view.setUint8(State.frm, frm);
    this.view.setFloat64(State.nativeLimit64, limit, true);
    this.view.setFloat32(State.nativeLimit32, limit, true);
    if (this.floatStatus !== 0) this.floatStatus = 3;
  }

  /** mstatus.FS: 0 is off, and 3 is dirty. */
  get floatStatus(): number {
    return FLOAT_OFF - this.view.getUint8(State.floatCleanliness);
  }
  set floatStatus(status: number) {
    this.view.setUint8(State.floatCleanliness, FLOAT_OFF - status);
  }

  dropReservation(): void {
    this.setCount(State.reservation, 0);
  }

  /** Whether the slice may run translated code. */
  get isTranslating(): boolean {
    return this.view.getInt32(Control.translating, true) !== 0;
  }

  get isYielding(): boolean {
    return this.view.getUint32(Control.event, true) === Event.yield;
  }

  /** Ends the slice once the instruction under way has retired, so that the run loop looks at what it changed. */
  yield(): void {
    if (this.view.getUint32(Control.event, true) === Event.none) this.view.setUint32(Control.event, Event.yield, true);
  }

  /** Ends the slice now. The instruction under way does not retire, and execution goes on at `pc`. */
  abort(pc: bigint): void {
    this.view.setUint32(Control.event, Event.abort, true);
    this.setWord(Control.nextPc, pc);
    this.pc = pc;
  }
}
