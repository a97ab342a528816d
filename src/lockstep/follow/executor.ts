// Runs one instruction on the twin, and holds what it did against the trace's line.

import type { CostClass } from "../../isa/costs.js";
import { Csr, isReadOnlyCsr, isUserCounter, privilegeOfCsr, Status } from "../../isa/csrs.js";
import { writesCsr } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import { Privilege } from "../../sim/privileged.js";
import { Cause, type Trap } from "../../sim/stop.js";
import { type Entry, FIRST_FLOAT, NONE, Operand, Shown, UNDEFINED_FLAGS } from "../trace/entry.js";
import type { TraceFormat } from "../trace/format.js";
import type { Word } from "../trace/word.js";
import { Accesses, strayStore } from "./accesses.js";
import type { CsrLedger } from "./csrs.js";
import { foundAt, type Mismatch, valueMismatch } from "./finding.js";
import { LateResults } from "./late-results.js";
import { Recent } from "./recent.js";
import type { ResetPmp } from "./reset-pmp.js";
import { Sequences } from "./sequences.js";
import type { Shape } from "./shape.js";
import type { StalePmp } from "./stale-pmp.js";
import type { Twin } from "./twin.js";
import { isPmpAddress, isPmpConfig } from "./warl.js";

const A0 = 10;
/** Besides loads and floats, these may still be under way when they retire. */
const SLOW: readonly (CostClass | undefined)[] = ["multiply", "multiply_high", "divide"];

export class Executor {
  readonly recent = new Recent();
  readonly late: LateResults;
  readonly sequences: Sequences;
  /** The trap that the twin took in place of the last instruction. */
  trap: Trap | undefined;
  /** Whether all that the last instruction read was known. If not, neither is where it goes. */
  sawOperands = true;
  /** Whether any line has shown a value that an instruction wrote to a register. */
  sawResults = false;
  /** How many lines said nothing of the register that their instruction wrote. */
  unshownResults = 0;
  readonly accesses: Accesses;
  private resultIsKnown = true;

  constructor(
    private readonly twin: Twin,
    private readonly csrs: CsrLedger,
    private readonly pmp: ResetPmp,
    private readonly stalePmp: StalePmp,
    private readonly format: TraceFormat,
  ) {
    this.accesses = new Accesses(twin);
    this.late = new LateResults(twin);
    this.sequences = new Sequences(twin);
  }

  /** Some traces show the operands as the core read them. */
  compareOperands(shape: Shape, entry: Entry): Mismatch | undefined {
    const { twin } = this;
    for (let index = 0; index < entry.readCount; index++) {
      const named = entry.readRegisters[index] as number;
      const register = named === Operand.rs1 ? shape.rs1 : named === Operand.rs2 ? shape.rs2 : named;
      // Tracers leave junk in the fields of operands that are not used.
      if (register === NONE || register >= FIRST_FLOAT || (register !== shape.rs1 && register !== shape.rs2)) continue;
      if (this.format.ordersOperands && register !== (index === 0 ? shape.rs1 : shape.rs2)) continue;
      const word = entry.readValues[index] as Word;
      if (!twin.registers.isKnown(register)) this.adopt(register, word);
      else if (!twin.holds(register, word))
        return valueMismatch("operand", twin.value(register), word, twin.xlen, register);
      else if (register > 0) twin.comparedValue = true;
    }
    return undefined;
  }

  /** After a mismatch, the registers are as they were before the instruction. */
  run(shape: Shape, entry: Entry, pc: number): Mismatch | undefined {
    if (shape.kind === "sequence") return this.runSequence(shape, entry, pc);
    const { twin } = this;
    const { core, registers } = twin;
    const { rd } = shape;
    const oldLow = rd === NONE ? 0 : core.low(rd);
    const oldHigh = rd === NONE ? 0 : core.high(rd);
    this.sawOperands = registers.isKnown(shape.rs1) && registers.isKnown(shape.rs2) && registers.isKnown(shape.rs3);
    this.resultIsKnown = this.sawOperands || shape.kind === "indirect-jump";
    this.trap = undefined;
    twin.translations.startInstruction();

    if (entry.register !== rd) this.nameDestination(shape, entry);

    let accessed = false;
    if (shape.bytes > 0 && !this.sawOperands && entry.address.digits > 0 && !entry.address.isDefined)
      return { ...valueMismatch("address", 0n, entry.address, twin.xlen), expected: undefined };
    if (shape.bytes > 0) accessed = this.runAccess(shape, entry, pc);
    else if (shape.kind === "csr") this.runCsr(shape, entry, pc);
    else if (shape.kind === "system") this.runSystem(shape, pc);
    else if (shape.kind === "indirect-jump" && !this.sawOperands)
      this.passOver(shape, pc, twin.unsigned(pc + shape.length));
    else this.trap = core.step();
    if (this.trap) return undefined;

    let mismatch: Mismatch | undefined;
    if (accessed) mismatch = this.accesses.compare(shape, entry);
    else if (entry.stored === Shown.yes && !shape.stores) mismatch = strayStore(entry, twin.xlen);
    mismatch ??= this.compareResult(shape, entry, pc);
    if (shape.float && shape.bytes === 0) mismatch ??= this.compareFlags(entry);
    if (mismatch) {
      if (rd !== NONE) core.set(rd, oldLow, oldHigh);
      return mismatch;
    }

    twin.translations.noteRetired();
    if (accessed && shape.stores) this.accesses.commit(shape, entry.line, pc);
    if (rd === NONE) this.recent.add(entry.line, pc, shape, false, 0, 0);
    else {
      registers.setKnown(rd, this.resultIsKnown);
      registers.recordWrite(rd, entry.line, pc, entry.wrote === Shown.yes && entry.register === rd, oldLow, oldHigh);
      this.recent.add(entry.line, pc, shape, this.resultIsKnown, core.low(rd), core.high(rd));
    }
    registers.time++;
    shape.lastPc = pc;
    return undefined;
  }

