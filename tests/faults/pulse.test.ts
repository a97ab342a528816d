import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, truncateSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyze } from "../../src/faults/analysis/analyze.js";
import { Search } from "../../src/faults/pulse/search.js";
import { shippedPath } from "../../src/files/shipped.js";
import { SAVED_FORMS, workspace } from "../support/workspace.js";
import { INI, logOf, pulseCampaign, RESULTS } from "./pulse-campaign.js";

const { write } = workspace();
const latin1 = (text) => Buffer.from(text, "latin1");
const HEAD = "Flip at: 1\nBit: 2\nForcing env.soc.uart\n";

async function runOf(log, options) {
  const runs = [];
  await analyze(pulseCampaign(write, [log], options), { onRun: (run) => runs.push(run) });
  return runs[0];
}

const SAMPLE = shippedPath("..", "shared", "seu-logs", "campaign.ini");

describe.skipIf(!existsSync(SAMPLE))("the sample campaign has the totals that PULSE gives", () => {
  test.for([
    [undefined, { ne: 36, sdc: 8, sefi: 14 }],
    ["soc.core.regfile", { ne: 28, sdc: 4, sefi: 7 }],
    ["soc.core.alu", { ne: 2, sdc: 1, sefi: 2 }],
  ])("under %s", async ([node, outcomes]) => {
    expect(await analyze(SAMPLE, { node })).toMatchObject({ outcomes, unattributed: 2 });
  });
});

test.for([
  ["398,963", 398_963],
  ["1,234,567.5 ns", 1_234_567.5],
  ["3,98,963", 398_963],
  ["398_963", 398_963],
  ["398'963 ps", 398_963],
  ["398\u202f963", 398_963],
  ["398\u00a0963", 398_963],
  ["398\u2019963", 398_963],
  ["1f40", undefined],
  ["1.234.567", 1_234_567],
  ["1250.500ns", 1250.5],
  ["12, in the loop", 12],
  ["1.5e3", 1500],
  ["0X1F", 31],
  ["32'h0000_001f", 31],
  ["1,5", undefined],
  ["12:30", undefined],
  ["soon", undefined],
])("the time %s is %s", async ([time, expected]) => {
  const runs = [];
  const path = pulseCampaign(write, [logOf("soc.uart", "ne", { time })]);
  const { warnings } = await analyze(path, { onRun: (run) => runs.push(run) });
  expect(runs[0].time).toBe(expected);
  expect(warnings.some((each) => each.includes(`no clear number in 1 of the logs, such as "${time}"`))).toBe(!expected);
});

