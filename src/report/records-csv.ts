// Records as one rectangle of raw figures. The `table` column says what a row is, and so which other columns it fills.

import type { SavedRun } from "../diagnose/run-schema.js";
import type { AnalysisRecord, Estimate, Tally, TreeNode } from "../faults/analysis/record.js";
import type { FuzzRecord } from "../fuzz/record.js";
import type { CompareRecord } from "../measure/compare-record.js";
import type { BenchRecord, ScalingRow } from "../measure/record.js";
import type { AnyRecord } from "../records/kinds.js";
import { type Cell, formatCsv } from "./csv.js";
import type { Named } from "./document/blocks.js";
import { partialRemark } from "./remarks.js";
import { verdictGroups } from "./run-comparison.js";
import { printable } from "./text.js";

type Row = Readonly<Record<string, Cell>>;

function pick<Item extends object, Key extends keyof Item>(item: Item, ...keys: Key[]): Pick<Item, Key> {
  return Object.fromEntries(keys.map((key) => [key, item[key]])) as Pick<Item, Key>;
}

function interval(name: string, estimate: Estimate | null): Row {
  return { [name]: estimate?.value, [`${name}Low`]: estimate?.low, [`${name}High`]: estimate?.high };
}

function resultRow(result: SavedRun["results"][number]): Row {
  const wrong = result.lockstep?.divergence;
  return {
    table: "result",
    ...pick(result, "target", "config", "suite"),
    name: result.program,
    ...pick(result, "status", "reason", "hash", "instructions", "modelledCycles", "codeBytes", "dataBytes"),
    ...{ wrongPc: wrong?.pc, wrongInstruction: wrong?.disassembly },
    ...pick(result, "cycles", "knownFailure"),
  };
}

const gain = (row: ScalingRow | undefined): Row | undefined => row && pick(row, "singleCore", "scaling");

function benchRows({ provenance, time, workloads, indices, scaling }: BenchRecord): Row[] {
  const where = { target: provenance.target.name, config: provenance.config };
  return [
    ...workloads.map((row) => ({
      ...{ table: "workload", ...where },
      ...pick(row, "suite", "name", "status", "reason", "verified", "contexts", "unit", "rate", "halfWidth", "perMHz"),
      ...pick(row, "ticksPerIteration", "cyclesPerIteration", "instructionsPerIteration", "codeBytes", "dataBytes"),
      ...{ relativeHalfWidth: row.relativeHalfWidth, samples: row.samples.length, time: time.kind },
      comparable: row.notComparable.length === 0,
      ...gain(scaling?.workloads.find(({ name }) => name === row.name)),
    })),
    ...Object.entries(indices).map(([name, index]) => ({
      ...{ table: "index", ...where, name, time: time.kind },
      ...pick(index, "value", "relativeHalfWidth", "partial", "comparable"),
      ...gain(scaling?.indices[name]),
    })),
  ];
}

function compareRows(record: CompareRecord): Row[] {
  const { metric, a, others = [], parts = [] } = record;
  return [record, ...others, ...parts].flatMap(({ b, workloads, mean }) => {
    const sides = { a: a.name, b: b.name, metric };
    return [
      ...workloads.map((row) => ({
        ...{ table: "ratio", name: row.name, ...sides, costA: row.a, costB: row.b, ...interval("ratio", row.ratio) },
        ...{ codeBytesA: row.codeBytes.a, codeBytesB: row.codeBytes.b, codeRatio: row.codeBytes.ratio },
        ...(row.split && {
          helpersA: row.split.helpers.a,
          helpersB: row.split.helpers.b,
          ownRatio: row.split.own.ratio,
        }),
        reason: row.reason,
      })),
      { table: "mean", ...sides, ...interval("ratio", mean.ratio), ...pick(mean, "codeRatio", "partial") },
    ];
  });
}

