// When the golden run uses each register and byte, and so when a flip there is dead: its value is overwritten, or is
// only copied and computed into other dead places, before anything depends on it.
import type { Range } from "../../sim/injector.js";
import { lastAtMost } from "../campaign/sampling.js";
import { type AccessLog, blockOf, Kind, logAccesses } from "./access-log.js";
import { Cells } from "./cells.js";
import type { Golden } from "./golden.js";

export class Accesses {
  /** The first moment that was not followed; Infinity if the run was followed to its end. */
  readonly until: number;
  /**
   * Cell c's accesses are `keys` from `starts[c]` up to `starts[c + 1]`: twice the time since `from`, plus 1 if the
   * cell is dead just before it.
   */
  private readonly starts: Uint32Array;
  private readonly keys: Uint32Array;
  private readonly liveAtEnd: Uint8Array;
  private readonly otherBlocks: Set<number>;

  private constructor(
    private readonly from: number,
    readonly cells: Cells,
    log: AccessLog,
    { facts }: Golden,
  ) {
    this.until = log.end < facts.instructions ? log.end : Infinity;
    this.otherBlocks = new Set(log.otherBlocks);
    this.liveAtEnd = new Uint8Array(cells.count).fill(this.until === Infinity ? 0 : 1);
    for (const range of facts.resultRanges) this.readAtEnd(range);
    for (const register of facts.reader.registersRead) this.liveAtEnd[register] = 1;
    const { events } = log;
    const starts = new Uint32Array(cells.count + 1);
    for (let index = 0; index < events.length; index++) {
      const event = events[index] as number;
      if (event !== Kind.retire) (starts[event >>> 2] as number)++;
    }
    // Each is the end of its cell for now, and comes down to the start as the keys are filled in.
    for (let cell = 1; cell < starts.length; cell++) (starts[cell] as number) += starts[cell - 1] as number;
    this.starts = starts;
    this.keys = new Uint32Array(starts.at(-1) as number);
    this.sweepBackwards(log);
  }

  /** `ranges` must be in order, and apart. */
  static async follow(golden: Golden, from: number, ranges: readonly Range[], signal?: AbortSignal): Promise<Accesses> {
    const cells = new Cells(ranges);
    return new Accesses(from, cells, await logAccesses(golden, from, cells, signal), golden);
  }

  /** A number for the cell's next access, which all the moments of one def/use class share. */
  nextAccess(cell: number, time: number): number | undefined {
    const end = this.starts[cell + 1] as number;
    const next = lastAtMost(this.keys, 2 * (time - this.from) - 1, this.starts[cell], end) + 1;
    return next < end ? next : undefined;
  }

  /** How many moments lead up to an access of this cell. */
  classLength(cell: number, access: number): number {
    const previous = access > (this.starts[cell] as number) ? (this.keys[access - 1] as number) >>> 1 : -1;
    return ((this.keys[access] as number) >>> 1) - previous;
  }

  isDead(cell: number, time: number): boolean {
    const next = this.nextAccess(cell, time);
    return next === undefined ? this.liveAtEnd[cell] === 0 : ((this.keys[next] as number) & 1) === 1;
  }

  isByteDead(address: number, time: number): boolean {
    const cell = this.cells.at(address);
    if (cell !== undefined) return this.isDead(cell, time);
    return this.until === Infinity && !this.otherBlocks.has(blockOf(address));
  }

  /** In order, perhaps with repeats. */
  timesOf(cell: number): number[] {
    return Array.from(this.keys.subarray(this.starts[cell], this.starts[cell + 1]), (key) => this.from + (key >>> 1));
  }

  private readAtEnd({ address, size }: Range): void {
    for (let at = address; at < address + size; at++) {
      const cell = this.cells.at(at);
      if (cell === undefined) this.otherBlocks.add(blockOf(at));
      else this.liveAtEnd[cell] = 1;
    }
  }

  private sweepBackwards({ events, end }: AccessLog): void {
    const { starts, keys } = this;
    const live = this.liveAtEnd.slice();
    let [now, writesLive] = [2 * (end - this.from), 0];
    for (let index = events.length - 1; index >= 0; index--) {
      const event = events[index] as number;
      const cell = event >>> 2;
      const kind = event & 3;
      if (kind === Kind.retire) {
        now -= 2;
        writesLive = 0;
        continue;
      }
      if (kind === Kind.write) {
        writesLive |= live[cell] as number;
        live[cell] = 0;
      } else if (kind === Kind.read || writesLive) live[cell] = 1;
      keys[--(starts[cell] as number)] = now + 1 - (live[cell] as number);
    }
  }
}
