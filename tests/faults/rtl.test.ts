import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { analyze } from "../../src/faults/analysis/analyze.js";
import { openCampaign } from "../../src/faults/campaign/folder.js";
import { inject } from "../../src/faults/inject.js";
import { listedRegisters } from "../../src/faults/rtl/registers.js";
import { allShards } from "../../src/jobs/job.js";
import { readShard } from "../../src/jobs/shard.js";
import { verilatedCore } from "../support/verilator.js";
import { cacheFolder, SAVED_FORMS, workspace } from "../support/workspace.js";

const { root, write, program } = workspace();

// At cycle 2000 it is in the loop, with the letter in x18 and its count, short of 1100, on the way to the 1500 in x19.
const PRINTS_LETTER = `register unsigned letter __asm__("s2") = 'o';
  __asm__ volatile("li s3, 1500; li t0, 0; 1: addi t0, t0, 1; bne t0, s3, 1b" : "+r"(letter) : : "t0", "s3");
  char text[] = {letter, 'k', 0};
  libmin_puts(text);`;
const waits = program("waits", PRINTS_LETTER);
const AT_2000 = { exhaustive: true, time: { from: 2000, to: 2001 } };

let made = 0;
async function campaign(context, settings, { program = waits, ...options } = {}) {
  const { out = `campaign-${made++}` } = options;
  const core = await verilatedCore(context);
  const target = write(`${out}.toml`, `extends = ${JSON.stringify(core.target)}\n${settings}`);
  const folder = join(root, out);
  const record = await inject(program, { target, cacheFolder, ...options, out: folder });
  const opened = openCampaign(folder);
  return { record, folder, faults: allShards(opened).flatMap((shard) => readShard(opened, shard)) };
}

/** A simulator that is the real one, unless these lines of shell step in. */
async function wrapper(context, name, lines) {
  const path = write(name, `#!/bin/sh\n${lines}\nexec '${(await verilatedCore(context)).bench}' "$@"\n`);
  chmodSync(path, 0o755);
  return path;
}

const only = (...registers) => `runner.inject.registers = ${JSON.stringify(registers)}\n`;
const hex = (value) => `0x${(value >>> 0).toString(16).padStart(8, "0")}`;

test("each flip ends as the program's text says it must, in the shards and in PULSE's layout", async (context) => {
  const settings = only("core.registers.x18 12", "core.registers.x19 16", "core.fetch.pc");
  const { record, folder, faults } = await campaign(context, settings, AT_2000);
  const of = (name, from, to) => faults.filter(({ register }) => register.endsWith(name)).slice(from, to);
  const endings = (some) => some.map(({ outcome, cause }) => cause ?? outcome);
  expect(endings(of("x18"))).toEqual([...Array(8).fill("sdc"), ...Array(4).fill("ne")]);
  for (const { bit, before, after } of of("x18")) expect([before, after]).toEqual([hex(0x6f), hex(0x6f ^ (1 << bit))]);
  // A few turns more or fewer do no harm. Thousands more pass the cycle limit.
  expect(endings([...of("x19", 0, 8), ...of("x19", 13)])).toEqual([...Array(8).fill("ne"), ...Array(3).fill("hang")]);
  // These leave the megabyte of RAM.
  expect(of("pc", 20)).toMatchObject(Array(12).fill({ outcome: "sefi", cause: "trap", alerts: ["trap"] }));

  const fromLogs = await analyze(join(folder, "campaign.ini"));
  expect([record.runs, record.space.size]).toEqual([60, 60]);
  for (const key of ["outcomes", "unattributed", "space"]) expect(fromLogs[key]).toEqual(record[key]);
  expect(fromLogs.alerts.any.raised).toEqual(record.alerts.any.raised);
  expect(readFileSync(join(folder, "data", "seu_000001", "log.txt"), "utf8")).toMatch(/mk\n.*bench: flip/s);
});

