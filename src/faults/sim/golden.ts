// The run without a fault, with checkpoints from which any moment of it is soon reached.

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Elf } from "../../image/elf.js";
import { Symbols } from "../../image/symbols.js";
import type { Injector, Range } from "../../sim/injector.js";
import type { Machine, Snapshot } from "../../sim/machine.js";
import { runMachine } from "../../sim/simulate.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { Stop } from "../../sim/stop.js";
import { lastAtMost } from "../campaign/sampling.js";
import { Course } from "./course.js";
import { type Facts, firstRun, newMachine } from "./first-run.js";
import { type Request, specOf } from "./setup.js";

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

export class Golden {
  readonly machine: Machine;
  readonly injector: Injector;
  /** Of `machine`. */
  readonly course: Course;
  /** A run that is not over after this many instructions has hung. */
  readonly limit: number;
  /** A run that sleeps retires nothing, so where time matters it has hung after this many cycles too. */
  readonly cycleLimit: number;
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
    private readonly request: Request,
  ) {
    const { hangFactor, revision, firmware } = request;
    this.course = this.freshCourse();
    this.machine = this.freshMachine(this.course);
    this.injector = this.machine.injector();
    this.limit = hangLimit(facts.instructions, hangFactor);
    const maySleep = revision > 1 && (facts.interrupts > 0 || firmware !== undefined);
    this.cycleLimit = maySleep ? hangLimit(facts.cycles, hangFactor) : Infinity;
  }

  static async record(request: Request, elf: Elf, signal?: AbortSignal): Promise<Golden> {
    const spec = specOf(request);
    const golden = new Golden(spec, elf, await firstRun(spec, elf, request.firmware, signal), request);
    await golden.takeCheckpoints(signal);
    if (elf.symbol(Symbols.clearedStack)) await golden.forgetClearing(signal);
    return golden;
  }

  freshCourse(): Course {
    const { endings, routineTraps } = this.facts;
    return new Course(endings, (trap) => this.request.revision > 1 && !routineTraps.has(trap));
  }

  /** Without a course, it runs on past every landmark. */
  freshMachine(course?: Course): Machine {
    const maxOutputBytes = Math.ceil(this.request.hangFactor * this.facts.printed.length) + SPARE.outputBytes;
    return newMachine(this.spec, this.elf, maxOutputBytes, course);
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
