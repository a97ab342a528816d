import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { chooseEngine } from "../../src/cli/engines.js";
import { inject } from "../../src/faults/inject.js";
import { completeJob } from "../../src/jobs/complete.js";
import { slurmEngine } from "../../src/jobs/slurm/engine.js";
import { build } from "../../src/run/export.js";
import { FOUND, foundBy, startSearch } from "../jobs/search.js";
import { eventually, oneNodeSlurm } from "../support/slurm.js";
import { verilatedCore } from "../support/verilator.js";
import { BIN, CLI_ENVIRONMENT, cacheFolder, workspace } from "../support/workspace.js";

const { root, write, cli } = workspace();
const cluster = oneNodeSlurm();
const ELF = join(root, "02-alu.elf");
const CAMPAIGN = ["inject", ELF, "--faults", "700", "--seed", "5"];
const injectHere = (out, more = {}) => inject(ELF, { faults: 700, seed: 5, jobs: 1, out: join(root, out), ...more });

// Loaded into each task. The first one to write a shard leaves its name in the file $GATE, and stalls.
const gate = write(
  "gate.cjs",
  `const fs = require("node:fs");
  const { GATE, SLURM_ARRAY_JOB_ID, SLURM_ARRAY_TASK_ID } = process.env;
  const { renameSync } = fs;
  if (SLURM_ARRAY_JOB_ID) fs.renameSync = (from, to) => {
    renameSync(from, to);
    try { fs.mkdirSync(GATE + ".taken"); } catch { return; }
    fs.writeFileSync(GATE, SLURM_ARRAY_JOB_ID + "_" + SLURM_ARRAY_TASK_ID);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 180000);
  };
  require("node:module").syncBuiltinESMExports();`,
);

function start(out, ...words) {
  const GATE = join(root, `${out}.gate`);
  const env = { ...CLI_ENVIRONMENT, SLURM_CONF: process.env.SLURM_CONF, GATE, NODE_OPTIONS: `--require "${gate}"` };
  // Preferences such as these must not hide a task.
  Object.assign(env, { SQUEUE_PARTITION: "none", SCANCEL_STATE: "SUSPENDED" });
  const command = [BIN, ...CAMPAIGN, "--engine", "slurm", "--out", out, ...words];
  const child = spawn(process.execPath, command, { cwd: root, env, stdio: ["ignore", "ignore", "pipe"] });
  let stderr = "";
  child.stderr.on("data", (chunk) => (stderr += chunk));
  return {
    child,
    stalledTask: () => eventually(() => /^\d+_\d+$/.exec(readFileSync(GATE, "utf8"))[0]),
    said: (pattern) => eventually(() => expect(stderr).toMatch(pattern)),
    ended: once(child, "close").then(([status]) => [status, ...stderr.trimEnd().split("\n")]),
  };
}

