// A target's programs, built once, to be run on one faulty core after another.
import type { Builder, Image } from "../../src/build/builder.js";
import { type Footprint, footprintOf, instructionLimitFor, runOnTwin } from "../../src/diagnose/suspects/evidence.js";
import { type InstructionSet, instructionSetFor } from "../../src/isa/instruction-set.js";
import { type Expected, readExpected } from "../../src/program/expected.js";
import { openSession, type SessionOptions } from "../../src/run/session.js";
import type { Machine } from "../../src/sim/machine.js";
import type { RiscvTarget } from "../../src/target/riscv.js";
import type { Bug } from "./bug.js";
import { runPipeline } from "./pipeline.js";
import { FaultyCore } from "./system/faulty-core.js";

export interface Entry {
  readonly footprint: Footprint;
  readonly image: Image;
  readonly expected: Expected;
}

export interface Trial {
  readonly failed: boolean;
  readonly instructions: number;
  readonly output?: string;
}

export class Rig {
  readonly set: InstructionSet;

  private constructor(
    private readonly builder: Builder,
    readonly entries: readonly Entry[],
  ) {
    this.set = instructionSetFor((builder.target as RiscvTarget).isa);
  }

  /** Throws unless every program passes with no bug planted. */
  static async build(options: SessionOptions): Promise<Rig> {
    const { builder, each } = await openSession(options);
    const entries: Entry[] = [];
    for (const { program, built } of await each(async (program) => ({
      program,
      built: await builder.build(program),
    }))) {
      if (built.status === "skipped" && program.suite === "system") continue;
      const footprint = built.status === "built" && (await footprintOf(builder, program, built.image));
      if (!footprint)
        throw new Error(`${program.name} does not pass on ${builder.target.name} with no bug (${built.status})`);
      entries.push({ footprint, image: built.image, expected: readExpected(program) as Expected });
    }
    return new Rig(builder, entries);
  }

  /** Returns what runs a program on a core with this bug. */
  plant({ instructionSet: alter, hazard, fault, instructions }: Bug): (entry: Entry) => Promise<Trial> {
    const instructionSet = alter?.(this.set.isa);
    return async ({ footprint, image, expected }) => {
      const reachesBug = [...footprint.executes].flat().some((name) => instructions.includes(name));
      if (instructions.length > 0 && !reachesBug) return { failed: false, instructions: footprint.instructions };
      const maxInstructions = instructionLimitFor(footprint.instructions);
      const drive = fault
        ? async (machine: Machine) => new FaultyCore(machine).run(fault(), maxInstructions)
        : hazard && (async (machine: Machine) => runPipeline(machine, hazard, maxInstructions));
      const settings = { instructionSet, maxInstructions, drive, timeLimitMs: Infinity, ownInterrupts: !fault };
      const { passed, machine, observation } = await runOnTwin(this.builder, image, expected, settings);
      return { failed: !passed, instructions: machine.instructions, output: observation.output?.toString() };
    };
  }
}
