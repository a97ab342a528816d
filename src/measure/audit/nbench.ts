// nbench's table, in its Linux form and in the original one. Every index is recomputed from the rates.
import { BYTEMARK_INDICES, BYTEMARK_TESTS, type BytemarkTest, bytemarkIndex } from "../bytemark-index.js";
import { agrees, type Figure, parseFigure, show } from "./figure.js";
import { type Auditor, conclude, type Flag, findingsAt } from "./finding.js";
import type { LogLine, Place } from "./log.js";
import type { AuditedRun } from "./record.js";

const TEST = new RegExp(`\\b(${BYTEMARK_TESTS.map(({ label }) => label).join("|")}) *:(.*)`, "i");
const CELL = "(?<![^ :])(\\d[\\d.,]*(?:e[+-]\\d+)?|inf|-?nan|%[\\d.]*[fg]|[fg])";
const CELLS = new RegExp(`(?:${CELL} +: +${CELL} +: +${CELL}|Iterations/sec\\.: *${CELL} +Index: *${CELL})$`, "i");
const UNCERTAIN = /NOT 95 ?% statistically certain/i;
const INDEX = /\b(INTEGER|FLOATING-POINT|MEMORY) INDEX *: *(\S+)/i;
const LINUX_PART = /LINUX DATA BELOW/i;
/** What nbench prints when a test finds its own result wrong. */
const FAILURE = /\b(Sort Error|IDEA Error|Huffman: Error|Error at textoffset|ERROR CONDITION|CPU:\w+--)/i;

/** nbench takes these two roots with 0.142857 and 0.33333 for 1/7 and 1/3, which lowers them by up to 0.01%. */
const SHORT_ROOTS: Record<string, number> = { pentium90Integer: 7 * 0.142857, pentium90Float: 3 * 0.33333 };

interface Row extends Place {
  cells?: (Figure | undefined)[];
  uncertain?: boolean;
}

interface Table extends Place {
  readonly rows: Map<string, Row>;
  readonly claims: Map<string, Place & { figure: Figure | undefined }>;
  readonly failures: LogLine[];
  /** A warning comes between a test's name and its figures. */
  pending?: Row;
  inLinuxPart?: boolean;
}

function parseTables(lines: readonly LogLine[]): Table[] {
  const tables: Table[] = [];
  for (const logLine of lines) {
    const { file, line, text } = logLine;
    const label = TEST.exec(text)?.[1]?.toUpperCase();
    let table = tables.at(-1)?.file === file ? tables.at(-1) : undefined;
    const isFailure = FAILURE.test(text);
    if (label && !(isFailure && table?.rows.has(label))) {
      if (!table || table.rows.has(label) || table.claims.size > 0) {
        table = { file, line, rows: new Map(), claims: new Map(), failures: [] };
        tables.push(table);
      }
      table.pending = { file, line };
      table.rows.set(label, table.pending);
    }
    if (!table) continue;
    const [cells, index] = [CELLS.exec(text), INDEX.exec(text)];
    if (isFailure) table.failures.push(logLine);
    else if (LINUX_PART.test(text)) table.inLinuxPart = true;
    else if (index) {
      const group = { I: "Integer", F: "Float", M: "Memory" }[index[1]?.[0]?.toUpperCase() ?? ""];
      table.inLinuxPart ||= group === "Memory";
      const key = `${table.inLinuxPart ? "k6" : "pentium90"}${group}`;
      table.claims.set(key, { file, line, figure: parseFigure(index[2]) });
    } else if (table.pending && UNCERTAIN.test(text)) table.pending.uncertain = true;
    else if (table.pending && cells) {
      table.pending.cells = cells.slice(1).filter(Boolean).map(parseFigure);
      table.pending = undefined;
    }
  }
  // Other programs print "Huffman:" too.
  return tables.filter(({ rows }) => [...rows.values()].some(({ cells }) => cells));
}

function checkRow({ label, pentium90, k6 }: BytemarkTest, row: Row, flag: Flag): void {
  const [rate, ...claims] = row.cells ?? [];
  if (!rate?.value) {
    const fix = "Check that the timer runs, that printf has floats, and that NNET.DAT is beside the program.";
    flag("incorrect", "no-rate", `${label} has no rate.`, fix, row);
    return;
  }
  const baselines = [pentium90, k6];
  const wrong = claims.findIndex(
    (claim, i) => claim && !agrees(claim, rate.low / (baselines[i] ?? 0), rate.high / (baselines[i] ?? 0)),
  );
  if (wrong >= 0) {
    const problem = `${label} claims an index of ${claims[wrong]?.value}, and its rate gives ${show(rate.value / (baselines[wrong] ?? 0), 5)}.`;
    flag("incorrect", "score-mismatch", problem, "Restore the baselines in nbench0.h, and do not edit the log.", row);
  }
  if (row.uncertain) {
    const problem = `The samples of ${label} vary too much for 95% confidence.`;
    flag("unreportable", "uncertain", problem, "Run it on an idle machine at a fixed clock, or raise MINSECONDS.", row);
  }
}

function auditTable(table: Table): AuditedRun {
  const { flag, findings } = findingsAt(table);
  for (const failure of table.failures.slice(0, 3)) {
    const fix = "Build at -O0 to rule the compiler out, and check that NNET.DAT is beside the program.";
    flag("incorrect", "test-failed", `nbench says "${failure.text.trim()}".`, fix, failure);
  }
  for (const test of BYTEMARK_TESTS) {
    const row = table.rows.get(test.label);
    if (row) checkRow(test, row, flag);
  }
  const absent = BYTEMARK_TESTS.filter(({ label }) => !table.rows.has(label)).map(({ label }) => label);
  if (absent.length > 0) {
    const problem = `The run lacks ${absent.join(", ")}, so the indices that need them are left out.`;
    flag("unreportable", "missing-test", problem, "Run all ten tests, without CUSTOMRUN.");
  }
  const scores: Record<string, number> = {};
  for (const index of table.failures.length > 0 ? [] : BYTEMARK_INDICES) {
    const at = (side: "value" | "low" | "high"): number => {
      const { value, missing } = bytemarkIndex(index, ({ label }) => table.rows.get(label)?.cells?.[0]?.[side]);
      return missing.length > 0 ? 0 : value ** (SHORT_ROOTS[index.key] ?? 1);
    };
    const value = at("value");
    if (value === 0) continue;
    scores[index.key] = value;
    const claim = table.claims.get(index.key);
    if (!claim?.figure || agrees(claim.figure, at("low") * 0.9999, at("high") * 1.0001)) continue;
    const problem = `The log claims ${claim.figure.value} for the ${index.title} index, and its rates give ${show(value, 6)}.`;
    flag("incorrect", "score-mismatch", problem, "Use the index here, and check the port's pow().", claim);
  }
  return conclude("nbench", "nbench", table, findings, scores);
}

export const nbenchAuditor: Auditor = {
  wanted: new RegExp([TEST, CELLS, UNCERTAIN, INDEX, LINUX_PART, FAILURE].map(({ source }) => source).join("|"), "i"),
  audit: (lines) => parseTables(lines).map(auditTable),
};
