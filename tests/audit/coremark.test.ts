import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { UsageError } from "../../src/errors.js";
import { SAVED_FORMS } from "../support/workspace.js";
import { auditText, bothRuns, broken, coremark } from "./logs.js";

const CLOCK = { clockHz: 100e6 };

test("a sound pair of runs earns the report lines", async () => {
  const record = await auditText(bothRuns(), { ...CLOCK, memory: "SRAM 1:1" });
  expect(record).toMatchObject({ kind: "coremark", correct: true, reportable: true });
  expect(record.scores).toEqual({ iterationsPerSecond: 250, perMHz: 2.5 });
  expect(record.reportLines).toEqual([
    "CoreMark 1.0 : 250 / GCC13.2.0 -O2 -march=rv32imc / SRAM 1:1",
    "CoreMark/MHz 1.0 : 2.5 / GCC13.2.0 -O2 -march=rv32imc / SRAM 1:1",
  ]);
  expect((await auditText(bothRuns(), CLOCK)).reportLines).toHaveLength(1);
});

test("contexts are counted, and each is checked", async () => {
  const log = bothRuns({ contexts: 4, iterations: 12_000 });
  const record = await auditText(log, CLOCK);
  expect(record.reportLines).toEqual(["CoreMark 1.0 : 1000 / GCC13.2.0 -O2 -march=rv32imc / SRAM / PThreads:4"]);
  expect(broken(await auditText(log.replace("[3]crcstate      : 0x8e3a", "[3]crcstate      : 0x8e3b")))).toEqual([
    "crc",
  ]);
});

const eachLine = (change) => (text) => text.replace(/^.+$/gm, change);

test.each(
  Object.entries({
    ...SAVED_FORMS,
    UVM: eachLine((line) => `UVM_INFO @ 120 ps: (uart.sv:75) top.env [SW_LOGS] ${line}\nUVM_INFO @ 130 ps: tick`),
    "time stamps": eachLine((line) => `[2024-05-01 12:00:01.250] ${line}`),
    "colour codes": eachLine((line) => `\x1b[0;32m${line.replace(": ", ": \x1b[1m")}\x1b[0m`),
    "spelled-out colour codes": eachLine((line) => `^[[32m${line}^[[0m^M`),
    "LF CR, and NULs": (text) => text.replaceAll("\n", "\n\r\0"),
    "CR alone": (text) => text.replaceAll("\n", "\r"),
    "a later program's labels": (text) => `Iterations: 7\n${text}Iterations: 9\nCompiler flags: -O0\n`,
  }),
)("reads a log with %s", async (_, capture) => {
  const { reportLines, runs } = await auditText(capture(bothRuns()));
  expect(runs).toHaveLength(2);
  expect(reportLines).toEqual(["CoreMark 1.0 : 250 / GCC13.2.0 -O2 -march=rv32imc / SRAM"]);
});

describe('a "validated" line is not believed', () => {
  test.each([
    ["crc", coremark().replace("0x1fd7", "0x1fd6")],
    ["crc", `[0]ERROR! list crc 0x1111 - should be 0xe714\n${coremark().replace(/.*\n/, "")}`],
    ["crc-final", coremark({ final: "cc43" })],
    ["crc-final", coremark({ iterations: 1, final: "e715" })],
    ["crc-final", coremark({ iterations: 2000, final: "1b2d" })],
    ["crc-final", coremark({ seeds: "validation", iterations: 3001, final: "2717" })],
    [
      "crc-final",
      coremark({ contexts: 2, iterations: 6000 }).replace("[1]crcfinal      : 0xcc42", "[1]crcfinal: 0xcc43"),
    ],
    ["crc-final", coremark({ contexts: 2, iterations: 6000 }).replace(": 6000", ": 6001")],
    ["crc-final", coremark({ final: "1234" }).replace(/^Iterations +:.*\n/m, "")],
    ["unknown-seeds", coremark().replace("0xe9f5", "0xe9f4")],
    ["incomplete", coremark().replace(/.*crcstate.*\n/, "")],
    ["incomplete", "CoreMark 1.0 : 250.0 / GCC -O2 / STACK\n"],
    ["types", coremark().replace("CoreMark Size", "ERROR: ee_u32 is not a 32b datatype!\n$&")],
    ["size", coremark().replace(": 666", ": 400")],
  ])("%s, case %#", async (rule, log) => {
    const record = await auditText(log);
    expect(record).toMatchObject({ correct: false, reportable: false, reportLines: [] });
    expect(record.scores).toEqual({});
    expect(broken(record)).toEqual([rule]);
  });

  test("one bad run spoils the good ones around it", async () => {
    const record = await auditText(bothRuns() + coremark().replace("0x8e3a", "0x0") + coremark());
    expect(record.runs.map(({ correct }) => correct)).toEqual([true, true, false, true]);
    expect(record).toMatchObject({ correct: false, reportable: false, reportLines: [] });
  });
});

test.each([
  [["validation-run"], coremark()],
  [["validation-run"], coremark() + coremark({ seeds: "validation", flags: "-O0" })],
  [
    [],
    coremark({ flags: "-O2 -DPERFORMANCE_RUN=1" }) + coremark({ seeds: "validation", flags: "-O2 -DVALIDATION_RUN=1" }),
  ],
  [["performance-run"], coremark({ seeds: "validation" })],
  [["ten-seconds"], bothRuns({ ticks: 9800, seconds: "9.800000" })],
  [["timer-resolution"], bothRuns({ ticks: 120 })],
  [["disclosure"], bothRuns({ flags: "Please put compiler flags here (e.g. -o3)" })],
  [["placement"], bothRuns({ memory: "Please put data memory location here" })],
  [["score-mismatch"], bothRuns({ rate: "350.000000" })],
  [["whole-seconds"], bothRuns({ ticks: 1_287_654_321, seconds: "12", rate: "250" })],
  [["whole-seconds"], bothRuns({ ticks: 1_287_654_321 })],
  [["printf-float"], bothRuns({ seconds: "%f", rate: "%f" })],
])("a correct run that breaks %j, case %#", async (rules, log) => {
  const record = await auditText(log);
  expect(broken(record)).toEqual(rules);
  expect(record).toMatchObject({ correct: true, reportable: rules.length === 0 });
  for (const { message, fix } of record.findings) expect(message.endsWith(` ${fix}`) && fix.length > 10).toBe(true);
});