describe("a campaign's figures", () => {
  const logs = [logOf("soc.alu.acc", "ne"), logOf("soc.uart", "sdc", { more: "Parity error: 1\nWatchdog:\n" })];
  const figuresOf = async (ini, change = (log) => log) => {
    const { campaign: _, createdAt: _at, ...figures } = await analyze(pulseCampaign(write, logs.map(change), { ini }));
    return figures;
  };

  test.for([
    ["colours at the ends of lines", INI, (log) => log.replace(/.+/g, "\x1b[1;32m$&\x1b(B\x1b[m\x1b[K")],
    ["the reset of tmux, and a title", INI, (log) => log.replace(/.+/g, "$&\x1b[m\x0f\x1b]0;make\x07")],
    ["colours within markers", INI, (log) => log.replace(/crc|env|Parity/g, "\x1b[31m$&\x1b[0m")],
    [
      "markers in quotes",
      INI.replace("Parity error:", '"Parity error:"').replace("Forcing env.", "'Forcing env.' ; why"),
    ],
    ["a comment after the delimiter", INI.replace("delimiter=.", "delimiter=. ; dots")],
    ["a delimiter in quotes", INI.replace("delimiter=.", 'delimiter="."')],
    ["comments after paths", INI.replace(/^(directory|golden|seu|vpi) ?=.*/gm, "$& ; where")],
    ["a number in quotes", INI.replace("=1000", '="1000"')],
    ["a comment after a number", INI.replace("=1000", "=1000 # of the golden run")],
  ])("are the same with %s", async ([, ini, change]) => {
    expect(await figuresOf(ini, change)).toEqual({ ...(await figuresOf(INI)), warnings: [] });
  });

  test.for([
    [INI.replace("Watchdog:", "watchdog:"), /watchdog is "watchdog:", which no log has, so its coverage shows as 0%/],
    [INI.replace("Watchdog:", "Watchdog: ; the timer"), /A comment needs a line of its own/],
    [INI.replace("delimiter=.", "delimiter=/"), /the tree is flat. Is "." meant/],
    [INI, /several units \(ns, us\)/, (log, index) => log.replace("at: 10", `at: 10 ${"nu"[index]}s`)],
  ])("come with a warning where they are in doubt: %#", async ([ini, warning, change]) => {
    expect((await figuresOf(ini, change)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

test.for([
  ["the same values", `${HEAD}${RESULTS.ne}`, "ne"],
  ["other spaces around a value", `${HEAD}[0]sum   :42 \t\ncrc =   beef`, "ne"],
  ["a prefix before the marker", `${HEAD}INFO 5 ns [0]sum   : 42\ncrc = beef\n`, "ne"],
  ["the marker twice in a line", `${HEAD}[0]sum   : 42[0]sum   : 7\ncrc = beef\n`, "ne"],
  ["a wrong value in a later line", `${HEAD}${RESULTS.ne}${RESULTS.sdc}`, "ne"],
  ["a wrong value in the first line", `${HEAD}${RESULTS.sdc}${RESULTS.ne}`, "sdc"],
  ["another letter case", `${HEAD}[0]sum   : 42\ncrc = BEEF\n`, "sdc"],
  ["an empty value", `${HEAD}[0]sum   : 42\ncrc =\n`, "sdc"],
  ["one value wrong and one missing", `${HEAD}[0]sum   : 43\n`, "sefi"],
  ["metadata missing", `Forcing env.soc.uart\n${RESULTS.ne}`, "sefi"],
  ["garbage between the values", latin1(`${HEAD}\xcc\x00\xff\n${RESULTS.ne}`), "ne"],
  ["garbage that looks like a byte-order mark", latin1(`\xff\xfe\n\n${HEAD}${RESULTS.ne}`), "ne"],
  ["garbage that looks like a space", latin1(`${HEAD}[0]sum   : 42\xa0\ncrc = beef\n`), "sdc"],
  ["garbage in a marker", latin1(`${HEAD}[0]s\xccm   : 42\ncrc = beef\n`), "sefi"],
])("a log with %s", async ([, log, outcome]) => {
  expect((await runOf(log)).outcome).toBe(outcome);
});

test.for([3, 9, 12, 13])("a value that starts %i bytes before the end of a megabyte is whole", async (back) => {
  for (const filler of ["......\n", "."]) {
    const padding = `${filler.repeat(2 ** 20).slice(0, 2 ** 20 - HEAD.length - back - 1)}${filler.at(-1)}`;
    expect((await runOf(HEAD + padding + RESULTS.ne)).outcome).toBe("ne");
  }
});

test("times may have fractions and units, and every occurrence of an optional value is kept", async () => {
  const run = await runOf(logOf("soc.uart", "ne", { time: "17369.9 ns", bit: 7, more: "Watchdog: 1\nWatchdog: 2\n" }));
  expect(run).toMatchObject({ time: 17369.9, bit: 7, alerts: ["watchdog"] });
  expect(run.details()).toEqual(["42", "beef", "17369.9 ns", "7", "", "1 | 2"]);
});

test("a value that no run has as the golden log does is named", async () => {
  const stamped = Array(10).fill(logOf("soc.uart", "ne").replace(/crc.*/, "$& [12:00]"));
  expect((await analyze(pulseCampaign(write, stamped))).warnings).toContainEqual(
    expect.stringContaining("differs from the golden log's in every run"),
  );
});

const ALERTS = { more: "Parity error:\nWatchdog:\n" };
const THREE = [logOf("soc.uart", "ne", ALERTS), logOf("soc.uart", "sdc", ALERTS), logOf("soc.alu.acc", "sefi", ALERTS)];
const THREE_READ = { outcomes: { ne: 1, sdc: 1, sefi: 1 }, registers: { count: 5 }, warnings: [] };

test.for(Object.keys(SAVED_FORMS))("a campaign saved with %s reads the same", async (form) => {
  expect(await analyze(pulseCampaign(write, THREE, { save: SAVED_FORMS[form] }))).toMatchObject(THREE_READ);
});

test.for([
  ["colons", INI.replace("seu=", "seu : ")],
  ["other letter case", INI.replace("[DATA]\ndirectory", "[Data]\nDirectory")],
  ["no [DEBUG] or [OPTIONAL_DATA]", INI.replace(/\[DEBUG\][^#]*/, "").replace(/\[OPTIONAL_DATA\].*/s, "")],
])("an INI file with %s reads the same", async ([, ini]) => {
  expect(await analyze(pulseCampaign(write, THREE, { ini }))).toMatchObject(THREE_READ);
});

test("%% and %(key)s mean what they do to configparser", async () => {
  const ini = INI.replace("watchdog=Watchdog:", "watchdog=%(parity)s 100%%");
  const run = await runOf(logOf("soc.uart", "ne", { more: "Parity error: 100% sure\n" }), { ini });
  expect(run.details().slice(-2)).toEqual(["100% sure", "sure"]);
});

test.for([
  ["golden=golden.log\n", "", /\[DATA\] golden is missing/],
  ["golden=", "goldn=", /\[DATA\] golden is missing. Is "goldn"/],
  ["[DATA]", "[DAT]", /\[DATA\] directory is missing. Is "DAT"/],
  ["directory=data", "directory=nowhere", /\[DATA\] directory is "nowhere", and there is no such folder/],
  ["registers.txt", "none.txt", /\[DATA\] vpi is "none.txt"/],
  ["log.txt", "out.txt", /\[DATA\] seu is "out.txt", and no run has a readable one/],
  ["timeout=-1", "timeout=soon", /\[DATA\] timeout must be seconds/],
  ["cpu_cycles=1000", "cpu_cycles=1,000", /\[DATA\] cpu_cycles must be a number/],
  ["percent_failed_reads=0", "percent_failed_reads=yes", /\[DEBUG\] percent_failed_reads must be 0 or 1/],
  ["crc=crc =", "crc=checksum", /\[COMPARISON_DATA\] crc is "checksum", which .*golden.log lacks/],
  ["crc=crc =", "crc=", /\[COMPARISON_DATA\] crc is missing/],
  ["crc=crc =", "sum=x", /:20: \[COMPARISON_DATA\] sum is set twice/],
  ["crc=crc =", "  crc=crc =", /:20: \[COMPARISON_DATA\] sum goes on in an indented line/],
  ["crc=crc =", "crc=%(crc)s", /\[COMPARISON_DATA\] crc refers to itself/],
  ["sum=[0]sum   :\ncrc=crc =", "", /\[COMPARISON_DATA\] is missing or empty/],
  ["register=Forcing env.\n", "", /\[SEU_METADATA\] register is missing/],
  ["parity=Parity error:", "parity", /\[OPTIONAL_DATA\] "parity" is no setting/],
  ["Parity error", "Parity\u00a0error", /\[OPTIONAL_DATA\] parity has a no-break space/],
  ["[DATA]\n", "", /:1: a PULSE INI file starts with a section/],
])("an INI file with %j as %j is refused", async ([right, wrong, message]) => {
  const refusal = analyze(pulseCampaign(write, THREE, { ini: INI.replace(right, wrong) }));
  await expect(refusal).rejects.toMatchObject({ name: "UsageError", message: expect.stringMatching(message) });
});

test.for([
  ["Bit: ", "Bit number: ", /\[SEU_METADATA\] bit_number is "Bit number:", which no log has/],
  ["vpi_bits", "vpi_bit", /\[DATA\] vpi_bit is not used. Did you mean "vpi_bits"/],
  ["[OPTIONAL_DATA]", "[OPTIONAL]", /\[OPTIONAL\] is not used/],
  ["read_optional=1", "read_optional=0", /\[OPTIONAL_DATA\] was not read/],
  ["Watchdog:", "booting", /\[OPTIONAL_DATA\] watchdog is in the golden log too/],
  ["timeout=-1", "timeout=1e-9", /timeout ended the reading after 1 of the logs/],
])("an INI file with %j as %j draws a warning", async ([right, wrong, message]) => {
  const { warnings } = await analyze(pulseCampaign(write, THREE, { ini: INI.replace(right, wrong) }));
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

test("logs that cannot be read are reported, and the rest go on", async () => {
  const ini = pulseCampaign(write, [...THREE, "", latin1(`\xcc${THREE[0]}`), ""]);
  const data = join(dirname(ini), "data");
  for (const folder of ["absent", "folder/log.txt", "pipe"]) mkdirSync(join(data, folder), { recursive: true });
  execFileSync("mkfifo", [join(data, "pipe", "log.txt")]);
  truncateSync(join(data, "run5", "log.txt"), 2 ** 31);
  const record = await analyze(ini);
  expect(record).toMatchObject({ outcomes: { ne: 2, sdc: 1, sefi: 1 }, unattributed: 1, unreadable: { count: 4 } });
  expect(record.unreadable.first).toEqual([
    { id: "absent", reason: expect.stringContaining("does not exist") },
    { id: "folder", reason: expect.stringContaining("is a folder") },
    { id: "pipe", reason: expect.stringContaining("a pipe") },
    { id: "run5", reason: expect.stringContaining("is over 1 GB") },
  ]);
  expect(record.warnings).toEqual([expect.stringMatching(/not UTF-8 are in 1 of the logs, such as run4/)]);
});

test("a signal stops the reading", async () => {
  await expect(analyze(pulseCampaign(write, THREE), { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});

test("the search finds what startsWith does at each place", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b", "\0"), minLength: 40, maxLength: 60 });
  const pieces = fc.array(fc.tuple(fc.nat(39), fc.integer({ min: 1, max: 12 })), { minLength: 1, maxLength: 3 });
  const property = fc.property(text, pieces, fc.constantFrom("", "abababab"), (text, pieces, beyond) => {
    const patterns = pieces.map(([start, length]) => text.slice(start, start + length));
    const found = [];
    new Search(patterns.map(latin1)).each(latin1(text + beyond), text.length, (index, start) =>
      found.push([start, index]),
    );
    const expected = [...text].flatMap((_, start) =>
      patterns.flatMap((pattern, index) => (text.startsWith(pattern, start) ? [[start, index]] : [])),
    );
    expect(found).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
