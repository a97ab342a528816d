// Refuses a program that writes or stops the counter that times it.
import type { Elf } from "../../image/elf.js";
import { instructionsPerTick } from "../clock.js";
import { countingTwinOf, type GoldenRun } from "../golden.js";
import { type Reading, Unmeasured } from "../reading.js";
import { rangeOf, refusal } from "../sanity.js";
import type { MeasuredProgram, Trial } from "../subject.js";
import { timerWritesIn } from "./timer-writes.js";

/** A store and the `nop` in its place may take different cycles. */
const CYCLES_APART = { share: 0.002, ticks: 16 };

const REMEDY = "Leave the timer alone, and take the difference of two readings";

function isSame(a: Reading, b: Reading, allowed: (ticks: number, spans: number) => number): boolean {
  return a.rows.every((row, index) => {
    const other = b.rows[index];
    const apart = Math.abs(Number(row.ticks - (other?.ticks ?? 0n)));
    return other?.overflowed === row.overflowed && apart <= allowed(Number(row.ticks), row.count);
  });
}

/**
 * A write may do no harm: it may come before the span, or start a counter that runs already. So where runs repeat
 * exactly, the program is run with its writes and without them, and only a different time is refused.
 */
export async function checkLeavesTimerAlone(
  subject: MeasuredProgram,
  { parameters, timeLimitMs }: Trial,
): Promise<void> {
  const { builder, clock } = subject.rig;
  const { target } = builder;
  if (target.arch === "host") return;
  const writes = timerWritesIn(subject.image.elf as Elf, target);
  const [first] = writes;
  if (!first) return;
  const reason = `it writes or stops the counter that times it: ${first.where} writes ${first.what}. ${REMEDY}`;
  // The twin knows every CSR, and not every register of a board's timer.
  const twin = target.timer.kind === "csr" ? countingTwinOf(target) : undefined;
  if (!twin && !clock.deterministic) throw refusal(reason);
  const trial = { parameters: { ...parameters, findStep: false }, expected: undefined, timeLimitMs, target: twin };
  const orNothing = (error: unknown): undefined => {
    if (!(error instanceof Unmeasured)) throw error;
    return undefined;
  };
  const written = await subject.run(trial).catch(orNothing);
  // Its failure has another cause, which the measuring will name.
  if (!written && !twin) return;
  const alone = await subject.run({ ...trial, patches: writes }).catch(orNothing);
  if (!written && !alone) return;
  const allowed = (ticks: number, spans: number): number => {
    if (twin || instructionsPerTick(clock) === 1) return 0;
    return clock.counts === "instructions" ? 2 * spans : CYCLES_APART.share * ticks + CYCLES_APART.ticks * spans;
  };
  if (written && alone && isSame(written, alone, allowed)) return;
  const wraps = !twin && written?.rows.some(({ overflowed }) => overflowed);
  throw refusal(wraps ? `${reason}. With that write, a span passes ${rangeOf(clock)}` : reason);
}

/** Finds the writes that no search of the code shows, by a run on the twin with a timer that ignores them. */
export async function checkNoHiddenWrites(golden: GoldenRun, once: Trial, known: Reading): Promise<void> {
  const trial = { ...once, expected: undefined };
  const alone = await golden({ ...trial, protectsTimer: true });
  if (!alone || isSame(known, alone, () => 0)) return;
  // The reading at hand may be the target's, which counts other ticks.
  const written = await golden(trial);
  if (!written || isSame(written, alone, () => 0)) return;
  throw refusal(
    `it writes or stops the counter that times it: its time changes when the timer ignores writes. ${REMEDY}`,
  );
}
