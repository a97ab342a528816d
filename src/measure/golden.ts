// Counts the instructions in a program's spans, by running it on the golden twin with a timer that counts them.
import { hasTwin } from "../run/twin.js";
import { contains } from "../target/board.js";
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

/** Gives nothing where there is no twin, or the program does not run on it. */
export function goldenRunOf(subject: MeasuredProgram): GoldenRun {
  const { target } = subject.rig.builder;
  if (!hasTwin(target) || Object.values(target.port).some(Boolean)) return async () => undefined;
  const { timer } = target;
  const keepsImage = (timer.kind === "csr" || timer.kind === "memory") && timer.bits === 64;
  let twin: Promise<MeasuredProgram> | undefined;
  return async ({ expected, counted, ...trial }) => {
    const parameters = { ...trial.parameters, findStep: false, contexts: 1 };
    try {
      if (keepsImage) return await subject.run({ parameters, expected, counted, target: counting(target) });
      twin ??= subject.rig.withTimer(withWideTimer(target)).then((rig) => MeasuredProgram.build(rig, subject.program));
      return await (await twin).run({ parameters, expected, counted });
    } catch (error) {
      if (error instanceof Unmeasured) return undefined;
      throw error;
    }
  };
}
