// A debugger may halt the core between any two instructions, run code of its own, and resume. Few tracers say so. Lines
// that leave the program are therefore held back until one of them does what only debug mode can.
import { writesCsr } from "../../isa/effects.js";
import { Slot } from "../../sim/stepper.js";
import { type Entry, NONE, Shown } from "../trace/entry.js";
import type { TraceFollower } from "./follower.js";
import type { Twin } from "./twin.js";

const DRET = 0x7b200073;
const [EBREAK, C_EBREAK] = [0x00100073, 0x9002];
const [FIRST_DEBUG_CSR, DPC, LAST_DEBUG_CSR] = [0x7b0, 0x7b1, 0x7b3];
/** Debug code that saves every register first still reaches a debug CSR within this many instructions. */
const MOST_HELD = 128;
const VECTOR_TABLE_BYTES = 128;

const isBreakpoint = ({ bits }: Entry): boolean => bits.low === EBREAK || bits.low === C_EBREAK;

export class DebugVisits {
  /** Whether lines are being held back, or are the debugger's. */
  isActive = false;
  /** The line at which the core entered debug mode, while it is there. */
  haltedAt: number | undefined;
  private held: Entry[] = [];
  /** The first line held is the program's: the instruction that the halt took the place of. */
  private startsWithHalt = false;
  private movesPc = false;
  private readonly twin: Twin;
  /** Some benches link the debugger's code into the program. */
  private readonly elfHasDebugCode: boolean;

  constructor(private readonly follower: TraceFollower) {
    this.twin = follower.twin;
    const dret = Buffer.from(Uint32Array.of(DRET).buffer);
    this.elfHasDebugCode = this.twin.elf.segments.some(({ bytes }) =>
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(dret),
    );
  }

  /** Whether a visit may start with this line. If so, `add` takes it and those after it. */
  mayStartAt(entry: Entry, next: Entry | undefined): boolean {
    const isInStep = this.twin.holds(Slot.pc, entry.pc);
    if (isInStep && entry.trapped !== Shown.yes && !isBreakpoint(entry) && !this.didNothing(entry, next)) return false;
    this.startsWithHalt = isInStep;
    // A semihosting call is made by the twin itself, and its visit starts on the next line.
    if (isInStep && entry.trapped !== Shown.yes && this.isSemihosting) return false;
    this.isActive = this.mayBeDebugCode(isInStep ? next : entry);
    return this.isActive;
  }

  /** Returns the lines that turn out to be the program's after all, in order. */
  add(entry: Entry): Entry[] {
    if (this.haltedAt !== undefined) {
      // A sparse trace has no line for `dret`.
      if (!(entry.afterGap && !this.elfHasDebugCode && this.isProgram(entry))) return this.run(entry);
      this.resume();
      return [entry];
    }
    this.held.push(entry.copy());
    if (this.startsWithHalt && this.held.length === 1) return [];
    if (this.needsDebugMode(entry)) {
      const lines = this.held.splice(0).slice(this.startsWithHalt ? 1 : 0);
      this.haltedAt = lines[0]?.line;
      this.twin.leniency.debugVisits = (this.twin.leniency.debugVisits ?? 0) + 1;
      return lines.flatMap((each) => this.run(each));
    }
    const isBack = !this.elfHasDebugCode && this.isProgram(entry);
    return isBack || entry.trapped === Shown.yes || this.held.length > MOST_HELD ? this.release() : [];
  }

  /** Gives up the lines that are held. */
  release(): Entry[] {
    this.isActive = this.haltedAt !== undefined;
    return this.held.splice(0);
  }

  /** A tracer with no mark for a trap shows an instruction that a trigger has stopped as one without an effect. */
  private didNothing({ trapped, wrote, stored, pc }: Entry, next: Entry | undefined): boolean {
    if (wrote !== Shown.no || trapped !== Shown.unknown || !next || (next.pc.low - pc.low) >>> 0 <= 4) return false;
    const shape = this.twin.shapeAt(this.twin.pc);
    return shape !== undefined && (shape.rd !== NONE || (shape.stores && stored === Shown.no));
  }

  private get isSemihosting(): boolean {
    return this.twin.shapeAt(this.twin.pc)?.name === "ebreak" && !this.follower.traps.forcedException;
  }

  private isProgram({ pc }: Entry): boolean {
    const { twin } = this;
    const address = twin.addressIn(pc);
    // Machine mode's handler is at a physical address, whatever the running code has there.
    return [twin.codeAddress(address), twin.machine.codeAddress(address)].some(
      (at) => twin.machine.isMemory(at, 2) && twin.memory.isKnown(at, 2),
    );
  }

  private mayBeDebugCode(entry: Entry | undefined): boolean {
    if (!entry?.pc.isDefined) return false;
    if (entry.inDebugMode || !this.isProgram(entry)) return true;
    if (!this.elfHasDebugCode || entry.afterGap || this.follower.pcIsInDoubt) return false;
    const address = this.twin.addressIn(entry.pc);
    return !this.follower.traps.handlers.some((base) => address >= base && address < base + VECTOR_TABLE_BYTES);
  }

  private needsDebugMode({ inDebugMode, bits, trapped }: Entry): boolean {
    if (inDebugMode) return true;
    if (trapped === Shown.yes || bits.digits === 0 || !bits.isDefined) return false;
    const { kind, imm } = this.twin.shapes.of(bits.low);
    return bits.low === DRET || (kind === "csr" && imm >= FIRST_DEBUG_CSR && imm <= LAST_DEBUG_CSR);
  }

  /** Nothing that the debugger does is compared. What it changes is taken from the trace, or is no longer known. */
  private run(entry: Entry): [] {
    const { twin, follower } = this;
    if (entry.bits.low === DRET) this.resume();
    if (entry.bits.low === DRET || entry.trapped === Shown.yes) return [];
    const shape = twin.shapes.of(entry.bits.low);
    if (shape.stores) {
      if (entry.address.digits > 0 && entry.strobes === NONE)
        twin.memory.forget(twin.addressIn(entry.address), shape.bytes);
      else if (twin.registers.isKnown(shape.rs1)) twin.memory.forget(twin.accessAddress(shape), shape.bytes);
      else twin.memory.forgetEverything();
    }
    if (shape.kind === "csr" && shape.decoded && writesCsr(shape.decoded)) {
      this.movesPc ||= shape.imm === DPC;
      follower.csrs.forget(shape.imm);
    }
    for (const register of shape.writes) twin.registers.setKnown(register, false);
    if (entry.wrote === Shown.yes && !entry.provisional && entry.register === shape.rd)
      twin.adopt(shape.rd, entry.value);
    return [];
  }

  private resume(): void {
    this.follower.resumeFromDebugger(this.movesPc);
    this.haltedAt = undefined;
    this.isActive = this.movesPc = false;
  }
}