  /** For formats that show a value without its register, or do not tell floating-point registers from others. */
  private nameDestination({ rd }: Shape, entry: Entry): void {
    if (entry.register === NONE) {
      entry.register = Math.max(rd, 0);
      if (rd === NONE) entry.wrote = Shown.no;
    } else if (rd >= FIRST_FLOAT && this.format.blursFloats && entry.register < FIRST_FLOAT) {
      if (entry.wrote === Shown.no) entry.wrote = Shown.unknown;
      else entry.register += FIRST_FLOAT;
    }
  }

  private runSequence(shape: Shape, entry: Entry, pc: number): Mismatch | undefined {
    const { sequences } = this;
    const mismatch = sequences.run(shape, entry, pc);
    this.trap = sequences.trap;
    this.sawOperands = sequences.wasKnown;
    if (mismatch || this.trap) return mismatch;
    this.recent.add(entry.line, pc, shape, false, 0, 0);
    this.twin.registers.time++;
    return undefined;
  }

  private adopt(register: number, word: Word): void {
    this.twin.adopt(register, word);
    if (word.isDefined) this.twin.leniency.unwrittenValues++;
  }

  /** In place of a step that the twin cannot make. */
  private passOver({ rd, length }: Shape, pc: number, result?: bigint): void {
    const { twin } = this;
    twin.pc = pc + length;
    twin.core.stop = undefined;
    this.resultIsKnown = result !== undefined;
    if (rd !== NONE && result !== undefined) twin.setValue(rd, result);
  }

  private runAccess(shape: Shape, entry: Entry, pc: number): boolean {
    const { twin, accesses } = this;
    if (!accesses.hasAddress(shape, entry)) {
      if (shape.stores) twin.memory.forgetEverything();
      this.passOver(shape, pc);
      return false;
    }
    this.resultIsKnown = accesses.prepare(shape, entry);
    const { address } = accesses;
    if (address % shape.bytes !== 0 && twin.misaligned.contradicts(shape, address, false))
      this.trap = twin.core.raise(
        shape.stores ? Cause.misalignedStore : Cause.misalignedLoad,
        twin.virtualAddress(shape),
      );
    else this.trap = twin.core.step();
    if (!this.resultIsKnown && !this.trap && shape.rd !== NONE)
      this.resultIsKnown = accesses.takeDeviceValue(shape, entry);
    return true;
  }

  private runCsr(shape: Shape, entry: Entry, pc: number): void {
    const { twin, csrs } = this;
    const { machine, core } = twin;
    const { imm: number } = shape;
    const level = privilegeOfCsr(number);
    if (machine.privilege < level) csrs.modes.doubt();
    if (isPmpConfig(number) || isPmpAddress(number)) this.pmp.settle();
    csrs.precedent = undefined;
    if (csrs.contradicts(shape, false)) {
      this.trap = core.raise(Cause.illegalInstruction, BigInt(shape.bits >>> 0));
      return;
    }
    const writes = writesCsr(shape.decoded as Decoded);
    const isAllowed = machine.privilege >= level && !(writes && isReadOnlyCsr(number));
    // A core may have CSRs that the twin lacks, and mcounteren may let user mode read the counters from reset.
    const isCounterOpen = isUserCounter(number) && !csrs.counterEnablesAreKnown;
    const isPassedOver = isAllowed && (isCounterOpen || machine.readCsr(number) === undefined);
    const result = shape.rd === NONE || !isAllowed ? undefined : csrs.read(shape, entry);
    this.trap = csrs.write(shape, entry.line, () => (isPassedOver ? void this.passOver(shape, pc) : core.step()));
    if (this.trap) return;
    this.stalePmp.noteUse();
    csrs.notePresence(shape, true, entry.line);
    csrs.noteAccess(shape, result);
    this.resultIsKnown = result !== undefined;
    if (result !== undefined) twin.setValue(shape.rd, result);
  }

