import manifest from "../../package.json" with { type: "json" };
import type { Builder } from "../build/builder.js";
import { digest } from "../build/cache.js";
import { LIBMIN_VERSION, libminFormOf } from "../build/libmin-form.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import { unmodelledIn } from "../isa/isa.js";
import { formatIsa } from "../isa/isa-string.js";
import { untestedIn } from "../program/isa/coverage.js";
import { suiteOf } from "../program/suites.js";
import { testsInstruction, uncheckedOn } from "../program/system/coverage.js";
import { settingsOf } from "../target/load.js";
import type { ProgramResult, Provenance, RunRecord } from "./record-schema.js";
import { simulatorIdentity } from "./runners/identity.js";
import { STATUSES, type Status } from "./statuses.js";

export type { Difference, ProgramResult, Provenance, RunRecord, RunResult, Verdict } from "./record-schema.js";
export { STATUSES, type Status } from "./statuses.js";

/** Whether a result fails its run. */
export function isFault({
  status,
  knownFailure,
}: {
  readonly status: string;
  readonly knownFailure?: string;
}): boolean {
  return !["pass", "built", "skipped"].includes(status) && knownFailure === undefined;
}

function leftOutBy({ target, lacking }: Builder): Provenance["leftOut"] {
  const groups = [
    { reason: "not-modelled", extensions: target.arch === "riscv" ? unmodelledIn(target.isa) : [] },
    { reason: "compiler", extensions: lacking },
  ] as const;
  const present = groups.filter(({ extensions }) => extensions.length > 0);
  return present.length > 0 ? present : undefined;
}

export function provenanceOf(builder: Builder): Provenance {
  const { target, config, compiler, flags, mode } = builder;
  const isa = "isa" in target ? formatIsa(target.isa) : "cpu" in target ? target.cpu : undefined;
  const settings = digest(settingsOf(target));
  return {
    firstlight: manifest.version,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    target: { name: target.name, arch: target.arch, isa, runner: target.runner.kind, digest: settings },
    config: config.name,
    defences: config.defences?.length ? config.defences : undefined,
    compiler: { name: compiler.name, family: compiler.family, version: compiler.version },
    flags,
    runtime: { version: LIBMIN_VERSION, form: libminFormOf(target, flags) },
    mode,
    leftOut: leftOutBy(builder),
  };
}

export function summaryOf(results: readonly ProgramResult[]): Record<Status, number> {
  const counts = STATUSES.map((status) => [status, results.filter((result) => result.status === status).length]);
  return Object.fromEntries(counts);
}

/** A draft does not wait for the runtime's files that are still being compiled. */
export async function runRecord(
  builder: Builder,
  judged: readonly ProgramResult[],
  isDraft = false,
): Promise<RunRecord> {
  const results = judged.map((result) => ({ ...result, target: builder.target.name, config: builder.config.name }));
  const [createdAt, provenance] = [new Date().toISOString(), provenanceOf(builder)];
  const [summary, runtimeErrors] = [summaryOf(results), isDraft ? [] : await builder.runtimeErrors()];
  const { target } = builder;
  const ranIsa = target.arch === "riscv" && results.some((result) => suiteOf(result).testsInstructions);
  const system = results
    .filter((result) => suiteOf(result).checksRules && result.status !== "skipped")
    .map(({ program }) => program);
  const untested = ranIsa
    ? untestedIn(instructionSetFor(target.isa), (name) => testsInstruction(system, name))
    : undefined;
  const unchecked = system.length > 0 ? uncheckedOn(target) : undefined;
  const about = { provenance, simulator: simulatorIdentity(target), summary };
  return { schema: 1, kind: "run", createdAt, ...about, results, runtimeErrors, untested, unchecked };
}
