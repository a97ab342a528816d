// Plants CPU bugs one at a time, and measures whether a bare `run --hash-alone` catches each and whether it names it.
// Usage: npm run bench:bugs -- [--verbose] [--small] [--kind KIND]... [--suite SUITE]... [TEXT...]
//   --kind   a row of a table, or a whole table: `instructions`, `float-corners` or `system`
//   --suite  run only this suite, in place of the default ones
//   --small  run the isa suite alone, split to fit 8 KB
//   TEXT     only the bugs whose name, kind or target file holds one of the texts
import { parseArgs } from "node:util";
import type { Bug } from "./bug.js";
import { BUGS_BY_KIND } from "./catalogue.js";
import { FLOAT_CORNER_BUGS_BY_KIND } from "./float-corner-bugs.js";
import { hunt } from "./hunt.js";
import { describeHunt, instructionReport, isNamed } from "./report.js";
import { Rig } from "./rig.js";
import { describeSuiteHunt, huntWith, type SuiteHunt, suiteReport } from "./suite-hunt.js";
import { SYSTEM_BUGS_BY_KIND } from "./system/catalogue.js";
import { targetFor } from "./targets.js";

const GOALS = { caught: 0.98, named: 0.9 };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    verbose: { type: "boolean" },
    small: { type: "boolean" },
    kind: { type: "string", multiple: true },
    suite: { type: "string", multiple: true },
  },
});

const rigs = new Map<string, Rig>();

async function rigFor(bug: Bug): Promise<Rig> {
  const target = targetFor(bug, values.small);
  const programs = values.small ? ["isa"] : values.suite;
  const rig = rigs.get(target) ?? (await Rig.build({ target, mode: "hash-alone", programs }));
  rigs.set(target, rig);
  return rig;
}

async function huntAll<T>(
  group: string,
  catalogue: Record<string, readonly Bug[]>,
  huntOne: (rig: Rig, bug: Bug) => Promise<T>,
  describe: (result: T) => string,
): Promise<Map<string, T[]>> {
  const byKind = new Map<string, T[]>();
  for (const [kind, bugs] of Object.entries(catalogue)) {
    if (values.kind && !values.kind.includes(group) && !values.kind.includes(kind)) continue;
    for (const bug of bugs) {
      if (
        positionals.length > 0 &&
        !positionals.some((text) => `${kind} ${bug.name} ${bug.target ?? ""}`.includes(text))
      )
        continue;
      if (values.small && (bug.target || bug.fault)) continue;
      const result = await huntOne(await rigFor(bug), bug);
      byKind.set(kind, [...(byKind.get(kind) ?? []), result]);
      if (values.verbose) console.error(describe(result));
    }
  }
  return byKind;
}

const instructionHunts = await huntAll("instructions", BUGS_BY_KIND, hunt, describeHunt);
if (instructionHunts.size > 0) console.log([...instructionReport(instructionHunts), ""].join("\n"));

async function huntGroup(
  group: string,
  suite: string,
  catalogue: Record<string, readonly Bug[]>,
): Promise<SuiteHunt[]> {
  const byKind = await huntAll(group, catalogue, (rig, bug) => huntWith(suite, rig, bug), describeSuiteHunt);
  if (byKind.size > 0) console.log([...suiteReport(suite, byKind), ""].join("\n"));
  return [...byKind.values()].flat();
}

const cornerHunts = await huntGroup("float-corners", "isa", FLOAT_CORNER_BUGS_BY_KIND);
const systemHunts = await huntGroup("system", "system", SYSTEM_BUGS_BY_KIND);
if (instructionHunts.size + cornerHunts.length + systemHunts.length === 0) {
  const rows = Object.keys({ ...BUGS_BY_KIND, ...FLOAT_CORNER_BUGS_BY_KIND, ...SYSTEM_BUGS_BY_KIND });
  const kinds = ["instructions", "float-corners", "system", ...rows];
  throw new Error(`No bug was chosen. Give part of a bug's name, or --kind with one of: ${kinds.join("; ")}`);
}

const reaches = <T>(goal: number, all: T[], test: (each: T) => unknown): boolean =>
  all.filter(test).length >= goal * all.length;
const hunts = [...instructionHunts.values()].flat();
const goals = [
  reaches(GOALS.caught, hunts, ({ caught }) => caught),
  reaches(
    GOALS.named,
    hunts.filter(({ diagnosis }) => diagnosis),
    isNamed,
  ),
  reaches(1, cornerHunts, ({ caughtBy }) => caughtBy),
  reaches(GOALS.caught, systemHunts, ({ caughtBy }) => caughtBy),
];
if (goals.includes(false)) process.exitCode = 1;
