// A shell script stands in for a core, so that each verdict can be chosen.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { runAndDiagnose } from "../../src/diagnose/run.js";
import { lastFailures, lastTwoRuns } from "../../src/records/history.js";
import { saveRecord } from "../../src/records/saved.js";
import { formatJunit } from "../../src/report/junit.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { keptFiles } from "../../src/run/kept.js";
import { runMatrix } from "../../src/run/matrix.js";
import { run } from "../../src/run/run.js";
import { cyclesIn } from "../../src/run/runners/cycles.js";
import { openSession } from "../../src/run/session.js";
import { BIN, CLI_ENVIRONMENT, cacheFolder, workspace } from "../support/workspace.js";

const { root, write, cli } = workspace();
const PRINTS_OK = 'int puts(const char *); int main(void) { return puts("ok") < 0; }';
function okFolder(path) {
  write(`${path}/main.c`, PRINTS_OK);
  write(`${path}/${basename(path)}.out`, "ok\n");
  return join(root, path);
}
for (const name of ["a", "b", "c"]) {
  okFolder(`suite/${name}`);
}
const suite = join(root, "suite");
const order = join(root, "order");
const bench = write(
  "bench.sh",
  `echo "$2" >> "$1/order"
   [ -e "$1/hang-$2" ] && exec sleep 100
   if [ -e "$1/break-$2" ]; then echo no; else echo ok; fi
   printf '\\n@@exit 00\\nstopped after 1,500 cycles\\n'`,
);

function target(name, more = "", command = ["sh", bench, root, "{program}", "{elf}"]) {
  return write(
    `${name}.toml`,
    `extends = "rv32imc"\n${more}\n[runner]\nkind = "command"\ncommand = ${JSON.stringify(command)}`,
  );
}

/** Leaves only these of the files that make a program fail or hang. */
function setFaults(...names) {
  for (const name of readdirSync(root).filter((each) => /^(break-|hang-|order$)/.test(each))) rmSync(join(root, name));
  for (const name of names) write(name, "");
}

const core = target("core");
const options = { programs: [suite], target: core, cacheFolder, jobs: 1 };
const verdicts = ({ results }) => results.map(({ program, status }) => `${program} ${status}`);
const started = () => readFileSync(order, "utf8").trim().split("\n");
const placeOf = (path) => ({ name: "core", file: relative("", path), runner: "command", config: "baseline" });
const junitOf = (record) => formatJunit([{ name: "run", record }]);

describe("choosing programs", () => {
  const namesOf = async (programs, exclude) =>
    (await openSession({ programs, exclude, cacheFolder })).programs.map(({ name }) => name);

  test.for([
    [["isa/mul*"], ["mulhs?"], ["mul", "mulh", "mulhu"]],
    [["ladder/0?-*a*"], ["stack", "0[1]*", "*-c*"], ["02-alu", "03-branches", "04-load-store", "07-data"]],
    [["02-alu", "c.j", "c.jal"], ["ladder", "C.J"], ["c.jal"]],
    [[join(suite, "*")], ["b"], ["a", "c"]],
    [[suite], [join(suite, "a")], ["b", "c"]],
    [[suite], [join(suite, "[a*"), join(suite, "b*")], ["a", "c"]],
    [[suite, "02-alu"], [`${suite}/`], ["02-alu"]],
    [[join(suite, "a", "main.c"), join(suite, "b")], [join(suite, "a", "main.c")], ["b"]],
  ])("%j without %j", async ([programs, exclude, names]) => {
    expect(await namesOf(programs, exclude)).toEqual(names);
  });

  test("a choice of nothing is refused", async () => {
    await expect(namesOf(["ladder/x*"])).rejects.toThrow('No program of ladder matches "ladder/x*"');
    await expect(namesOf([suite], ["*"])).rejects.toThrow("--exclude leaves no program");
  });
});

test("what failed last runs first, --failed runs only that, and --fail-fast stops", () => {
  const json = (...words) => {
    const { stdout, status } = cli(["run", "-t", core, "-j", "1", "--json", ...words], { FIRSTLIGHT_RECORDS: "loop" });
    return { exit: status, ...JSON.parse(stdout) };
  };
  setFaults("break-c");
  expect(verdicts(json("suite"))).toEqual(["a pass", "b pass", "c wrong-output"]);
  setFaults("break-c");
  expect(json("suite", "--fail-fast")).toMatchObject({ exit: 1, partial: { reason: "fail-fast", notRun: 2 } });
  expect(started()).toEqual(["c"]);
  setFaults();
  expect(verdicts(json("--failed"))).toEqual(["c pass"]);
  expect(json("--failed")).toMatchObject({ exit: 2, error: expect.stringContaining("Leave out --failed") });

  const { stdout, status } = cli(["compare"], { FIRSTLIGHT_RECORDS: "loop" });
  expect([status, stdout.split("\n")[0]]).toEqual([0, "0 newly failing and 1 newly passing."]);
});

