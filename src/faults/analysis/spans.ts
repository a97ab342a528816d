import { addCounts, countsAt, faultsIn, noCounts } from "./counts.js";
import type { Counts } from "./record.js";
import { type CodeTrace, OUTCOMES, type Run } from "./source.js";

const PAGE_MOMENTS = 256;

/**
 * A class of faults lasts while the program moves through many lines, and each line has its part of the weight. This
 * keeps how many classes begin and end at each moment, so that one pass along the golden run can share them out.
 */
export class Spans {
  private readonly pages = new Map<number, Int32Array>();
  private from = Infinity;
  private to = 0;

  add({ time = 0, span = 1, weight, outcome }: Run): void {
    const column = OUTCOMES.indexOf(outcome);
    this.change(time, column, weight / span);
    this.change(time + span, column, -weight / span);
    this.from = Math.min(this.from, time);
    this.to = Math.max(this.to, time + span);
  }

  async shareOut(
    trace: CodeTrace,
    functions: Map<string, Counts>,
    lines: Map<string, Counts>,
    signal?: AbortSignal,
  ): Promise<void> {
    if (this.pages.size === 0) return;
    const open = noCounts();
    await trace({ from: this.from, to: this.to, signal }, (time, place) => {
      const page = this.pages.get(Math.floor(time / PAGE_MOMENTS));
      const row = (time % PAGE_MOMENTS) * OUTCOMES.length;
      if (page) for (const [column, outcome] of OUTCOMES.entries()) open[outcome] += page[row + column] as number;
      if (faultsIn(open) === 0) return;
      if (place.function !== null) addCounts(countsAt(functions, place.function), open);
      if (place.line !== null) addCounts(countsAt(lines, place.line), open);
    });
  }

  private change(time: number, column: number, by: number): void {
    const index = Math.floor(time / PAGE_MOMENTS);
    const page = this.pages.get(index) ?? new Int32Array(PAGE_MOMENTS * OUTCOMES.length);
    this.pages.set(index, page);
    (page[(time % PAGE_MOMENTS) * OUTCOMES.length + column] as number) += by;
  }
}
