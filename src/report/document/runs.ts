// All the runs of a report, as one matrix.
import type { DiagnosedRun } from "../../diagnose/run-schema.js";
import { failsAsKnown } from "../../run/known-failures.js";
import { isFault } from "../../run/record.js";
import { remarksOnRun, shownStatus } from "../remarks.js";
import { attackNote } from "../terminal.js";
import { count, counted } from "../text.js";
import type { Cell, Panel, Section, Tile } from "./blocks.js";
import {
  type Column,
  facts,
  numberCell,
  provenanceFacts,
  statusCell,
  tableOf,
  toneOf,
  verdictCounts,
  when,
} from "./cells.js";
import { diagnosisPanel, explanation } from "./diagnosis.js";
import type { RunColumn } from "./run-columns.js";

type Result = DiagnosedRun["results"][number];

interface Program {
  readonly program: string;
  readonly suite: string | null;
  /** By column. */
  readonly results: (Result | undefined)[];
}

const FEWEST_ROWS_SHOWN = 20;

function countsOf(results: readonly Result[]): { bad: number; quiet: number; good: number } {
  const counts = { bad: 0, quiet: 0, good: 0, warn: 0 };
  for (const result of results) counts[toneOf(shownStatus(result))]++;
  return counts;
}

const urgencyOf = ({ results }: Program): number =>
  Math.min(...results.flatMap((result) => (result ? [statusCell(shownStatus(result)).value ?? 0] : [])));

/** Failures, then skips, then passes; each in the order of the run, which for the ladder is the order to mend them in. */
function programsOf(columns: readonly RunColumn[]): Program[] {
  const programs = new Map<string, Program>();
  for (const [index, { record }] of columns.entries()) {
    for (const result of record.results) {
      const { program, suite } = result;
      let key = JSON.stringify([suite, program]);
      // Two of a user's folders may have one name.
      while (programs.get(key)?.results[index]) key += "+";
      const row = programs.get(key) ?? { program, suite, results: [] };
      row.results[index] = result;
      programs.set(key, row);
    }
  }
  return [...programs.values()].sort((a, b) => urgencyOf(a) - urgencyOf(b));
}

function matrixPanel(columns: readonly RunColumn[]): Panel {
  const programs = programsOf(columns);
  // In a matrix, an open row would part the titles from their columns.
  const first = columns.length === 1 && columns[0]?.record.results.find(isFault);
  const verdict = (result: Result | undefined, { title }: RunColumn): Cell => {
    if (!result) return { text: "not run", tone: "quiet", value: null };
    const opens = isFault(result) || (result.status === "skipped" && columns.length > 1);
    const why = opens ? explanation(result, `${result.program} on ${title}`) : undefined;
    return { ...statusCell(shownStatus(result)), opens: why && { ...why, isOpen: result === first } };
  };
  const verdicts = columns.map(
    (column, index): Column<Program> => [
      columns.length > 1 ? { text: column.target, note: column.variant } : "verdict",
      "l",
      ({ results }) => verdict(results[index], column),
    ],
  );
  const alone: Column<Program>[] = [
    [
      "reason",
      "l",
      ({ results: [only] }) =>
        only ? ((failsAsKnown(only) ? only.knownFailure : only.reason) ?? attackNote(only)) : "",
    ],
    ["instructions", "r", ({ results }) => numberCell(results[0]?.instructions)],
    ["modelled cycles", "r", ({ results }) => numberCell(results[0]?.modelledCycles)],
    ["cycles", "r", ({ results }) => numberCell(results[0]?.cycles)],
    ["code bytes", "r", ({ results }) => numberCell(results[0]?.codeBytes)],
  ];
  const failing = programs.filter((program) => urgencyOf(program) === 0).length;
  const table = tableOf(
    programs,
    [
      ["program", "n", ({ program }) => program],
      ["suite", "l", ({ suite }) => suite ?? ""],
      ...verdicts,
      ...(columns.length > 1 ? [] : alone),
    ],
    Math.max(failing, FEWEST_ROWS_SHOWN),
  );
  return { title: failing > 0 ? "Programs, failures first" : "Programs", blocks: [table] };
}

