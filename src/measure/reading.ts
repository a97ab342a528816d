// Reads the lines of guest/bench out of one run.
import type { Parameters } from "./parameters.js";
import type { WorkloadResult } from "./record.js";

/** Why a program gets no figure. It ends that program's measuring, and no other's. */
export class Unmeasured extends Error {
  constructor(
    readonly status: Exclude<WorkloadResult["status"], "pass">,
    reason: string,
    readonly detail?: string,
  ) {
    super(reason);
  }
}

/** The spans of one run that make one row of results. */
export interface Spans {
  /** That of a `bench_report`; otherwise empty. */
  readonly label: string;
  /** The iterations that they cover. */
  readonly iterations: number;
  readonly count: number;
  readonly ticks: bigint;
  readonly longest: bigint;
  /** Only for a `bench_report`. */
  readonly shortest?: bigint;
  readonly overflowed: boolean;
}

export interface Reading {
  readonly rows: readonly Spans[];
  /** What was timed: a workload's iterations, all of a program, or the spans that a program marks itself. */
  readonly timed: "workload" | "program" | "marked";
  /** Untimed work lies between the spans. */
  readonly hasGaps: boolean;
  /** About the ticks from the first span's start to the last one's end, if the timer runs freely. */
  readonly elapsedTicks: number;
  readonly unitsPerIteration: number;
  readonly stepTicks: bigint;
  readonly overheadTicks: bigint;
  readonly hostSeconds: number;
  /** The built-in simulator's count for the whole run. */
  readonly totalCycles?: number;
  readonly icountShift?: number;
  readonly output: string;
}

type Timing = Omit<Reading, "hostSeconds" | "output">;

/** The codes of guest/bench/harness.h. */
export const HARNESS_FAILURES: Readonly<Record<number, [Unmeasured["status"], string]>> = {
  177: ["failed", "the workload found its own answer wrong"],
  178: ["failed", "two iterations gave different results"],
  179: ["refused", "the data does not fit in the heap. Use a smaller size, fewer contexts or more RAM"],
  180: ["refused", "the port cannot run that many contexts. Ask for fewer, or give it libtarg_run_contexts"],
  181: ["refused", "it is too short to time once, and its data cannot be saved to run it again. Put a loop in it"],
  182: ["failed", "a span was started and not stopped, or stopped and not started, or reported before its stop"],
  183: ["failed", "a bench_t was used before bench_init"],
  184: ["refused", "it prints more than 2 KB beyond its .out file. Print less in the lines that vary"],
};

const REPORT = /^@@bench (.*): (?:(\d+) ticks(?: modulo 2\^\d+)?|too long for the timer)$/s;

function fieldsOf(lines: readonly string[], name: string): (field: string) => bigint {
  const found = lines.filter((line) => line.startsWith(`@@bench-${name} `));
  return (field) => {
    const digits =
      found.length === 1 ? new RegExp(` ${field}=(\\d{1,20})(?: |$)`).exec(found[0] ?? "")?.[1] : undefined;
    if (digits !== undefined) return BigInt(digits);
    throw new Unmeasured("failed", "the timing was missing from the output, or garbled. Check the console with doctor");
  };
}

function totalOf(field: (name: string) => bigint, iterations: number): Spans {
  const [count, overflowed] = [Number(field("spans")), field("overflowed") > 0n];
  return { label: "", iterations, count, ticks: field("ticks"), longest: field("longest"), overflowed };
}

function elapsedOf(field: (name: string) => bigint): number {
  return Number(field("between")) + Number(field("ticks")) / Math.max(1, Number(field("spans")));
}

const UNESCAPED: Readonly<Record<string, string>> = { n: " ", r: " ", "0": " ", "\\": "\\" };
const tidied = (label: string): string =>
  label.replace(/\\([nr0\\])/g, (_, c) => UNESCAPED[c] ?? c).trim() || "(no label)";

