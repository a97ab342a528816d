import manifest from "../../package.json" with { type: "json" };
import type { Builder } from "../build/builder.js";
import { digest } from "../build/cache.js";
import type { OutputMode } from "../build/platform.js";
import type { Defence } from "../checker/marks.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import { formatIsa } from "../isa/isa-string.js";
import { type Untested, untestedIn } from "../program/isa/coverage.js";
import { suiteOf } from "../program/suites.js";
import { settingsOf } from "../target/load.js";

export const STATUSES = ["pass", "wrong-output", "failed", "trap", "timeout", "build-error", "skipped"] as const;
export type Status = (typeof STATUSES)[number];

/** The first line that differs. A side is null when it has ended before that line. */
export interface Difference {
  readonly line: number;
  readonly column: number;
  readonly expected: string | null;
  readonly actual: string | null;
}

export interface Verdict {
  readonly status: Status;
  /** One line; null for a pass. */
  readonly reason: string | null;
  readonly exitCode?: number;
  /** Addresses and values are `0x` strings. */
  readonly trap?: { name: string; cause?: string; pc?: string; value?: string; function?: string; defence?: Defence };
  /** For an attack that went as it should under this config. */
  readonly attack?: { outcome: "hijacked" } | { outcome: "stopped"; defence: Defence; how: string };
  readonly difference?: Difference;
  /** The compiler's message, the runner's log, or the last that the program printed. */
  readonly detail?: string;
}

export interface ProgramResult extends Verdict {
  readonly program: string;
  readonly suite: string | null;
  /** The 64-bit FNV-1a of what the program printed. Null if it did not run. */
  readonly hash: string | null;
  /** Null where the runner cannot count them. */
  readonly instructions: number | null;
  readonly modelledCycles?: number;
  readonly codeBytes: number | null;
  readonly dataBytes: number | null;
  /** The run's own folder, with --keep. */
  readonly folder?: string;
  /** For a failure: what it says about the target. */
  readonly pointsTo?: string;
}

/** Results from several runs can share one list, so each says which it is from. */
export interface RunResult extends ProgramResult {
  readonly target: string;
  readonly config: string;
}

export interface Provenance {
  readonly firstlight: string;
  readonly node: string;
  readonly platform: string;
  /** `digest` covers every setting of the target, inherited ones too. */
  readonly target: { name: string; arch: string; isa?: string; runner: string; digest: string };
  readonly config: string;
  /** Only for a hardened config. */
  readonly defences?: readonly Defence[];
  readonly compiler: { name: string; family: string; version: string };
  readonly flags: readonly string[];
  readonly mode: OutputMode;
}

export interface RunRecord {
  readonly schema: 1;
  readonly kind: "run";
  readonly createdAt: string;
  readonly provenance: Provenance;
  readonly summary: Record<Status, number>;
  readonly results: readonly RunResult[];
  /** The compiler's messages about runtime sources that it refused. Only programs that need those fail. */
  readonly runtimeErrors: readonly string[];
  /** When the isa suite ran: the target's instructions that it has no program for. */
  readonly untested?: readonly Untested[];
}

export function isFault({ status }: { readonly status: string }): boolean {
  return !["pass", "built", "skipped"].includes(status);
}

export function provenanceOf({ target, config, compiler, flags, mode }: Builder): Provenance {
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
    mode,
  };
}

export function summaryOf(results: readonly ProgramResult[]): Record<Status, number> {
  const counts = STATUSES.map((status) => [status, results.filter((result) => result.status === status).length]);
  return Object.fromEntries(counts);
}

export async function runRecord(builder: Builder, judged: readonly ProgramResult[]): Promise<RunRecord> {
  const results = judged.map((result) => ({ ...result, target: builder.target.name, config: builder.config.name }));
  const [createdAt, provenance] = [new Date().toISOString(), provenanceOf(builder)];
  const [summary, runtimeErrors] = [summaryOf(results), await builder.runtimeErrors()];
  const { target } = builder;
  const ranIsa = target.arch === "riscv" && results.some((result) => suiteOf(result).testsInstructions);
  const untested = ranIsa ? untestedIn(instructionSetFor(target.isa)) : undefined;
  return { schema: 1, kind: "run", createdAt, provenance, summary, results, runtimeErrors, untested };
}
