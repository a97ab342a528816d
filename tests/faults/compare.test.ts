import { expect, test } from "vitest";
import { compareAnalyses } from "../../src/faults/analysis/compare.js";
import { difference, ratioLimits, scaled, wilson } from "../../src/faults/analysis/intervals.js";
import { report } from "../../src/report/report.js";
import { assemble } from "../sim/guest.js";
import { workspace } from "../support/workspace.js";
import { campaignsIn } from "./campaigns.js";

const { root, cli } = workspace();
const campaign = campaignsIn(root);

/** a0 waits through `body` for its store. */
const firmware = (before, body) =>
  assemble(
    `la t0, answer; ${before}; li a0, 5; ${body}; sw a0, 0(t0); idle: j idle; alarm: j alarm
    .data; answer: .word 0; .size answer, 4`,
    "rv32imc",
  );
const nops = (count) => `.rept ${count}; nop; .endr`;
const run = (elf, options) =>
  campaign(elf.path, { exhaustive: true, registers: ["a0"], until: ["idle"], result: ["answer"], ...options });
const bare = firmware("", nops(3));

test("a slower program is less safe, though its rate is lower", async () => {
  const [a, b] = [await run(bare), await run(firmware(nops(50), nops(7)))];
  const { stdout, status } = cli(["compare", a.out, b.out, "--json", "--fail-over", "50%"]);
  expect(JSON.parse(stdout)).toMatchObject({
    rates: { failure: { verdict: "lower" } },
    expectedFailures: { a: { value: 4 * 32 }, b: { value: 8 * 32 }, ratio: 2, verdict: "higher" },
  });
  expect(status).toBe(1);
  const page = await report([a.out, b.out], { format: "markdown" });
  for (const text of ["Side by side", "B is less safe than A"]) expect(page).toContain(text);
});

test("a check helps, though it makes more faults stop the program", async () => {
  const checked = firmware("li a1, 5", `${nops(3)}; bne a0, a1, alarm`);
  const [a, b] = [await run(bare), await run(checked, { detected: ["alarm"] })];
  expect(compareAnalyses(a.analysis, b.analysis)).toMatchObject({
    absolute: { failure: { verdict: "higher" } },
    expectedFailures: { b: { value: 32 }, verdict: "lower", ratioInterval: { low: 0.25, high: 0.25 } },
  });
});

test("campaigns with other kinds of fault get no answer", async () => {
  const [a, b] = [await run(bare), await run(bare, { registers: [], kinds: ["skip"] })];
  const { expectedFailures, warnings } = compareAnalyses(a.analysis, b.analysis);
  expect([expectedFailures, warnings]).toEqual([null, [expect.stringContaining("the same --kind")]]);
});

test("at each limit of a ratio, the interval of the difference just reaches zero", () => {
  const of = (hits, draws) => wilson(hits, draws, 1.96);
  for (const [a, b] of [
    [of(56, 70), of(48, 80)],
    [of(1, 1000), of(30, 500)],
    [of(9, 10), of(3, 10)],
  ]) {
    const { low, high } = ratioLimits(a, b, false);
    expect(difference(scaled(a, low), b, false).low).toBeCloseTo(0, 10);
    expect(difference(scaled(a, high), b, false).high).toBeCloseTo(0, 10);
  }
  expect(ratioLimits(of(0, 10), of(0, 10), false)).toEqual({ low: 0, high: null });
  expect(ratioLimits(of(0, 10), of(5, 10), false).high).toBeNull();
  expect(ratioLimits(of(5, 10), of(0, 10), false).low).toBe(0);
});
