// The ways in which ports and benches change CoreMark's output. Each log is made up, for a run of 800 iterations.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { finalAfter, SEED_SETS } from "../../src/measure/audit/coremark-seeds.js";
import { auditText, bothRuns, broken, coremark } from "./logs.js";

const CLOCK = { clockHz: 50e6 };
const rulesIn = ({ findings }) => findings.map(({ rule }) => rule);

/** `timing` takes the place of the three lines of ticks, time and rate; `closing` comes last. */
function log(timing, closing = "") {
  const run = coremark({ iterations: 800 }).replace(/Total ticks.*\n.*\n.*\n/, `${timing.replaceAll("; ", "\n")}\n`);
  return `${run}${closing}\n${coremark({ seeds: "validation", iterations: 800 })}`;
}

test.each([
  // Seen in public logs.
  [0xe9f5, 2, 0x72be],
  [0xe9f5, 12, 0x755b],
  [0xe9f5, 2850, 0x25e3],
  [0xe9f5, 110_000, 0x33ff],
  [0xe9f5, 600_000, 0xa14c],
  // From EEMBC's CoreMark on x86-64, beyond the end of each table.
  [0x18f2, 4567, 0x0ff0],
  [0x4eaf, 4567, 0x5b0f],
  [0x8a02, 1111, 0x2432],
  [0x7b05, 1111, 0xb9e4],
])("crcfinal of the seeds %i after %i iterations", (seedcrc, iterations, final) => {
  expect(
    finalAfter(
      SEED_SETS.find((seeds) => seeds.seedcrc === seedcrc),
      iterations,
    ),
  ).toBe(final);
});

