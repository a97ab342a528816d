// A minimal program as it is being written: its code, and the checks of its results.
import type { Channel, Expectation } from "../../image/expectations.js";
import { Assembler } from "./assembler.js";
import { reaching, setRegister, wordAccess } from "./constants.js";
import { endProgram } from "./control.js";
import type { MinimalCore } from "./core.js";
import { compare, endReport, startReport } from "./self-check.js";

/** What a program leaves last, in a register or in memory. It takes one `addi`. */
const END_MARK = 0x60dn;

export interface FinishedProgram {
  readonly asm: Assembler;
  readonly channel: Channel;
  readonly checks: readonly Expectation[];
  readonly spinAddress: number;
}

export interface CheckOptions {
  /** The last instruction wrote it, so a trace has shown it. Otherwise it is read, for the trace to show. */
  readonly isShown?: boolean;
  /** The instruction that made the value, if the expected one would be made in just the same way. */
  readonly without?: string;
}

export class MinimalProgram {
  /** How often the pinned counter has been incremented: see `cases.ts`. */
  count = 0n;

  private constructor(
    readonly core: MinimalCore,
    readonly channel: Channel,
    readonly asm: Assembler,
    /** A check of a register names its pin, since the register may change. */
    private readonly checks: (Expectation & { pin?: string })[],
  ) {}

  static start(core: MinimalCore, channel: Channel): MinimalProgram {
    const { set, code, data, isPreloaded } = core;
    const program = new MinimalProgram(core, channel, new Assembler({ set, origin: code.base, data, isPreloaded }), []);
    if (channel === "console") {
      startReport(program.asm, core);
      program.note("a branch on two values that differ", 0n);
      program.asm.release();
    }
    return program;
  }

  fork(): MinimalProgram {
    const { core, channel, asm, checks, count } = this;
    return Object.assign(new MinimalProgram(core, channel, asm.fork(), [...checks]), { count });
  }

  /** Has the run fail unless a register now holds this value. */
  expect(register: number, value: bigint, what: string, { isShown, without }: CheckOptions = {}): void {
    const { asm, channel } = this;
    if (channel === "console") {
      this.note(what, value);
      compare(asm, this.core, register, value, this.checks.length, without);
    } else if (channel === "memory") {
      const { name, bytes } = wordAccess(asm, "s");
      const address = asm.allocate(bytes);
      asm.emit(asm.choose(name), { ...reaching(asm, address), rs2: register });
      this.note(what, value, { address }, bytes);
    } else if (channel === "registers") this.copy(register, this.pinFor(value, what));
    else if (!isShown) this.copy(register, asm.spare());
  }

  /** The same for memory, which is `bytes` long and as wide as the core's widest load. */
  expectInMemory(address: number, bytes: number, value: bigint, what: string): void {
    const { asm } = this;
    const load = wordAccess(asm, "l");
    for (let offset = 0; offset < bytes; offset += load.bytes) {
      const word = BigInt.asIntN(8 * load.bytes, value >> BigInt(8 * offset));
      const which = `the word at 0x${(address + offset).toString(16)} ${what}`;
      if (this.channel === "memory") this.note(which, word, { address: address + offset }, load.bytes);
      else {
        const rd = asm.spare();
        asm.emit(asm.choose(load.name), { ...reaching(asm, address + offset), rd });
        this.expect(rd, word, which, { isShown: true });
      }
    }
  }

  /** Ends a copy of the program, so that more can still be added to this one. */
  finished(): FinishedProgram {
    const ending = this.fork();
    const { asm, core, channel } = ending;
    asm.release();
    const status = channel === "console" ? endReport(asm, core) : undefined;
    if (channel !== "console") {
      const what = "the mark of the program's end";
      const mark = channel === "memory" ? asm.spare() : ending.pinFor(END_MARK, what);
      setRegister(asm, mark, END_MARK);
      if (channel === "memory") ending.expect(mark, END_MARK, what);
    }
    asm.release();
    const spinAddress = endProgram(asm, core.exit, status);
    const checks = ending.checks.map(({ pin, ...check }) => (pin ? { ...check, register: asm.pinned(pin) } : check));
    return { asm, channel, checks, spinAddress };
  }

  private copy(from: number, to: number): void {
    this.asm.move(to, from);
    this.asm.known[to] = undefined;
  }

  private pinFor(value: bigint, what: string): number {
    const pin = `check ${this.checks.length}`;
    this.note(what, value, { pin });
    return this.asm.pin(pin);
  }

  private note(what: string, value: bigint, place = {}, bytes = this.asm.set.isa.xlen / 8): void {
    const digits = BigInt.asUintN(8 * bytes, value).toString(16);
    this.checks.push({ what, digits: digits.padStart(2 * bytes, "0"), ...place });
  }
}
