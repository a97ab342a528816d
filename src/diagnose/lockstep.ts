import { openText, type TextSource } from "../files/stream.js";
import { type Elf, readElf, requireMachine } from "../image/elf.js";
import { specForElf } from "../run/exec.js";
import type { MachineSpec } from "../sim/spec.js";
import { Comparison } from "./lockstep/comparison.js";
import { conclude } from "./lockstep/conclude.js";
import { guessSpec } from "./lockstep/guess-spec.js";
import type { LockstepRecord } from "./lockstep/record.js";
import { Twin } from "./lockstep/twin.js";
import { patternFormat } from "./trace/formats/pattern.js";
import { readTrace, recognise } from "./trace/reader.js";

export type { Divergence, LockstepRecord } from "./lockstep/record.js";
export type { TextSource };

export interface LockstepOptions {
  /** A name or a path. Without it or `spec`, the golden twin is worked out from the ELF and the trace's format. */
  readonly target?: string;
  /** The golden twin itself, in place of a target's. */
  readonly spec?: MachineSpec;
  /** A regular expression for the trace's lines, with named groups. The default is the target's, or else a known format. */
  readonly pattern?: string;
  /** What messages call the trace. The default is its path. */
  readonly name?: string;
  readonly signal?: AbortSignal;
  /** `share` is how much of a file has been read, from 0 to 1. A stream has none. */
  readonly onProgress?: (progress: { readonly lines: number; readonly share?: number }) => void;
}

async function patternOf(target: string): Promise<string | undefined> {
  // Loaded on use, as `specForElf` does.
  const { runner } = (await import("../target/load.js")).loadTarget(target);
  return runner.kind === "command" ? runner.trace_pattern : undefined;
}

/** Replays an ELF beside a core's retirement trace, up to the first difference. */
export async function lockstep(
  program: string | Elf,
  source: TextSource,
  options: LockstepOptions = {},
): Promise<LockstepRecord> {
  return (await compareTrace(program, source, options)).record;
}

/** The same, with the twin as the trace left it. */
export async function compareTrace(
  program: string | Elf,
  source: TextSource,
  options: LockstepOptions,
): Promise<{ record: LockstepRecord; comparison: Comparison }> {
  const elf = typeof program === "string" ? readElf(program) : program;
  requireMachine(elf, "riscv");
  const { target, signal, onProgress, name = typeof source === "string" ? source : "The trace" } = options;
  const spec = options.spec ?? (target === undefined ? undefined : await specForElf(elf, target));
  const pattern = options.pattern ?? (target === undefined ? undefined : await patternOf(target));
  const format = pattern === undefined ? undefined : patternFormat(pattern);
  let share: number | undefined;
  const chunks = openText(source, name, "Name the ELF first, and the trace second.", (read) => {
    share = read;
  });
  try {
    const trace = await recognise(chunks, name, format);
    const twin = new Twin(spec ?? guessSpec(elf, trace.format), elf, spec !== undefined);
    const comparison = new Comparison(twin, trace.format);
    const end = await readTrace(trace, comparison, { signal, onLines: (lines) => onProgress?.({ lines, share }) });
    comparison.flush();
    return { record: conclude(comparison, end, name), comparison };
  } finally {
    await chunks.return();
  }
}