function tallyRow(table: string, name: string, tally: Tally, range: Row = {}): Row {
  const { failure, sdc, sefi } = tally.rates;
  return {
    ...{ table, name, ...pick(tally, "faults", "ne", "sdc", "sefi"), ...interval("failureRate", failure) },
    ...{ ...interval("sdcRate", sdc), ...interval("sefiRate", sefi), ...range },
  };
}

const nodesOf = (node: TreeNode): TreeNode[] => [node, ...node.children.flatMap(nodesOf)];

function campaignRows(record: AnalysisRecord): Row[] {
  const { node, faults, outcomes, rates, tree, ranking, functions, lines, timeline, bits, alerts } = record;
  const rankings = Object.entries({ register: ranking, function: functions, line: lines });
  return [
    tallyRow(
      "total",
      node ?? "",
      { faults, ...outcomes, rates },
      pick(record, "unattributed", "intervals", "confidence"),
    ),
    ...tree.children.flatMap(nodesOf).map((each) => tallyRow("node", each.path, each)),
    ...rankings.flatMap(([table, { first }]) => first.map((row) => tallyRow(table, row.name, row))),
    ...(timeline?.windows ?? []).map((row) => tallyRow("window", "", row, pick(row, "start", "end"))),
    ...bits.map((row) => tallyRow("bit", "", row, pick(row, "bit", "lastBit"))),
    ...(alerts ? [...alerts.each, alerts.any] : []).map(({ name, raised, rates }) => ({
      ...{ table: "alert", name, ...raised },
      ...{ ...interval("coverage", rates.failure), ...interval("falseAlarms", rates.ne) },
    })),
  ];
}

function fuzzRows({ provenance, seed, totals, coverage, findings, unrepeated }: FuzzRecord): Row[] {
  const where = { target: provenance.target.name, seed };
  const mismatch = ["kind", "place", "expected", "actual", "foundIn"] as const;
  return [
    { table: "fuzz", ...where, ...totals, coveragePercent: coverage.percent },
    ...findings.map((each) => ({
      table: "finding",
      ...where,
      name: each.program,
      ...pick(each, "instructions", ...mismatch),
    })),
    ...unrepeated.map((each) => ({ table: "unrepeated", ...where, name: each.image, ...pick(each, ...mismatch) })),
  ];
}

function rowsOf(record: AnyRecord): Row[] {
  switch (record.kind) {
    case "run":
    case "matrix": {
      const reason = partialRemark(record);
      return [...record.results.map(resultRow), ...(reason ? [{ table: "run", status: "partial", reason }] : [])];
    }
    case "lockstep": {
      const { provenance, verdict: status, reason, compared: instructions, divergence: wrong } = record;
      const place = { wrongPc: wrong?.pc, wrongInstruction: wrong?.disassembly };
      return [{ table: "lockstep", name: provenance.trace, status, reason, instructions, ...place }];
    }
    case "run-comparison":
      return [
        ...verdictGroups(record).flatMap(([table, changes]) =>
          changes.map((row) => ({
            table,
            ...pick(row, "target", "config"),
            name: row.program,
            ...pick(row, "a", "b", "reason"),
          })),
        ),
        ...record.changes.map(({ program, ...row }) => ({ table: "change", name: program, ...row })),
      ];
    case "fuzz":
      return fuzzRows(record);
    case "bench":
      return benchRows(record);
    case "compare":
      return compareRows(record);
    case "analysis":
      return campaignRows(record);
    case "analysis-comparison":
      return [record.a, record.b].flatMap((side) =>
        campaignRows(side).map((row) => ({ ...row, record: side.campaign.path })),
      );
  }
}

export function formatRecordsCsv(inputs: readonly Named<AnyRecord>[]): string {
  const rows = inputs.flatMap(({ name, record }) => rowsOf(record).map((row): Row => ({ record: name, ...row })));
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const shown = (cell: Cell): Cell => (typeof cell === "string" ? printable(cell) : cell);
  return formatCsv([columns, ...rows.map((row) => columns.map((column) => shown(row[column])))]);
}