/** Labels that would look alike when tidied are shown as they were printed, in quotes. */
function withNames(rows: ReadonlyMap<string, Spans>): Spans[] {
  const uses = new Map<string, number>();
  for (const label of rows.keys()) uses.set(tidied(label), (uses.get(tidied(label)) ?? 0) + 1);
  const clashes = [...uses.values()].some((count) => count > 1);
  const isAmbiguous = (name: string): boolean => uses.get(name) !== 1 || (clashes && name.startsWith('"'));
  return [...rows].map(([label, row]) => ({
    ...row,
    label: isAmbiguous(tidied(label)) ? `"${label}"` : tidied(label),
  }));
}

/** Reports under one label are one row. */
function reportedRows(lines: readonly string[]): Spans[] {
  if (lines.includes("@@bench-label too long"))
    throw new Unmeasured("refused", "a label of bench_report has more than 1023 bytes. Shorten it");
  const rows = new Map<string, Spans>();
  for (const line of lines.filter((each) => each.startsWith("@@bench "))) {
    const [whole, label = "", digits] = REPORT.exec(line) ?? [];
    if (!whole) throw new Unmeasured("failed", "a bench_report line was garbled. Check the console with doctor", line);
    const span = BigInt(digits ?? 0);
    const { count = 0, ticks = 0n, longest = 0n, shortest = span, overflowed = false } = rows.get(label) ?? {};
    rows.set(label, {
      ...{ label, iterations: count + 1, count: count + 1, ticks: ticks + span },
      ...{ longest: span > longest ? span : longest, shortest: span < shortest ? span : shortest },
      overflowed: overflowed || digits === undefined,
    });
  }
  return withNames(rows);
}

function timerOf(lines: readonly string[]): Pick<Reading, "stepTicks" | "overheadTicks"> {
  const field = fieldsOf(lines, "timer");
  return { stepTicks: field("step"), overheadTicks: field("overhead") };
}

/** `bench_chain` of guest/bench/harness.h. */
export function chainOf(result: number, iterations: number): number {
  let chain = 0;
  for (let left = iterations; left > 0; left--) chain = (chain << 1) ^ ((chain >> 31) & 0x04c11db7) ^ (result | 1);
  return chain >>> 0;
}

export function readWorkload(lines: readonly string[], { iterations, contexts }: Parameters): Timing {
  const field = fieldsOf(lines, "workload");
  if (
    Number(field("contexts")) !== contexts ||
    Number(field("chain")) !== chainOf(Number(field("result")), iterations)
  ) {
    throw new Unmeasured(
      "failed",
      `the run's CRC is not that of ${iterations} iterations. Check that the image is loaded`,
    );
  }
  const about = {
    hasGaps: field("gaps") > 0n,
    elapsedTicks: elapsedOf(field),
    unitsPerIteration: Number(field("units")),
  };
  return { timed: "workload", rows: [totalOf(field, iterations)], ...about, ...timerOf(lines) };
}

/** The hash of `libtarg_putc` in guest/bench/program.c. */
function outputHash(output: Buffer): number {
  let hash = 0;
  for (const byte of output) {
    const mixed = Math.imul(hash + byte, 1025);
    hash = mixed ^ (mixed >>> 6);
  }
  return hash >>> 0;
}

export function printedOneOf(lines: readonly string[], outputs: readonly Buffer[]): boolean {
  const field = fieldsOf(lines, "program");
  return outputs.some((each) => each.length === Number(field("length")) && outputHash(each) === Number(field("hash")));
}

export function readProgram(lines: readonly string[], { iterations }: Parameters): Timing {
  const field = fieldsOf(lines, "program");
  const whole = totalOf(field, iterations);
  if (whole.count !== iterations) {
    throw new Unmeasured("failed", `it ran ${whole.count} times, not ${iterations}. Check that the image is loaded`);
  }
  const marked = totalOf(fieldsOf(lines, "marked"), iterations);
  const rows = [...(marked.count > 0 ? [marked] : []), ...reportedRows(lines)];
  if (rows.length === 0 && field("inner") > 0n) {
    throw new Unmeasured("refused", "it uses bench.h and reports nothing. Call bench_report after bench_stop");
  }
  const about = { hasGaps: true, elapsedTicks: elapsedOf(field), unitsPerIteration: 1, ...timerOf(lines) };
  return rows.length > 0 ? { timed: "marked", rows, ...about } : { timed: "program", rows: [whole], ...about };
}
