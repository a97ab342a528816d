import { addCounts, countsAt } from "./counts.js";
import type { Counts } from "./record.js";
import type { Run } from "./source.js";

const FINEST_WIDTH = 2 ** -40;
/** Beyond this, a bin's number could not be counted up by one. */
const LARGEST_INDEX = 2 ** 50;

/**
 * Rows of counts over time, when the range is not known beforehand. The bins double in width as the range grows. They
 * are aligned to zero, so the result is the same in whatever order the runs come.
 */
export class Histogram<Row> {
  width = FINEST_WIDTH;
  private start = Infinity;
  private last = -Infinity;
  private hasFractions = false;
  private readonly rows = new Map<Row, Map<number, Counts>>();

  constructor(private readonly mostBins: number) {}

  add(row: Row, { time, span = 1, weight, outcome }: Run): void {
    if (time === undefined) return;
    const last = time + (span - 1);
    this.hasFractions ||= !Number.isInteger(time);
    if (time < this.start || last > this.last) this.cover(time, last);
    if (span > 1) this.widenTo(1);
    let bins = this.rows.get(row);
    if (!bins) {
      bins = new Map();
      this.rows.set(row, bins);
    }
    if (span === 1) {
      countsAt(bins, this.indexOf(time))[outcome] += weight;
      return;
    }
    for (let index = this.indexOf(time); index <= this.indexOf(last); index++) {
      const moments = Math.min(last + 1, (index + 1) * this.width) - Math.max(time, index * this.width);
      countsAt(bins, index)[outcome] += moments * (weight / span);
    }
  }

  /** Where each bin starts, and where the last ends. Ask for these before `binsOf`. */
  edges(): number[] {
    if (this.rows.size === 0) return [];
    if (!this.hasFractions) this.widenTo(1);
    const first = this.indexOf(this.start);
    const inner = Array.from({ length: this.indexOf(this.last) - first }, (_, bin) => (first + bin + 1) * this.width);
    return [this.start, ...inner, this.last + (this.hasFractions ? 0 : 1)];
  }

  /** The sum of some rows, bin by bin. */
  binsOf(rows: Iterable<Row>): Counts[] {
    const sums = new Map<number, Counts>();
    for (const row of rows) {
      for (const [index, counts] of this.rows.get(row) ?? []) addCounts(countsAt(sums, index), counts);
    }
    const first = this.indexOf(this.start);
    return Array.from({ length: this.indexOf(this.last) - first + 1 }, (_, bin) => countsAt(sums, first + bin));
  }

  private indexOf(time: number, width = this.width): number {
    return Math.floor(time / width);
  }

  private cover(from: number, to: number): void {
    [this.start, this.last] = [Math.min(this.start, from), Math.max(this.last, to)];
    const farthest = Math.max(Math.abs(this.start), Math.abs(this.last));
    const fits = (width: number): boolean =>
      farthest / width < LARGEST_INDEX &&
      this.indexOf(this.last, width) - this.indexOf(this.start, width) < this.mostBins;
    let { width } = this;
    while (!fits(width)) width *= 2;
    this.widenTo(width);
  }

  private widenTo(width: number): void {
    if (width <= this.width) return;
    for (const [row, bins] of this.rows) {
      const merged = new Map<number, Counts>();
      for (const [index, counts] of bins) addCounts(countsAt(merged, this.indexOf(index * this.width, width)), counts);
      this.rows.set(row, merged);
    }
    this.width = width;
  }
}
