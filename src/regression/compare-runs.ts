// Says what changed from one run to another.
import { excess, isOver, type Limits } from "../measure/compare-limits.js";
import { askedAs, parsePartName } from "../program/parts.js";
import { runOf } from "../run/matrix.js";
import { isFault, type RunRecord, type RunResult } from "../run/record.js";
import type { MatrixRecord } from "../run/record-schema.js";
import { differencesBetween } from "./differences.js";
import { type FigureChange, MEASURES, type RunComparison, type VerdictChange } from "./record.js";

export interface NamedRun {
  readonly name: string;
  readonly record: RunRecord | MatrixRecord;
}

type Measure = FigureChange["measure"];
type Pair = readonly [a: RunResult | undefined, b: RunResult | undefined];

export const MEASURE_NAMES: Record<Measure, string> = {
  cycles: "cycles",
  modelledCycles: "modelled cycles",
  instructions: "instructions",
  codeBytes: "code bytes",
};

function runsOf({ record }: NamedRun): Map<string, RunRecord> {
  if (record.kind === "run")
    return new Map([[`${record.provenance.target.name}, ${record.provenance.config}`, record]]);
  return new Map(record.runs.map((run) => [`${run.target}, ${run.config}`, runOf(record, run)]));
}

/** Two plain runs are held against each other whatever their targets. In a matrix, like goes with like. */
function pairRuns(a: NamedRun, b: NamedRun): (readonly [RunRecord | undefined, RunRecord | undefined])[] {
  if (a.record.kind === "run" && b.record.kind === "run") return [[a.record, b.record]];
  const [before, after] = [runsOf(a), runsOf(b)];
  return [...new Set([...before.keys(), ...after.keys()])].map((key) => [before.get(key), after.get(key)]);
}

const hasRun = (result: RunResult | undefined): result is RunResult => Boolean(result && result.status !== "skipped");
const passes = (result: RunResult | undefined): result is RunResult => result?.status === "pass";
const fails = (result: RunResult | undefined): result is RunResult => hasRun(result) && !passes(result);

/** The split programs of which a run has only some parts. */
function incompleteIn(run: RunRecord | undefined): string[] {
  const parts = (run?.results ?? []).filter((result) => askedAs(result) !== result.program);
  const countOf = (whole: string): number => parts.filter((part) => askedAs(part) === whole).length;
  return parts.filter((part) => countOf(askedAs(part)) !== parsePartName(part.program)?.count).map(askedAs);
}

/**
 * A program's parts count as one, since a change to the target or the compiler may split it in another way. Those of
 * an incomplete one stay apart.
 */
function wholePrograms(run: RunRecord | undefined, incomplete: ReadonlySet<string>): Map<string, RunResult> {
  const wholes = new Map<string, RunResult>();
  for (const result of run?.results ?? []) {
    const program = incomplete.has(askedAs(result)) ? result.program : askedAs(result);
    const earlier = wholes.get(program);
    const parts = earlier ? [earlier, result] : [result];
    const telling = parts.find(isFault) ?? parts.find(fails) ?? parts.find(passes) ?? result;
    const sums = MEASURES.map((measure) => {
      const values = parts.map((part) => part[measure] ?? Number.NaN);
      return [measure, values.reduce((sum, value) => sum + value) || undefined];
    });
    wholes.set(program, { ...telling, ...Object.fromEntries(sums), program });
  }
  return wholes;
}

function pairResults(a: RunRecord | undefined, b: RunRecord | undefined): Pair[] {
  const incomplete = new Set([a, b].flatMap(incompleteIn));
  const [before, after] = [wholePrograms(a, incomplete), wholePrograms(b, incomplete)];
  return [...new Set([...after.keys(), ...before.keys()])].map((name) => [before.get(name), after.get(name)]);
}

function verdictChange([a, b]: Pair): VerdictChange {
  const { program, target, config, knownFailure } = (b ?? a) as RunResult;
  const reason = b?.reason ?? a?.reason ?? null;
  return { program, target, config, a: a?.status ?? null, b: b?.status ?? null, reason, knownFailure };
}

