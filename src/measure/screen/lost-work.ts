// Finds work that a program's source asks for, and that its timed spans do not do.
import { type Clock, instructionsPerTick } from "../clock.js";
import { twinRunOf } from "../golden.js";
import type { Measurement } from "../measurement.js";
import { type Reading, type Spans, Unmeasured } from "../reading.js";
import type { Warning } from "../record.js";
import { refusal } from "../sanity.js";
import { MeasuredProgram, type Trial } from "../subject.js";

/** In instructions. A span under `bare` holds next to nothing, and one under `least` counts as that long. */
const SPAN = { bare: 100, least: 4 };
/** Only a program with a span of fewer instructions is built again and run, which may take a hundred times as long. */
const SUSPECT_SPAN = { twin: 2e7, host: 1e6, other: 5e4 };
/**
 * How many times longer a span is at -O0. Optimisation makes code a few times faster, and with vectors some tens of
 * times. Inlining through many small functions may give more, so a span that still does work is at first only doubted.
 */
const GAIN = {
  counted: { doubted: 15, refusedIfBare: 25, refused: 100 },
  timed: { doubted: 60, refusedIfBare: 100, refused: 400 },
};
const REMEDY = "Read its input from a volatile, and store its result in one";
/** A delay only ever adds, so the quickest of these runs counts. */
const TIMED_RUNS = { count: 3, iterations: 32 };
const UNOPTIMISED_LIMITS = { instructions: 3e8, spareMs: 10_000 };
/** So many iterations must take at least `share` of as many first ones. Caches may make the first one's cycles far more. */
const LATER = { iterations: 16, mostInstructions: 5e6, share: { instructions: 0.5, cycles: 0.1 } };

const count = (value: number): string => Math.round(value).toLocaleString("en-US");

/** With nothing better to go by, an instruction takes a cycle or a nanosecond. */
function instructionsIn(row: Spans, clock: Clock | undefined, icountShift?: number): number {
  const perTick = clock
    ? (instructionsPerTick(clock, icountShift) ?? clock.cyclesPerTick ?? 1e9 / (clock.timerHz ?? 1e9))
    : 1;
  return (Number(row.ticks) * perTick) / row.iterations;
}

/** Runs on the twin where the measurement has its count, which spares a slow target. */
function counterFor(subject: MeasuredProgram, { golden, clock }: Measurement) {
  const onTwin = golden && twinRunOf(subject);
  return { run: onTwin ?? ((trial: Trial) => subject.run(trial)), clock: onTwin ? undefined : clock };
}

async function unoptimised(subject: MeasuredProgram, measurement: Measurement, once: Trial): Promise<Reading[]> {
  const slow = await MeasuredProgram.build(subject.rig, { ...subject.program, lastFlags: ["-O0"] });
  const { run, clock } = counterFor(slow, measurement);
  const isCounted = clock?.deterministic ?? true;
  const iterations = isCounted ? 1 : Math.min(TIMED_RUNS.iterations, measurement.calibrated.rows[0]?.iterations ?? 1);
  const isSimulated = !clock || subject.rig.builder.target.runner.kind === "builtin";
  const { totalCycles = 0, hostSeconds } = measurement.golden ?? measurement.first;
  const limit = isSimulated
    ? { maxInstructions: UNOPTIMISED_LIMITS.instructions + GAIN.counted.refused * totalCycles }
    : { timeLimitMs: Math.ceil(UNOPTIMISED_LIMITS.spareMs + 1000 * GAIN.counted.refusedIfBare * hostSeconds) };
  const trial = { ...limit, expected: undefined, parameters: { ...once.parameters, iterations, contexts: 1 } };
  const readings: Reading[] = [];
  while (readings.length < (isCounted ? 1 : TIMED_RUNS.count)) readings.push(await run(trial));
  return readings;
}

/** By label: the spans that are a sliver of what they are when the program's own sources are not optimised. */
export async function optimisedAway(subject: MeasuredProgram, measurement: Measurement, once: Trial) {
  const { clock } = counterFor(subject, measurement);
  const reading = measurement.golden ?? measurement.calibrated;
  const { arch, runner } = subject.rig.builder.target;
  const suspect = SUSPECT_SPAN[!clock || runner.kind === "builtin" ? "twin" : arch === "host" ? "host" : "other"];
  const short = reading.rows
    .map((row) => ({ label: row.label, kept: instructionsIn(row, clock, reading.icountShift) }))
    .filter(({ kept }) => kept < suspect);
  const findings = new Map<string, Unmeasured | Warning>();
  if (short.length === 0) return findings;
  const slow = await unoptimised(subject, measurement, once).catch((error: unknown) => {
    if (!(error instanceof Unmeasured)) throw error;
    return error;
  });
  const isCounted = clock?.deterministic ?? true;
  const unit = !clock || clock.counts === "instructions" ? "instructions" : clock.cyclesPerTick ? "cycles" : "ns";
  for (const { label, kept } of short) {
    const report = (isSure: boolean, asked: string): void => {
      const evidence = `it takes ${count(kept)} ${unit}, and at -O0 ${asked}. ${REMEDY}`;
      const doubt = { rule: "lost-work", message: `part of its work may have been optimised away: ${evidence}` };
      findings.set(label, isSure ? refusal(`its work was optimised away: ${evidence}`) : doubt);
    };
    if (slow instanceof Unmeasured) {
      if (slow.status === "timeout") report(kept < SPAN.bare || reading.timed === "program", "too long to wait for");
      continue;
    }
    const rows = slow.flatMap((each) => each.rows.filter((row) => row.label === label));
    const asked = rows.length > 0 ? Math.min(...rows.map((row) => instructionsIn(row, clock))) : 0;
    // A coarse timer may read 0 for anything under a tick.
    const tick = instructionsIn(
      { ...(reading.rows[0] as Spans), ticks: 1n, iterations: 1 },
      clock,
      reading.icountShift,
    );
    const [gain, limits] = [asked / Math.max(kept, SPAN.least, tick), isCounted ? GAIN.counted : GAIN.timed];
    if (gain >= limits.doubted)
      report(gain >= (kept < SPAN.bare ? limits.refusedIfBare : limits.refused), count(asked));
  }
  return findings;
}

/** Two iterations that both work do not show that the third does. Real time has checks of its own. */
export async function checkLaterIterations(
  subject: MeasuredProgram,
  measurement: Measurement,
  once: Trial,
): Promise<void> {
  const { run, clock } = counterFor(subject, measurement);
  const [first] = (measurement.golden ?? measurement.first).rows;
  if (!subject.isWorkload || !first || clock?.deterministic === false || once.parameters.contexts > 1) return;
  const one = instructionsIn(first, clock);
  if (one > LATER.mostInstructions) return;
  const more = await run({ ...once, parameters: { ...once.parameters, iterations: LATER.iterations } });
  const readings = [more, ...(clock ? [measurement.calibrated] : [])];
  const mean = Math.min(
    ...readings.map(({ rows, icountShift }) => instructionsIn(rows[0] as Spans, clock, icountShift)),
  );
  const tick = instructionsIn({ ...first, ticks: 2n }, clock);
  if (mean + tick >= LATER.share[clock?.counts === "cycles" ? "cycles" : "instructions"] * one) return;
  throw refusal(
    `its work does not grow with the iterations: the first takes ${count(one / mean)} times as long as their mean, so work was cached. Make each iteration do it all`,
  );
}
