// The built-in simulator with a sequence bug in it.
import type { CoreRunner } from "../../src/fuzz/tester.js";
import { type Elf, parseElf } from "../../src/image/elf.js";
import type { Decoded } from "../../src/isa/instruction.js";
import type { ImageBytes } from "../../src/run/run-image.js";
import { observe } from "../../src/run/runners/builtin.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { Machine } from "../../src/sim/machine.js";
import { Slot } from "../../src/sim/stepper.js";
import { loadTarget } from "../../src/target/load.js";
import type { RiscvTarget } from "../../src/target/riscv.js";
import { inPipeline } from "../bugs/bug.js";
import { type Hazard, runPipeline } from "../bugs/pipeline.js";
import { type Entry, Rig } from "../bugs/rig.js";
import { once, type Planted } from "./planted.js";
import { hazardOf, type SequenceBug, SIMULATOR_BUGS, type Window } from "./simulator-bugs.js";

const TARGET = "rv32imafc";

export const runnerWith =
  (hazard: Hazard): CoreRunner =>
  ({ image, target, mode = "console", maxInstructions = Infinity, maxOutputBytes = Infinity }) => {
    const elf = parseElf((image as ImageBytes).bytes, "fuzz");
    const machine = new Machine(machineSpecFor(target, elf), elf);
    const stop = runPipeline(machine, hazard, maxInstructions);
    return observe(machine, stop, {
      target,
      mode,
      image: { path: "", elf, warnings: "" },
      timeLimitMs: Infinity,
      maxOutputBytes,
    });
  };

/** The bugs whose pattern a program executes. Stepping with a hazard is far too slow to run every program that way. */
function bugsReachedBy(target: RiscvTarget, elf: Elf): Set<SequenceBug> {
  const machine = new Machine(machineSpecFor(target, elf), elf);
  const stepper = machine.stepper();
  const [reached, SLOTS] = [new Set<SequenceBug>(), 1 << 16];
  // Windows that have been looked at, each in the slot of its hash.
  const seen = new Int32Array(4 * SLOTS);
  let [last, older, oldest, traps] = [0, 0, 0, false];
  while (!stepper.stop) {
    const now = stepper.bitsAt(stepper.low(Slot.pc) >>> 0) ?? 0;
    const at =
      4 *
      ((Math.imul(now ^ Math.imul(last ^ Math.imul(older ^ Math.imul(oldest, 31), 131), 8191), 0x9e3779b1) >>> 16) %
        SLOTS);
    if (seen[at] !== now || seen[at + 1] !== last || seen[at + 2] !== older || seen[at + 3] !== oldest) {
      seen.set([now, last, older, oldest], at);
      const window = [now, last, older, oldest].map((bits) => machine.instructionSet.decode(bits));
      if (window.every((decoded): decoded is Decoded => decoded !== undefined))
        for (const bug of SIMULATOR_BUGS) if (bug.matches(window as unknown as Window)) reached.add(bug);
    }
    if (stepper.step()) traps = true;
    oldest = older;
    older = last;
    last = now;
  }
  return new Set([...reached].filter(({ needsTrap }) => traps || !needsTrap));
}

export function simulatedCores(): Planted[] {
  const target = loadTarget(TARGET) as RiscvTarget;
  const suites = once(async () => {
    const rig = await Rig.build({ target: TARGET });
    const reach = (entry: Entry) => ({ entry, reached: bugsReachedBy(target, entry.image.elf as Elf) });
    return { rig, programs: rig.entries.map(reach) };
  });
  return SIMULATOR_BUGS.map((bug) => ({
    name: bug.name,
    target,
    runner: runnerWith(hazardOf(bug)),
    async caughtBy() {
      const { rig, programs } = await suites();
      const attempt = rig.plant(inPipeline(bug.name, hazardOf(bug)));
      for (const { entry, reached } of programs)
        if (reached.has(bug) && (await attempt(entry)).failed) return entry.footprint.program;
      return undefined;
    },
  }));
}
