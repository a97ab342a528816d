// CoreMark's run and reporting rules.
import { checkCeiling } from "./coremark-ceiling.js";
import { checkCrcs } from "./coremark-crcs.js";
import { statedCompiler, statedFlags, statedText } from "./coremark-disclosure.js";
import { COREMARK_LINE } from "./coremark-lines.js";
import { type CoremarkRun, contextsOf, parseCoremark, seedSetOf } from "./coremark-log.js";
import { PERFORMANCE, VALIDATION } from "./coremark-seeds.js";
import { LEAST_TICKS, ticksAreCycles, ticksLikeCycles, ticksOf } from "./coremark-ticks.js";
import { type Duration, durationOf } from "./coremark-time.js";
import { countIn, decimalIn } from "./coremark-values.js";
import { agrees, type Interval, show } from "./figure.js";
import { type Auditor, conclude, type Flag, findingsAt, isCorrect } from "./finding.js";
import type { AuditedRun, Circumstances, Scores } from "./record.js";

const LEAST_SECONDS = 10;
/** CoreMark's own calibration aims at the limit, and often lands just under it. */
const ADVISED_SECONDS = 12;

/** The compiler and its flags, but for those that choose the seeds and the length. */
function buildOf({ fields }: CoremarkRun): string {
  const words = `${fields.compiler?.text ?? ""} ${fields.flags?.text ?? ""}`.split(" ");
  return words.filter((word) => word && !/^-D((PERFORMANCE|VALIDATION)_RUN|ITERATIONS)\b/.test(word)).join(" ");
}

function checkLength(run: CoremarkRun, duration: Duration | undefined, flag: Flag): void {
  const { ticks, seconds, iterations } = run.fields;
  if (ticks && !(Number(countIn(ticks)) >= LEAST_TICKS)) {
    const problem = `Total ticks is ${ticks.text || "empty"}, and a sound timing spans at least ${LEAST_TICKS}.`;
    const fix = "Check that the timer runs, and use a finer one or more iterations.";
    if (ticks.text.startsWith("-")) flag("unsound", "counter-wrapped", problem, "Count in 64 unsigned bits.", ticks);
    else flag("unreportable", "timer-resolution", problem, fix, ticks);
  }
  if (countIn(iterations) === undefined || (!duration && !ticks && !ticksOf(run))) {
    flag("unreportable", "incomplete", "The run lacks its ticks or its iterations.", "Capture the whole output.");
  }
  if (!duration || (duration.isCut ? duration.low : duration.value) >= LEAST_SECONDS) return;
  const needed = Math.ceil(((countIn(iterations) ?? 0) / contextsOf(run) / duration.value) * ADVISED_SECONDS);
  const fix = needed > 0 && needed < Infinity ? `Set ITERATIONS to ${needed} or more.` : "Raise ITERATIONS.";
  const time = duration.isCut || duration.value === 0 ? `under ${show(duration.high)}` : show(duration.value);
  const problem = `The run took ${time} s, and the rules ask for at least 10 seconds.`;
  flag("unreportable", "ten-seconds", problem, fix, seconds);
}

/** `firstlight port coremark` says so on two lines, either of which is enough. */
function checkRealTime({ fields: { portTimer, memory, score } }: CoremarkRun, flag: Flag): void {
  for (const field of [portTimer, memory, score]) {
    const kind = /\b(modelled|emulated) time\b/i.exec(field?.text ?? "")?.[1]?.toLowerCase();
    if (!kind) continue;
    const problem = `The log was made on ${kind} time, so its figures are a simulator's.`;
    flag("unreportable", "modelled-time", problem, "Run it on hardware for a score to publish.", field);
    return;
  }
}

/** The ticks and the time come from core_main.c, which is not the port's to change. */
function checkUnchanged({ fields: { seconds } }: CoremarkRun, flag: Flag): void {
  if (!seconds || /^\(secs\)$/i.test(seconds.qualifier ?? "")) return;
  const problem = "CoreMark does not print its time so, and the rules let only the core_portme files change.";
  flag("note", "changed-report", problem, "Before you publish, check that core_main.c is EEMBC's.", seconds);
}

