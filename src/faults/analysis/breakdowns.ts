// The same faults, divided by time, by bit, by name and by alert.
import { addCounts, byHarm, byName, countsAt, failuresIn, sumOf } from "./counts.js";
import type { Histogram } from "./histogram.js";
import type { Estimator } from "./intervals.js";
import type { Counts } from "./record.js";
import { type AlertRow, type BitRow, LIMITS, type RankedRow, type Timeline } from "./record.js";
import type { Listing } from "./source.js";

/** In the campaign's unit of time, or as a share of the time that its faults cover. */
export type WindowSize = { readonly width: number } | { readonly share: number };

const STEPS_IN_A_WINDOW = 8;

export function timelineOf(histogram: Histogram<null>, size: WindowSize, estimator: Estimator): Timeline | null {
  const edges = histogram.edges();
  if (edges.length === 0) return null;
  const bins = histogram.binsOf([null]);
  const wanted = "width" in size ? size.width / histogram.width : size.share * bins.length;
  const length = Math.min(bins.length, Math.max(1, Math.round(wanted)));
  const step = Math.ceil(length / STEPS_IN_A_WINDOW);
  const lastStart = bins.length - length;
  const starts = Array.from({ length: Math.ceil(lastStart / step) + 1 }, (_, index) =>
    Math.min(index * step, lastStart),
  );
  const windows = starts.map((first) => ({
    start: edges[first] as number,
    end: edges[first + length] as number,
    ...estimator.tally(sumOf(bins.slice(first, first + length))),
  }));
  return { width: length * histogram.width, windows };
}

export function bitRows(bits: ReadonlyMap<number, Counts>, estimator: Estimator): BitRow[] {
  for (let size = 1; ; size *= 2) {
    const groups = new Map<number, Counts>();
    for (const [bit, counts] of bits) addCounts(countsAt(groups, bit - (bit % size)), counts);
    if (groups.size > LIMITS.bits) continue;
    return [...groups]
      .sort(([a], [b]) => a - b)
      .map(([bit, counts]) => ({ bit, lastBit: bit + size - 1, ...estimator.tally(counts) }));
  }
}

/** Protecting a thing removes its failures, so their number is the order in which to do it. */
export function ranked(
  named: Iterable<readonly [string, Counts]>,
  all: Counts,
  estimator: Estimator,
): Listing<RankedRow> {
  const sorted = [...named].sort(([aName, a], [bName, b]) => byHarm(a, b) || byName(aName, bName));
  let soFar = 0;
  const first = sorted.slice(0, LIMITS.ranked).map(([name, counts]) => {
    soFar += failuresIn(counts);
    const shareOf = (failures: number) => estimator.rate(failures, failuresIn(all));
    return { name, ...estimator.tally(counts), share: shareOf(failuresIn(counts)), cumulativeShare: shareOf(soFar) };
  });
  return { count: sorted.length, first };
}

export function alertRow(name: string, raised: Counts, all: Counts, estimator: Estimator): AlertRow {
  const silent = { ne: all.ne - raised.ne, sdc: all.sdc - raised.sdc, sefi: all.sefi - raised.sefi };
  const rates = {
    ne: estimator.rate(raised.ne, all.ne),
    sdc: estimator.rate(raised.sdc, all.sdc),
    sefi: estimator.rate(raised.sefi, all.sefi),
    failure: estimator.rate(failuresIn(raised), failuresIn(all)),
  };
  return { name, raised, silent, rates };
}
