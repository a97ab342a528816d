// Steps a machine as a core with a bug in its system parts would run it. The machine itself stays correct.
import { Csr, Interrupt, Status } from "../../../src/isa/csrs.js";
import { type InstructionKind, kindOf, traitsOf } from "../../../src/isa/effects.js";
import type { Decoded } from "../../../src/isa/instruction.js";
import type { Commit } from "../../../src/sim/commit.js";
import type { Machine } from "../../../src/sim/machine.js";
import { Privilege } from "../../../src/sim/privileged.js";
import type { Stepper } from "../../../src/sim/stepper.js";
import type { Stop, Trap } from "../../../src/sim/stop.js";
import { withMemory } from "../pipeline.js";

/** What came of one instruction, or of taking an interrupt in its place. */
export type Outcome = Partial<Pick<Commit, "trap" | "stop" | "write" | "load" | "store" | "retired">>;

export interface Instruction {
  readonly pc: bigint;
  readonly privilege: number;
  /** Undefined outside memory. */
  readonly bits: number | undefined;
  readonly length: 2 | 4;
  /** Undefined if it is illegal. */
  readonly decoded: Decoded | undefined;
  readonly kind: InstructionKind | undefined;
  /** That of its base: `ebreak` for `c.ebreak` too. */
  readonly name: string | undefined;
}

export interface Finished extends Instruction, Outcome {
  /** What its integer destination held before. */
  readonly overwritten: bigint;
}

/** One bug. It is made anew for each run, so it may keep state. */
export interface Fault {
  /** The interrupt to take now. `due` is the one that a correct core takes. */
  interrupt?(core: FaultyCore, due: number | undefined): number | undefined;
  /** Executes the next instruction wrongly, or returns nothing to have it executed as it should be. */
  execute?(core: FaultyCore): Outcome | undefined;
  /** Spoils the state that an instruction or a trap has just left. */
  after?(core: FaultyCore, finished: Finished): void;
}

const TRAP_CSRS = ["mstatus", "mepc", "mcause", "mtval", "mie"] as const;
export type TrapCsrs = Record<(typeof TRAP_CSRS)[number], bigint>;

export const BY_PRIORITY = [Interrupt.external, Interrupt.software, Interrupt.timer];
const [NOP, C_NOP] = [0x13, 0x1];
const DEPTH = 3;

export const firstOf = (bits: bigint, order: readonly number[] = BY_PRIORITY): number | undefined =>
  bits ? order.find((cause) => (bits >> BigInt(cause)) & 1n) : undefined;

/** The machine must have been made with `ownInterrupts: false`. */
export class FaultyCore {
  next!: Instruction;
  /** The latest first. */
  before: readonly Finished[] = [];
  /** As they were before the step under way. */
  earlier: TrapCsrs;
  private readonly stepper: Stepper;
  private readonly decodings = new Map<number, Decoded | undefined>();

  constructor(readonly machine: Machine) {
    this.stepper = machine.stepper();
    this.earlier = this.trapCsrs();
  }

  run(fault: Fault, maxSteps: number): Stop {
    for (let step = 0; step < maxSteps; step++) {
      const next = this.instructionAt(this.machine.pc);
      this.next = next;
      const overwritten = next.decoded ? this.x(next.decoded.rd) : 0n;
      const cause = fault.interrupt ? fault.interrupt(this, this.due) : this.due;
      const outcome = cause === undefined ? (fault.execute?.(this) ?? this.step()) : this.takeInterrupt(cause);
      const { trap, stop, write, load, store, retired } = outcome;
      // The machine does not know that an interrupt may yet end a spin.
      if (stop && (stop.kind !== "spin" || this.earlier.mie === 0n)) return stop;
      const { pc, privilege, bits, length, decoded, kind, name } = next;
      const done = { pc, privilege, bits, length, decoded, kind, name, overwritten, trap, write, load, store, retired };
      fault.after?.(this, done);
      this.before = [done, ...this.before.slice(0, DEPTH - 1)];
      if (trap || kind === "csr" || kind === "system" || !decoded) this.earlier = this.trapCsrs();
    }
    return { kind: "limit" };
  }

  get inUserMode(): boolean {
    return this.machine.privilege === Privilege.user;
  }

  set privilege(level: number) {
    this.stepper.privilege = level;
  }

  /** The interrupts that are pending, and enabled in mie. */
  get requests(): bigint {
    return this.earlier.mie && this.earlier.mie & this.csr(Csr.mip);
  }

  get takesInterrupts(): boolean {
    return this.inUserMode || this.hasStatus(Status.mie);
  }