describe("a run of 14.2 s, which is 56.338 a second", () => {
  test.each([
    ["Total time (ms)  : 14200"],
    ["Total time (msecs): 14,200"],
    ["Total time (us)  : 14200000"],
    ["Total time [µs]: 14200000"],
    ["Total time in nanoseconds: 14200000000"],
    ["Total time_ms: 0x3778"],
    ["Total time: 14200 ms"],
    ["Total time: 14.2s"],
    ["Total time (secs x1000): 14200"],
    ["Total time (secs): 14,200"],
    ["Total time (micro-seconds): 14200000"],
    ["Total time (centisecs): 1420"],
    ["Total time (1/100 s): 1420"],
    ["Total time (10ms): 1420"],
    ["Total time (mins): 0.2366667"],
    ["Total time: 00:00:14.200"],
    ["Total time (secs): 14 s 200 ms"],
    ["Total time (secs): 14. 200"],
    ["Total time, ms: 14 200"],
    ["Total msecs: 14200"],
    ["Elapsed time (ms): 14200"],
    ["Total ticks (us): 14200000; Total time (secs): 14; Iterations/Sec: 57"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations*1000/Sec: 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; milli-Iterations/Sec: 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec (scaled by 1000): 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec (1000x): 56338"],
    ["Total ticks: 710000000; Total time (secs): 14", "CoreMark Score: 1.126 CoreMark/MHz", CLOCK],
    ["Total ticks (hi): 1; Total ticks (lo): 2805032704; Total time (secs): 14", "", { clockHz: 500e6 }],
    ["Total ticks (M): 709; Total ticks (hex): 2a51bd80; Total time (secs): 14", "", CLOCK],
    ...["710000 kcycles", "710000 (x1000)", "7.10000e8", "710000000.000000", "710 000 000", "00000000 2a51bd80"].map(
      (ticks) => [`Total ticks: ${ticks}; Total time (secs): 14`, "", CLOCK],
    ),
    ["Total ticks/1000: 710000; Total time (secs): 14", "", CLOCK],
    ["Total kticks: 710000; Total time (secs): 14", "", CLOCK],
    ["Total time (kcycles): 710000", "", CLOCK],
    ["Total time (mcycle): 710000000", "", CLOCK],
    ["CPU cycles: 710000000", "", CLOCK],
    ["Total ticks: 14200; Total time (secs): 14; Total time (ms): 14200"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec (x1000): 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec*1000: 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec: 56338 (x1000)"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec: 57", "CoreMark score x1000 : 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec: 57", "CoreMark 1.0 : 56.338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec: 57", "Iterations/Sec x1000: 56338"],
    ["Total ticks: 710000001; Total time (secs): 14; Iterations/Sec: 57", "Total time (us): 14200000"],
    ["Total ticks: 14200; Total time (secs): 14.2", "Total time: 95 s"],
    ["Total ticks: 710000 k; Total time (secs): 14; Iterations/Sec: 57", "", CLOCK],
    ["Total ticks: 710000K; Total time (secs): 14", "", CLOCK],
    ["Total ticks (k): 710000; Total time (secs): 14", "", CLOCK],
    ["Total ticks: 710 M; Total time (secs): 14.200", "", CLOCK],
    ["Total ticks: 0x2a51bd80; Total time (secs): 14", "", CLOCK],
    ["Total ticks: 2A51BD80; Total time (secs): 14", "", CLOCK],
    ["Total ticks: 0x00000001 0xa7316700; Total time (secs): 14", "", { clockHz: 500e6 }],
    ["Total ticks: 710,000,000; Total time (secs): 14", "", CLOCK],
    ["Total cycles: 710000000", "", CLOCK],
    ["Total time (cycles): 710000000", "", CLOCK],
    ["Total ticks: 710000000", "Total cycles: 712345678", CLOCK],
    // The time is cut to milliseconds, and printed with six decimals.
    ["Total ticks: 465308; Total time (secs): 14.200000; Iterations/Sec: 56.338028", "", { timerHz: 32_768 }],
    // Only the printed ticks have lost their upper half.
    ["Total ticks: 1315098112; Total time (secs): 14.200000", "", { timerHz: 1e9 }],
  ])("%s %s", async (timing, closing, options) => {
    const record = await auditText(log(timing, closing), options);
    expect(broken(record)).toEqual([]);
    expect(record.scores.iterationsPerSecond).toBeCloseTo(56.338, 3);
  });

  test.each([
    ["Total time (ms): 14200; Iterations/Sec: 56.4", "", ["score-mismatch"]],
    ["Total time (secs): 14.2; Iterations/Sec: 56338", "", ["score-mismatch"]],
    ["Total time (secs): 14.2; Iterations/Sec (x1000): 57338", "", ["score-mismatch"]],
    ["Total time (secs): 14; Iterations/Sec: 55.000", "CoreMark 1.0 : 56.338", ["score-mismatch"]],
    ["Total ticks: 710000000; Total time (secs): 14", "CoreMark 1.0 : 57.000", ["score-mismatch"], CLOCK],
    ["Total ticks: 14200; Total time (fortnights): 14.2", "", ["no-time"]],
    ["Total time (ms): 9999", "", ["ten-seconds"]],
    ["Total time (us): 14200", "", ["ten-seconds"]],
    ["Total ticks: 14200; Total time (secs): 14200; Iterations/Sec: 0", "", ["tick-rate"]],
    ["Total time (ms): 14200", "Port timer : 14200 ticks at 1000 Hz, no wrap, modelled time", ["modelled-time"]],
    ["Total time (ms): 14200", "CoreMark 1.0 : 56.338 / GCC13.2.0 -O2 / RAM, emulated time", ["modelled-time"]],
  ])("is not reportable with %s %s", async (timing, closing, rules, options) => {
    const record = await auditText(log(timing, closing), options);
    expect([record.correct, record.reportable, broken(record)]).toEqual([true, false, rules]);
  });

  test.each([
    ["Total cycles: 710000000"],
    ["Total ticks: 710000000; Total time (secs): 710000000"],
    ["Total ticks: 710000000; Total time (secs): 710000; Iterat/Sec/MHz: 1.12"],
    ["Total ticks: 710000001; Total time (secs): 14", "CoreMark/MHz x1000: 1126"],
    ["Total ticks: 710000 k; Total time (secs): 14", "core: CoreMark core clock cycles: 710000123"],
  ])("has a figure per MHz with no clock, where it counts cycles: %s %s", async (timing, closing) => {
    const record = await auditText(log(timing, closing));
    expect(record.scores.perMHz).toBeCloseTo(800 / 710, 5);
    expect([record.reportable, record.scores.iterationsPerSecond]).toEqual([false, undefined]);
  });
});

describe("rounding", () => {
  test.each([
    [{ ticks: 11_234, seconds: "11.23", rate: "267.05" }, 267.05],
    [{ ticks: 11_234, seconds: "11.2", rate: "267" }, 3000 / 11.234],
    [{ ticks: 10_004, seconds: "10.00", rate: "299.88" }, 299.88],
    [{ ticks: 600_000_345, seconds: "12.00", rate: "250.00" }, 250],
  ])("the most exact figure of %j gives the score", async (changes, score) => {
    const record = await auditText(bothRuns(changes));
    expect(rulesIn(record).filter((rule) => rule !== "no-clock")).toEqual([]);
    expect(record.scores.iterationsPerSecond).toBeCloseTo(score, 6);
  });

  test("whatever a printf keeps, no figures clash, and the bounds hold the true score", async () => {
    const digits = fc.integer({ min: 1, max: 6 });
    const runs = fc.tuple(fc.integer({ min: 10_100_000, max: 99e6 }), digits, digits, fc.boolean());
    const check = async ([microseconds, timeDigits, rateDigits, cuts]) => {
      const print = (value, count) => (cuts ? Math.floor(value * 10 ** count) / 10 ** count : value).toFixed(count);
      const [seconds, rate] = [microseconds / 1e6, 3e9 / microseconds];
      const changes = { ticks: microseconds, seconds: print(seconds, timeDigits), rate: print(rate, rateDigits) };
      const record = await auditText(bothRuns(changes));
      expect(broken(record).filter((rule) => rule !== "whole-seconds")).toEqual([]);
      const [{ low, high }] = Object.values(record.runs[0].bounds);
      expect([low <= rate * (1 + 1e-9), rate <= high * (1 + 1e-9)]).toEqual([true, true]);
    };
    await fc.assert(fc.asyncProperty(runs, check), { seed: 1, numRuns: 200 });
  });
});

describe("disclosure", () => {
  const withLine = (label, text) => bothRuns().replaceAll(new RegExp(`(${label} *:).*`, "g"), `$1 ${text}`);
  const cases = (label, rule, texts) => texts.map((text) => [label, text, rule ? [rule] : []]);
  test.each([
    ...cases("flags", "disclosure", ["(flags unknown)", "Not defined.", "see makefile", "<flags>", "FLAGS_STR", "N/A"]),
    ...cases("flags", "disclosure", ["Using the board's options", "-O3 + see the build system", "default", "-"]),
    ...cases("version", "disclosure", ["Please put compiler version here (e.g. gcc 4.1)", "riscv64-unknown-elf-gcc"]),
    ...cases("version", "disclosure", ["GCC", "unknown 1.0", "GCC__VERSION__"]),
    ...cases("location", "placement", ["unknown", "MEM_LOCATION_UNSPEC", "Defined by the configuration", "TBD", "?"]),
    ...cases("flags", "disclosure", ["@CFLAGS@ -lrt", "{{ flags }} -O2", "-O?", "-O2 ...", "CHANGE ME -O2", "flag(s)"]),
    ...cases("version", "disclosure", ["riscv64 gcc", "GCC (Cortex M4)", "STM32 CubeIDE", "GCC 0.0.0"]),
    ...cases("location", "placement", ["UNSPEC", "not stated", "n.a.", "code in flash, data on heap etc", "0"]),
    ...cases("flags", "", ["-O2 -I /home/your/inc -T none.ld", "--fpu None -Ohs"]),
    ...cases("version", "", ["GCC9", "gcc-12", "10.2.0", "clang version 17 (unknown revision)"]),
    ...cases("location", "", ["Code in flash, data in SRAM, none cached"]),
    ...cases("flags", "", ["--target=riscv32-unknown-elf -O2", "OPTIMIZE(9, SPEED)", "/O2", "High speed"]),
    ...cases("version", "", ["riscv-none-elf-gcc 13.2.0", "Keil C251 V5.60", "GCC 14", "clang-17.0.1"]),
    ...cases("location", "", ["xdata", "Code in flash, data on the heap"]),
  ])("%s: %s", async (label, text, rules) => {
    expect(broken(await auditText(withLine(label, text)))).toEqual(rules);
  });
});

const linesOf = (text) => text.trimEnd().split("\n");
const stamp = (index) => 1000 + 37 * index;
const spelled = (character) => (character === "\n" ? "\\n" : character);

describe("one character a line", () => {
  test.each(
    Object.entries({
      bare: (c) => c,
      "bare, and trimmed": (c) => (c === " " ? "" : c),
      "after a prefix": (c) => `UART: ${c}`,
      "after a prefix, and trimmed": (c) => (c === "\n" ? "# UART:\n#" : `# UART: ${c}`.trimEnd()),
      "after a time stamp": (c, index) => `[${`${stamp(index)}`.padStart(8)}]${c}`,
      "quoted, with its code": (c, index) =>
        `INFO @ ${stamp(index)} ns: tx '${spelled(c)}' (0x${c.charCodeAt(0).toString(16)})`,
      "quoted as it is": (c) => `putc '${c}'`,
      "as a code": (c) => `write 0x10000000 = 0x${c.charCodeAt(0).toString(16).padStart(2, "0")}`,
      "among a trace's lines": (c, index) =>
        `UART: ${c}\npc ${(0x80000000 + 4 * index).toString(16)} x${index % 32} = 7`,
    }),
  )("%s", async (_, lineOf) => {
    const captured = (text) => `${[...text].map(lineOf).join("\r\n")}\r\n`;
    const { reportLines } = await auditText(captured(bothRuns()));
    expect(reportLines).toEqual(["CoreMark 1.0 : 250 / GCC13.2.0 -O2 -march=rv32imc / SRAM"]);
    expect(broken(await auditText(captured(coremark({ final: "cc43" }))))).toEqual(["crc-final"]);
  });
});

describe("several harts", () => {
  const ofSeconds = (seconds, changes) => coremark({ ticks: seconds * 1000, seconds: seconds.toFixed(6), ...changes });
  const HARTS = [ofSeconds(12), ofSeconds(15), ofSeconds(12.5)];
  const ratesIn = ({ runs }) => runs.map(({ scores }) => scores.iterationsPerSecond).sort();

  /** Each step takes the next piece of the hart that `turns` names, and then the rest in rotation. */
  function mixed(pieces, turns = []) {
    const left = pieces.map((each) => [...each]);
    const taken = turns.flatMap((turn) => left[turn % left.length].splice(0, 1));
    while (left.some((each) => each.length > 0)) taken.push(...left.flatMap((each) => each.splice(0, 1)));
    return taken;
  }

  test.each(
    Object.entries({
      "a tag": (line, hart) => `[hart ${hart}] ${line}`,
      "a name and a time stamp": (line, hart, index) =>
        `[00:00:${10 + index}.250] ${["app", "net", "dsp"][hart]}: ${line}`,
      "a bare number": (line, hart) => `${hart}: ${line}`,
      nothing: (line) => line,
    }),
  )("with %s on each line, in any order", async (_, tagged) => {
    const orders = fc.tuple(fc.array(fc.nat(2), { maxLength: 45, size: "max" }), fc.nat(2));
    const check = async ([turns, faulty]) => {
      const logOf = (runs) =>
        mixed(
          runs.map((run, hart) => linesOf(run).map((line, index) => tagged(line, hart, index))),
          turns,
        ).join("\n");
      const record = await auditText(logOf(HARTS));
      expect([broken(record), ratesIn(record)]).toEqual([["validation-run"], [200, 240, 250]]);
      const wrong = await auditText(logOf(HARTS.with(faulty, HARTS[faulty].replace("0xcc42", "0xcc43"))));
      expect(wrong.runs.filter(({ correct }) => !correct)).toHaveLength(1);
    };
    await fc.assert(fc.asyncProperty(orders, check), { seed: 1, numRuns: 25 });
  });

  test("with a tag on each character", async () => {
    const pieces = HARTS.map((run, hart) => [...run].map((c) => `cpu${hart} putc '${spelled(c)}'`));
    expect(ratesIn(await auditText(mixed(pieces).join("\n")))).toEqual([200, 240, 250]);
  });

  test("in step, character by character", async () => {
    expect(ratesIn(await auditText(mixed(HARTS).join("")))).toEqual([200, 240, 250]);
  });

  test("with different work and no tags are judged, and not scored", async () => {
    const runs = [ofSeconds(12, { seeds: "validation" }), ofSeconds(15, { iterations: 2000 })].map(linesOf);
    const record = await auditText(
      mixed(runs, [0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1]).join("\n"),
    );
    expect([record.correct, record.scores, broken(record)]).toEqual([true, {}, ["interleaved"]]);
  });

  test("a run that is cut short is not taken for one of them", async () => {
    const record = await auditText(`${linesOf(HARTS[0]).slice(0, 11).join("\n")}\n${HARTS[1]}`);
    expect(record.runs.map(({ correct }) => correct)).toEqual([false, true]);
  });
});
