// Adds up searches, and says how full the coverage model is.
import type { CoverageModel, Point } from "./coverage.js";
import type { Found, FuzzCoverage, FuzzTotals, SearchResult } from "./record.js";
import { addFinding } from "./search.js";

const HOLES_SHOWN = 20;

const NO_TOTALS: FuzzTotals = {
  programs: 0,
  failedPrograms: 0,
  instructions: 0,
  runs: 0,
  coreSeconds: 0,
  makingSeconds: 0,
};

export function merged(results: readonly SearchResult[]): SearchResult {
  const found: Found[] = [];
  for (const each of results.flatMap((result) => result.found)) addFinding(found, each);
  const sum = (name: keyof FuzzTotals): number =>
    Math.round(1000 * results.reduce((all, { totals }) => all + totals[name], 0)) / 1000;
  const length = Math.max(0, ...results.map(({ reached }) => reached.length));
  return {
    totals: Object.fromEntries(
      Object.keys(NO_TOTALS).map((name) => [name, sum(name as keyof FuzzTotals)]),
    ) as FuzzTotals,
    found,
    unrepeated: results.flatMap(({ unrepeated }) => unrepeated),
    reached: Array.from({ length }, (_, point) => Number(results.some(({ reached }) => reached[point] === "1"))).join(
      "",
    ),
    notes: [...new Set(results.flatMap(({ notes }) => notes))],
  };
}

export function coverageOf({ points, classes }: CoverageModel, reached: string): FuzzCoverage {
  const share = (isCounted: (point: Point) => boolean) => ({
    reached: points.filter((point, index) => isCounted(point) && reached[index] === "1").length,
    total: points.filter(isCounted).length,
  });
  const all = share(() => true);
  const holes = points.filter((_, index) => reached[index] !== "1").sort((a, b) => a.classes.length - b.classes.length);
  return {
    ...all,
    percent: all.total === 0 ? 0 : Math.floor((1000 * all.reached) / all.total) / 10,
    pairs: share((point) => point.classes.length === 2),
    triples: share((point) => point.classes.length === 3),
    classes: classes.map((name) => ({ name, ...share((point) => point.classes.includes(name)) })),
    holes: holes.slice(0, HOLES_SHOWN).map((point) => `${point.classes.join(", ")}: ${point.hazard}`),
  };
}
