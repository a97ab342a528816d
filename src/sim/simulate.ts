import { setImmediate as nextTurn } from "node:timers/promises";
import { Stopwatch } from "../process/stopwatch.js";
import type { Commit } from "./commit.js";
import { Machine } from "./machine.js";
import type { MachineOptions, SimImage } from "./options.js";
import type { MachineSpec } from "./spec.js";
import type { Stop } from "./stop.js";

export type { SimImage } from "./options.js";
export type { Stop, Trap } from "./stop.js";

export interface SimulateOptions extends MachineOptions {
  readonly maxInstructions?: number;
  readonly timeLimitMs?: number;
  readonly onOutput?: (bytes: Uint8Array) => void;
  /** Called for every step, which makes the run about a thousand times slower. */
  readonly onCommit?: (commit: Commit) => void;
  readonly onProgress?: (progress: { readonly instructions: number }) => void;
  readonly signal?: AbortSignal;
}

export interface Simulation {
  readonly stop: Stop;
  readonly output: Uint8Array;
  readonly instructions: number;
  /** Modelled, from the target's costs; with none, one an instruction. */
  readonly cycles: number;
  readonly machine: Machine;
}

/** How long to run before letting the event loop deliver output and signals. */
const TURN_MS = 40;

function stepThrough(machine: Machine, instructions: number, onCommit: (commit: Commit) => void): Stop {
  for (const end = machine.instructions + instructions; machine.instructions < end; ) {
    const commit = machine.step();
    onCommit(commit);
    if (commit.stop) return commit.stop;
  }
  return { kind: "limit" };
}

/** Runs a machine in turns until it stops, keeping the process responsive. */
export async function runMachine(machine: Machine, options: SimulateOptions = {}): Promise<Stop> {
  const { onCommit, onOutput, signal, maxInstructions = Infinity, timeLimitMs = Infinity } = options;
  const stopwatch = new Stopwatch();
  const end = machine.instructions + maxInstructions;
  let delivered = machine.outputLength;
  // A guest's speed varies a thousandfold with what it does, so the length of a turn is found by trial.
  let turn = 2 ** 16;
  for (;;) {
    signal?.throwIfAborted();
    const started = performance.now();
    const instructions = Math.min(turn, end - machine.instructions);
    const stop = onCommit ? stepThrough(machine, instructions, onCommit) : machine.run(instructions);
    if (onOutput && machine.outputLength > delivered) onOutput(machine.output(delivered));
    delivered = machine.outputLength;
    options.onProgress?.({ instructions: machine.instructions });
    if (stop.kind !== "limit" || machine.instructions >= end) return stop;
    const now = performance.now();
    if (stopwatch.elapsedMs() >= timeLimitMs) return { kind: "time-limit" };
    turn = now - started < TURN_MS ? Math.min(2 * turn, 2 ** 24) : Math.ceil(turn / 2);
    await nextTurn();
  }
}

/** Loads an image into a new machine and runs it until it stops. */
export async function simulate(spec: MachineSpec, image: SimImage, options: SimulateOptions = {}): Promise<Simulation> {
  const machine = new Machine(spec, image, options);
  const stop = await runMachine(machine, options);
  return { stop, output: machine.output(), instructions: machine.instructions, cycles: machine.cycles, machine };
}
