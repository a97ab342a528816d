import { createHash } from "node:crypto";
import { appendFileSync, chmodSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { differenceOf } from "../../src/faults/campaign/difference.js";
import { filesUnder } from "../../src/files/folders.js";
import { analyze, inject, replayFault, report } from "../../src/index.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { releasedJson, releasedPath } from "./files.js";

const { root, cli } = workspace();
cpSync(releasedPath(), root, { recursive: true });
chmodSync(join(root, "bin", "toy-bench"), 0o755);

const FINISHED = releasedJson("finished.json");
const totalsOf = ({ runs, outcomes, causes }) => ({ runs, outcomes, causes });

/** Without the checksums, which the release did not write. */
function shardsDigest(folder) {
  const shards = filesUnder(join(folder, "shards")).map((path) =>
    readFileSync(path, "utf8").replace(/,"checksum":"\w+"/, ""),
  );
  return createHash("sha256").update(shards.join("")).digest("hex");
}

test.each(Object.entries(FINISHED))(
  "%s opens half done, and its own command ends it as it would have",
  async (name, finished) => {
    const folder = join(root, "campaigns", name);
    const half = await analyze(folder);
    expect([half.campaign.complete, half.unreadable.count]).toEqual([false, 0]);
    expect(half.runs / finished.runs).toBeGreaterThan(0.4);
    expect(await report([folder], { format: "markdown" })).toContain(
      `Only ${half.runs} of the ${finished.runs} planned`,
    );

    const words = [...finished.command.split(" "), "--out", folder, "--jobs", "1", "--json"];
    const { stdout, stderr } = cli(words, { PATH: join(root, "bin") + delimiter + process.env.PATH });
    expect(stderr).toBe("");
    expect(totalsOf(JSON.parse(stdout))).toEqual(totalsOf(finished));
    expect(shardsDigest(folder)).toBe(finished.shardsSha256);
    for (const file of ["plan.json", "image.elf"])
      expect(readFileSync(join(folder, file)).equals(readFileSync(releasedPath("campaigns", name, file)))).toBe(true);
  },
);

test("a fault replays as it did", async () => {
  const { campaign: _, ...expected } = releasedJson("records", "replay.json");
  expect(await replayFault(releasedPath("campaigns", "registers"), 46)).toMatchObject(expected);
});

let copies = 0;

/** A copy of the first campaign and of its program, and a way to take it up with some change. */
function halfDone() {
  const home = join(root, `copy ${copies++}`);
  const [program, out] = [join(home, "sum"), join(home, "campaign")];
  cpSync(releasedPath("sum"), program, { recursive: true });
  cpSync(releasedPath("campaigns", "registers"), out, { recursive: true });
  const resume = (options, name = program) =>
    inject(name, { faults: 128, seed: 3, jobs: 1, cacheFolder, out, ...options });
  return { home, out, resume, source: join(program, "sum.c") };
}

/** Moves the code and the data, as another runtime or link order would. */
const RELINKED = { cflags: ["-falign-functions=256"] };

test("it is resumed when the program links to another image, or when its own image is named", async () => {
  const [relinked, named] = [halfDone(), halfDone()];
  await relinked.resume(RELINKED);
  await named.resume({ target: "rv32imc" }, join(named.out, "image.elf"));
  for (const { out } of [relinked, named]) expect(shardsDigest(out)).toBe(FINISHED.registers.shardsSha256);
});

test.each([
  ["a different image", { config: "debug" }],
  ["a different image", { cflags: ["-O0"] }],
  ["a different image", { mode: "hash-alone" }],
  ["a different image", { target: "rv32i" }],
  ["--faults 128 --seed 3", { ...RELINKED, seed: 4 }],
  ["other faults", { ...RELINKED, kinds: ["pc"] }],
  ["other faults", { hangFactor: 3 }],
])("it is refused as %s with %j", async (message, options) => {
  await expect(halfDone().resume(options)).rejects.toThrow(message);
});

test("it is refused for a program that was edited, though its code and its output are the same", async () => {
  const { resume, source } = halfDone();
  writeFileSync(source, readFileSync(source, "utf8").replace("spare = 100", "spare = 200"));
  await expect(resume()).rejects.toThrow("a different image");
});

test("a shard whose row does not fit the schema is made again", async () => {
  const { out, resume } = halfDone();
  const shard = join(out, "shards", "000000.json");
  writeFileSync(shard, readFileSync(shard, "utf8").replace('"sdc"', '"odd"'));
  expect((await analyze(out)).unreadable.count).toBe(1);
  await resume();
  expect(shardsDigest(out)).toBe(FINISHED.registers.shardsSha256);
});

test("a new campaign knows its sources and flags exactly", async () => {
  const { home, resume, source } = halfDone();
  const out = join(home, "new");
  await resume({ out, faults: 1 });
  await expect(resume({ out, faults: 1, ...RELINKED })).rejects.toThrow("a different image");
  // A comment leaves the image as it was.
  appendFileSync(source, "/* a note */\n");
  expect((await resume({ out, faults: 1 })).runs).toBe(1);
});

test("a setting that came after the release is no difference, and one that it had is", () => {
  const plan = releasedJson("campaigns", "registers", "plan.json");
  const { machine } = plan.setup;
  const changed = (changes) => ({ ...plan, setup: { ...plan.setup, machine: { ...machine, ...changes } } });
  const withExtensions = (extensions) => changed({ isa: { ...machine.isa, extensions } });
  expect(differenceOf(plan, changed({ addedLater: true }))).toBeUndefined();
  expect(differenceOf(plan, withExtensions(machine.isa.extensions.filter((name) => name !== "zmmul")))).toBeUndefined();
  for (const other of [changed({ resetAddress: 0 }), changed({ pmpEntries: 4 }), withExtensions(["m"])])
    expect(differenceOf(plan, other)).toMatch(/another target/);
  expect(differenceOf({ ...plan, sourceDigest: "" }, changed({ addedLater: true }))).toMatch(/another target/);
});
