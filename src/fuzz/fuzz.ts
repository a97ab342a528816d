// Random programs on the user's core, and each failure shrunk to the few instructions that show it.
import { mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { outputModeFor } from "../build/builder.js";
import { digest } from "../build/cache.js";
import { UsageError } from "../errors.js";
import { writeAtomically } from "../files/write.js";
import { formatIsa } from "../isa/isa-string.js";
import type { ShardEngine } from "../jobs/complete.js";
import { twinKnowsPort } from "../run/golden.js";
import { buildSimulator } from "../run/runners/build/build.js";
import { chooseTarget, type SessionOptions } from "../run/session.js";
import { hasTwin } from "../run/twin.js";
import { loadTarget, settingsOf } from "../target/load.js";
import type { RiscvTarget } from "../target/riscv.js";
import { CoverageModel } from "./coverage.js";
import { writeFinding } from "./finding/folder.js";
import { buildShell, frameFor } from "./image/port-frame.js";
import { keepFindings, keepUnrepeated } from "./keep.js";
import type { FuzzRecord, SearchResult } from "./record.js";
import { Search, type SearchProgress } from "./search.js";
import { spread } from "./spread.js";
import { openSubject } from "./subject.js";
import { coverageOf, merged } from "./summary.js";

export interface FuzzProgress extends SearchProgress {
  /** How much of the limit is used, from 0 to 1. */
  readonly share: number;
}

export interface FuzzOptions
  extends Pick<
    SessionOptions,
    "target" | "simulator" | "golden" | "mode" | "config" | "cc" | "cflags" | "jobs" | "signal" | "cacheFolder"
  > {
  /** The folder for the findings and the record. */
  readonly out: string;
  /** The default is 60, unless `programs` is given. With both, the first to be reached ends the search. */
  readonly seconds?: number;
  readonly programs?: number;
  /** The default is 1. */
  readonly seed?: number;
  /** Such as `slurmEngine()`. The default is this process. */
  readonly engine?: ShardEngine;
  readonly onProgress?: (progress: FuzzProgress) => void;
}

export const RECORD_FILE = "fuzz.json";
const DEFAULT_SECONDS = 60;

function checkLimits({ seconds, programs, seed, jobs }: FuzzOptions): void {
  if (seconds !== undefined && !(seconds > 0 && Number.isFinite(seconds)))
    throw new UsageError("seconds must be a number above 0.");
  for (const [name, value, least] of [
    ["programs", programs, 1],
    ["jobs", jobs, 1],
    ["seed", seed, 0],
  ] as const)
    if (value !== undefined && !(Number.isSafeInteger(value) && value >= least))
      throw new UsageError(`${name} must be a whole number from ${least} up.`);
}

function riscvTarget(options: FuzzOptions): RiscvTarget {
  const target = chooseTarget(options);
  if (!hasTwin(target))
    throw new UsageError(`fuzz writes RISC-V programs, which ${target.name} does not run. Choose a RISC-V target.`);
  return target;
}

/** Two runs on one board, or on our own simulator, would only wait for each other. */
function jobsFor({ runner }: RiscvTarget, asked = availableParallelism()): number {
  return runner.kind === "builtin" || runner.kind === "serial" ? 1 : Math.min(asked, runner.jobs ?? asked);
}

function provenanceOf(target: RiscvTarget): FuzzRecord["provenance"] {
  const { name, isa, runner } = target;
  return {
    firstlight: manifest.version,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    target: { name, isa: formatIsa(isa), runner: runner.kind, digest: digest(settingsOf(target)) },
  };
}

/** Once the search has begun, an abort of `signal` ends it, and the record has what was found until then. */
export async function fuzz(options: FuzzOptions): Promise<FuzzRecord> {
  checkLimits(options);
  const { programs: asked, onProgress, engine, ...session } = options;
  const { seed = 1, seconds = asked ? Infinity : DEFAULT_SECONDS, jobs, signal } = options;
  const [target, out, programs] = [riscvTarget(options), resolve(options.out), asked ?? Infinity];
  const mode = outputModeFor(options.golden ? loadTarget(options.target) : target, options.mode);
  // So that a folder which cannot be written shows before the search does.
  mkdirSync(out, { recursive: true });
  const shell = await buildShell(target, mode, session);
  // Building is no part of the search's time.
  await buildSimulator(target, signal);
  const started = performance.now();
  const elapsed = (): number => (performance.now() - started) / 1000;
  const subject = await openSubject(target, frameFor(target, mode, shell), { seed, mode, signal });
  const model = "found" in subject ? new CoverageModel([]) : subject.model;

  const search = async (): Promise<SearchResult> => {
    if ("found" in subject) return { ...merged([]), found: [subject.found] };
    if (engine)
      return spread(engine, {
        ...{ target, mode, shell, out, seed, programs, seconds, jobs, signal },
        onProgress: ({ totals, found, reached }, share) =>
          onProgress?.({
            ...totals,
            findings: found.length,
            coverage: coverageOf(model, reached).percent / 100,
            share,
          }),
      });
    const share = (done: number): number => Math.min(1, Math.max(done / programs, elapsed() / seconds));
    const searching = new Search(subject, {
      ...{ seed, first: 0, count: programs, endsAt: started + 1000 * seconds, jobs: jobsFor(target, jobs), signal },
      onProgress: (progress) => onProgress?.({ ...progress, share: share(progress.programs) }),
      // At once, in case this process is killed.
      onFinding: (found) => writeFinding(out, found),
    });
    return merged([await searching.run()]);
  };
  const result = await search();
  const limit = seconds === Infinity || result.totals.programs >= programs ? "programs" : "seconds";
  const record: FuzzRecord = {
    schema: 1,
    kind: "fuzz",
    createdAt: new Date().toISOString(),
    provenance: provenanceOf(target),
    seed,
    stoppedBy: "found" in subject ? "harness" : signal?.aborted ? "interrupt" : limit,
    seconds: Math.round(10 * elapsed()) / 10,
    totals: result.totals,
    findings: await keepFindings(out, result, session, twinKnowsPort(target)),
    unrepeated: keepUnrepeated(out, result, seed),
    coverage: coverageOf(model, result.reached),
    notes: result.notes,
  };
  writeAtomically(join(out, RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
  return record;
}
