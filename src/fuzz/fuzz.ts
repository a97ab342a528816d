// Random programs on the user's core, and each failure shrunk to the few instructions that show it.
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
import { chooseTarget, type SessionOptions } from "../run/session.js";
import { hasTwin } from "../run/twin.js";
import { loadTarget, settingsOf } from "../target/load.js";
import type { RiscvTarget } from "../target/riscv.js";
import { CoverageModel } from "./coverage.js";
import { reproduces, writeFinding } from "./finding/folder.js";
import { buildShell, frameFor } from "./image/port-frame.js";
import type { FuzzFinding, FuzzRecord, SearchResult } from "./record.js";
import { Search, type SearchProgress } from "./search.js";
import { openSubject } from "./subject.js";
import { coverageOf, merged, NO_TOTALS } from "./summary.js";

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
export function jobsFor({ runner }: RiscvTarget, asked = availableParallelism()): number {
  return runner.kind === "builtin" || runner.kind === "serial" ? 1 : Math.min(asked, runner.jobs ?? asked);
}

/** Once `signal` aborts, it returns the record of what it had found. */
export async function fuzz(options: FuzzOptions): Promise<FuzzRecord> {
  checkLimits(options);
  const { seed = 1, programs = Infinity, seconds = options.programs ? Infinity : DEFAULT_SECONDS, signal } = options;
  const [target, out, started] = [riscvTarget(options), resolve(options.out), performance.now()];
  const mode = outputModeFor(options.golden ? loadTarget(options.target) : target, options.mode);
  const elapsed = (): number => (performance.now() - started) / 1000;
  const onProgress = (progress: SearchProgress): void =>
    options.onProgress?.({
      ...progress,
      share: Math.min(1, Math.max(progress.programs / programs, elapsed() / seconds)),
    });

  const { programs: _programs, onProgress: _onProgress, ...forRun } = options;
  const shell = await buildShell(target, mode, forRun);
  const subject = await openSubject(target, frameFor(target, mode, shell), { seed, mode, signal });
  let result: SearchResult;
  if ("found" in subject)
    result = { totals: NO_TOTALS, found: [subject.found], unrepeated: [], reached: "", notes: [] };
  else {
    const order = {
      seed,
      first: 0,
      count: programs,
      endsAt: started + 1000 * seconds,
      jobs: jobsFor(target, options.jobs),
      signal,
      onProgress,
    };
    result = merged([await new Search(subject, order).run()]);
  }
  const stoppedBy =
    "found" in subject ? "harness" : signal?.aborted ? "interrupt" : elapsed() < seconds ? "programs" : "seconds";
  const searchSeconds = Math.round(10 * elapsed()) / 10;

  const findings: FuzzFinding[] = [];
  for (const found of result.found) {
    const [{ source: _, ...shrunk }, program] = [found, writeFinding(out, found)];
    const isShown = signal?.aborted
      ? null
      : await reproduces(program, forRun, twinKnowsPort(target)).catch((error) =>
          signal?.aborted ? null : Promise.reject(error),
        );
    findings.push({ ...shrunk, program, reproduces: isShown });
  }
  const unrepeated = result.unrepeated.map(({ imageBase64, ...failure }) => {
    const image = join(out, "unrepeated", `seed-${seed}-program-${failure.foundIn}.elf`);
    writeAtomically(image, Buffer.from(imageBase64, "base64"));
    return { ...failure, image };
  });
  const about = {
    name: target.name,
    isa: formatIsa(target.isa),
    runner: target.runner.kind,
    digest: digest(settingsOf(target)),
  };
  const record: FuzzRecord = {
    schema: 1,
    kind: "fuzz",
    createdAt: new Date().toISOString(),
    provenance: {
      firstlight: manifest.version,
      node: process.versions.node,
      platform: `${process.platform}-${process.arch}`,
      target: about,
    },
    seed,
    stoppedBy,
    seconds: searchSeconds,
    totals: result.totals,
    findings,
    unrepeated,
    coverage: coverageOf("found" in subject ? new CoverageModel([]) : subject.model, result.reached),
    notes: result.notes,
  };
  writeAtomically(join(out, RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
  return record;
}
