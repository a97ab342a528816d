// The count of cycles that a test bench prints as it ends.
import type { CommandRunner } from "../../target/runner.js";
import { GRACE_MS, type Tool } from "./tool.js";

const COUNT = String.raw`(\d{1,3}(?:[,_]\d{3})+|\d+)`;
/** Such as "TRAP after 1234 clock cycles", "Executed cycles: 1234" and "finished at cycle 1234". */
const USUAL_PATTERNS = [
  new RegExp(String.raw`\bcycles?(?:[ _]count)?\s*[:=]\s*${COUNT}(?![\w.])`, "i"),
  new RegExp(String.raw`(?<![\w.])${COUNT}\s+(?:clock |simulation )?cycles\b(?!\s*(?:/|per\b))`, "i"),
  new RegExp(String.raw`\b(?:finish|exit|end|halt|done|stop)\w*\b.*\bcycle ${COUNT}(?![\w.])`, "i"),
];
const NOT_A_LENGTH = /\b(?:max|limit|timeout|stall|wait|idle|reset)|max_?cycles/i;
/** Such as "running for 5000 cycles", which is said before the count is known. */
const PLAN = /\b(?:running|simulating|will|up to|at most|every|budget)\b/i;
/** Ibex's simple system prints its performance counters, with a "Cycles" of their own, after "Executed cycles". */
const WHOLE_RUN = /\b(?:total|executed|simulated|simulation|elapsed)[ _](?:clock )?cycles\b/i;
const LAST_BYTES = 4096;
/** A bench that ends with the program has done so by then. */
const SHORT_WAIT_MS = 200;
const MOST_VAIN_WAITS = 3;

const vainWaits = new WeakMap<CommandRunner, number>();

const patternOf = ({ cycles_pattern, inject }: CommandRunner): string | undefined =>
  cycles_pattern ?? (typeof inject?.cycles === "string" ? inject.cycles : undefined);

/** Lets a bench say its last words. One that goes on after every program is soon not waited for. */
export async function awaitCycles(runner: CommandRunner, tool: Tool): Promise<void> {
  const vain = vainWaits.get(runner);
  if ((vain ?? 0) >= MOST_VAIN_WAITS) return;
  // One that is known to end by itself gets longer, so that a busy machine does not lose its count.
  await tool.process.wait(patternOf(runner) || vain === 0 ? GRACE_MS : SHORT_WAIT_MS);
  vainWaits.set(runner, tool.process.exit ? 0 : (vainWaits.get(runner) ?? 0) + 1);
}

/** `said` is the end of the bench's output. The program's own lines, in `output`, do not count. */
export function cyclesIn(runner: CommandRunner, said: string, output = ""): number | undefined {
  const own = patternOf(runner);
  const patterns = own ? [new RegExp(own)] : USUAL_PATTERNS;
  const isLength = (line: string): boolean => own !== undefined || !(NOT_A_LENGTH.test(line) || PLAN.test(line));
  const all = said.split(/\r?\n/).filter((line) => isLength(line) && !output.includes(line));
  const totals = own ? [] : all.filter((line) => WHOLE_RUN.test(line) && patterns.some((each) => each.test(line)));
  const lines = totals.length > 0 ? totals : all;
  const counts = lines.flatMap((line) => patterns.flatMap((pattern) => pattern.exec(line)?.[1] ?? []).slice(0, 1));
  const cycles = Number(counts.at(-1)?.replace(/[,_]/g, ""));
  // Of several counts, such as those of a table of statistics, none is known to be the whole.
  return Number.isSafeInteger(cycles) && cycles >= 0 && (own || new Set(counts).size === 1) ? cycles : undefined;
}

export const lastOutputOf = ({ streams }: Tool): string =>
  Object.values(streams)
    .map((stream) => stream.readLast(LAST_BYTES))
    .join("\n");
