import type { Elf } from "../../image/elf.js";
import type { Xlen } from "../../isa/isa.js";
import { PAGE_BYTES } from "../../isa/paging.js";
import { Machine } from "../../sim/machine.js";
import { Permission } from "../../sim/pmp.js";
import type { MachineSpec } from "../../sim/spec.js";
import { Slot, type Stepper } from "../../sim/stepper.js";
import { FIRST_FLOAT } from "../trace/entry.js";
import { joinHalves, type Word } from "../trace/word.js";
import { MemoryLedger } from "./memory-ledger.js";
import { MisalignedHabits } from "./misaligned.js";
import type { Leniency } from "./record.js";
import { RegisterLedger } from "./register-ledger.js";
import { type Shape, Shapes } from "./shape.js";
import { needsOf, Translations } from "./translations.js";

type Addressing = Pick<Shape, "rs1" | "imm"> & Partial<Pick<Shape, "stores">>;

/** The golden twin, with a record of which of its values are certain. */
export class Twin {
  readonly machine: Machine;
  readonly core: Stepper;
  readonly shapes: Shapes;
  readonly registers = new RegisterLedger();
  /** By physical address. */
  readonly memory: MemoryLedger;
  readonly translations: Translations;
  /** Only filled in where no target says what the core does. */
  readonly misaligned = new MisalignedHabits();
  readonly leniency: Leniency = { csrReads: 0, deviceReads: 0, unwrittenValues: 0, omittedResults: 0, interrupts: 0 };
  /** Whether the trace has shown a value that the twin could have found wrong. */
  comparedValue = false;
  readonly xlen: Xlen;
  private readonly flen: number;

  /** `described` says that the spec is a target's, and no guess. */
  constructor(
    readonly spec: MachineSpec,
    readonly elf: Elf,
    readonly described: boolean,
  ) {
    this.machine = new Machine(spec, elf, { ownInterrupts: false, openBus: true, maxOutputBytes: 0 });
    this.core = this.machine.stepper();
    this.shapes = new Shapes(this.machine.instructionSet);
    this.memory = new MemoryLedger(elf, (segment) => this.machine.addressOf(segment));
    this.xlen = spec.isa.xlen;
    this.flen = spec.isa.extensions.has("d") ? 64 : 32;
    this.translations = new Translations(this);
  }

  get pc(): number {
    return this.address(Slot.pc);
  }

  set pc(address: number) {
    this.core.set(Slot.pc, address | 0, this.xlen === 64 ? Math.floor(address / 2 ** 32) : 0);
  }

  widthOf(slot: number): number {
    return slot >= FIRST_FLOAT && slot < Slot.pc ? this.flen : this.xlen;
  }

  /** Negative in the upper half of RV64's addresses, so that a kernel's are exact. */
  address(slot: number): number {
    const low = this.core.low(slot) >>> 0;
    return this.xlen === 32 ? low : this.core.high(slot) * 2 ** 32 + low;
  }

  addressIn(word: Word): number {
    return word.isDefined ? this.signed(word.narrowed(this.xlen)) : Number.NaN;
  }

  /** An address in the form that `address` gives. */
  signed(address: bigint): number {
    return Number(BigInt.asIntN(64, address));
  }

  unsigned(address: number): bigint {
    return BigInt.asUintN(this.xlen, BigInt(address));
  }

  /** An address that is not mapped becomes a negative one, where there is no memory, with the same low bits. */
  physical(virtual: bigint, needs: number): number {
    return this.core.mmu.physicalAddress(virtual, needs) ?? Number(virtual % BigInt(PAGE_BYTES)) - 2 * PAGE_BYTES;
  }

  /** Where in memory the running code has the instruction at a pc. */
  codeAddress(pc: number): number {
    const isPaged = Number.isInteger(pc) && this.core.mmu.isPaged(Permission.execute);
    return this.machine.codeAddress(isPaged ? this.physical(this.unsigned(pc), Permission.execute) : pc);
  }

  value(slot: number): bigint {
    return joinHalves(this.core.low(slot), this.widthOf(slot) === 64 ? this.core.high(slot) : 0);
  }

  setValue(slot: number, value: bigint): void {
    const high = this.widthOf(slot) === 64 ? Number(BigInt.asIntN(32, value >> 32n)) : 0;
    this.core.set(slot, Number(BigInt.asIntN(32, value)), high);
  }

  /** A core's floating-point registers may be wider than the twin's, or than its tracer prints. */
  holds(slot: number, word: Word): boolean {
    const low = this.core.low(slot);
    if (slot >= FIRST_FLOAT && slot < Slot.pc && (this.flen === 32 || word.digits === 8))
      return word.low === low && word.undefinedLow === 0;
    return word.equals(low, this.core.high(slot), this.widthOf(slot));
  }

  /** Takes a register's value from the trace. From then on it is checked like any other. */
  adopt(register: number, word: Word): void {
    const isSingle = register >= FIRST_FLOAT && word.digits === 8;
    if (register > 0) this.core.set(register, word.low, this.widthOf(register) === 32 ? 0 : isSingle ? -1 : word.high);
    this.registers.setKnown(register, word.isDefined);
  }

  /** The instruction at an address; undefined outside memory. */
  shapeAt(address: number): Shape | undefined {
    const bits = this.core.bitsAt(address);
    return bits === undefined ? undefined : this.shapes.of(bits);
  }

  virtualAddress({ rs1, imm }: Addressing): bigint {
    return BigInt.asUintN(this.xlen, this.value(rs1) + BigInt(imm));
  }

  /** Physical. */
  accessAddress(access: Addressing): number {
    const { rs1, imm } = access;
    if (this.core.mmu.isPaged(Permission.read)) return this.physical(this.virtualAddress(access), needsOf(access));
    return this.xlen === 32 ? (this.core.low(rs1) + imm) >>> 0 : this.address(rs1) + imm;
  }

  /** Runs something and then puts the machine back, unless `keep` likes the outcome. */
  tentatively<T>(run: () => T, keep: (outcome: T) => boolean = () => false): T {
    const snapshot = this.machine.snapshot();
    const outcome = run();
    if (!keep(outcome)) this.machine.restore(snapshot);
    return outcome;
  }
}