test("a flip that changes only a line that varies has no effect", async (context) => {
  const varying = program("varying", PRINTS_LETTER.replace("'k', 0}", "'k', '#', '\\n', 'o', 'k', 0}"), {
    "program.toml": 'varies = ["k#"]',
  });
  const { record } = await campaign(context, only("x18 4"), { ...AT_2000, program: varying });
  expect(record.outcomes).toEqual({ ne: 4, sdc: 0, sefi: 0 });
});

test.for([
  ["loses its licence", "echo no licence >&2; exit 3", /status 3, saying "no licence"/],
  ["is killed", "echo bench: flip x before=0 after=4 >&2; kill -KILL $$", /killed by SIGKILL/],
])("a simulator that %s gives no outcome, and the campaign goes on later", async ([name, line, message], context) => {
  const flag = write("out of order", "");
  const lines = `case "$*" in *+flip_bit=2*) if [ -e '${flag}' ]; then ${line}; fi;; esac`;
  const options = { ...AT_2000, out: name, jobs: 1, simulator: await wrapper(context, `${name}.sh`, lines) };
  await expect(campaign(context, only("x18 4"), options)).rejects.toThrow(message);
  expect(await analyze(join(root, name))).toMatchObject({ runs: 2, campaign: { complete: false } });
  rmSync(flag);
  expect((await campaign(context, only("x18 4"), options)).record.outcomes).toEqual({ ne: 0, sdc: 4, sefi: 0 });
});

test("a run that stalls once, as on a suspended node, is not taken for a hang", async (context) => {
  const stall = `mkdir '${root}/stalled' 2>/dev/null && echo bench: flip x before=0 after=2 >&2 && sleep 600`;
  const simulator = await wrapper(context, "stalls.sh", `case "$*" in *+flip_bit=1*) ${stall};; esac`);
  const settings = `${only("x18 2")}runner.startup_seconds = 1`;
  const { record } = await campaign(context, settings, { ...AT_2000, simulator, hangFactor: 1 });
  expect([record.outcomes, existsSync(join(root, "stalled"))]).toEqual([{ ne: 0, sdc: 2, sefi: 0 }, true]);
});

test("a flip that was never made is counted apart, and another simulator cannot add to the folder", async (context) => {
  const lines = 'case "$*" in *+flip_bit=1*) set -- "$1";; esac';
  const options = { ...AT_2000, out: "unmade", simulator: await wrapper(context, "deaf.sh", lines) };
  const { record, folder } = await campaign(context, only("x18 3"), options);
  for (const each of [record, await analyze(join(folder, "campaign.ini"))])
    expect(each).toMatchObject({ outcomes: { ne: 0, sdc: 2, sefi: 0 }, unattributed: 1 });
  await wrapper(context, "deaf.sh", "");
  await expect(campaign(context, only("x18 3"), options)).rejects.toThrow(/different plan/);
});

test.for([
  ['arguments = ["+flop={name}", "+b={bit}", "+c={cycle}"]', /confirm matches nothing/],
  ['arguments = ["+flip={name}", "+flip_bit={bit}"]', /arguments lacks \{cycle\}/],
  ['arguments = ["+flip={nmae}"]', /unknown placeholder, \{nmae\}.*name/],
  ["confirm = 'bench:'", /confirm matches in a run without a fault/],
  ["cycles = 'took (\\d+)'", /cycles finds no number/],
  ["cycles = 100", /Even without a fault.*cycles and limit_arguments/],
])("runner.inject.%s is refused before any fault", async ([line, message], context) => {
  await expect(campaign(context, `runner.inject.${line}`, { out: "refused" })).rejects.toThrow(message);
  expect(existsSync(join(root, "refused"))).toBe(false);
});

test.for(Object.entries(SAVED_FORMS))("a register list saved with %s is the same list", ([, save]) => {
  const registers = write("list.txt", save("# Ours\n\ncore.x[{1..2}]\n  core.alu.carry\t1 \n"));
  expect(listedRegisters({ registers, bits: 32 }, "core")).toEqual([
    { path: "core.x[1]", bits: 32 },
    { path: "core.x[2]", bits: 32 },
    { path: "core.alu.carry", bits: 1 },
  ]);
});