function verdictPanel(columns: readonly RunColumn[], results: readonly Result[]): Panel {
  const suites = [...new Set(results.map(({ suite }) => suite))];
  const groups =
    columns.length > 1
      ? columns.map(({ title, record }) => ({ label: title, ...countsOf(record.results) }))
      : suites.map((name) => ({ label: name ?? "yours", ...countsOf(results.filter(({ suite }) => suite === name)) }));
  const by = columns.length > 1 ? "target and config" : "suite";
  return {
    title: `Verdicts by ${by}`,
    chart: {
      kind: "stacks",
      title: "programs",
      series: [
        { name: "fail", colour: "fail" },
        { name: "skipped", colour: "skip" },
        { name: "pass", colour: "pass" },
      ],
      rows: groups.map(({ label, bad, quiet, good }) => ({
        label,
        parts: [bad, quiet, good],
        text: `${count(good)} of ${count(bad + quiet + good)} pass`,
      })),
    },
    figures: tableOf(groups, [
      [by, "n", ({ label }) => label],
      ["fail", "r", ({ bad }) => numberCell(bad)],
      ["skipped", "r", ({ quiet }) => numberCell(quiet)],
      ["pass", "r", ({ good }) => numberCell(good)],
    ]),
  };
}

function provenancePanel(columns: readonly RunColumn[]): Panel {
  const blocks = columns.map(
    ({ name, title, record: { createdAt, provenance, simulator, untested = [], unchecked = [] } }) => {
      const left = untested.map(
        ({ instructions, reason }) => ["isa leaves out", `${instructions.join(", ")}: ${reason}`] as const,
      );
      const leftRules = unchecked.map(
        ({ rules, reason }) => ["system leaves out", `${rules.join(", ")}: ${reason}`] as const,
      );
      const all = facts([
        ["record", name],
        ["run at", when(createdAt)],
        ...provenanceFacts(provenance),
        ["simulator", simulator?.command.join(" ")],
        ...(simulator?.files ?? []).map(({ path, sha256 }) => ["its file", `${path}, SHA-256 ${sha256}`] as const),
        ["its sources' digest", simulator?.sources],
        ...left,
        ...leftRules,
      ]);
      return columns.length > 1
        ? { kind: "disclosure" as const, title: `${title} — ${provenance.compiler.version}`, blocks: [all] }
        : all;
    },
  );
  return { title: "Provenance", blocks };
}

function cautionsOn({ title, record }: RunColumn, isAmongOthers: boolean): string[] {
  const leftOut = (record.foldersLeftOut ?? []).map(({ folder, reason }) => `${folder} was left out: ${reason}.`);
  return [...remarksOnRun(record), ...leftOut].map((remark) => (isAmongOthers ? `${title}: ${remark}` : remark));
}

export function runsSection(columns: readonly [RunColumn, ...RunColumn[]]): Section {
  const results = columns.flatMap(({ record }) => record.results);
  const { bad, quiet, good } = countsOf(results);
  const known = results.filter(failsAsKnown).length;
  const tiles: Tile[] = [
    { title: "Pass", text: count(good), note: `of ${count(results.length)}`, tone: good > 0 ? "good" : undefined },
    {
      title: "Fail",
      text: count(bad),
      note: verdictCounts(results.filter(isFault)),
      tone: bad > 0 ? "bad" : undefined,
    },
    { title: "Skipped", text: count(quiet - known) },
    ...(known > 0 ? [{ title: "Known failures", text: count(known) }] : []),
  ];
  const [{ title, record }] = columns;
  const distinct = (values: string[], noun: string): string => counted(new Set(values).size, noun);
  const targets = distinct(
    columns.map(({ target }) => target),
    "target",
  );
  const configs = distinct(
    columns.map((column) => column.record.provenance.config),
    "config",
  );
  const latest =
    columns
      .map((column) => column.record.createdAt)
      .sort()
      .at(-1) ?? "";
  return {
    topic: columns.length > 1 ? "Runs" : "Run",
    title: columns.length > 1 ? `${targets}, ${configs}` : title,
    subtitle: `${columns.length > 1 ? counted(columns.length, "run") : record.provenance.compiler.version}; ${when(latest)}`,
    tiles,
    cautions: [
      ...columns.flatMap((column) => cautionsOn(column, columns.length > 1)),
      ...columns
        .filter((column) => column.record.results.every(({ status }) => status === "skipped"))
        .map((column) => `Every program was skipped on ${column.title}, so nothing has been shown to work there.`),
    ],
    panels: [
      verdictPanel(columns, results),
      ...diagnosisPanel(columns),
      matrixPanel(columns),
      provenancePanel(columns),
    ],
  };
}
