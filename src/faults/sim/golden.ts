// The run without a fault, with checkpoints from which any moment of it is soon reached.

import { setImmediate as nextTurn } from "node:timers/promises";
import { UsageError } from "../../errors.js";
import type { Elf } from "../../image/elf.js";
import { Symbols } from "../../image/symbols.js";
import type { Observation } from "../../run/observation.js";
import { readEvidence, reportingOf } from "../../run/twin-ending.js";
import { judgeEnding } from "../../run/verdict.js";
import type { Injector, Range } from "../../sim/injector.js";
import { Machine, type Snapshot } from "../../sim/machine.js";
import { runMachine } from "../../sim/simulate.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { Stop } from "../../sim/stop.js";
import { lastAtMost } from "../campaign/sampling.js";
import { ResultReader } from "./judge.js";

const MOST_INSTRUCTIONS = 4e9;
const MOST_OUTPUT_BYTES = 16 << 20;
/** What a faulty run may do beyond its multiple of the golden one, so that a tiny program has room too. */
const SPARE = { instructions: 10_000, outputBytes: 4096 };
const CHECKPOINTS = { most: 1024, leastApart: 128, mostBytes: 32 << 20 };
/** A longer run yields to the event loop, so that Ctrl-C works. */
const LONGEST_UNBROKEN_RUN = 2 ** 22;
const LONGEST_UNBROKEN_STEPS = 2 ** 17;
const SP = 2;

export const hangLimit = (instructions: number, factor: number): number =>
  Math.ceil(factor * instructions) + SPARE.instructions;

export function runFor(machine: Machine, instructions: number, signal?: AbortSignal): Stop | Promise<Stop> {
  if (instructions <= LONGEST_UNBROKEN_RUN) return machine.run(instructions);
  return runMachine(machine, { maxInstructions: instructions, signal });
}

/** Calls `step` until it returns false. */
export async function keepStepping(
  step: () => boolean,
  signal?: AbortSignal,
  stepsInTurn = LONGEST_UNBROKEN_STEPS,
): Promise<void> {
  for (;;) {
    for (let steps = 0; steps < stepsInTurn; steps++) if (!step()) return;
    await nextTurn();
    signal?.throwIfAborted();
  }
}

function newMachine(spec: MachineSpec, elf: Elf, maxOutputBytes: number): Machine {
  return new Machine(spec, elf, { maxOutputBytes, fatalTrapHandler: elf.symbol(Symbols.trapHandler)?.address });
}

interface Facts {
  readonly instructions: number;
  readonly printed: Buffer;
  readonly result: Buffer;
  /** Memory that is read after the end, to find the result. */
  readonly resultRanges: readonly Range[];
  readonly reader: ResultReader;
  /** As `run` would see it. */
  readonly seen: Partial<Observation>;
}

async function runOnce(spec: MachineSpec, elf: Elf, signal?: AbortSignal): Promise<Facts> {
  const [machine, reader] = [newMachine(spec, elf, MOST_OUTPUT_BYTES), new ResultReader(elf)];
  const stop = await runMachine(machine, { maxInstructions: MOST_INSTRUCTIONS, signal });
  const [{ instructions }, printed] = [machine, Buffer.from(machine.output())];
  reader.learnFrom(printed);
  const { ending, bytes } = reader.read(machine, stop);
  const seen = await readEvidence(machine, elf, reportingOf(elf));
  if (ending.kind === "success")
    return { instructions, printed, result: bytes, resultRanges: reader.rangesRead(machine), reader, seen };
  throw new UsageError(
    `The program fails even without a fault: ${judgeEnding(ending, elf).reason}, after ${instructions} instructions. Make it pass first.`,
  );
}

export class Golden {
  readonly machine: Machine;
  readonly injector: Injector;
  /** A run that is not over after this many instructions has hung. */
  readonly limit: number;
  readonly checkpoints: Snapshot[] = [];
  /** How much had been printed at each. */
  readonly printedAt: number[] = [];
  written: readonly Range[] = [];
  /** The lowest and highest stack pointers at a checkpoint. */
  readonly stack = { low: Infinity, high: -Infinity };
  private readonly times: number[] = [];
  private isOnCourse = true;

  private constructor(
    readonly spec: MachineSpec,
    readonly elf: Elf,
    readonly facts: Facts,
    private readonly hangFactor: number,
  ) {
    this.machine = this.freshMachine();
    this.injector = this.machine.injector();
    this.limit = hangLimit(facts.instructions, hangFactor);
  }

  static async record(spec: MachineSpec, elf: Elf, hangFactor: number, signal?: AbortSignal): Promise<Golden> {
    const golden = new Golden(spec, elf, await runOnce(spec, elf, signal), hangFactor);
    await golden.takeCheckpoints(signal);
    if (elf.symbol(Symbols.clearedStack)) await golden.forgetClearing(signal);
    return golden;
  }

  freshMachine(): Machine {
    return newMachine(this.spec, this.elf, Math.ceil(this.hangFactor * this.facts.printed.length) + SPARE.outputBytes);
  }

  /** The number of the last checkpoint at or before a moment. */
  checkpointAt(time: number): number {
    return lastAtMost(this.times, time);
  }

  /** To be called when the machine is changed or has run past its end. */
  leave(): void {
    this.isOnCourse = false;
  }

  /** Puts the machine where the golden run was after this many instructions. */
  goTo(time: number, signal?: AbortSignal, fromReset = false): unknown {
    const { machine } = this;
    const checkpoint = this.checkpoints[fromReset ? 0 : this.checkpointAt(time)] as Snapshot;
    const isNearer = machine.instructions >= checkpoint.instructions && machine.instructions <= time;
    if (fromReset || !this.isOnCourse || !isNearer) machine.restore(checkpoint);
    this.isOnCourse = true;
    return runFor(machine, time - machine.instructions, signal);
  }

  /** RAM that start-up code only clears is not in use, and faults in it would dilute every rate. */
  private async forgetClearing(signal?: AbortSignal): Promise<void> {
    const [machine, cleared] = [this.freshMachine(), this.elf.symbol(Symbols.callMain)?.address];
    if (cleared === undefined) return;
    machine.setDebugStops([cleared]);
    await runMachine(machine, { maxInstructions: this.facts.instructions, signal });
    machine.setDebugStops([]);
    machine.snapshot();
    await runFor(machine, this.facts.instructions - machine.instructions, signal);
    this.written = machine.injector().writtenBlocks();
  }

  private async takeCheckpoints(signal?: AbortSignal): Promise<void> {
    const { machine, injector, stack } = this;
    const { instructions } = this.facts;
    const apart = Math.max(CHECKPOINTS.leastApart, Math.ceil(instructions / CHECKPOINTS.most));
    let keptBytes = 0;
    for (let time = 0; time < instructions; time += apart) {
      // A program that keeps writing to much memory gets fewer.
      if (keptBytes + injector.unsavedBytes <= CHECKPOINTS.mostBytes * (time / instructions)) {
        keptBytes += injector.unsavedBytes;
        this.checkpoints.push(machine.snapshot());
        this.times.push(time);
        this.printedAt.push(machine.outputLength);
      }
      const sp = Number(machine.readRegister("x", SP));
      if (machine.isMemory(sp - 1, 1))
        Object.assign(stack, { low: Math.min(stack.low, sp), high: Math.max(stack.high, sp) });
      if (time % LONGEST_UNBROKEN_RUN < apart) await nextTurn();
      signal?.throwIfAborted();
      machine.run(Math.min(apart, instructions - time));
    }
    this.written = injector.writtenBlocks();
    this.leave();
    injector.keepTranslations();
  }
}
