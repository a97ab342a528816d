// Plants sequence bugs one at a time, checks that the fixed suites miss each, and measures how soon `fuzz` finds it.
// Usage: npm run bench:fuzz -- [--seed N] [--verbose] [--only bugs|clean|suites] [--no-suites] [TEXT...]
// A TEXT keeps only the bugs whose name or core holds it. --no-suites counts every bug, without checking that it is missed.
import { parseArgs } from "node:util";
import { findExecutable } from "../../src/process/which.js";
import { count, table } from "../../src/report/text.js";
import { loadTarget } from "../../src/target/load.js";
import type { RiscvTarget } from "../../src/target/riscv.js";
import { median } from "../median.js";
import type { Planted } from "./planted.js";
import { timedSearch } from "./searches.js";
import { simulatedCores } from "./simulator.js";
import { buildCore, coreWith, verilogCores } from "./verilog.js";

const GOALS = { bugs: 30, found: 0.9, seconds: 20, median: 6, longest: 12, ownShare: 0.1, onQemu: 100e6 };
const CLEAN_SECONDS = 60;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    verbose: { type: "boolean" },
    only: { type: "string" },
    "no-suites": { type: "boolean" },
  },
});
const seed = Number(values.seed);
const shortfalls: string[] = [];
const expect = (isMet: boolean, goal: string): void => void (isMet || shortfalls.push(goal));
for (const tool of ["verilator", "qemu-system-riscv32"])
  if (!findExecutable(tool)) throw new Error(`${tool} is not on PATH`);
const simulator = await buildCore();

interface Hunt {
  readonly core: string;
  readonly caughtBy?: string;
  readonly found?: { readonly seconds: number; readonly instructions: number };
}

async function hunt(core: string, planted: Planted): Promise<Hunt> {
  const say = (text: string): void => console.error(`${core}: ${planted.name}: ${text}`);
  const caughtBy = values["no-suites"] ? undefined : await planted.caughtBy();
  if (caughtBy) {
    say(`not counted, since ${caughtBy} fails`);
    return { core, caughtBy };
  }
  if (values.only === "suites") {
    say("the suites miss it");
    return { core };
  }
  const { found, seconds } = await timedSearch(planted, seed, (spent) => spent > GOALS.seconds);
  const finding = seconds <= GOALS.seconds && found[0]?.isMinimal ? found[0] : undefined;
  say(finding ? `${finding.instructions} instructions, in ${seconds.toFixed(1)} s` : "not found");
  if (values.verbose && found[0])
    console.error(`  ${found[0].listing.map(({ label, text }) => (label ? `${label}: ${text}` : text)).join("; ")}`);
  return { core, found: finding && { seconds, instructions: finding.instructions } };
}

function summary(hunts: readonly Hunt[]) {
  const found = hunts.flatMap((each) => each.found ?? []);
  const [lengths, times] = [found.map(({ instructions }) => instructions), found.map(({ seconds }) => seconds)];
  const missed = hunts.filter(({ caughtBy }) => !caughtBy).length;
  return {
    planted: hunts.length,
    missed,
    found: found.length,
    times,
    median: median(lengths),
    longest: Math.max(0, ...lengths),
  };
}

async function measureBugs(): Promise<void> {
  const cores = Object.entries({ simulator: simulatedCores(), verilog: verilogCores(simulator) });
  const hunts: Hunt[] = [];
  for (const [core, all] of cores)
    for (const planted of all)
      if (positionals.length === 0 || positionals.some((text) => `${core} ${planted.name}`.includes(text)))
        hunts.push(await hunt(core, planted));
  if (values.only === "suites") return;
  const rows = [...cores.map(([core]) => core), "all"].map((name) => {
    const { planted, missed, found, times, ...lengths } = summary(
      hunts.filter(({ core }) => name === "all" || core === name),
    );
    return [
      name,
      ...[planted, missed, found].map(count),
      median(times).toFixed(1),
      Math.max(0, ...times).toFixed(1),
      count(lengths.median),
      count(lengths.longest),
    ];
  });
  const header = ["core", "planted", "suites miss", "fuzz finds", "median s", "most s", "median length", "longest"];
  console.log(
    [
      ...table([header, ...rows], "lrrrrrrr"),
      "Times are processor time, with the simulator's and with shrinking.",
    ].join("\n"),
  );
  const all = summary(hunts);
  expect(positionals.length > 0 || all.missed >= GOALS.bugs, `${GOALS.bugs} bugs that the suites miss`);
  expect(all.found >= GOALS.found * all.missed, `${100 * GOALS.found}% found`);
  expect(
    all.median <= GOALS.median && all.longest <= GOALS.longest,
    `a median of ${GOALS.median} instructions, and at most ${GOALS.longest}`,
  );
}

async function measureCleanCores(): Promise<void> {
  const { ownSeconds, seconds, totals, found } = await timedSearch(
    { target: coreWith(simulator, 0) },
    seed,
    (spent) => spent > CLEAN_SECONDS,
  );
  const share = `${((100 * ownSeconds) / seconds).toFixed(1)}% of ${seconds.toFixed(0)} processor seconds were ours`;
  console.log(
    `Verilog core with no bug: ${found.length} findings in ${count(totals.instructions)} instructions; ${share}.`,
  );
  expect(found.length === 0, "no finding on the Verilog core");
  expect(ownSeconds < GOALS.ownShare * seconds, `under ${100 * GOALS.ownShare}% of the time for our own work`);
  for (const name of ["qemu-rv32", "qemu-rv64"]) {
    const target = loadTarget(name) as RiscvTarget;
    const result = await timedSearch({ target }, seed, (_, { instructions }) => instructions >= GOALS.onQemu);
    console.log(`${name}: ${result.found.length} findings in ${count(result.totals.instructions)} instructions.`);
    expect(result.found.length + result.unrepeated.length === 0, `no finding on ${name}`);
  }
}

if (values.only !== "clean") await measureBugs();
if ((values.only ?? "clean") === "clean" && positionals.length === 0) await measureCleanCores();
for (const goal of shortfalls) console.log(`Not met: ${goal}.`);
if (shortfalls.length > 0) process.exitCode = 1;
