// Plants CPU bugs one at a time, and measures how soon a bare `run --hash-alone` catches each and whether it names it.
// Usage: npm run bench:bugs -- [--verbose] [--small] [TEXT...]   (only the bugs whose name or kind holds one of the texts)
// --small runs the isa suite alone, split to fit 8 KB.
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { count, table } from "../../src/report/text.js";
import type { Bug } from "./bug.js";
import { BUGS_BY_KIND } from "./catalogue.js";
import { type Hunt, hunt } from "./hunt.js";
import { Rig } from "./rig.js";

const GOALS = { caught: 0.98, named: 0.9 };
const NARROW = { target: "rv32imc", set: instructionSetFor(parseIsa("rv32imc_zifencei")) };
const targetFile = (name: string): string => fileURLToPath(new URL(`${name}.toml`, import.meta.url));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { verbose: { type: "boolean" }, small: { type: "boolean" } },
});

const rigs = new Map<string, Rig>();

/** The default target where it has the broken part. */
async function rigFor({ wide, instructions }: Bug): Promise<Rig> {
  const isNarrow = !wide && instructions.every((name) => NARROW.set.has(name));
  const roomy = isNarrow ? NARROW.target : targetFile("rv64-all");
  const target = values.small ? targetFile(isNarrow ? "rv32-8k" : "rv64-8k") : roomy;
  const rig =
    rigs.get(target) ?? (await Rig.build({ target, mode: "hash-alone", programs: values.small ? ["isa"] : [] }));
  rigs.set(target, rig);
  return rig;
}

function describe({ bug, caught, diagnosis }: Hunt): string {
  if (!caught) return `${bug}: not caught`;
  const named = diagnosis ? `; ${diagnosis.rank === 1 ? "first suspect" : `blamed on ${diagnosis.said}`}` : "";
  return `${bug}: ${caught.suite}/${caught.program}, after ${count(caught.instructions)}${named}`;
}

const isNamed = ({ diagnosis }: Hunt): boolean => [1, 2, 3].includes(diagnosis?.rank ?? 0);
const share = (part: number, whole: number): string =>
  `${part} of ${whole} (${whole ? ((100 * part) / whole).toFixed(1) : "-"}%)`;

function summaryRow(kind: string, hunts: Hunt[]): string[] {
  const spent = hunts.flatMap(({ caught }) => (caught ? [caught.instructions] : [])).sort((a, b) => a - b);
  const firstIn = (suite: string): number => hunts.filter(({ caught }) => caught?.suite === suite).length;
  const single = hunts.filter(({ diagnosis }) => diagnosis);
  return [
    kind,
    ...[
      hunts.length,
      spent.length,
      ...["ladder", "isa", "apps"].map(firstIn),
      spent[spent.length >> 1],
      spent.at(-1),
    ].map(count),
    single.length > 0 ? `${single.filter(isNamed).length}/${single.length}` : "",
  ];
}

const byKind = new Map<string, Hunt[]>();
for (const [kind, bugs] of Object.entries(BUGS_BY_KIND)) {
  for (const bug of bugs) {
    if (positionals.length > 0 && !positionals.some((text) => `${kind} ${bug.name}`.includes(text))) continue;
    const result = await hunt(await rigFor(bug), bug);
    byKind.set(kind, [...(byKind.get(kind) ?? []), result]);
    if (values.verbose) console.error(describe(result));
  }
}

const all = [...byKind.values()].flat();
if (all.length === 0) throw new Error(`No bug's name or kind holds ${positionals.join(" or ")}`);
const [caught, single] = [all.filter((each) => each.caught), all.filter(({ diagnosis }) => diagnosis)];
const named = single.filter(isNamed);
const header = [
  "kind",
  "bugs",
  "caught",
  "by ladder",
  "by isa",
  "by apps",
  "median instructions",
  "most",
  "in first 3",
];
const rows = [...byKind, ["all", all] as const].map(([kind, hunts]) => summaryRow(kind, hunts));
const shortfalls = all.filter((each) => !each.caught || !each.caughtByIsa || (each.diagnosis && !isNamed(each)));
console.log(
  [
    ...table([header, ...rows], "lrrrrrrrr"),
    "",
    `Caught: ${share(caught.length, all.length)}. By isa alone: ${share(all.filter((each) => each.caughtByIsa).length, all.length)}.`,
    `Of the bugs in one instruction, apps alone catch ${share(single.filter((each) => each.diagnosis?.caughtByApps).length, single.length)}.`,
    `The broken instruction is the first suspect for ${share(single.filter((each) => each.diagnosis?.rank === 1).length, single.length)}, and among the first three for ${share(named.length, single.length)}.`,
    ...(shortfalls.length > 0 ? ["", "Missed by isa, or not among the first three:"] : []),
    ...shortfalls.map((each) => `  ${describe(each)}`),
  ].join("\n"),
);
if (caught.length < GOALS.caught * all.length || named.length < GOALS.named * single.length) process.exitCode = 1;
