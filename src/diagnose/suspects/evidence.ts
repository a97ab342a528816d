// What the golden twin can tell about a program, with no help from the core that ran it.

import type { Builder, Image } from "../../build/builder.js";
import type { Elf } from "../../image/elf.js";
import { expectationsOf } from "../../image/expectations.js";
import { Symbols } from "../../image/symbols.js";
import { baseName } from "../../isa/instruction.js";
import { type Expected, expectedOf, MAX_OUTPUT_BYTES } from "../../program/expected.js";
import type { Program } from "../../program/program.js";
import { observe, twinOptions } from "../../run/runners/builtin.js";
import { withoutTimings } from "../../run/timings.js";
import { machineSpecFor } from "../../run/twin.js";
import { hasOurPort } from "../../run/twin-ending.js";
import { judge } from "../../run/verdict.js";
import { Machine } from "../../sim/machine.js";
import { runMachine, type SimulateOptions } from "../../sim/simulate.js";
import type { MachineSpec } from "../../sim/spec.js";
import { type UnwrittenUses, watchUnwritten } from "./unwritten.js";

export const LOADED_SECTIONS = [".data", ".rodata"] as const;
export type LoadedSection = (typeof LOADED_SECTIONS)[number];

export interface Footprint {
  readonly program: string;
  readonly suite: string | undefined;
  readonly instructions: number;
  /** The name of each instruction that it executes, with that of its base: `srai` for both `srai` and `c.srai`. */
  readonly executes: ReadonlyMap<string, string>;
  /** The sections without which it fails. */
  readonly reads: readonly LoadedSection[];
  /** Whether it leaves anything at the top of its stack, which is the top of RAM. */
  readonly usesStack: boolean;
  readonly unwritten?: UnwrittenUses;
  /** Whether it was built with `memory.ram.clear`. */
  readonly clearsRam?: boolean;
  /** What the loader must place, and what the program needs of RAM besides its stack. */
  readonly sizes: { readonly image: number; readonly ram: number };
}

/** Enough for about a thousand million instructions. */
const TIME_LIMIT_MS = 20_000;

/** Enough to hold the return address that `main` saves. */
const TOP_FRAME_BYTES = 64;

/** A program that has gone wrong may never end. */
export const instructionLimitFor = (instructions: number): number => 2 * instructions + 100_000;

export interface TwinRun extends SimulateOptions {
  /** Changes the twin. */
  readonly spec?: (spec: MachineSpec) => MachineSpec;
  /** Takes the place of running the machine as it was loaded. */
  readonly drive?: (machine: Machine, options: SimulateOptions) => ReturnType<typeof runMachine>;
}

/** Runs an image on the builder's twin, and judges it as `run` would. */
export async function runOnTwin(builder: Builder, image: Image, expected: Expected, settings: TwinRun = {}) {
  const { target, mode, tools } = builder;
  const elf = image.elf as Elf;
  const limits = { timeLimitMs: TIME_LIMIT_MS, maxOutputBytes: MAX_OUTPUT_BYTES, signal: tools.signal };
  const isOurs = hasOurPort(elf) || expectationsOf(elf) !== undefined;
  const request = {
    ...limits,
    target,
    image,
    ...(isOurs ? { mode } : ({ mode: "console", isForeign: true, prebuilt: {} } as const)),
  };
  const options = { ...twinOptions(request), ...settings };
  const spec = machineSpecFor(target, elf);
  const machine = new Machine(settings.spec?.(spec) ?? spec, elf, options);
  const stop = await (settings.drive ?? runMachine)(machine, options);
  const observation = await observe(machine, stop, request);
  return { machine, observation, passed: judge(withoutTimings(observation), expected, elf).status === "pass" };
}

/** Undefined for a program that fails on the twin too. */
export async function footprintOf(builder: Builder, program: Program, image: Image): Promise<Footprint | undefined> {
  const [elf, expected] = [image.elf as Elf, expectedOf(program)];
  let unwritten: UnwrittenUses | undefined;
  const { machine, passed } = await runOnTwin(builder, image, expected, {
    profile: true,
    drive(loaded, options) {
      unwritten = watchUnwritten(loaded, elf);
      return runMachine(loaded, options);
    },
  });
  if (!passed) return undefined;
  const executes = new Map<string, string>();
  for (const bits of new Set(machine.profile?.map((site) => site.bits))) {
    const instruction = machine.instructionSet.decode(bits)?.instruction;
    if (instruction) executes.set(instruction.name, baseName(instruction));
  }

  const addressOf = (name: string): number => elf.symbol(name)?.address ?? 0;
  const reads: LoadedSection[] = [];
  for (const name of LOADED_SECTIONS) {
    const section = elf.section(name);
    if (!section?.size) continue;
    const blanked = await runOnTwin(builder, image, expected, {
      maxInstructions: instructionLimitFor(machine.instructions),
      drive(loaded, options) {
        loaded.writeMemory(
          (name === ".data" ? elf.symbol(Symbols.dataImage)?.address : undefined) ?? section.address,
          new Uint8Array(section.size),
        );
        return runMachine(loaded, options);
      },
    });
    if (!blanked.passed) reads.push(name);
  }
  const ramBase = "memory" in builder.target ? builder.target.memory.ram.base : 0;
  const sizes = {
    image: addressOf(Symbols.imageEnd) - elf.entry,
    ram: addressOf(Symbols.heapStart) - ramBase + program.needs.heap,
  };
  const top = addressOf(Symbols.stackTop) - TOP_FRAME_BYTES;
  const usesStack = machine.isMemory(top, TOP_FRAME_BYTES) && machine.readMemory(top, TOP_FRAME_BYTES).some(Boolean);
  const [{ instructions }, clearsRam] = [machine, elf.symbol(Symbols.clearedStack) !== undefined];
  return {
    program: program.name,
    suite: program.suite,
    instructions,
    executes,
    reads,
    usesStack,
    sizes,
    unwritten,
    clearsRam,
  };
}
