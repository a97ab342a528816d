// Counts the instructions in a program's spans, by running it on the golden twin with a timer that counts them.
import { hasTwin } from "../run/twin.js";
import { contains } from "../target/board.js";
import type { Target } from "../target/load.js";
import type { RiscvTarget } from "../target/riscv.js";
import { type Reading, Unmeasured } from "./reading.js";
import { MeasuredProgram, type Trial } from "./subject.js";

export type GoldenRun = (trial: Trial) => Promise<Reading | undefined>;

const FREE_ADDRESSES = [0x7fff_f000, 0x3fff_f000, 0xdfff_f000];

/** With no costs and no clock, every timer of the twin ticks once an instruction. */
function counting(target: RiscvTarget): RiscvTarget {
  return { ...target, runner: { kind: "builtin" }, cycles: undefined, clock_hz: undefined };
}

function withWideTimer(target: RiscvTarget): RiscvTarget {
  const regions = [target.memory.rom ?? [], target.memory.ram].flat();
  const address = FREE_ADDRESSES.find((each) => !regions.some((region) => contains(region, each))) ?? 0;
  return { ...counting(target), timer: { kind: "memory", address, bits: 64, direction: "up", setup: [] } };
}

/** The twin that runs a target's own images, and counts their instructions. It cannot run a port that is the user's. */
export function countingTwinOf(target: Target): RiscvTarget | undefined {
  return hasTwin(target) && !Object.values(target.port).some(Boolean) ? counting(target) : undefined;
}

/** Undefined where there is no twin. */
export function twinRunOf(subject: MeasuredProgram): ((trial: Trial) => Promise<Reading>) | undefined {
  const target = countingTwinOf(subject.rig.builder.target);
  if (!target) return undefined;
  const { timer } = target;
  const keepsImage = (timer.kind === "csr" || timer.kind === "memory") && timer.bits === 64;
  let twin: Promise<MeasuredProgram> | undefined;
  return async ({ expected, counted, protectsTimer, maxInstructions, parameters }) => {
    const trial = {
      expected,
      counted,
      protectsTimer,
      maxInstructions,
      parameters: { ...parameters, findStep: false, contexts: 1 },
    };
    if (keepsImage) return subject.run({ ...trial, target });
    twin ??= subject.rig.withTimer(withWideTimer(target)).then((rig) => MeasuredProgram.build(rig, subject.program));
    return (await twin).run(trial);
  };
}

/** Gives nothing where there is no twin, or the program does not run on it. */
export function goldenRunOf(subject: MeasuredProgram): GoldenRun {
  const run = twinRunOf(subject);
  return async (trial) =>
    run?.(trial).catch((error: unknown) => {
      if (error instanceof Unmeasured) return undefined;
      throw error;
    });
}
