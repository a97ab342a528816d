import type { Check, Readiness } from "../doctor/record.js";
import { type Paint, printable, table } from "./text.js";

const COLOURS = { ok: "green", warning: "yellow", failed: "red", skipped: "dim" } as const;
const WIDTHS = { name: 14, status: 9 };
const MOST_DETAIL_LINES = 20;

/** Checks are printed one by one as they end, so the columns have fixed widths. */
export function formatCheck({ name, status, message, remedy, detail }: Check, paint: Paint): string {
  const notes = [
    ...(detail?.split(/\r?\n/).slice(0, MOST_DETAIL_LINES) ?? []).map((line) => paint("dim", printable(line))),
    ...(remedy?.split("\n").map(printable) ?? []),
  ];
  return [
    `${name.padEnd(WIDTHS.name)}${paint(COLOURS[status], status.padEnd(WIDTHS.status))}${printable(message)}`,
    ...notes.map((line) => " ".repeat(WIDTHS.name + WIDTHS.status) + line),
    "",
  ].join("\n");
}

export function formatTools(tools: readonly Readiness[], paint: Paint): string {
  const rows = tools.map(({ name, missing }) => [name, missing ? printable(missing) : paint("green", "ready")]);
  return ["", paint("bold", "Optional, with outside tools"), ...table(rows, "ll"), ""].join("\n");
}