test.each([
  ["cut to whole seconds", { ticks: 1_250_000_000, seconds: "12", rate: "250" }, CLOCK],
  ["printed as %f", { ticks: 1_250_000_000, seconds: "%f", rate: "%f" }, CLOCK],
  ["cut, on a slower timer", { ticks: 409_600, seconds: "12", rate: "250" }, { ...CLOCK, timerHz: 32_768 }],
  ["on a slower timer", { ticks: 12_500, seconds: "12.500000" }, CLOCK],
])("a time that is %s still gives the true score", async (_, changes, options) => {
  const record = await auditText(bothRuns(changes), options);
  expect(record).toMatchObject({ reportable: true, scores: { iterationsPerSecond: 240, perMHz: 2.4 } });
});

test("a cut time with no clock gives only a bound", async () => {
  const { scores } = await auditText(coremark({ ticks: 1_287_654_321, seconds: "12", rate: "250" }));
  expect(scores).toEqual({ leastIterationsPerSecond: 3000 / 13 });
});

test("cycles divided by the wrong rate do not make a short run long", async () => {
  const record = await auditText(bothRuns({ iterations: 12, ticks: 6e6, seconds: "12.000000" }), CLOCK);
  expect(broken(record)).toEqual(["tick-rate", "ten-seconds"]);
  expect(record.scores.perMHz).toBeCloseTo(2, 9);
});

describe("with a clock", () => {
  /** The log of a core of that speed, whose counter keeps only its low bits. */
  function wrapped(perMHz, iterations, bits, flags) {
    const ticks = Math.round((iterations * 1e6) / perMHz) % 2 ** bits;
    return bothRuns({ iterations, ticks, seconds: (ticks / 50e6).toFixed(6), flags });
  }

  test.each([
    [0.6, 3000, 32, "-O0"],
    [0.6, 3000, 32, "-O2 -march=rv32ic"],
    [3, 20_000, 32, "-O2"],
    [3, 3000, 24, "-O2"],
  ])("%f/MHz for %i iterations wraps %i bits at %s", async (perMHz, iterations, bits, flags) => {
    const record = await auditText(wrapped(perMHz, iterations, bits, flags), { clockHz: 50e6 });
    expect(record).toMatchObject({ correct: true, reportable: false });
    const { message } = record.findings.find(({ rule }) => rule === "counter-wrapped");
    expect(message).toContain(`${bits}-bit`);
    if (bits === 32) expect(message).toContain(`would be ${perMHz},`);
  });

  test("a wide core clears itself with its issue width, and a narrow one cannot", async () => {
    const log = wrapped(6.2, 7000, 64, "-O2");
    expect(broken(await auditText(log, { clockHz: 50e6 }))).toEqual(["counter-wrapped"]);
    expect(broken(await auditText(log, { clockHz: 50e6, issueWidth: 4 }))).toEqual([]);
    expect(broken(await auditText(log, { clockHz: 50e6, issueWidth: 1 }))).toContain("too-good");
  });

  test("a desktop's figure stands, and ten times that does not", async () => {
    const log = bothRuns({ iterations: 360_000, ticks: 12_000 });
    expect(broken(await auditText(log, { clockHz: 3e9 }))).toEqual([]);
    expect(broken(await auditText(log, { clockHz: 3e8 }))).toContain("too-good");
  });

  test("any sound run of a plain core is reportable, with its true figure", async () => {
    const runs = fc.tuple(
      fc.double({ min: 0.15, max: 4.9, noNaN: true }),
      fc.integer({ min: 1, max: 900 }),
      fc.integer({ min: 11, max: 99 }),
    );
    const check = async ([perMHz, megahertz, length]) => {
      const iterations = Math.ceil(perMHz * megahertz * length);
      const ticks = Math.round((iterations * 1e6) / perMHz);
      const log = bothRuns({ iterations, ticks, seconds: (ticks / megahertz / 1e6).toFixed(6) });
      const record = await auditText(log, { clockHz: megahertz * 1e6 });
      expect(broken(record)).toEqual([]);
      expect(record.scores.perMHz).toBeCloseTo(perMHz, 4);
    };
    await fc.assert(fc.asyncProperty(runs, check), { seed: 1, numRuns: 200 });
  });
});

test("a log that is cut or damaged anywhere never crashes, and never gains a better score", async () => {
  const log = bothRuns({ ticks: 1_234_567_891, seconds: "12.345679" });
  const damage = fc.tuple(fc.nat(log.length), fc.nat(200), fc.constantFrom("", "\n", "0", "9", "-", "%f", "e999"));
  const check = async ([at, lost, put]) => {
    const record = await auditText(log.slice(0, at) + put + log.slice(at + lost), CLOCK).catch((error) => {
      expect(error).toBeInstanceOf(UsageError);
    });
    if (record?.reportable) expect(record.scores.perMHz).toBeLessThan(2.431);
    for (const score of Object.values(record?.scores ?? {})) expect(Number.isFinite(score)).toBe(true);
  };
  await fc.assert(fc.asyncProperty(damage, check), { seed: 1, numRuns: 1000 });
});
