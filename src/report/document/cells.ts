// The pieces that every section is made of.

import type { Estimate, Rate } from "../../faults/analysis/record.js";
import { describeRuntime } from "../../measure/runtime-version.js";
import { isFault, type Provenance } from "../../run/record.js";
import { leftOutLines } from "../left-out.js";
import { cells } from "../rates.js";
import { KNOWN_FAILURE } from "../remarks.js";
import { coloured, count } from "../text.js";
import { asCell, type Block, type Cell, type Table, type Tone } from "./blocks.js";

/** For the terminal's own explanations, which a report shows whole. */
export const IN_FULL = { paint: coloured, verbose: true } as const;

export const toneOf = (status: string): Tone =>
  ["skipped", KNOWN_FAILURE].includes(status) ? "quiet" : isFault({ status }) ? "bad" : "good";

export function statusCell(status: string): Cell {
  const tone = toneOf(status);
  return { text: status, tone, value: ["bad", "quiet", "good"].indexOf(tone) };
}

/** Such as `4 wrong-output, 2 trap`. */
export function verdictCounts(results: readonly { readonly status: string }[]): string {
  const kinds = [...new Set(results.map(({ status }) => status))];
  return kinds.map((kind) => `${count(results.filter(({ status }) => status === kind).length)} ${kind}`).join(", ");
}

export function numberCell(value: number | null | undefined, show: (value: number) => string = count): Cell {
  return value === null || value === undefined ? { text: "", value: null } : { text: show(value), value };
}

export function estimateCell(estimate: Rate, show?: (value: number) => string): Cell {
  const [text, interval] = cells(estimate, show);
  return { text, note: interval.slice(1, -1), value: estimate?.value ?? null };
}

export const barCell = (rate: Rate): Cell => ({ ...estimateCell(rate), bar: rate ?? undefined });

/** An estimate with its words, for a chart. */
export function labelled(estimate: Rate, show?: (value: number) => string): (Estimate & { text: string }) | null {
  return estimate && { ...estimate, text: cells(estimate, show).join(" ").trim() };
}

export const exactly = (value: number): Estimate => ({ value, low: value, high: value });

export function around(value: number, relativeHalfWidth: number | null): Estimate {
  const reach = value * (relativeHalfWidth ?? 0);
  return { value, low: value - reach, high: value + reach };
}

export type Column<Item> = readonly [title: Cell | string, side: "l" | "r" | "n", cell: (item: Item) => Cell | string];

/** A column that is empty in every row is left out. */
export function tableOf<Item>(items: readonly Item[], columns: readonly Column<Item>[], brief?: number): Table {
  const used = columns.filter(([, , cell]) => items.some((item) => asCell(cell(item)).text !== ""));
  return {
    kind: "table",
    titles: used.map(([title]) => title),
    alignment: used.map(([, side]) => side).join(""),
    rows: items.map((item) => ({ cells: used.map(([, , cell]) => cell(item)) })),
    brief,
  };
}

export const paragraph = (text: string, tone?: Tone): Block => ({ kind: "text", text, tone });

export const listing = (lines: readonly string[]): Block[] => (lines.length > 0 ? [{ kind: "listing", lines }] : []);

export type Fact = readonly [string, string | number | null | undefined];

export function facts(all: readonly Fact[]): Block {
  return {
    kind: "facts",
    facts: all.flatMap(([name, value]) => ((value ?? "") === "" ? [] : [[name, String(value)]])),
  };
}

export const when = (createdAt: string): string => `${createdAt.slice(0, 16).replace("T", " ")} UTC`;

export function madeBy({ firstlight, node, platform }: Pick<Provenance, "firstlight" | "node" | "platform">): Fact {
  return ["made by", `Firstlight ${firstlight}, Node ${node}, ${platform}`];
}

export function provenanceFacts(provenance: Provenance): Fact[] {
  const { target, config, compiler, flags, mode } = provenance;
  return [
    ["target", `${target.name} (${target.isa ?? target.arch}, ${target.runner} runner)`],
    ["target's digest", target.digest],
    ["extensions", leftOutLines(provenance).join(" ") || undefined],
    ["config", config],
    ["defences", provenance.defences?.join(", ")],
    ["compiler", `${compiler.name}: ${compiler.version}`],
    ["flags", flags.join(" ")],
    ["runtime", provenance.runtime && describeRuntime(provenance)],
    ["output", mode],
    madeBy(provenance),
  ];
}
