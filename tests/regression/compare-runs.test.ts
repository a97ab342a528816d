import { expect, test } from "vitest";
import { misfit } from "../../src/fields.js";
import { compareRuns } from "../../src/regression/compare-runs.js";
import { runComparison } from "../../src/regression/record.js";
import { report } from "../../src/report/report.js";
import { formatRunComparison } from "../../src/report/run-comparison.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { write } = workspace();
const real = await run({ programs: ["01-character"], cacheFolder });

function side(name, results, more = {}) {
  const rows = Object.entries(results).map(([program, own]) => ({
    ...{ ...real.results[0], suite: "isa", program, codeBytes: 100, instructions: 10 },
    ...(typeof own === "string" ? { status: own } : own),
  }));
  return { name, record: { ...real, results: rows, ...more } };
}
const names = (changes) => changes.map(({ program }) => program);

test("each program is in the one group that fits its two verdicts", () => {
  const a = side("a", {
    same: "pass",
    broke: "pass",
    mended: "trap",
    bad: "failed",
    gone: "pass",
    big: "pass",
    known: "pass",
  });
  const known = { status: "failed", knownFailure: "why" };
  const b = side("b", {
    same: "pass",
    broke: "timeout",
    mended: "pass",
    bad: "trap",
    big: "skipped",
    known,
    fresh: "pass",
    born: "trap",
  });
  const record = compareRuns(a, b);
  const { newlyFailing, newlyPassing, stillFailing, noLongerRun, added } = record;
  expect([newlyFailing, newlyPassing, stillFailing, noLongerRun, added].map(names)).toEqual([
    ["broke", "known", "born"],
    ["mended"],
    ["bad"],
    ["big", "gone"],
    ["fresh"],
  ]);
  expect([record.compared, record.failures]).toEqual([5, ["broke newly fails", "born newly fails"]]);
  expect(compareRuns(a, b, { failOverSize: 1 }).failures).toContain("big is now skipped");
  expect(misfit(runComparison, record)).toBeUndefined();
});

test("limits hold each program's cycles and size, with its parts added up", async () => {
  const a = side("a", { add: { cycles: 1000, codeBytes: 200 }, sub: { cycles: 500 }, or: {} });
  const b = side("b", {
    "add-1of2": { cycles: 600 },
    "add-2of2": { cycles: 430, codeBytes: 110 },
    sub: { cycles: 400 },
    or: { cycles: 9 },
  });
  expect(compareRuns(a, b, { failOver: 0.03, failOverSize: 0.05 }).failures).toEqual([]);
  const record = compareRuns(a, b, { failOver: 0.02, failOverSize: 0.04 });
  expect(record.failures).toEqual(["add has 3% more cycles", "add has 5% more code bytes"]);
  expect(record.totals.map(({ measure, a, b }) => [measure, a, b])).toEqual([
    ["cycles", 1500, 1430],
    ["instructions", 10, 10],
    ["codeBytes", 400, 410],
  ]);
  expect(formatRunComparison(record, { paint: plain })).toMatch(
    /cycles -4.67%, code bytes \+2.5%.*sub +cycles +500 +400 +-20%/s,
  );
  const path = write("changes.json", JSON.stringify(record));
  for (const format of ["html", "markdown", "junit"])
    expect(await report([path], { format })).toContain("add has 3% more cycles");
});

test("a limit does not pass where it cannot be checked", () => {
  const uncounted = side("a", { add: { instructions: null } });
  expect(compareRuns(uncounted, uncounted, { failOver: 1 }).failures).toEqual([
    expect.stringContaining("no program has a count"),
  ]);
  const partial = side("b", { add: {} }, { partial: { reason: "interrupted", notRun: 3 } });
  expect(compareRuns(partial, partial).failures).toEqual(["B is partial"]);
  const timed = (cycles) => side("a", { add: { cycles: 5 }, sub: { cycles, instructions: null } });
  expect(compareRuns(timed(7), timed(undefined), { failOver: 1 }).failures).toEqual([
    "sub has no count of cycles in B",
  ]);
});

test("some parts of a program do not stand for all of it", () => {
  const some = side("some", { "add-1of2": {} });
  const mended = compareRuns(side("all", { "add-1of2": {}, "add-2of2": "failed" }), some);
  expect([names(mended.newlyPassing), names(mended.noLongerRun)]).toEqual([[], ["add-2of2"]]);
  expect(compareRuns(some, side("all", { "add-1of2": {}, "add-2of2": {} }), { failOver: 0 }).failures).toEqual([]);
});

test.for(["html", "markdown", "csv", "junit"])("a partial run of passes says so in %s", async (format) => {
  const { record } = side("b", { add: {} }, { partial: { reason: "interrupted", notRun: 3 } });
  expect(await report([write("partial.json", JSON.stringify(record))], { format })).toContain("This run is partial");
});

test("a changed simulator is named", () => {
  const built = (sha256) => ({ simulator: { command: [], files: [{ path: "/core/obj_dir/bench", sha256 }] } });
  expect(compareRuns(side("a", {}, built("1")), side("b", {}, built("2"))).differences).toEqual([
    "the simulator's file bench",
  ]);
});
