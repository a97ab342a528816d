// Users' text stays text. page.test.ts shows the same for HTML.
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { formatAnalysis } from "../../src/report/analysis.js";
import { formatAnalysisComparison } from "../../src/report/analysis-comparison.js";
import { formatBench } from "../../src/report/bench.js";
import { formatCompare } from "../../src/report/compare.js";
import { formatFuzz } from "../../src/report/fuzz.js";
import { formatLockstep } from "../../src/report/lockstep.js";
import { formatMatrix } from "../../src/report/matrix.js";
import { report } from "../../src/report/report.js";
import { formatRunComparison } from "../../src/report/run-comparison.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { FIXTURES, fixture } from "../records/fixtures.js";
import { HOSTILE, poison, readCsv, readXml } from "./support.js";

const records = FIXTURES.map((name) => poison(fixture(name)));
const inputs = records.map((record, index) => ({ name: `@${index}${HOSTILE}`, record }));
const steering = (text) => text.split(/\r?\n/).filter((line) => /[\p{Cc}\p{Cf}]/u.test(line));

const ALL = { paint: plain, verbose: true };
const TERMINAL = {
  fuzz: formatFuzz,
  run: (record) => formatRun(record, ALL),
  "run-comparison": (record) => formatRunComparison(record, ALL),
  matrix: (record) => formatMatrix(record, ALL),
  lockstep: (record) => formatLockstep(record),
  bench: (record) => formatBench(record, ALL),
  compare: (record) => formatCompare(record, ALL),
  analysis: (record) => formatAnalysis(record, plain, true),
  "analysis-comparison": (record) => formatAnalysisComparison(record, plain, true),
};

test.each(FIXTURES)("no text of %s can steer a terminal", (name) => {
  const record = records[FIXTURES.indexOf(name)];
  const text = TERMINAL[record.kind](record);
  expect(text).toContain("\\x1b[2J\\x07\\x9b");
  expect(steering(text).map((line) => line.split(HOSTILE.slice(0, 6))[0])).toEqual([]);
});

test("no cell of the CSV is a formula", async () => {
  const text = await report(inputs, { format: "csv" });
  const rows = readCsv(text);
  expect(rows.find(({ table }) => table === "node").name).toMatch(/^'=.*<img src=x onerror="window.broken=1">/);
  expect(rows.flatMap(Object.values).filter((cell) => /^\s*[=+@-]/.test(cell))).toEqual([]);
  expect(steering(text)).toEqual([]);
});

test("the XML is well formed, and holds only JUnit's elements", async () => {
  const flatten = (element) => [element, ...element.children.flatMap(flatten)];
  const elements = flatten(readXml(await report(inputs, { format: "junit" })));
  expect([...new Set(elements.map(({ tag }) => tag))].sort().join(" ")).toBe(
    "error failure properties property skipped system-out testcase testsuite testsuites",
  );
  expect(elements.find(({ tag }) => tag === "testcase").name).toContain(
    '<img src=x onerror="window.broken=1">&amp;]]>',
  );
});

test("Markdown gains no tag, link, heading or column, and loses no character", async () => {
  const parser = new MarkdownIt({ html: true, linkify: true });
  const shape = (text) => parser.parse(text, {}).map(({ type }) => type);
  const dirty = await report(
    inputs.filter(({ record }) => record.kind === "run"),
    { format: "markdown" },
  );
  expect(shape(dirty)).toEqual(shape(await report([fixture("run")], { format: "markdown" })));

  const whole = await report(inputs, { format: "markdown", title: HOSTILE });
  const tokens = parser.parse(whole, {});
  const inline = tokens.flatMap(({ children }) => children ?? []);
  expect(new Set(inline.map(({ type }) => type))).toEqual(new Set(["text", "strong_open", "strong_close"]));
  expect(tokens.filter(({ type }) => type === "html_block")).toEqual([]);
  expect(inline[0].content).toBe(
    '</pre></title></script><img src=x onerror="window.broken=1">&amp;]]> |`*x*` [a](b) www.a.b\\x1b[2J\\x07\\x9b\\x00\\r\\n```\\n# \\u{202e}\\u{ffff}\\u{d800}',
  );
  expect(steering(whole)).toEqual([]);
});