  /** Where the next instruction loads or stores. */
  get address(): bigint {
    const { rs1 = 0, imm = 0 } = this.next.decoded ?? {};
    return BigInt.asUintN(this.machine.spec.isa.xlen, this.x(rs1) + BigInt(imm));
  }

  x(index: number): bigint {
    return this.machine.readRegister("x", index);
  }

  setX(index: number, value: bigint): void {
    this.machine.writeRegister("x", index, value);
  }

  csr(number: number): bigint {
    return this.machine.readCsr(number) ?? 0n;
  }

  setCsr(number: number, value: bigint): void {
    this.machine.writeCsr(number, value);
  }

  hasStatus(field: number): boolean {
    return (this.csr(Csr.mstatus) & BigInt(field)) !== 0n;
  }

  /** Gives a field of mstatus the bits that `from` has there. */
  setStatus(field: number, from: bigint): void {
    this.setCsr(Csr.mstatus, (this.csr(Csr.mstatus) & ~BigInt(field)) | (from & BigInt(field)));
  }

  step(): Outcome {
    return this.machine.step();
  }

  /** Steps as if these bits had been fetched. */
  stepAs(bits: number): Outcome {
    const bytes = new Uint8Array(Uint32Array.of(bits).buffer, 0, (bits & 3) === 3 ? 4 : 2);
    return withMemory(this.machine, this.machine.pc, bytes, () => this.step());
  }

  /** Retires the next instruction with no effect. */
  skip(): Outcome {
    return this.stepAs(this.next.length === 4 ? NOP : C_NOP);
  }

  /** Steps with a CSR seeming to hold another value. The instruction must not write it. */
  stepWithCsr(number: number, value: bigint): Outcome {
    const actual = this.csr(number);
    this.setCsr(number, value);
    const outcome = this.step();
    this.setCsr(number, actual);
    return outcome;
  }

  /** Steps with machine mode's rights. A trap still records the true mode. */
  stepAsMachine(): Outcome {
    const { privilege } = this.machine;
    this.privilege = Privilege.machine;
    const outcome = this.step();
    if (outcome.trap) this.setStatus(Status.mpp, BigInt(privilege << 11));
    else this.privilege = privilege;
    return outcome;
  }

  raise(cause: number, value: bigint): Outcome {
    return { trap: this.stepper.raise(cause, value), stop: this.stepper.stop };
  }

  /** Lets an instruction that should have been cancelled take effect. It is not counted, and cannot trap. */
  leak(pc: bigint, privilege: number): void {
    const { machine } = this;
    const [snapshot, resume, mode] = [machine.snapshot(), machine.pc, machine.privilege];
    const retired = this.csr(Csr.minstret);
    machine.pc = pc;
    this.privilege = privilege;
    if (this.step().trap) machine.restore(snapshot);
    machine.pc = resume;
    this.privilege = mode;
    this.setCsr(Csr.minstret, retired);
  }

  instructionAt(pc: bigint): Instruction {
    const signed = this.stepper.bitsAt(Number(BigInt.asIntN(64, pc)));
    if (signed !== undefined && !this.decodings.has(signed))
      this.decodings.set(signed, this.machine.instructionSet.decode(signed));
    const decoded = signed === undefined ? undefined : this.decodings.get(signed);
    return {
      pc,
      privilege: this.machine.privilege,
      bits: signed === undefined ? undefined : signed >>> 0,
      length: ((signed ?? 3) & 3) === 3 ? 4 : 2,
      decoded,
      kind: decoded && kindOf(decoded),
      name: decoded?.base.name,
    };
  }

  private get due(): number | undefined {
    const { requests } = this;
    if (this.stepper.privileged.supervisor) return this.stepper.privileged.dueInterrupt;
    return requests && this.takesInterrupts ? firstOf(requests) : undefined;
  }

  private takeInterrupt(cause: number): Outcome {
    const trap: Trap = { cause, interrupt: true, name: "interrupt", pc: this.machine.pc, value: 0n };
    this.machine.interrupt(cause);
    return { trap, stop: this.machine.flushDevices() };
  }

  private trapCsrs(): TrapCsrs {
    return Object.fromEntries(TRAP_CSRS.map((name) => [name, this.csr(Csr[name])])) as TrapCsrs;
  }
}

export const accessBytes = ({ decoded }: Instruction): number => (decoded && traitsOf(decoded.base).access?.bytes) ?? 0;
export const following = ({ pc, length }: Instruction): bigint => pc + BigInt(length);
