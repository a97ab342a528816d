// Runs one fault again, beside the golden run, to find where the two first differ.

import { isDeepStrictEqual } from "node:util";
import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { disassemble } from "../../isa/disassemble.js";
import { effectsOf } from "../../isa/effects.js";
import { registerNameOf } from "../../isa/registers.js";
import { readShard } from "../../jobs/shard.js";
import { commonLength, firstDifference } from "../../run/difference.js";
import type { Machine } from "../../sim/machine.js";
import { Slot, type Stepper } from "../../sim/stepper.js";
import { openCampaign } from "../campaign/folder.js";
import type { Campaign } from "../campaign/kind.js";
import { experimentOf } from "./experiment.js";
import { type Fault, strike } from "./fault.js";
import { bytesIn, type Variable } from "./first-run.js";
import { type Golden, keepStepping, runFor } from "./golden.js";
import { placesIn } from "./places.js";
import type { ControlFlowChange, Moment, ReplayRecord, WrongResult } from "./replay-record.js";
import { Trials } from "./trials.js";

export interface Replay {
  readonly campaign: Campaign;
  readonly golden: Golden;
  readonly fault: Fault;
}

export async function openReplay(folder: string, id: number, signal?: AbortSignal): Promise<Replay> {
  const campaign = openCampaign(folder);
  const { runner, records } = campaign.plan;
  if (runner !== "builtin")
    throw new UsageError(`${folder} ran on RTL. Each log in its data folder starts with the arguments that repeat it.`);
  if (!(Number.isInteger(id) && id >= 0 && id < records))
    throw new UsageError(`${folder} has no fault ${id}. Its ids run from 0 to ${records - 1}.`);
  const { golden, faults } = await experimentOf(campaign, signal);
  return { campaign, golden, fault: faults.at(id) };
}

/** A machine of its own, just after the fault. A debugger must be able to go on past the end of the run. */
export async function struckMachine(
  { golden, fault }: Replay,
  signal?: AbortSignal,
  forDebugger = false,
): Promise<Machine> {
  const machine = golden.freshMachine(forDebugger ? undefined : golden.freshCourse());
  await runFor(machine, fault.time, signal);
  strike(machine, fault);
  return machine;
}

function momentAt(machine: Machine, elf: Elf, pc: bigint, time: number) {
  const bits = machine.stepper().bitsAt(Number(pc));
  const decoded = bits === undefined ? undefined : machine.instructionSet.decode(bits >>> 0);
  const moment: Moment = { time, ...placesIn(elf)(pc), disassembly: decoded ? disassemble(decoded, pc) : null };
  return { moment, decoded };
}

const samePc = (a: Stepper, b: Stepper, xlen: number): boolean =>
  a.low(Slot.pc) === b.low(Slot.pc) && (xlen === 32 || a.high(Slot.pc) === b.high(Slot.pc));

/** How many steps after the fault the two runs still agree on the pc; undefined if they always do. */
async function stepsInCommon(right: Machine, wrong: Machine, signal?: AbortSignal): Promise<number | undefined> {
  const [a, b, { xlen }] = [right.stepper(), wrong.stepper(), right.spec.isa];
  let steps = 0;
  await keepStepping(() => {
    a.step();
    b.step();
    steps++;
    return samePc(a, b, xlen) && !a.stop && !b.stop;
  }, signal);
  return samePc(a, b, xlen) ? undefined : steps - 1;
}

