// What a cluster of one node cannot be made to do in a few seconds. Slurm's commands are mocked here.
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { UsageError } from "../../src/errors.js";
import { writeShard } from "../../src/jobs/shard.js";
import { statesOf, submit } from "../../src/jobs/slurm/commands.js";
import { slurmEngine } from "../../src/jobs/slurm/engine.js";
import { workspace } from "../support/workspace.js";

vi.mock("../../src/jobs/slurm/commands.js", async (original) => ({
  ...(await original()),
  ...{ checkSlurm: vi.fn(), submit: vi.fn(), statesOf: vi.fn(), cancel: vi.fn() },
}));
// Each wait passes at once, and moves the clock on.
vi.mock("node:timers/promises", () => ({ setTimeout: async (ms) => vi.advanceTimersByTime(ms) }));
vi.useFakeTimers({ toFake: ["performance"] });

const { root } = workspace();
const plan = { digest: "one", records: 1, shardSize: 1 };
const kind = { module: "", store: (result) => result, restore: (file) => file };
const taskIs = (state, reason = "None") => new Map([[0, { state, reason }]]);

beforeEach(() => {
  submit.mockReset().mockResolvedValue({ id: "7" });
  statesOf.mockReset();
});

/** Follows one shard, which appears after this many seconds. Gives the events other than the queue's state. */
async function follow(name, seconds, answer) {
  const [job, startedAt, events] = [{ folder: join(root, name), plan, kind }, performance.now(), []];
  statesOf.mockImplementation(async () => {
    const elapsed = (performance.now() - startedAt) / 1000;
    if (elapsed >= seconds) writeShard(job, 0, {});
    return answer(elapsed);
  });
  await slurmEngine({ onEvent: ({ kind }) => kind === "queue" || events.push(kind) })(job, [0], { onShard() {} });
  return events;
}

const silence = () => Promise.reject(new UsageError("squeue did not answer."));

test("a shard that the shared disk shows a minute late is waited for, but not for ever", async () => {
  expect(await follow("late", 60, () => taskIs("COMPLETED"))).toEqual(["submitted"]);
  await expect(follow("never", Infinity, () => taskIs("COMPLETED"))).rejects.toThrow(/no log.*nodes can write/);
});

test("a task that Slurm has forgotten is no failure, but is not tried for ever", async () => {
  expect(await follow("forgotten", 60, () => new Map())).toEqual(["submitted"]);
  expect(await follow("forgotten often", 600, () => new Map())).toContain("lost");
  await expect(follow("always forgotten", Infinity, () => new Map())).rejects.toThrow(/^10 Slurm tasks in a row/);
});

test.each([
  ["PartitionTimeLimit", "Lower --time"],
  ["QOSMaxWallDurationPerJobLimit", "Lower --time"],
  ["AssocMaxCpuPerJobLimit", "Change what --sbatch asks for"],
  ["InvalidAccount", "Correct --account"],
])("a job that waits for %s is given up at once", async (reason, remedy) => {
  await expect(follow(reason, 5, () => taskIs("PENDING", reason))).rejects.toThrow(`(${reason}). ${remedy}`);
});

test("an unusual wait that may end is said once", async () => {
  for (const reason of ["PartitionDown", "QOSMaxCpuPerUserLimit"])
    expect(await follow(reason, 600, () => taskIs("PENDING", reason))).toEqual(["submitted", "trouble"]);
  expect(await follow("busy", 600, () => taskIs("PENDING", "Resources"))).toEqual(["submitted"]);
});

test("a silent controller is reported once, and given up on after a quarter of an hour", async () => {
  expect(await follow("restart", 600, silence)).toEqual(["submitted", "trouble"]);
  await expect(follow("down", 1200, silence)).rejects.toThrow(/did not answer/);
});

test("a resubmission that is refused is tried again", async () => {
  submit.mockResolvedValueOnce({ id: "6" }).mockImplementationOnce(silence).mockImplementationOnce(silence);
  const events = await follow("full", 30, (elapsed) => taskIs(elapsed < 1 ? "NODE_FAIL" : "RUNNING"));
  expect(events).toEqual(["submitted", "lost", "trouble", "submitted"]);
});

test("a task may be preempted any number of times", async () => {
  const events = await follow("preempted", 10, () => taskIs("PREEMPTED"));
  expect(events.filter((kind) => kind === "lost").length).toBeGreaterThan(5);
});

test("an hour's job asks the controller about a hundred times", async () => {
  await follow("long", 3600, () => taskIs("RUNNING"));
  expect(statesOf.mock.calls.length).toBeLessThan(120);
});