type Estimates = Record<string, Interval>;

const over = (work: number, { value, low, high }: Interval): Interval => ({
  value: work / value,
  low: work / high,
  high: work / low,
});

/** With no clock, only a log that counts cycles gives a figure per MHz. */
function perMHzOf(run: CoremarkRun, rate: Interval | undefined, { clockHz }: Circumstances, flag: Flag) {
  const [iterations, ticks, cycles] = [countIn(run.fields.iterations), ticksOf(run), ticksLikeCycles(run)];
  if (clockHz !== undefined) {
    const perMHz = (each: number): number => (each * 1e6) / clockHz;
    return rate && { value: perMHz(rate.value), low: perMHz(rate.low), high: perMHz(rate.high) };
  }
  if (iterations && ticks && ticksAreCycles(run)) return over(1e6 * iterations, ticks);
  if (cycles !== undefined && !run.fields.portTimer) {
    const problem = `If the ticks are the core's cycles, this is ${show(1e6 / cycles, 4)} CoreMark/MHz.`;
    flag("note", "no-clock", problem, "Give --clock to have that figure checked.", run.fields.ticks);
  }
  return undefined;
}

function estimatesOf(run: CoremarkRun, duration: Duration | undefined, known: Circumstances, flag: Flag): Estimates {
  const iterations = countIn(run.fields.iterations);
  const isTimed = duration && (duration.value > 0 || duration.isCut) && run.fields.ticks?.text !== "0";
  const measured = isTimed && iterations ? over(iterations, duration) : undefined;
  const rate = measured && duration?.isCut ? { ...measured, value: measured.low } : measured;
  const perMHz = perMHzOf(run, rate, known, flag);
  const isBound = duration?.isCut === true && known.clockHz !== undefined;
  if (perMHz) {
    const claim = decimalIn(run.fields.perMHz);
    const { issueWidth } = known;
    checkCeiling(run, { perMHz: perMHz.value, issueWidth, cannotWrap: duration?.cannotWrap === true }, flag);
    if (claim && !agrees(claim, perMHz.low * 0.999, perMHz.high * 1.001)) {
      const problem = `The log claims ${claim.value} CoreMark/MHz, and its other figures give ${show(perMHz.value)}.`;
      flag("note", "per-mhz-mismatch", problem, "Check --clock, and the port's arithmetic.", run.fields.perMHz);
    }
  }
  return {
    ...(rate && { [duration?.isCut ? "leastIterationsPerSecond" : "iterationsPerSecond"]: rate }),
    ...(perMHz && { [isBound ? "leastPerMHz" : "perMHz"]: perMHz }),
  };
}

function checkDisclosure(run: CoremarkRun, validations: readonly CoremarkRun[], flag: Flag): void {
  const { compiler, flags } = run.fields;
  if (!validations.some((other) => buildOf(other) === buildOf(run))) {
    const which = validations.length > 0 ? "with the same compiler and flags " : "";
    const problem = `No correct 2K validation run ${which}is here, and the rules ask for both seed sets.`;
    flag("unreportable", "validation-run", problem, "Build with VALIDATION_RUN=1 too, and audit both logs together.");
  }
  const lacking = !statedCompiler(compiler?.text)
    ? { field: compiler, what: "the compiler's version", macro: "COMPILER_VERSION" }
    : !statedFlags(flags?.text) && { field: flags, what: "the compiler's flags", macro: "COMPILER_FLAGS" };
  if (!lacking) return;
  const problem = `${lacking.field?.text ? `"${lacking.field.text}"` : "The log"} does not state ${lacking.what}.`;
  flag("unreportable", "disclosure", problem, `Define ${lacking.macro} in core_portme.h.`, lacking.field);
}

