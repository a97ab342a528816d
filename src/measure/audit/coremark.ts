// CoreMark's run and reporting rules.
import { checkCeiling } from "./coremark-ceiling.js";
import { checkCrcs, finalsByWork, PERFORMANCE, seedSetOf, VALIDATION } from "./coremark-crcs.js";
import { COREMARK_LINE, type CoremarkRun, contextsOf, countIn, parseCoremark } from "./coremark-log.js";
import { type Duration, durationOf, ticksLikeCycles } from "./coremark-time.js";
import { agrees, parseFigure, show } from "./figure.js";
import { type Auditor, conclude, type Flag, findingsAt, isCorrect } from "./finding.js";
import type { AuditedRun, Circumstances, Scores } from "./record.js";

const LEAST_SECONDS = 10;
const LEAST_TICKS = 1000;
/** CoreMark's own calibration aims at the limit, and often lands just under it. */
const ADVISED_SECONDS = 12;

/** Nothing, or what the port template holds until someone fills it in. */
const stated = (text: string | undefined): string | undefined =>
  !text || /^please put/i.test(text) ? undefined : text.replace(/ +/g, " ");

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
  if (!ticks || countIn(iterations) === undefined) {
    flag("unreportable", "incomplete", "The run lacks its ticks or its iterations.", "Capture the whole output.");
  }
  if (!duration || duration.least >= LEAST_SECONDS) return;
  const needed = Math.ceil(((countIn(iterations) ?? 0) / contextsOf(run) / duration.least) * ADVISED_SECONDS);
  const fix = needed > 0 && needed < Infinity ? `Set ITERATIONS to ${needed} or more.` : "Raise ITERATIONS.";
  const time = duration.least === duration.most ? show(duration.least) : `under ${duration.most}`;
  flag(
    "unreportable",
    "ten-seconds",
    `The run took ${time} s, and the rules ask for at least 10 seconds.`,
    fix,
    seconds,
  );
}

function scoresOf(run: CoremarkRun, duration: Duration | undefined, known: Circumstances, flag: Flag): Scores {
  const iterations = countIn(run.fields.iterations);
  const cycles = ticksLikeCycles(run);
  if (known.clockHz === undefined && cycles !== undefined && !run.fields.portTimer) {
    const problem = `If the ticks are the core's cycles, this is ${show(1e6 / cycles, 4)} CoreMark/MHz.`;
    flag("note", "no-clock", problem, "Give --clock to have that figure checked.", run.fields.ticks);
  }
  if (!duration || iterations === undefined || duration.most === 0 || run.fields.ticks?.text === "0") return {};
  const rate = iterations / duration.most;
  const isExact = duration.least === duration.most;
  if (known.clockHz === undefined) return isExact ? { iterationsPerSecond: rate } : { leastIterationsPerSecond: rate };
  const perMHz = (rate * 1e6) / known.clockHz;
  checkCeiling(run, { perMHz, issueWidth: known.issueWidth, cannotWrap: duration.cannotWrap === true }, flag);
  if (!isExact) return { leastIterationsPerSecond: rate, leastPerMHz: perMHz };
  const claim = parseFigure(run.fields.perMHz?.text);
  if (claim && !agrees(claim, perMHz * 0.999, perMHz * 1.001)) {
    const problem = `The log claims ${claim.value} CoreMark/MHz, and at this clock it is ${show(perMHz)}.`;
    flag("note", "per-mhz-mismatch", problem, "Check --clock, and the port's arithmetic.", run.fields.perMHz);
  }
  return { iterationsPerSecond: rate, perMHz };
}

function checkDisclosure(run: CoremarkRun, validations: readonly CoremarkRun[], flag: Flag): void {
  const { compiler, flags } = run.fields;
  if (!validations.some((other) => buildOf(other) === buildOf(run))) {
    const which = validations.length > 0 ? "with the same compiler and flags " : "";
    const problem = `No correct 2K validation run ${which}is here, and the rules ask for both seed sets.`;
    flag("unreportable", "validation-run", problem, "Build with VALIDATION_RUN=1 too, and audit both logs together.");
  }
  if (!/\d/.test(stated(compiler?.text) ?? "") || !stated(flags?.text)) {
    const fix = "Define COMPILER_VERSION and COMPILER_FLAGS in core_portme.h.";
    flag("unreportable", "disclosure", "The log does not state both the compiler's version and its flags.", fix, flags);
  }
}

/** The lines that CoreMark's reporting rules lay down. */
function reportLines(run: CoremarkRun, scores: Scores, known: Circumstances, flag: Flag): string[] {
  const { compiler, flags, memory, score, parallel } = run.fields;
  const placement = known.memory ?? stated(memory?.text) ?? stated(score?.text.split(" / ")[2]);
  const giveMemory = 'Give --memory, such as "code and data in SRAM 1:1".';
  if (!placement)
    flag("unreportable", "placement", "The log does not say where code and data lie.", giveMemory, memory);
  const rest = [`${stated(compiler?.text)} ${stated(flags?.text)}`, placement, parallel?.text.replaceAll(" ", "")];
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
  const peersOf = finalsByWork(runs);
  const checked = runs.map((run) => {
    const { flag, findings } = findingsAt(run);
    checkCrcs(run, peersOf(run), flag);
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
    const duration = durationOf(run, known, flag);
    checkLength(run, duration, flag);
    const scores = scoresOf(run, duration, known, flag);
    checkDisclosure(run, validations, flag);
    const lines = reportLines(run, scores, known, flag);
    const audited = conclude("coremark", title, run, findings, scores);
    return audited.reportable ? { ...audited, reportLines: lines } : audited;
  });
}

export const coremarkAuditor: Auditor = {
  wanted: COREMARK_LINE,
  audit: (lines, known) => auditRuns(parseCoremark(lines), known),
};
