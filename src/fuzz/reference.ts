// Runs a program on the twin, for the right results, and to check that it does nothing that a core may choose.
import { Machine, type Snapshot } from "../sim/machine.js";
import type { MachineSpec } from "../sim/spec.js";
import { Slot, type Stepper } from "../sim/stepper.js";
import type { Op } from "./code/lines.js";
import type { Frame } from "./image/frame.js";
import type { Linked } from "./image/link.js";
import { isAliased } from "./image/lower-mode.js";
import { bytesOf, type Place } from "./program.js";

/** With every operand 0. */
const SPINS = { jal: 0x6f, beq: 0x63 } as const;
const MOST_HARNESS_STEPS = 20_000;
const MOST_INSTRUCTIONS = 1e9;

/** One of the program's own instructions, which has just run. */
export interface Executed {
  readonly op: Op;
  /** Its position among the lines. */
  readonly index: number;
  /** Whether it went anywhere but on to the next. */
  readonly isTaken: boolean;
  /** For an access: how far into the program's data. */
  readonly offset: number;
  /** Whether it reached the data through an alias. */
  readonly usedAlias?: boolean;
}

export interface Watch {
  /** Called before each of the program's instructions. False ends the watching. */
  before?(index: number): boolean;
  /** False if the program should not have done that. */
  after?(executed: Executed): boolean;
}

export interface RightResults {
  readonly results: Buffer;
  /** From reset to the end of the program's lines. */
  readonly instructions: number;
}

export class Reference {
  private readonly machine: Machine;
  private readonly stepper: Stepper;
  private readonly atReset: Snapshot;
  /** A jump to itself. */
  private readonly spin: number;

  /** Interrupts leave no mark, so the twin takes none. */
  constructor(
    spec: MachineSpec,
    readonly frame: Frame,
  ) {
    const image = { entry: frame.code.base, segments: [] };
    const options = { translation: "never", ownInterrupts: false } as const;
    this.machine = new Machine({ ...spec, resetAddress: frame.code.base }, image, options);
    this.stepper = this.machine.stepper();
    this.atReset = this.machine.snapshot();
    this.spin = this.machine.instructionSet.has("jal") ? SPINS.jal : SPINS.beq;
  }

  /** Undefined if the program strays from its lines, traps where it should not, or is refused by `watch`. */
  run(linked: Linked, watch?: Watch, mostInstructions = MOST_INSTRUCTIONS): RightResults | undefined {
    const { machine } = this;
    this.load(linked);
    if (watch && !this.follow(linked, watch)) return undefined;
    const stop = machine.run(mostInstructions);
    if (stop.kind !== "spin" || Number(stop.pc) !== linked.gathersAt) return undefined;
    const { program, resultOffsets } = linked;
    const results = Buffer.alloc(resultOffsets.at(-1) as number);
    for (const [position, place] of program.state.entries()) {
      const [value, offset] = [this.read(place), resultOffsets[position] as number];
      if (bytesOf(place, machine.spec.isa) === 8) results.writeBigUInt64LE(value, offset);
      else results.writeUInt32LE(Number(BigInt.asUintN(32, value)), offset);
    }
    return { results, instructions: machine.instructions };
  }

  /** Runs only for as long as `watch` watches, so that `read` gives the state at that point. */
  runPart(linked: Linked, watch: Watch): boolean {
    this.load(linked);
    return this.follow(linked, watch);
  }

  read({ kind, index }: Place): bigint {
    const { machine, frame } = this;
    if (kind === "csr") return machine.readCsr(index) ?? 0n;
    if (kind === "register") return machine.readRegister(index < 32 ? "x" : "f", index % 32);
    const word = machine.readMemory(frame.data.base + index, machine.spec.isa.xlen / 8);
    return Buffer.concat([word], 8).readBigUInt64LE();
  }

  private load({ code, gathersAt }: Linked): void {
    const { machine, frame } = this;
    const stopping = Buffer.from(code);
    stopping.writeUInt32LE(this.spin, gathersAt - frame.code.base);
    machine.restore(this.atReset);
    machine.writeMemory(machine.codeAddress(frame.code.base), stopping);
  }

  private address(slot: number): number {
    const low = this.stepper.low(slot) >>> 0;
    return this.machine.spec.isa.xlen === 32 ? low : low + 2 ** 32 * (this.stepper.high(slot) >>> 0);
  }

  /** The address of the last access, if that is in an alias. */
  private get lastAlias(): bigint | undefined {
    const low = this.stepper.low(Slot.accessAddress);
    const isHigh = this.machine.spec.isa.xlen === 32 || this.stepper.high(Slot.accessAddress) === -1;
    return isHigh && isAliased(low) ? BigInt(low) : undefined;
  }

  /** Steps through the harness, up to this address. */
  private reach(address: number): boolean {
    for (let step = 0; this.address(Slot.pc) !== address; step++)
      if (step > MOST_HARNESS_STEPS || this.stepper.step() || this.stepper.stop) return false;
    return true;
  }

  private follow({ program: { lines, traps }, body }: Linked, { before, after }: Watch): boolean {
    const { start, end, addresses } = body;
    const lineAt = new Int32Array((end - start) / 2).fill(-1);
    for (let index = 0; index < lines.length; index++)
      if (lines[index]?.form) lineAt[((addresses[index] as number) - start) / 2] = index;
    if (!this.reach(start)) return false;
    for (let pc = start; pc !== end; ) {
      const index = lineAt[(pc - start) / 2] ?? -1;
      if (index < 0) return false;
      if (before && !before(index)) return true;
      const op = lines[index] as Op;
      const following = pc + op.form.length;
      const trapped = this.stepper.step() !== undefined;
      const alias =
        traps?.lower?.paging && op.group !== undefined && op.form.traits.access ? this.lastAlias : undefined;
      if (this.stepper.stop || (trapped !== (op.form.family === "trap") && alias === undefined)) return false;
      if (trapped && !this.reach(following)) return false;
      pc = this.address(Slot.pc);
      const usedAlias = alias !== undefined && !trapped;
      const address = usedAlias ? (this.machine.physicalAddress(alias) as number) : this.address(Slot.accessAddress);
      const offset = address - this.frame.data.base;
      if (after && !after({ op, index, isTaken: pc !== following, offset, usedAlias })) return false;
    }
    return true;
  }
}
