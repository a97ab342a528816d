// Rates and their intervals, as text.
import type { Estimate, Rate } from "../faults/analysis/record.js";
import { count } from "./text.js";

/** Only none reads as 0%, and only all as 100%. */
export function percent(share: number): string {
  const value = 100 * share;
  const margin = Math.min(Math.abs(value), Math.abs(100 - value));
  const digits = margin > 0 && margin < 0.1 ? Math.min(8, Math.ceil(-Math.log10(margin)) + 1) : 1;
  return `${value.toFixed(digits)}%`;
}

/** Three digits, since it is an estimate. */
export function roughly(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

/** Such as `2.5k` or `238M`. */
export function briefly(value: number, digits = 3): string {
  const text = value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: digits });
  return text.replace("K", "k").replace("B", "G");
}

/** The value, and its interval unless it is exact. */
export function cells(estimate: Rate, show: (value: number) => string = percent): [string, string] {
  if (!estimate) return ["-", ""];
  const { value, low, high } = estimate;
  return [show(value), low === high ? "" : `(${show(low)} to ${show(high)})`];
}

export function countCells(estimate: Estimate): [string, string] {
  return cells(estimate, estimate.low === estimate.high ? count : roughly);
}
