// Calibrates and samples one program. It knows runs only as a function, so tests can make them exact.
import { type Clock, finerShift, instructionsPerTick, isExact } from "./clock.js";
import { checkDoubled, checkFirstIsLikeTheRest, countThatGrows, unevennessOf } from "./growth.js";
import { MOST_ITERATIONS } from "./parameters.js";
import type { MeasurementPlan } from "./plan.js";
import type { Reading, Spans } from "./reading.js";
import { moreIterations, needsAnotherSample } from "./sampling.js";
import {
  checkMoves,
  checkNoLostWrap,
  checkNotFast,
  checkOverflow,
  maybeSlow,
  refusal,
  stoppedTimer,
  ticksOf,
} from "./sanity.js";

export interface Counts {
  readonly iterations: number;
  readonly batch: number;
  readonly icountShift?: number;
  readonly timeLimitMs?: number;
}

export interface Runs {
  /** Each gives a verified reading, or throws. */
  onTarget(counts: Counts): Promise<Reading>;
  /** Its ticks are instructions. Undefined where there is no golden twin. */
  onGolden(iterations: number): Promise<Reading | undefined>;
  /** How often an ordinary program can be repeated in one run. */
  readonly mostRepeats: number;
}

/** A program's own spans may be a tiny part of it. Repeating it stops at these. */
const MARKED_LIMITS = { reports: 10_000, hostSeconds: 5 };
const RETIME_AFTER_SAMPLES = [2, 4];
const TIME_LIMIT = { slack: 10, spareMs: 60_000 };

export const ratesOf = (samples: readonly Spans[]): number[] =>
  samples.map((row) => row.iterations / Number(row.ticks));

export class Measurement {
  /** One iteration, which the others are planned from. */
  first!: Reading;
  /** Of the runs of one iteration, the one that was least delayed. */
  quickest!: Reading;
  golden: Reading | undefined;
  /** The last run of the calibration. */
  calibrated!: Reading;
  /** Where time is counted: by what fraction the mean of more iterations differed from that of fewer. */
  unevenness = 0;
  readonly samples: Reading[] = [];
  private counts: Counts = { iterations: 1, batch: 1 };
  private latest: { iterations: number; hostSeconds: number } | undefined;

  constructor(
    private readonly runs: Runs,
    readonly clock: Clock,
    readonly plan: MeasurementPlan,
  ) {}

  /** Finds the count, and checks that the work follows it. */
  async calibrate(): Promise<void> {
    const { clock, plan } = this;
    this.golden = await this.runs.onGolden(1);
    this.first = await this.run(this.counts, true);
    this.quickest = this.first;
    let reading = this.first;
    const longest = Math.max(...reading.rows.map((row) => Number(row.longest)));
    const icountShift = finerShift(clock, longest);
    const scale = 2 ** ((icountShift ?? 0) - (clock.icountShift ?? 0));
    // With a quarter of the range, a wrap cannot be lost unless an iteration takes four times as long as the first.
    const batch = Math.max(1, Math.min(MOST_ITERATIONS, Math.floor(clock.range / 4 / ((longest + 1) * scale))));
    this.counts = { iterations: plan.iterations ?? 1, batch, icountShift: scale > 1 ? icountShift : undefined };
    if (scale > 1 || this.counts.iterations > 1) reading = await this.run(this.counts);
    for (let next = this.nextCount(reading); next !== undefined; next = this.nextCount(reading)) {
      this.counts = { ...this.counts, iterations: next };
      reading = await this.run(this.counts);
    }
    this.calibrated = reading;
    if (reading.timed === "workload") await this.checkGrowth(reading);
    if (clock.deterministic) this.samples.push(reading);
    if (clock.isAssumed) await this.checkRepeats(reading);
  }

  needsSample(): boolean {
    if (this.clock.deterministic) return false;
    return this.first.rows.some(({ label }) => {
      const rows = this.rowsOf(label);
      const isTimed = (row: Spans) => !this.isUnseen(row) && Number(row.ticks) >= this.leastTicks(this.first);
      return rows.length === this.samples.length && rows.every(isTimed) && needsAnotherSample(ratesOf(rows));
    });
  }

  async sample(): Promise<void> {
    const reading = await this.run(this.counts);
    const next = this.shortfall(reading) > 1 ? this.nextCount(reading) : undefined;
    this.samples.push(reading);
    if (next === undefined) return this.needsSample() ? this.retimeStart() : this.checkFirstIteration();
    // Calibration saw a slow moment. All samples go, since to drop only the quick one would bias the mean.
    this.samples.length = 0;
    this.counts = { ...this.counts, iterations: next };
  }

  rowsOf(label: string): Spans[] {
    return this.samples.flatMap(({ rows }) => rows.filter((row) => row.label === label));
  }

  /** A program's own span that is lost in the timer's step, or in the cost of reading it. Repeating it cannot help. */
  isUnseen({ ticks, count }: Spans): boolean {
    const { timed, stepTicks, overheadTicks } = this.first;
    const noise = this.clock.deterministic || overheadTicks < stepTicks ? stepTicks : overheadTicks;
    return timed === "marked" && ticks < BigInt(count) * noise;
  }

  /** A count that is exact needs no length, and a workload is long enough anyway. */
  leastTicks(reading: Reading): number {
    const isCounted = reading.timed !== "workload" && isExact(this.clock, reading.icountShift);
    return isCounted ? 0 : this.plan.minSteps * Number(this.first.stepTicks);
  }