test("a failure is remembered past runs of other programs and targets, and past a damaged record", async () => {
  const folder = join(root, "history");
  const save = async (more) => saveRecord(await run({ ...options, ...more }), folder);
  setFaults("break-a", "break-b");
  const first = await save();
  setFaults();
  await save({ target: target("other") });
  const last = await save({ programs: [join(suite, "a")] });
  write("history/29990101T000000.000Z-run-1.json", '{"results": 5');
  expect(lastFailures([placeOf(core)], folder).map(({ program }) => program)).toEqual(["b"]);
  expect(lastTwoRuns(folder)).toEqual([first, last]);
});

test("a failure is not forgotten for a pass of the same name: another program's, file's or the twin's", async () => {
  const folder = join(root, "namesakes");
  const save = async (more) => saveRecord(await run({ ...options, programs: [join(suite, "a")], ...more }), folder);
  setFaults("break-a");
  await save();
  setFaults();
  await save({ golden: true });
  await save({ target: write("elsewhere/core.toml", readFileSync(core)) });
  await save({ programs: [okFolder("twin/a")] });
  expect(lastFailures([placeOf(core)], folder).map(({ path }) => path)).toEqual([join(suite, "a")]);
  await save();
  expect(lastFailures([placeOf(core)], folder)).toEqual([]);
});

test("--failed finds a single file and a prebuilt ELF again, and not their neighbours", async () => {
  setFaults();
  const [{ folder }] = (await run({ programs: [okFolder("twin/a")], cacheFolder, keep: join(root, "elf") })).results;
  for (const name of ["good", "bad"]) {
    write(`ready/${name}.elf`, readFileSync(join(folder, "image.elf")));
    write(`loose/${name}.c`, PRINTS_OK);
    for (const place of ["ready", "loose"]) write(`${place}/${name}.out`, name === "good" ? "ok\n" : "no\n");
  }
  const paths = (...words) => {
    const { stdout } = cli(["run", "--json", ...words], { FIRSTLIGHT_RECORDS: "paths" });
    return JSON.parse(stdout).results.map(({ path }) => path);
  };
  expect(paths("ready", "loose")).toHaveLength(4);
  expect(paths("--failed")).toEqual(["./ready/bad.elf", "./loose/bad.c"]);
});

test("a known failure does not fail the run, and one that passes is reported", async () => {
  setFaults("break-a");
  const known = 'known_failures = { a = "24-bit addresses", "suite/b*" = "not written" }';
  const record = await runAndDiagnose({ ...options, target: target("known", known), failFast: true });
  expect(record.results[0]).toMatchObject({ status: "wrong-output", knownFailure: "24-bit addresses" });
  expect([record.partial, record.suspects]).toEqual([undefined, undefined]);
  const text = formatRun(record, { paint: plain });
  expect(text).toMatch(/a +known failure .*24-bit addresses\n/);
  expect(text).toContain("3 programs: 1 known failure, 2 pass\nb now passes");
  expect(text).not.toContain("at fault");
  expect(junitOf(record)).toMatch(/failures="0" errors="0" skipped="1".*<system-out>b now passes/s);
  expect(cli(["run", "suite", "-t", "known.toml", "--no-save"]).status).toBe(0);

  const unstarted = target("unstarted", 'known_failures = { "*" = "all" }', ["sh", "-c", "kill -9 $$", "{elf}"]);
  const [broken] = (await run({ ...options, target: unstarted })).results;
  expect([broken.blame.on, broken.knownFailure]).toEqual(["setup", undefined]);
});

test.for(["SIGINT", "SIGKILL"])("after %s, the finished verdicts are in the record and in JUnit", async (signal) => {
  setFaults("break-b", "hang-c");
  const [records, junit] = [join(root, signal), join(root, `${signal}.xml`)];
  const words = [BIN, "run", suite, "-t", core, "-j", "1", "--timeout", "100", "--junit", junit];
  const child = spawn(process.execPath, words, { cwd: root, env: { ...CLI_ENVIRONMENT, FIRSTLIGHT_RECORDS: records } });
  const saved = () =>
    readdirSync(records)
      .filter((name) => /^\d.*json$/.test(name))
      .map((name) => JSON.parse(readFileSync(join(records, name))));
  const isDue = () => (signal === "SIGINT" ? started().includes("c") : saved().at(-1).results.length === 2);
  await expect.poll(isDue, { timeout: 60_000 }).toBe(true);
  child.kill(signal);
  const [status] = await once(child, "exit");
  expect(status).toBe(signal === "SIGINT" ? 130 : null);
  expect(verdicts(saved().at(-1))).toEqual(["a pass", "b wrong-output"]);
  expect(saved().at(-1).partial).toEqual({ reason: "interrupted", notRun: 1 });
  expect(readFileSync(junit, "utf8")).toMatch(/tests="3" failures="1" errors="1".*This run is partial/s);
});

test("a matrix stops at its first failure, and counts what is left", async () => {
  setFaults("break-b");
  const record = await runMatrix({ ...options, targets: [core, target("other")], failFast: true });
  expect([verdicts(record), record.partial]).toEqual([
    ["a pass", "b wrong-output"],
    { reason: "fail-fast", notRun: 4 },
  ]);
});