function shardsOf(out) {
  const folder = join(root, out, "shards");
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

beforeAll(async () => {
  await build({ programs: ["02-alu"], out: root, cacheFolder });
  await injectHere("local");
  expect(Object.keys(shardsOf("local"))).toHaveLength(11);
});

test("the test's cluster listens on loopback alone", async (context) => {
  const { ports } = await cluster(context);
  const sockets = ["tcp", "tcp6"].map((name) => `/proc/net/${name}`).filter(existsSync);
  const rows = sockets.flatMap((path) => [...readFileSync(path, "utf8").matchAll(/: (\w+):(\w+) \w+:\w+ 0A /g)]);
  const ours = rows.filter(([, , port]) => ports.includes(Number.parseInt(port, 16)));
  expect(ours.map(([, address]) => address.slice(6))).toEqual(["7F", "7F"]);
});

test.concurrent("with Firstlight killed, and then a task, the records are still a local run's", async (context) => {
  const { ask } = await cluster(context);
  const out = "it's 100%A $HOME";
  const words = ["--jobs", "2", "--sbatch=--comment='two words'"];
  const first = start(out, ...words);
  const [task] = await Promise.all([first.stalledTask(), first.said(/submitted Slurm job \d+ \(tasks: 2\)/)]);
  expect(await ask("squeue", "--noheader", `--jobs=${task}`, "--format=%j %k")).toBe("firstlight two words");
  first.child.kill("SIGKILL");
  const second = start(out, ...words);
  await second.said(/following/);
  await ask("scancel", "--batch", "--signal=KILL", task);
  expect(await second.ended).toEqual([
    0,
    expect.stringContaining(`following Slurm job ${task.split("_")[0]},`),
    expect.stringMatching(new RegExp(`task ${task} ended as (FAILED|CANCELLED) \\(shards left: [45]\\)`)),
    expect.stringMatching(/submitted Slurm job \d+ \(tasks: 1\)/),
  ]);
  expect(shardsOf(out)).toEqual(shardsOf("local"));
  expect(existsSync(join(root, out, "slurm", `${task}.log`))).toBe(true);
});

test.concurrent("Ctrl-C cancels running and pending tasks, and a local run goes on from there", async (context) => {
  const { ask } = await cluster(context);
  const { child, ended, stalledTask } = start("interrupted", "--sbatch=--licenses=seat -J mine");
  await stalledTask();
  const states = async () =>
    (await ask("squeue", "--noheader", "--array", "--name=mine", "--states=all", "--format=%T")).split("\n").sort();
  expect(await states()).toEqual([...Array(10).fill("PENDING"), "RUNNING"]);
  child.kill("SIGINT");
  expect((await ended)[0]).toBe(130);
  await eventually(async () => expect(new Set(await states())).toEqual(new Set(["CANCELLED"])));
  expect(Object.keys(shardsOf("interrupted"))).toHaveLength(1);
  await injectHere("interrupted");
  expect(shardsOf("interrupted")).toEqual(shardsOf("local"));
});

test.concurrent("tasks that cannot start are tried three times, and their log is quoted", async (context) => {
  await cluster(context);
  const onEvent = vi.fn();
  const engine = slurmEngine({
    jobs: 1,
    sbatch: [`--export-file=${write("environment", "NODE_OPTIONS=--no-such-flag\0")}`],
    onEvent,
  });
  await expect(injectHere("broken", { engine })).rejects.toThrow(
    /made no shard\. The last ended as FAILED, saying ".*--no-such-flag.*"\. See .*_0\.log\.$/,
  );
  expect(onEvent.mock.calls.filter(([{ kind }]) => kind === "submitted")).toHaveLength(3);
});

test.concurrent("on RTL the records are a local run's too, and runner.jobs limits the whole array", async (context) => {
  await cluster(context);
  const core = await verilatedCore(context);
  const target = write("licensed.toml", `extends = ${JSON.stringify(core.target)}\nrunner.jobs = 1`);
  const options = { target, faults: 3, cacheFolder };
  await inject("02-alu", { ...options, out: join(root, "rtl-local") });
  await inject("02-alu", { ...options, out: join(root, "rtl"), engine: slurmEngine({ sbatch: ["-c", "2"] }) });
  expect(shardsOf("rtl")).toEqual(shardsOf("rtl-local"));
  const logs = readdirSync(join(root, "rtl", "slurm")).filter((name) => name.endsWith(".log"));
  expect(logs.map((name) => readFileSync(join(root, "rtl", "slurm", name), "utf8"))).toEqual([
    "node node, shards 3, jobs 1\n",
  ]);
  expect(existsSync(join(root, "rtl", "data", "seu_000002", "log.txt"))).toBe(true);
});

test.concurrent("sbatch's refusal is passed on in one line", async (context) => {
  await cluster(context);
  const engine = slurmEngine({ sbatch: ["-p", "nowhere"] });
  await expect(injectHere("refused", { engine })).rejects.toThrow(/^sbatch says: invalid partition.*--jobs\.$/);
  expect(readdirSync(join(root, "refused", "slurm"))).toEqual([]);
});

test.concurrent("a job over its partition's time limit is cancelled, with the reason", async (context) => {
  await cluster(context);
  const engine = slurmEngine({ sbatch: ["--partition=brief", "--time=60"] });
  await expect(injectHere("too-long", { engine })).rejects.toThrow(/never start it \(Partition\w+\). Lower --time/);
});

test("what cannot work is refused before anything is made", () => {
  expect(() => slurmEngine({ sbatch: ["--array=1-5"] })).toThrow(/--array=1-5.*Leave it out/);
  expect(() => chooseEngine({ sbatch: ["-p", "short"] }, () => {})).toThrow(/Add --engine slurm/);
  const { status, stderr } = cli([...CAMPAIGN, "--out", "never", "--engine", "slurm"], { PATH: "" });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/sbatch is not on PATH/)]);
  expect(existsSync(join(root, "never"))).toBe(false);
});

test.concurrent("a job that is no campaign runs on the cluster too", async (context) => {
  await cluster(context);
  const job = startSearch(join(root, "primes"));
  await completeJob(job, slurmEngine({ jobs: 1 }), {});
  expect(foundBy(job)).toEqual(FOUND);
});