  /** How many times longer a run should be. */
  private shortfall(reading: Reading): number {
    const { clock, plan } = this;
    const scale = 2 ** ((reading.icountShift ?? clock.icountShift ?? 0) - (clock.icountShift ?? 0));
    const wanted = plan.minSeconds * (clock.timerHz ?? 0) * scale;
    const least = this.leastTicks(reading);
    const rows = reading.rows.filter((row) => !this.isUnseen(row));
    if (rows.length === 0) return 0;
    const forSteps = rows.map(({ ticks }) => (least > 0 ? least / Number(ticks) : 0));
    return Math.max(wanted > 0 ? wanted / ticksOf(reading) : 0, ...forSteps);
  }

  private nextCount(reading: Reading): number | undefined {
    const { iterations } = this.counts;
    if (this.plan.iterations !== undefined) return undefined;
    // A timer that stands still would be given ever longer runs.
    if (reading.timed !== "marked" && iterations >= 1000 && ticksOf(reading) === 0) throw stoppedTimer();
    const next = Math.min(
      moreIterations(iterations, this.shortfall(reading), this.clock.deterministic) ?? 0,
      this.mostIterations(reading),
    );
    return next > (reading.timed === "marked" ? 1.5 : 1) * iterations ? next : undefined;
  }

  private mostIterations({ timed, rows, hostSeconds }: Reading): number {
    if (timed !== "marked") return timed === "workload" ? MOST_ITERATIONS : this.runs.mostRepeats;
    const reports = rows.reduce((total, row) => total + (row.label ? row.count : 0), 0);
    const seconds = Math.max(MARKED_LIMITS.hostSeconds, 4 * this.plan.minSeconds);
    const growth = Math.min(MARKED_LIMITS.reports / reports, seconds / hostSeconds);
    return Math.min(this.runs.mostRepeats, Math.floor(this.counts.iterations * growth));
  }

  private async run(counts: Counts, isFirst = false): Promise<Reading> {
    const { clock, plan, latest } = this;
    const expectedMs = latest && 1000 * latest.hostSeconds * Math.max(1, counts.iterations / latest.iterations);
    const predicted =
      expectedMs && Math.min(2 ** 31 - 1, Math.ceil(TIME_LIMIT.slack * expectedMs + TIME_LIMIT.spareMs));
    const reading = await this.runs.onTarget({ ...counts, timeLimitMs: plan.timeLimitMs ?? predicted });
    this.latest = { iterations: counts.iterations, hostSeconds: reading.hostSeconds };
    checkOverflow(clock, reading);
    checkMoves(clock, reading);
    checkNotFast(clock, reading);
    // Later spans are sized from the first, except where contexts share one or the host can stall the timer.
    const mayStall = clock.kind === "emulated" && !clock.deterministic;
    if (isFirst) checkNoLostWrap(clock, reading, plan.parameters.contexts === 1 ? this.golden : undefined);
    else if (mayStall || plan.parameters.contexts > 1) checkNoLostWrap(clock, reading, undefined);
    return reading;
  }

  /** The golden model tells this without another run on a slow target. */
  private async checkGrowth(reading: Reading): Promise<void> {
    const twice = this.golden && (await this.runs.onGolden(2));
    if (this.golden && twice) {
      this.unevenness = unevennessOf(ticksOf(this.golden), ticksOf(twice) / 2, 1);
      return checkDoubled(ticksOf(this.golden), ticksOf(twice));
    }
    // Too short to tell, and it will be refused for that.
    if (ticksOf(reading) < this.leastTicks(reading)) return;
    const { counts, plan } = this;
    const { deterministic } = this.clock;
    const known = { iterations: counts.iterations, ticks: ticksOf(reading) };
    const ticksFor = async (iterations: number): Promise<number> => {
      const ticks = ticksOf(await this.run({ ...counts, iterations }));
      const perTick = instructionsPerTick(this.clock, counts.icountShift) ?? this.clock.cyclesPerTick ?? 1;
      if (deterministic) this.unevenness = unevennessOf(known.ticks / known.iterations, ticks / iterations, perTick);
      return ticks;
    };
    const iterations = await countThatGrows(known, ticksFor, { deterministic, mostIterations: MOST_ITERATIONS });
    if (plan.iterations === undefined) this.counts = { ...counts, iterations };
  }

  private async checkFirstIteration(): Promise<void> {
    const { clock, counts, first, plan, samples } = this;
    const { kind, timerHz } = clock;
    // An emulator's translation, and the start of other contexts, fairly fall in the first iteration.
    if (first.timed !== "workload" || kind !== "real" || !timerHz || plan.parameters.contexts > 1) return;
    const quickest = { iterations: counts.iterations, seconds: Math.min(...samples.map(ticksOf)) / timerHz };
    const secondsOfOne = async () => ticksOf(await this.run({ ...counts, iterations: 1 })) / timerHz;
    await checkFirstIsLikeTheRest(ticksOf(first) / timerHz, quickest, secondsOfOne);
  }

  /** One delayed start would make a slow timer look right. These runs lie between the samples, so as to meet the same load. */
  private async retimeStart(): Promise<void> {
    const { clock, samples, counts, latest } = this;
    if (counts.iterations === 1 || !RETIME_AFTER_SAMPLES.includes(samples.length)) return;
    if (!samples.every((sample) => maybeSlow(clock, sample))) return;
    const reading = await this.run({ iterations: 1, batch: 1 });
    if (reading.hostSeconds < this.quickest.hostSeconds) this.quickest = reading;
    // The next time limit is better scaled from a long run.
    this.latest = latest;
  }

  private async checkRepeats(reading: Reading): Promise<void> {
    const again = await this.run(this.counts);
    if (ticksOf(again) === ticksOf(reading)) return;
    throw refusal(
      `two runs took ${ticksOf(reading)} and ${ticksOf(again)} ticks, so the simulator does not count exact cycles. Set runner.time to "real" or "emulated"`,
    );
  }
}