async function findControlFlow(replay: Replay, signal?: AbortSignal): Promise<ControlFlowChange | null> {
  const { golden, fault } = replay;
  const [right, wrong, placeOf] = [golden.machine, await struckMachine(replay, signal), placesIn(golden.elf)];
  await golden.goTo(fault.time, signal);
  golden.leave();
  const { moment: struck } = momentAt(right, golden.elf, right.pc, fault.time);
  if (fault.site.kind === "skip") right.run(1);
  const next = () => ({ expected: placeOf(right.pc), actual: placeOf(wrong.pc) });
  if (right.pc !== wrong.pc) return { ...struck, ...next(), trap: null, operands: [] };

  // Stepping is too quick to keep the operands, so it is done again, up to the last step that agrees.
  const starts = [right.snapshot(), wrong.snapshot()] as const;
  let left = await stepsInCommon(right, wrong, signal);
  if (left === undefined) return null;
  right.restore(starts[0]);
  wrong.restore(starts[1]);
  const steppers = [right.stepper(), wrong.stepper()];
  await keepStepping(() => {
    if (left === 0) return false;
    for (const stepper of steppers) stepper.step();
    (left as number)--;
    return true;
  }, signal);
  const { moment, decoded } = momentAt(wrong, golden.elf, wrong.pc, wrong.instructions);
  const operands = (decoded ? effectsOf(decoded).reads : []).flatMap(({ file, index }) => {
    const [expected, actual] = [right, wrong].map((machine) => hex(machine.readRegister(file, index), 8));
    const register = registerNameOf({ file, index });
    return expected === actual ? [] : [{ register, expected, actual } as ControlFlowChange["operands"][number]];
  });
  right.step();
  const trap = wrong.step().trap?.name ?? null;
  return { ...moment, ...next(), trap, operands };
}

const SEARCH_STRIDE = 2 ** 16;

/** The instruction that prints the byte at this offset, which the faulty run must reach. */
async function findPrinter(replay: Replay, offset: number, signal?: AbortSignal): Promise<Moment> {
  const machine = await struckMachine(replay, signal);
  let before = machine.snapshot();
  await keepStepping(
    () => {
      before = machine.snapshot();
      machine.run(SEARCH_STRIDE);
      return machine.outputLength <= offset;
    },
    signal,
    64,
  );
  machine.restore(before);
  for (;;) {
    const { pc, instructions } = machine;
    machine.step();
    if (machine.outputLength > offset) return momentAt(machine, replay.golden.elf, pc, instructions).moment;
  }
}

const SHOWN_BYTES = 8;

function wrongBytesOf({ name, last }: Variable, found: Buffer): WrongResult[] {
  if (found.equals(last)) return [];
  const offset = SHOWN_BYTES * Math.floor(commonLength(last, found) / SHOWN_BYTES);
  const shown = (bytes: Buffer): string =>
    `0x${Buffer.from(bytes.subarray(offset, offset + SHOWN_BYTES))
      .reverse()
      .toString("hex")}`;
  return [{ name, offset, expected: shown(last), actual: shown(found) }];
}

export interface ReplayOptions {
  readonly signal?: AbortSignal;
}

/** Runs one fault of a campaign again, and finds where it first changes control flow and output. */
export async function replayFault(folder: string, id: number, { signal }: ReplayOptions = {}): Promise<ReplayRecord> {
  const replay = await openReplay(folder, id, signal);
  const { campaign, golden } = replay;
  const { machine, facts } = golden;
  const fault = await new Trials(golden, undefined).run(replay.fault, signal);
  const [printed, instructions] = [
    Buffer.from(machine.output()),
    { expected: facts.instructions, actual: machine.instructions },
  ];
  const results = facts.variables.flatMap((variable) => wrongBytesOf(variable, bytesIn(machine, variable)));
  const offset = commonLength(facts.printed, printed);
  const printedBy = offset < printed.length ? await findPrinter(replay, offset, signal) : null;
  const { shardSize } = campaign.plan;
  const recorded = readShard(campaign, Math.floor(id / shardSize));
  return {
    schema: 1,
    kind: "replay",
    campaign: folder,
    fault,
    agrees: typeof recorded === "string" ? null : isDeepStrictEqual(recorded[id % shardSize], fault),
    controlFlow: await findControlFlow(replay, signal),
    output: printed.equals(facts.printed) ? null : { ...firstDifference(facts.printed, printed), printedBy },
    ...(facts.variables.length > 0 && { results }),
    instructions,
  };
}
