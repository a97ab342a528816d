// Searches that are limited and measured by processor time, since the clock says little on a busy machine.
import { readFileSync } from "node:fs";
import { bareFrame } from "../../src/fuzz/image/bare-frame.js";
import type { SearchResult } from "../../src/fuzz/record.js";
import { Search, type SearchProgress } from "../../src/fuzz/search.js";
import { openSubject } from "../../src/fuzz/subject.js";
import type { Planted } from "./planted.js";

const TICKS_A_SECOND = 100;
const LONGEST_MS = 3_600_000;

/** Of this process, and of the children that have ended. Linux's /proc gives both. */
function processorSeconds(): { own: number; children: number } {
  const fields = readFileSync("/proc/self/stat", "utf8")
    .replace(/^.*\) /, "")
    .split(" ")
    .map(Number);
  const sum = (at: number): number => ((fields[at] ?? 0) + (fields[at + 1] ?? 0)) / TICKS_A_SECOND;
  return { own: sum(11), children: sum(13) };
}

export interface Timed extends SearchResult {
  readonly ownSeconds: number;
  readonly seconds: number;
}

/** Searches until it has shrunk a finding, or `isEnough`. */
export async function timedSearch(
  { target, runner }: Pick<Planted, "target" | "runner">,
  seed: number,
  isEnough: (seconds: number, progress: SearchProgress) => boolean,
): Promise<Timed> {
  const [before, stop] = [processorSeconds(), new AbortController()];
  const spent = () => {
    const { own, children } = processorSeconds();
    return { ownSeconds: own - before.own, seconds: own + children - before.own - before.children };
  };
  const { signal } = stop;
  const subject = await openSubject(target, bareFrame(target, "console"), { seed, mode: "console", runner, signal });
  if ("found" in subject) throw new Error(`${target.name} fails an empty program: ${subject.found.summary}`);
  const result = await new Search(subject, {
    ...{ seed, first: 0, count: Infinity, endsAt: performance.now() + LONGEST_MS, jobs: 1, signal },
    onProgress: (progress) => isEnough(spent().seconds, progress) && stop.abort(),
    onFinding: () => stop.abort(),
  }).run();
  return { ...result, ...spent() };
}
