import { once } from "node:events";
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesUnder } from "../../src/files/folders.js";
import { shippedPath } from "../../src/files/shipped.js";
import { completeJob } from "../../src/jobs/complete.js";
import { localEngine } from "../../src/jobs/local.js";
import { readShard, shardPath } from "../../src/jobs/shard.js";
import { workspace } from "../support/workspace.js";
import { FOUND, foundBy, PLAN, startSearch } from "./search.js";

const { root } = workspace();

test("a job is completed, and a second start makes only what is missing or damaged", async () => {
  const job = startSearch(join(root, "resumed"));
  await completeJob(job, localEngine(1), {});
  expect(foundBy(job)).toEqual(FOUND);
  expect(readFileSync(shardPath(job, 0), "utf8")).toMatch(/^\{"schema":1,"kind":"shard",.*\[\n\{"prime":2\},\n/);

  const kept = statSync(shardPath(job, 0)).ino;
  rmSync(shardPath(job, 1));
  writeFileSync(shardPath(job, 3), '{"schema":1,"kind":"sha');
  const progress = [];
  await completeJob(startSearch(job.folder), localEngine(1), { onProgress: ({ done }) => progress.push(done) });
  expect([progress, foundBy(job), statSync(shardPath(job, 0)).ino]).toEqual([[600, 900, 1000], FOUND, kept]);
});

test("an altered shard is damaged; one that was laid out anew, or has no checksum, is sound", async () => {
  const job = startSearch(join(root, "altered"));
  await completeJob(job, localEngine(1), {});
  const [text, sound] = [readFileSync(shardPath(job, 0), "utf8"), readShard(job, 0)];
  const readAs = (changed) => writeFileSync(shardPath(job, 0), changed) ?? readShard(job, 0);
  expect(readAs(text.replace('"prime":7}', '"prime":9}'))).toBe("damaged");
  expect(readAs(JSON.stringify(JSON.parse(text), null, 2).replaceAll("\n", "\r\n"))).toEqual(sound);
  expect(readAs(text.replace(/,"checksum":"\w+"/, ""))).toEqual(sound);
});

test("a worker thread loads the kind from its module", async () => {
  const job = startSearch(join(root, "threads"));
  // This thread's runner is ready only once nothing is left to do.
  const openRunner = (_, signal) => once(signal, "abort");
  await completeJob({ ...job, kind: { ...job.kind, openRunner } }, localEngine(2), {});
  expect(foundBy(job)).toEqual(FOUND);
});

test("a folder with another plan, or with other files, is refused in the kind's own words", () => {
  const { folder } = startSearch(join(root, "taken"));
  expect(() => startSearch(folder, { ...PLAN, digest: "other" })).toThrow("holds a search with a different plan");
  expect(() => startSearch(root)).toThrow("neither a search nor an empty folder");
  writeFileSync(join(folder, "plan.json"), JSON.stringify({ ...PLAN, records: "many" }));
  expect(() => startSearch(folder)).toThrow("no search's plan: it has no length");
});

test("src/jobs/ does not speak of faults", () => {
  const speaking = filesUnder(shippedPath("src", "jobs")).filter((path) =>
    /\bfault|campaign|inject/i.test(readFileSync(path, "utf8")),
  );
  expect(speaking).toEqual([]);
});
