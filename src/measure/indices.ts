import { geometricMean } from "./bytemark-index.js";
import type { Index, WorkloadResult } from "./record.js";
import { combinedHalfWidth, type Spread } from "./statistics.js";
import type { IndexRule } from "./suites/rules.js";

export function spreadOf({ relativeHalfWidth, samples }: WorkloadResult): Spread {
  return { relativeHalfWidth: relativeHalfWidth ?? 0, samples: samples.length };
}

/** `results` are by the names that the rule uses. One with no figure makes the index partial. */
export function indexOf(rule: IndexRule, results: ReadonlyMap<string, WorkloadResult>): Index {
  const { title, baseline, scale = 1, of = "rate", rates } = rule;
  const parts = Object.entries(rates).map(([name, base]) => {
    const result = results.get(name);
    return { name, result, ratio: (result?.[of] ?? 0) / base };
  });
  const present = parts.flatMap(({ result, ratio }) => (result && ratio > 0 ? [{ result, ratio }] : []));
  const missing = parts.filter(({ ratio }) => !(ratio > 0)).map(({ name }) => name);
  const spreads = present.map(({ result }) => spreadOf(result));
  const isEmpty = present.length === 0;
  return {
    title,
    value: isEmpty ? null : scale * geometricMean(present.map(({ ratio }) => ratio)),
    relativeHalfWidth: isEmpty ? null : combinedHalfWidth(spreads, 1 / present.length),
    exact: !isEmpty && present.every(({ result }) => result.exact),
    baseline,
    partial: missing.length > 0,
    missing,
    comparable: missing.length === 0 && present.every(({ result }) => result.notComparable.length === 0),
  };
}