  private runSystem(shape: Shape, pc: number): void {
    const { twin, csrs } = this;
    const name = shape.traits?.systemOperation;
    // In user mode the twin's `wfi` times out at once, where there is supervisor mode. A core's may finish in time.
    const { privilege, status } = twin.core.privileged.state;
    if (name === "wfi" && privilege === Privilege.user && !(status & Status.tw)) {
      this.passOver(shape, pc);
      csrs.cycles.forget();
      return;
    }
    if (name === "sret") this.sawOperands = csrs.isKnown(Csr.sepc);
    if (name === "wfi") csrs.cycles.forget();
    if (name === "mret") this.sawOperands = csrs.isKnown(Csr.mepc);
    this.trap = name === "mret" ? csrs.returnFromTrap(() => twin.core.step()) : twin.core.step();
    if (this.trap) return;
    if (name === "sret") csrs.noteSupervisorReturn();
    if (name === "sfence.vma") for (const cache of [twin.translations, this.stalePmp]) cache.noteFence(shape);
    this.stalePmp.noteUse();
    if (name !== "ebreak") return;
    // It was a semihosting call. The answer is the host's, and so is whether the call counts as an instruction.
    twin.registers.setKnown(A0, false);
    csrs.count.forget();
    csrs.cycles.forget();
  }

  private compareResult(shape: Shape, entry: Entry, pc: number): Mismatch | undefined {
    const { twin } = this;
    const { rd, seen } = shape;
    const { wrote, register, value } = entry;
    if (wrote !== Shown.yes || register !== rd) return this.compareDestination(shape, entry, pc);
    this.sawResults = true;
    const mayBePlaceholder =
      entry.provisional && (shape.loads || shape.float || SLOW.includes(shape.decoded?.base.cost));
    if (!this.resultIsKnown) {
      if (mayBePlaceholder) return undefined;
      if (shape.loads && this.accesses.isDevice && this.sawOperands && !value.isDefined)
        return { ...valueMismatch("result", 0n, value, twin.widthOf(rd), rd), expected: undefined };
      this.adopt(rd, value);
      this.resultIsKnown = value.isDefined;
      return undefined;
    }
    // Any value but 0 says that a store-conditional failed.
    if (shape.kind === "store-conditional" && value.low !== 0 && !twin.core.stored) twin.adopt(rd, value);
    let wrong = twin.holds(rd, value) ? undefined : value;
    if (!wrong && shape.loads && entry.loaded.digits > 0 && !twin.holds(rd, entry.loaded)) wrong = entry.loaded;
    if (wrong) {
      const mismatch = valueMismatch("result", twin.value(rd), wrong, twin.widthOf(rd), rd);
      if (!mayBePlaceholder) return mismatch;
      this.late.doubt(rd, foundAt(entry, mismatch, { line: entry.line, pc, shape }, false));
      return undefined;
    }
    twin.comparedValue = true;
    seen.count++;
    seen.onesLow |= value.low;
    seen.onesHigh |= value.high;
    seen.zerosLow |= ~value.low;
    seen.zerosHigh |= ~value.high;
    return undefined;
  }

  /** The line shows no value for the register that the instruction writes. */
  private compareDestination(shape: Shape, entry: Entry, pc: number): Mismatch | undefined {
    const { twin } = this;
    const { rd } = shape;
    const { wrote, register, value } = entry;
    if (wrote === Shown.later && register === rd) {
      this.late.promise({ line: entry.line, pc, shape }, rd, this.resultIsKnown);
      return undefined;
    }
    if (wrote === Shown.unknown || entry.provisional) {
      if (rd !== NONE) twin.leniency.omittedResults++;
      if (rd !== NONE && !entry.provisional) this.unshownResults++;
      return undefined;
    }
    const writes = wrote !== Shown.no && register !== 0;
    if (writes || rd !== NONE) {
      const [expected, actual] = [rd === NONE ? undefined : BigInt(rd), writes ? BigInt(register) : undefined];
      if (writes) return { kind: "destination", expected, actual, bits: 8 };
      return { kind: "result", expected: twin.value(rd), actual, bits: twin.widthOf(rd), register: rd };
    }
    const writesX0 = wrote === Shown.yes && this.format.zeroesX0 && !value.equals(0, 0, twin.xlen);
    return writesX0 ? valueMismatch("result", 0n, value, twin.xlen, 0) : undefined;
  }

  private compareFlags({ floatFlags }: Entry): Mismatch | undefined {
    const { csrs, twin } = this;
    if (!this.sawOperands) for (const number of [Csr.fflags, Csr.fcsr]) csrs.forget(number);
    const expected = twin.core.floatFlags;
    if (floatFlags === UNDEFINED_FLAGS)
      return { kind: "float-flags", expected: BigInt(expected), actual: 0n, undefinedBits: 0xffn, bits: 8 };
    if (floatFlags === NONE || floatFlags === expected || !csrs.isKnown(Csr.fflags)) return undefined;
    return { kind: "float-flags", expected: BigInt(expected), actual: BigInt(floatFlags), bits: 8 };
  }
}
