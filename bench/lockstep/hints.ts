// Holds lockstep's hints against the planted bugs of bench/bugs. Each bug's first failing program is traced and compared.
// Usage: npm run bench:hints -- [--verbose] [TEXT]
import { parseArgs } from "node:util";
import { lockstep } from "../../src/diagnose/lockstep.js";
import { instructionLimitFor } from "../../src/diagnose/suspects/evidence.js";
import type { Elf } from "../../src/image/elf.js";
import { table } from "../../src/report/text.js";
import { machineSpecFor } from "../../src/run/twin.js";
import type { Commit } from "../../src/sim/commit.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import type { Bug } from "../bugs/bug.js";
import { BUGS_BY_KIND } from "../bugs/catalogue.js";
import { type Hazard, runPipeline } from "../bugs/pipeline.js";
import { type Entry, Rig } from "../bugs/rig.js";
import { targetFor } from "../bugs/targets.js";
import { isTrueOf } from "./hint-labels.js";

const { traceOf } = await import(new URL("../../tests/lockstep/tracers.ts", import.meta.url).href);
const TARGET = "rv32imc";
const { values, positionals } = parseArgs({ allowPositionals: true, options: { verbose: { type: "boolean" } } });

/** What a tracer at the core's write-back would print. */
function traceWith(bug: Bug, rig: Rig, { image, footprint }: Entry): string {
  const elf = image.elf as Elf;
  const machine = new Machine(machineSpecFor(loadTarget(TARGET), elf), elf, {
    instructionSet: bug.instructionSet?.(rig.set.isa),
  });
  const commits: (Commit & { xlen: number })[] = [];
  const traced: Hazard = (cycle) => {
    const commit = bug.hazard?.(cycle) ?? machine.step();
    const write = commit.write && {
      ...commit.write,
      value: machine.readRegister(commit.write.file, commit.write.index),
    };
    commits.push({ ...commit, write, xlen: rig.set.isa.xlen });
    return commit;
  };
  runPipeline(machine, traced, instructionLimitFor(footprint.instructions));
  return traceOf(commits);
}

async function divergenceOf(bug: Bug, rig: Rig) {
  const attempt = rig.plant(bug);
  const isOwn = ({ footprint }: Entry): number => Number(bug.instructions.includes(footprint.program));
  for (const entry of rig.entries.toSorted((a, b) => isOwn(b) - isOwn(a))) {
    if (!(await attempt(entry)).failed) continue;
    const trace = [Buffer.from(traceWith(bug, rig, entry))];
    const { divergence } = await lockstep(entry.image.elf as Elf, trace, { target: TARGET });
    if (divergence) return divergence;
  }
  return undefined;
}

const rig = await Rig.build({ target: TARGET, programs: ["isa"] });
const scores = new Map<string, { given: number; right: number }>();
const totals = { bugs: 0, pinned: 0, hinted: 0, firstRight: 0 };
for (const [kind, bugs] of Object.entries(BUGS_BY_KIND)) {
  for (const bug of bugs) {
    if (bug.fault || targetFor(bug) !== TARGET || !bug.name.includes(positionals[0] ?? "")) continue;
    const divergence = await divergenceOf(bug, rig);
    const hints = (divergence?.hints ?? []).map((hint) => ({ ...hint, isRight: isTrueOf(hint, kind, bug.name) }));
    totals.bugs++;
    totals.pinned += Number(divergence !== undefined);
    totals.hinted += Number(hints.length > 0);
    totals.firstRight += Number(hints[0]?.isRight ?? false);
    for (const { rule, isRight, message } of hints) {
      const { given = 0, right = 0 } = scores.get(rule) ?? {};
      scores.set(rule, { given: given + 1, right: right + Number(isRight) });
      if (values.verbose || !isRight) console.log(`${isRight ? "right" : "wrong"}: ${bug.name}\n  ${rule}: ${message}`);
    }
  }
}
const rows = [...scores].map(([rule, { given, right }]) => [rule, `${given}`, `${right}`]);
console.log(["", ...table([["rule", "given", "right"], ...rows], "lrr"), ""].join("\n"));
console.log(
  `${totals.bugs} bugs, ${totals.pinned} pinned to an instruction. ${totals.hinted} get a hint, and the first is right for ${totals.firstRight}.`,
);
