// Runs one program after another, shrinks those that fail, and goes on looking for other causes.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { CoverageModel } from "./coverage.js";
import { culpritsOf, isSameCause } from "./finding/cause.js";
import type { Abilities } from "./generate/draft.js";
import { type Conclusion, investigate, unrepeatedFailure } from "./investigate.js";
import { type Made, Programs } from "./programs.js";
import type { Found, SearchResult } from "./record.js";
import type { Relocation } from "./shrink/relocation.js";
import type { Failing } from "./shrink/shrinker.js";
import type { Failure, Tester } from "./tester.js";

/** A core that has been probed, and is ready for programs. */
export interface Subject {
  readonly tester: Tester;
  readonly abilities: Abilities;
  readonly model: CoverageModel;
  readonly relocation: Relocation;
  readonly notes: readonly string[];
}

export interface SearchProgress {
  readonly programs: number;
  readonly instructions: number;
  readonly findings: number;
  /** From 0 to 1. */
  readonly coverage: number;
  /** The length of a program that is being shrunk. */
  readonly shrinking?: number;
}

export interface SearchOrder {
  readonly seed: number;
  /** The first program's number, which must be at the start of a round. */
  readonly first: number;
  readonly count: number;
  /** When to start no more programs, on the clock of `performance.now`. */
  readonly endsAt: number;
  readonly jobs: number;
  /** Once it aborts, the search returns what it has. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: SearchProgress) => void;
  /** Called for each new cause. */
  readonly onFinding?: (found: Found) => void;
}

/** A first finding is worth more than keeping to the time, so its shrinking may go on for this much longer. */
const OVERTIME = { runs: 150, leastMs: 30_000, mostMs: 300_000 } as const;
const MOST_UNREPEATED = 20;
const MOST_RETRIES = 12;

/** A program that is `void` was too long for the bench, or failed in its harness. That says nothing about its own lines. */
type Verdict = "passed" | "failed" | "slow" | "void";

const millisecondsOf = ({ user, system }: NodeJS.CpuUsage): number => (user + system) / 1000;

/** Adds a finding to those of its cause, where the shortest stands for all. Returns true if the cause is new. */
export function addFinding(known: Found[], found: Found): boolean {
  const at = known.findIndex(({ cause }) => isSameCause(cause, found.cause));
  const earlier = known[at];
  if (!earlier) return known.push(found) > 0;
  const isBetter = found.isMinimal && (!earlier.isMinimal || found.instructions < earlier.instructions);
  known[at] = { ...(isBetter ? found : earlier), occurrences: earlier.occurrences + found.occurrences };
  return false;
}

export class Search {
  private tester: Tester;
  private readonly programs: Programs;
  private readonly reached: Uint8Array;
  private readonly found: Found[] = [];
  private readonly unrepeated: SearchResult["unrepeated"][number][] = [];
  private readonly notes: Set<string>;
  private usage = process.cpuUsage();
  private readonly totals = { programs: 0, failedPrograms: 0, instructions: 0, makingSeconds: 0 };
  /** The instructions that known findings need. */
  private readonly avoided = new Set<string>();
  /** Each time that shrinking gives nothing new, twice as many failures are passed over before the next try. */
  private readonly backOff = { plain: { skips: 0, left: 0 }, avoiding: { skips: 0, left: 0 } };

  constructor(
    private readonly subject: Subject,
    private readonly order: SearchOrder,
  ) {
    this.tester = subject.tester;
    this.programs = new Programs(order.seed, subject.abilities, subject.model);
    this.reached = new Uint8Array(subject.model.points.length);
    this.notes = new Set(subject.notes);
  }

  async run(): Promise<SearchResult> {
    const { first, count, jobs, signal } = this.order;
    const { pace } = this.tester;
    const before = { runs: pace.runs, coreMs: pace.coreMs };
    // Results are taken in the programs' order, so --jobs changes nothing that is found.
    const running: { made: Made; outcome: Promise<Failure | undefined> }[] = [];
    try {
      for (let next = first; ; ) {
        while (running.length < jobs && next < first + count && (next === first || !this.isOver())) {
          const made = this.make(next++);
          const outcome = this.tester.run(made.trial);
          outcome.catch(() => {});
          running.push({ made, outcome });
          await nextTurn();
        }
        const oldest = running.shift();
        if (!oldest) break;
        await this.take(oldest.made, await oldest.outcome);
      }
    } catch (error) {
      if (!signal?.aborted) throw error;
    } finally {
      await Promise.allSettled(running.map(({ outcome }) => outcome));
    }
    const totals = { ...this.totals, runs: pace.runs - before.runs, coreSeconds: (pace.coreMs - before.coreMs) / 1000 };
    return {
      totals,
      found: this.found,
      unrepeated: this.unrepeated,
      reached: this.reached.join(""),
      notes: [...this.notes],
    };
  }

  private isOver(overtimeMs = 0): boolean {
    return this.order.signal?.aborted === true || performance.now() > this.order.endsAt + overtimeMs;
  }

  private ownMsSinceAsked(): number {
    const ms = millisecondsOf(process.cpuUsage(this.usage));
    this.usage = process.cpuUsage();
    return ms;
  }

  private make(index: number): Made {
    const [started, usage] = [performance.now(), process.cpuUsage()];
    const made = this.programs.make(index, this.tester, this.order.endsAt - started);
    // The core is timed by the clock. On a busy machine that runs ahead of processor time, for our work as for its.
    const slowdown = (performance.now() - started) / Math.max(1, millisecondsOf(process.cpuUsage(usage)));
    this.tester.pace.noteOwnWork(Math.max(1, slowdown) * this.ownMsSinceAsked());
    this.totals.makingSeconds += (performance.now() - started) / 1000;
    return made;
  }