test("a record has the bench's cycles, and tells one simulator from the next", async () => {
  setFaults();
  const copy = write("copy.sh", readFileSync(bench));
  const runCopy = () =>
    run({ ...options, programs: [join(suite, "a")], target: target("copy", "", ["sh", copy, root, "a", "{elf}"]) });
  const before = await runCopy();
  expect(before.results[0].cycles).toBe(1500);
  write("copy.sh", `${readFileSync(bench)} `);
  const hashOf = ({ simulator }) => simulator.files.find(({ path }) => path === copy).sha256;
  expect(hashOf(await runCopy())).not.toBe(hashOf(before));
});

test.each([
  ["TRAP after 1234 clock cycles", 1234],
  ["Executed cycles:  4200\nSimulation speed: 3.5e+05 cycles/s (350 kHz)\nCycles per second: 9", 4200],
  ["[tb] finished at cycle 77\nmax cycles: 5000", 77],
  ["cycles=12\nstall cycles=3", 12],
  ["fetch cycles: 3\nexecute cycles: 4", undefined],
  ["Executed cycles:  633\nPerformance Counters\nCycles:     483\nFetch Wait:  9", 633],
  ["Running for 100000 cycles", undefined],
  ["cycles: 0x20", undefined],
  ["the program took 99 cycles", undefined],
])("the cycles in %j are %s", (said, cycles) => {
  expect(cyclesIn({}, said, "the program took 99 cycles\n")).toBe(cycles);
});

test("--keep keeps the ELF, and a command that runs that program again", async () => {
  setFaults("break-b");
  const keep = join(root, "it's kept");
  const record = await run({ ...options, keep });
  const { folder, rerun } = record.results[1];
  expect(formatRun(record, { paint: plain })).toContain(`to run it again: ${rerun}`);
  expect(execFileSync(join(folder, "rerun.sh"), { encoding: "utf8" })).toMatch(/^no\n/);
  const [onTwin] = (await run({ programs: ["01-character"], cacheFolder, keep })).results;
  expect(onTwin.rerun).toMatch(/firstlight exec .*image\.elf' --target rv32imc$/);
  expect(cli(["exec", join(onTwin.folder, "image.elf"), "--target", "rv32imc"]).stdout).toMatch(/^\*/);
});

test("where Firstlight must drive the core, the kept command is its own", async () => {
  const { builder, programs } = await openSession({ ...options, programs: ["01-character"] });
  const { image } = await builder.build(programs[0]);
  const keeping = { keep: join(root, "driven"), target: builder.target, request: "ladder/01-character" };
  const { rerun } = await keptFiles({ ...keeping, choices: { target: "board.toml", mode: "standalone" } }, image, {});
  expect(rerun).toMatch(/&& firstlight run ladder\/01-character --target board.toml --standalone$/);
});

test("--lockstep fails a program whose output is right and whose trace is not", async () => {
  const traced = (name, edit) => {
    const script = `"$1" "$2" exec "$3" --trace right.log; sed '${edit}' right.log > trace.log`;
    const path = target(name, "", ["sh", "-c", script, "sh", process.execPath, BIN, "{elf}"]);
    write(`${name}.toml`, `${readFileSync(path)}\ntrace = "trace.log"\nstartup_seconds = 60`);
    return runAndDiagnose({ programs: ["01-character"], target: path, cacheFolder, lockstep: "all" });
  };
  const [right, wrong] = [await traced("right", ""), await traced("wrong", "s/0x0000002a/0x0000002b/")];
  expect(right.results[0]).toMatchObject({ status: "pass", lockstep: { verdict: "match" } });
  expect(wrong.results[0]).toMatchObject({ status: "failed", lockstep: { divergence: { actual: "0x0000002b" } } });
  const unfollowed = { ...right, results: [{ ...right.results[0], lockstep: undefined, lockstepError: "no trace" }] };
  expect(junitOf(unfollowed)).toMatch(/errors="1".*could not check it: no trace/s);
  await expect(runAndDiagnose({ ...options, lockstep: "all" })).rejects.toThrow("writes no trace");
});

test("a folder whose expected output is misnamed is named as left out, or refused", async () => {
  const main = "int main(void) { return 0; }";
  const files = { "x/x.c": main, "x/x.out": "", "b/test.c": main, "b/b.out.txt": "", "common/help.c": "int help;" };
  for (const [name, text] of Object.entries(files)) write(`misnamed/${name}`, text);
  const record = await run({ programs: [join(root, "misnamed")], cacheFolder });
  expect(record.foldersLeftOut).toEqual([
    { folder: join(root, "misnamed", "b"), reason: "it has b.out.txt, and no b.out" },
  ]);
  const byPattern = await run({ programs: [join(root, "misnamed", "*")], cacheFolder });
  expect(byPattern.foldersLeftOut).toEqual(record.foldersLeftOut);
  await expect(run({ programs: [join(root, "misnamed", "b")], cacheFolder })).rejects.toThrow("but has b.out.txt");
});

test("GitLab, which shows only cases, gets the suspects in each failure", async () => {
  setFaults("break-b");
  const record = await runAndDiagnose(options);
  expect(/<failure.*<\/failure>/s.exec(junitOf(record))[0]).toContain("Suspects.");
});
