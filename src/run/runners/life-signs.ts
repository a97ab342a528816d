// Tells a run that is slow from one that is hung, by its output and its trace.

import { GrowingFile } from "../../files/growing.js";
import { steadyPart } from "../../image/varying.js";
import { UNFINISHED_MARKER } from "../evidence.js";
import type { GoldenLength } from "../observation.js";
import { withoutTimingLines } from "../timings.js";
import type { ConsoleReader } from "./console.js";

export interface Watched {
  readonly console?: ConsoleReader;
  /** The path of the retirement trace. */
  readonly trace?: string;
}

/** A core in an endless loop writes a trace too, so a trace counts only up to this length. Some have a line a cycle. */
const MOST_TRACE_LINES = { perInstruction: 16, spare: 10_000 };
const CHUNK_BYTES = 1 << 20;

/** It may yet turn out to be one that varies. */
const UNFINISHED_LINE = /(?<=^|\n)[^\n]*$/;

export class LifeSigns {
  /** The longest wait for output so far. */
  longestPauseMs = 0;
  private printed = { length: 0, atMs: 0 };
  private traced = { size: 0, atMs: 0 };
  private traceLines = 0;
  private readonly trace: GrowingFile | undefined;

  constructor(
    private readonly watched: Watched,
    private readonly rightOutputs: readonly Buffer[],
    private readonly varies: readonly string[] = [],
  ) {
    this.trace = watched.trace === undefined ? undefined : new GrowingFile(watched.trace);
  }

  look(nowMs: number): void {
    const length = this.watched.console?.length ?? 0;
    if (length > this.printed.length) {
      if (this.printed.length > 0) this.longestPauseMs = Math.max(this.longestPauseMs, nowMs - this.printed.atMs);
      this.printed = { length, atMs: nowMs };
    }
    const size = this.trace?.size ?? 0;
    if (size > this.traced.size) this.traced = { size, atMs: nowMs };
  }

  /** When the run last did what a correct one would. The time is 0 if it never did, or has gone wrong since. */
  lastProgress(onTwin: GoldenLength | undefined): { atMs: number; what?: "output" | "trace" } {
    if (!this.isOutputRight(onTwin)) return { atMs: 0 };
    if (onTwin && this.traced.atMs > this.printed.atMs && this.isTraceShort(onTwin))
      return { atMs: this.traced.atMs, what: "trace" };
    return this.printed.length > 0 ? { atMs: this.printed.atMs, what: "output" } : { atMs: 0 };
  }

  private isOutputRight(onTwin: GoldenLength | undefined): boolean {
    const { console } = this.watched;
    if (!console?.length) return true;
    const plain = (bytes: Uint8Array): string =>
      withoutTimingLines(steadyPart(Buffer.from(bytes), this.varies).toString("latin1")).replaceAll("\r", "");
    const soFar = plain(console.outputSoFar()).replace(
      this.varies.length > 0 ? UNFINISHED_LINE : UNFINISHED_MARKER,
      "",
    );
    const known = [...this.rightOutputs, ...(onTwin?.output ? [onTwin.output] : [])];
    return known.some((right) => plain(right).startsWith(soFar));
  }

  private isTraceShort({ instructions }: GoldenLength): boolean {
    const most = MOST_TRACE_LINES.spare + MOST_TRACE_LINES.perInstruction * instructions;
    while (this.traceLines <= most) {
      const bytes = this.trace?.readNew(CHUNK_BYTES);
      if (!bytes?.length) return true;
      for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) this.traceLines++;
    }
    return false;
  }
}