  private report(shrinking?: number): void {
    const { programs, instructions } = this.totals;
    const coverage = this.reached.reduce((sum, each) => sum + each, 0) / this.reached.length;
    this.order.onProgress?.({ programs, instructions, findings: this.found.length, coverage, shrinking });
  }

  /** Until a run says something about the core: with more time, or made again with what has been learnt. */
  private async settle(first: Made, firstFailure: Failure): Promise<{ made: Made; verdict: Verdict }> {
    let [made, verdict] = [first, await this.follow(first, firstFailure)];
    for (let attempt = 0; attempt < MOST_RETRIES && (verdict === "slow" || verdict === "void"); attempt++) {
      const { tester, order } = this;
      if (this.isOver(this.totals.programs === 0 || verdict === "slow" ? this.overtimeMs : 0)) break;
      if (verdict === "void") made = this.programs.again(made, tester, order.endsAt - performance.now());
      const more = verdict === "slow" ? { timeLimitMs: tester.pace.generousLimitMs(made.trial.instructions) } : {};
      const failure = await tester.run(made.trial, more);
      const wasPatient = verdict === "slow";
      verdict = failure ? await this.follow(made, failure) : "passed";
      // It had all the time that it could need, so this is a hang that comes and goes.
      if (failure && wasPatient && verdict === "slow") {
        this.keepUnrepeated(unrepeatedFailure(tester, { trial: made.trial, failure }, made.index, 2, 1));
        verdict = "failed";
      }
    }
    // Shrinking is not part of what a program costs.
    this.ownMsSinceAsked();
    return { made, verdict };
  }

  private keepUnrepeated(failure: SearchResult["unrepeated"][number]): void {
    if (this.unrepeated.length < MOST_UNREPEATED) this.unrepeated.push(failure);
  }

  private async take(first: Made, failure: Failure | undefined): Promise<void> {
    const { totals, reached } = this;
    const { made, verdict } = failure ? await this.settle(first, failure) : { made: first, verdict: "passed" };
    if (verdict !== "passed" && verdict !== "failed") return;
    totals.programs++;
    totals.failedPrograms += Number(verdict === "failed");
    totals.instructions += made.trial.instructions;
    for (let point = 0; point < reached.length; point++) if (made.reached[point]) reached[point] = 1;
    this.report();
  }

  private async follow(made: Made, failure: Failure): Promise<Verdict> {
    if (failure.kind === "no-result" && made.trial.instructions > this.programs.mostInstructions) return "void";
    if (this.found.length > 0 && this.isOver()) return "failed";
    const trial = this.avoided.size > 0 ? this.programs.remake(made, this.avoided, this.tester) : undefined;
    const other = trial && (await this.tester.run(trial));
    const [failing, backOff] =
      trial && other
        ? [{ trial, failure: other }, this.backOff.avoiding]
        : [{ trial: made.trial, failure }, this.backOff.plain];
    if (backOff.left-- > 0) return "failed";
    const known = { findings: this.found.length, avoided: this.avoided.size };
    const { kind } = await this.investigate(failing, made.index);
    if (kind === "finding") {
      const isNew = this.found.length > known.findings || this.avoided.size > known.avoided;
      backOff.skips = isNew ? 0 : 4 * backOff.skips + 4;
      backOff.left = backOff.skips;
    }
    return kind === "slow" ? kind : kind === "finding" || kind === "unrepeated" ? "failed" : "void";
  }

  private get overtimeMs(): number {
    const { runs, leastMs, mostMs } = OVERTIME;
    const needed = runs * 1000 * this.tester.pace.measured.startSeconds;
    return this.found.length > 0 ? 0 : Math.min(mostMs, Math.max(leastMs, needed));
  }

  private async investigate(failing: Failing, index: number): Promise<Conclusion> {
    const { order, subject, found, tester } = this;
    const conclusion = await investigate(failing, index, order.seed, {
      tester,
      relocation: subject.relocation,
      misaligned: subject.abilities.misaligned,
      isOver: () => this.isOver(this.overtimeMs),
      signal: order.signal,
      onShrink: (length) => this.report(length),
    });
    if (conclusion.kind === "unrepeated") this.keepUnrepeated(conclusion.failure);
    if (conclusion.kind === "harness") {
      this.tester = conclusion.tester;
      this.notes.add(conclusion.note);
    }
    if (conclusion.kind === "too-long") {
      this.programs.mostInstructions = Math.max(
        conclusion.instructions / 2,
        Math.min(conclusion.instructions, tester.pace.longest),
      );
      this.notes.add("Programs were kept short: the simulator stops any long one, as if it had a limit on cycles.");
    }
    // What time cut short may well be a known bug, with other instructions still around it.
    if (conclusion.kind !== "finding" || (!conclusion.found.isMinimal && found.length > 0)) return conclusion;
    for (const name of culpritsOf(conclusion.found.cause, subject.abilities.drawn)) this.avoided.add(name);
    const { cause, instructions } = conclusion.found;
    const isBettered = found.some(
      (each) => isSameCause(each.cause, cause) && each.isMinimal && each.instructions <= instructions,
    );
    const unpinned = (error: unknown): Found => {
      if (!order.signal?.aborted) throw error;
      return conclusion.found;
    };
    const finding = isBettered ? conclusion.found : await conclusion.pinned().catch(unpinned);
    if (addFinding(found, finding)) order.onFinding?.(finding);
    return conclusion;
  }
}