/** The code's size, and the truest measure of time that both sides have. */
function figuresOf([a, b]: Pair): FigureChange[] {
  if (!passes(a) || !passes(b)) return [];
  const shared = MEASURES.filter((measure) => a[measure] && b[measure]);
  return shared
    .filter((measure, index) => index === 0 || measure === "codeBytes")
    .map((measure) => {
      const [{ program, target, config }, before, after] = [b, a[measure] as number, b[measure] as number];
      return { program, target, config, measure, a: before, b: after, ratio: after / before };
    });
}

function totalsOf(figures: readonly FigureChange[]): RunComparison["totals"] {
  return MEASURES.flatMap((measure) => {
    const own = figures.filter((each) => each.measure === measure);
    const [a = 0, b = 0] = (["a", "b"] as const).map((side) => own.reduce((sum, each) => sum + each[side], 0));
    return own.length > 0 ? { measure, a, b, ratio: b / a, programs: own.length } : [];
  });
}

/** The figures have no noise, so each program is held to the limit. */
function overLimit(figures: readonly FigureChange[], limit: number | undefined, what: string): string[] {
  if (limit === undefined) return [];
  if (figures.length === 0) return [`no program has ${what} on both sides to hold the limit against`];
  return figures
    .filter(({ ratio }) => isOver(ratio, limit))
    .map(({ program, measure, ratio }) => `${program} has ${excess(ratio)} more ${MEASURE_NAMES[measure]}`);
}

/** Without this, a program whose bench has stopped printing its cycles would be within every limit. */
function lostCount([a, b]: Pair): string[] {
  const isTimed = figuresOf([a, b]).some(({ measure }) => measure !== "codeBytes");
  return passes(a) && passes(b) && a.cycles && !isTimed ? [`${b.program} has no count of cycles in B`] : [];
}

export function compareRuns(a: NamedRun, b: NamedRun, { failOver, failOverSize }: Limits = {}): RunComparison {
  const runs = pairRuns(a, b);
  const pairs = runs.flatMap((pair) => pairResults(...pair));
  const where = (test: (...pair: Pair) => boolean) => pairs.filter((pair) => test(...pair)).map(verdictChange);
  const figures = pairs.flatMap(figuresOf);
  const sizes = figures.filter(({ measure }) => measure === "codeBytes");
  const times = figures.filter(({ measure }) => measure !== "codeBytes");
  const newlyFailing = where((before, after) => !fails(before) && fails(after));
  const noLongerRun = where((before, after) => hasRun(before) && !hasRun(after));
  const hasLimit = failOver !== undefined || failOverSize !== undefined;
  // A program that has outgrown its memory is skipped, and must not slip past the limit in that way.
  const lost = hasLimit ? noLongerRun.filter((change) => change.b === "skipped") : [];
  const sideOf = ({ name, record }: NamedRun) => ({
    name,
    createdAt: record.createdAt,
    isPartial: Boolean(record.partial),
  });
  return {
    ...{ schema: 1, kind: "run-comparison", createdAt: new Date().toISOString(), a: sideOf(a), b: sideOf(b) },
    differences: [
      ...new Set(runs.flatMap(([before, after]) => (before && after ? differencesBetween(before, after) : []))),
    ],
    compared: pairs.filter((pair) => pair.every(hasRun)).length,
    newlyFailing,
    newlyPassing: where((before, after) => fails(before) && passes(after)),
    stillFailing: where((before, after) => fails(before) && fails(after)),
    noLongerRun,
    added: where((before, after) => !hasRun(before) && passes(after)),
    changes: figures.filter(({ ratio }) => ratio !== 1).sort((one, other) => other.ratio - one.ratio),
    totals: totalsOf(figures),
    failOver: failOver ?? null,
    failOverSize: failOverSize ?? null,
    failures: [
      ...newlyFailing.filter(({ knownFailure }) => !knownFailure).map(({ program }) => `${program} newly fails`),
      ...(b.record.partial ? ["B is partial"] : []),
      ...lost.map(({ program }) => `${program} is now skipped`),
      ...(failOver !== undefined && times.length > 0 ? pairs.flatMap(lostCount) : []),
      ...overLimit(times, failOver, "a count of cycles or instructions"),
      ...overLimit(sizes, failOverSize, "a code size"),
    ],
  };
}
