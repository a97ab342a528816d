// A test bench can itself say that a run went wrong, in a line that the target file describes.

import { GrowingFile } from "../../files/growing.js";
import type { CommandRunner } from "../../target/runner.js";
import type { Ending } from "../observation.js";

const READ_BYTES = 1 << 20;
const LONGEST_LINE_BYTES = 1 << 16;

export type Trouble = Extract<Ending, { how: string }>;

export const hasAlarms = ({ failure_pattern, timeout_pattern }: CommandRunner): boolean =>
  failure_pattern !== undefined || timeout_pattern !== undefined;

/** The ending of a run in which a line fitted `timeout_pattern`. */
export function benchLimit(found: RegExpExecArray, { limit_arguments }: CommandRunner): Trouble {
  const remedy = limit_arguments ? " (runner.cycles_per_instruction allows longer)" : "";
  return { kind: "hang", how: `the bench reports: ${found[1] ?? found.input}${remedy}`, isBenchLimit: true };
}

/** Looks through a simulator's output, as it grows, for the first such line. */
export class AlarmReader {
  private readonly streams: { readonly file: GrowingFile; partLine: string }[];
  private readonly failure: RegExp | undefined;
  private readonly timeout: RegExp | undefined;
  private found: Trouble | undefined;

  constructor(
    private readonly runner: CommandRunner,
    paths: readonly string[],
  ) {
    this.streams = hasAlarms(runner) ? paths.map((path) => ({ file: new GrowingFile(path), partLine: "" })) : [];
    [this.failure, this.timeout] = [runner.failure_pattern, runner.timeout_pattern].map((source) =>
      source === undefined ? undefined : new RegExp(source),
    );
  }

  private endingIn(line: string): Trouble | undefined {
    const failure = this.failure?.exec(line);
    if (failure) return { kind: "unreported", how: `the bench reports: ${failure[1] ?? line}`, isFlagged: true };
    const timeout = this.timeout?.exec(line);
    return timeout ? benchLimit(timeout, this.runner) : undefined;
  }

  /** With `isOver`, a last line that has no end counts too. */
  check(isOver = false): Trouble | undefined {
    for (const stream of this.streams) {
      for (let isMore = true; isMore && !this.found; ) {
        const bytes = stream.file.readNew(READ_BYTES);
        isMore = bytes.length === READ_BYTES;
        const lines = (stream.partLine + bytes.toString()).split(/\r?\n/);
        stream.partLine = isOver && !isMore ? "" : (lines.pop() ?? "").slice(-LONGEST_LINE_BYTES);
        for (const line of lines) this.found ??= this.endingIn(line);
      }
    }
    return this.found;
  }
}
