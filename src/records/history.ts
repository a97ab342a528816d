// What the saved records say of earlier runs.
import { existsSync } from "node:fs";
import type { SavedMatrix, SavedRun } from "../diagnose/run-schema.js";
import { UsageError } from "../errors.js";
import { readText } from "../files/text.js";
import { askedAs, parsePartName } from "../program/parts.js";
import { runOf } from "../run/matrix.js";
import { isFault, type RunResult } from "../run/record.js";
import { MAX_RECORD_BYTES } from "./read.js";
import { savedRecords } from "./saved.js";

/** Tells apart two target files of one name, and a target from its golden twin. */
export interface Place {
  readonly name: string;
  readonly file: string | undefined;
  readonly runner: string;
  readonly config: string;
}

interface SavedResults {
  readonly path: string;
  readonly results: readonly (RunResult & { readonly place: Place })[];
}

function resultsOf(record: SavedRun | SavedMatrix): SavedResults["results"] {
  const runs = record.kind === "run" ? [record] : record.runs.map((run) => runOf(record, run));
  return runs.flatMap(({ provenance: { target, config }, targetFile, results }) => {
    const place = { name: target.name, file: targetFile, runner: target.runner, config };
    return results.map((result) => ({ ...result, place }));
  });
}

/** The newest first. A record that cannot be read is passed over, since no verdict depends on these. */
function* savedRuns(folder?: string): Generator<SavedResults> {
  for (const path of savedRecords(["run", "matrix"], folder).reverse()) {
    try {
      const results = resultsOf(JSON.parse(readText(path, MAX_RECORD_BYTES)));
      if (results.every(({ program }) => typeof program === "string")) yield { path, results };
    } catch {}
  }
}

/** The first release's records name no file. */
const isAt = (wanted: Place, { name, file = wanted.file, runner, config }: Place): boolean =>
  name === wanted.name && file === wanted.file && runner === wanted.runner && config === wanted.config;

function latestVerdicts(newestFirst: readonly RunResult[]): RunResult[] {
  const [seen, splits] = [new Set<string>(), new Map<string, number | undefined>()];
  return newestFirst.filter((result) => {
    const { path, suite, program } = result;
    const [named, whole, count] = [`${suite}/${program}`, path ?? askedAs(result), parsePartName(program)?.count];
    if (!splits.has(whole)) splits.set(whole, count);
    // The parts of an earlier way to split a program will never run again.
    const isLatest = !seen.has(path ?? named) && splits.get(whole) === count;
    seen.add(named).add(path ?? named);
    return isLatest;
  });
}

/** The programs whose latest verdict in one of these places is a failure. */
export function lastFailures(places: readonly Place[], folder?: string): RunResult[] {
  const all = [...savedRuns(folder)].flatMap(({ results }) => results);
  return places
    .flatMap((wanted) => latestVerdicts(all.filter(({ place }) => isAt(wanted, place))))
    .filter((result) => isFault(result) && existsSync(result.path ?? "."));
}

/**
 * The paths of the latest run and, before it, of the last that had one of its programs in the same place; or else, in
 * any place.
 */
export function lastTwoRuns(folder?: string): [string, string] {
  const [latest, ...earlier] = savedRuns(folder);
  const places = new Map<string, Place[]>();
  for (const { program, place } of latest?.results ?? []) places.set(program, [...(places.get(program) ?? []), place]);
  const lastWith = (fits: (wanted: Place, place: Place) => boolean) =>
    earlier.find(({ results }) =>
      results.some(({ program, place }) => places.get(program)?.some((wanted) => fits(wanted, place))),
    );
  const before = lastWith(isAt) ?? lastWith(() => true);
  if (latest && before) return [before.path, latest.path];
  const problem = latest ? "No earlier run has any of the latest one's programs" : "No run has been saved here";
  throw new UsageError(`${problem}. Use \`firstlight run\` twice, or name two records, configs or targets.`);
}
