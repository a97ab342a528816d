// Plants CPU bugs one at a time, and measures whether a bare `run --hash-alone` catches each and whether it names it.
// Usage: npm run bench:bugs -- [--verbose] [--small] [--kind KIND]... [--suite SUITE]... [TEXT...]
//   --kind   a row of a table, or a whole table: `instructions` or `system`
//   --suite  run only this suite, in place of the default ones
//   --small  run the isa suite alone, split to fit 8 KB
//   TEXT     only the bugs whose name or kind holds one of the texts
import { parseArgs } from "node:util";
import type { Bug } from "./bug.js";
import { BUGS_BY_KIND } from "./catalogue.js";
import { hunt } from "./hunt.js";
import { describeHunt, instructionReport, isNamed } from "./report.js";
import { Rig } from "./rig.js";
import { SYSTEM_BUGS_BY_KIND } from "./system/catalogue.js";
import { describeSystemHunt, huntSystemBug, systemReport } from "./system/report.js";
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
      if (positionals.length > 0 && !positionals.some((text) => `${kind} ${bug.name}`.includes(text))) continue;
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
const systemHunts = await huntAll("system", SYSTEM_BUGS_BY_KIND, huntSystemBug, describeSystemHunt);
if (systemHunts.size > 0) console.log(systemReport(systemHunts).join("\n"));
if (instructionHunts.size + systemHunts.size === 0) {
  const kinds = ["instructions", "system", ...Object.keys({ ...BUGS_BY_KIND, ...SYSTEM_BUGS_BY_KIND })];
  throw new Error(`No bug was chosen. Give part of a bug's name, or --kind with one of: ${kinds.join(", ")}`);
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
  reaches(GOALS.caught, [...systemHunts.values()].flat(), ({ caughtBy }) => caughtBy),
];
if (goals.includes(false)) process.exitCode = 1;
