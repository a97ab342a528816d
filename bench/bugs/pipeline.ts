// Steps a machine as a faulty pipeline would run it. A hazard sees each instruction coming, and what went before.

import { traitsOf } from "../../src/isa/effects.js";
import type { Decoded } from "../../src/isa/instruction.js";
import type { RegisterFile } from "../../src/isa/registers.js";
import type { Commit } from "../../src/sim/commit.js";
import type { Machine } from "../../src/sim/machine.js";
import type { Stop } from "../../src/sim/stop.js";

export interface Retired {
  readonly decoded: Decoded;
  readonly commit: Commit;
  /** What its destination held before. */
  readonly overwritten: bigint;
}

export interface Cycle {
  readonly machine: Machine;
  readonly next: Decoded;
  /** The latest first. */
  readonly before: readonly Retired[];
}

/** Executes the next instruction wrongly, or returns nothing to have it executed as it should be. */
export type Hazard = (cycle: Cycle) => Commit | undefined;

const DEPTH = 3;

export function peek(machine: Machine, address: bigint): Decoded | undefined {
  if (!machine.isMemory(Number(address), 4)) return undefined;
  return machine.instructionSet.decode(Buffer.from(machine.readMemory(Number(address), 4)).readUInt32LE());
}

export function runPipeline(machine: Machine, hazard: Hazard, maxInstructions: number): Stop {
  const program = new Map<bigint, Decoded | undefined>();
  let before: Retired[] = [];
  // Steps are counted, since one that traps retires nothing.
  for (let step = 0; step < maxInstructions; step++) {
    const { pc } = machine;
    if (!program.has(pc)) program.set(pc, peek(machine, pc));
    const next = program.get(pc);
    const file = next && traitsOf(next.base).destination?.file;
    const overwritten = file ? machine.readRegister(file, next.rd) : 0n;
    const commit = (next && hazard({ machine, next, before })) ?? machine.step();
    if (commit.stop) return commit.stop;
    if (next) before = [{ decoded: next, commit, overwritten }, ...before.slice(0, DEPTH - 1)];
  }
  return { kind: "limit" };
}

/** Steps with a register seeming to hold another value. */
export function stepSeeing(machine: Machine, file: RegisterFile, index: number, value: bigint): Commit {
  const actual = machine.readRegister(file, index);
  machine.writeRegister(file, index, value);
  const commit = machine.step();
  if (commit.write?.file !== file || commit.write.index !== index) machine.writeRegister(file, index, actual);
  return commit;
}

/** Runs `act` with memory seeming to hold other bytes. */
export function withMemory<T>(machine: Machine, address: bigint, bytes: Uint8Array, act: () => T): T {
  const actual = machine.readMemory(Number(address), bytes.length);
  machine.writeMemory(Number(address), bytes);
  const result = act();
  machine.writeMemory(Number(address), actual);
  return result;
}

/** Steps as if these bits had been fetched. */
export function stepAs(machine: Machine, bits: number): Commit {
  return withMemory(machine, machine.pc, new Uint8Array(Uint32Array.of(bits).buffer), () => machine.step());
}