/** The score line's third part, unless that is already the parallel method. */
const placementIn = (score = ""): string | undefined => score.split(" / ")[2]?.replace(/^\d+:[a-z].*/i, "");

/** The lines that CoreMark's reporting rules lay down. */
function reportLines(run: CoremarkRun, scores: Scores, known: Circumstances, flag: Flag): string[] {
  const { compiler, flags, memory, score, parallel } = run.fields;
  const placement = known.memory ?? statedText(memory?.text) ?? statedText(placementIn(score?.text));
  const giveMemory = 'Give --memory, such as "code and data in SRAM 1:1".';
  if (!placement)
    flag("unreportable", "placement", "The log does not say where code and data lie.", giveMemory, memory);
  const rest = [
    `${statedText(compiler?.text)} ${statedText(flags?.text)}`,
    placement,
    parallel?.text.replaceAll(" ", ""),
  ];
  const line = (name: string, value = 0) => `${name} 1.0 : ${[show(value), ...rest.filter(Boolean)].join(" / ")}`;
  const hasRatio = /\d:\d/.test(placement ?? "");
  if (scores.perMHz !== undefined && placement && !hasRatio) {
    const problem = "A CoreMark/MHz line must also give the ratio of the memory's clock to the core's.";
    flag("note", "memory-ratio", problem, giveMemory, memory);
  }
  const perMHz = scores.perMHz !== undefined && hasRatio ? [line("CoreMark/MHz", scores.perMHz)] : [];
  return [line("CoreMark", scores.iterationsPerSecond), ...perMHz];
}

function auditRuns(runs: readonly CoremarkRun[], known: Circumstances): AuditedRun[] {
  const checked = runs.map((run) => {
    const { flag, findings } = findingsAt(run);
    checkCrcs(run, flag);
    return { run, flag, findings, seeds: seedSetOf(run), correct: isCorrect(findings) };
  });
  const validations = checked.filter(({ seeds, correct }) => correct && seeds === VALIDATION).map(({ run }) => run);
  const hasPerformance = checked.some(({ seeds }) => seeds === PERFORMANCE);
  return checked.map(({ run, flag, findings, seeds, correct }) => {
    const title = `CoreMark, ${seeds ? `${seeds.name} run` : "unknown seeds"}`;
    if (correct && !hasPerformance) {
      const problem = `Only the 2K performance run is scored, and this is the ${seeds?.name} run.`;
      const fix = "Build with TOTAL_DATA_SIZE=2000 and PERFORMANCE_RUN=1, and audit both logs together.";
      flag("unreportable", "performance-run", problem, fix);
    }
    if (!correct || seeds !== PERFORMANCE) return conclude("coremark", title, run, findings, {});
    if (run.isMixedUp) {
      const problem = "Its lines are mixed with those of other work, so its time cannot be told from theirs.";
      flag("unreportable", "interleaved", problem, "Start each line with its hart's number, or print in turns.");
      return conclude("coremark", title, run, findings, {});
    }
    checkRealTime(run, flag);
    checkUnchanged(run, flag);
    const duration = durationOf(run, known, flag);
    checkLength(run, duration, flag);
    const estimates = Object.entries(estimatesOf(run, duration, known, flag));
    const scores = Object.fromEntries(estimates.map(([key, { value }]) => [key, value]));
    const bounded = estimates.filter(([, { high }]) => Number.isFinite(high));
    const bounds = Object.fromEntries(bounded.map(([key, { low, high }]) => [key, { low, high }]));
    checkDisclosure(run, validations, flag);
    const lines = reportLines(run, scores, known, flag);
    const audited = { ...conclude("coremark", title, run, findings, scores), bounds };
    return audited.reportable ? { ...audited, reportLines: lines } : audited;
  });
}

export const coremarkAuditor: Auditor = {
  wanted: COREMARK_LINE,
  audit: (lines, known) => auditRuns(parseCoremark(lines), known),
};
