import { openText, type TextSource } from "../files/stream.js";
import type { Elf } from "../image/elf.js";
import type { MachineSpec } from "../sim/spec.js";
import { Comparison } from "./follow/comparison.js";
import { conclude } from "./follow/conclude.js";
import { guessSpec } from "./follow/guess-spec.js";
import type { LockstepRecord } from "./follow/record.js";
import { Twin } from "./follow/twin.js";
import { patternFormat } from "./trace/formats/pattern.js";
import { readTrace, recognise } from "./trace/reader.js";

export interface CompareOptions {
  /** The golden twin. The default is worked out from the ELF and the trace's format. */
  readonly spec?: MachineSpec;
  /** A regular expression for the trace's lines, with named groups. The default is a known format. */
  readonly pattern?: string;
  /** What messages call the trace. The default is its path. */
  readonly name?: string;
  readonly signal?: AbortSignal;
  /** `share` is how much of a file has been read, from 0 to 1. A stream has none. */
  readonly onProgress?: (progress: { readonly lines: number; readonly share?: number }) => void;
}

/** Replays an ELF beside a trace, up to the first difference. `comparison` has the twin as the trace left it. */
export async function compareTrace(
  elf: Elf,
  source: TextSource,
  options: CompareOptions,
): Promise<{ record: LockstepRecord; comparison: Comparison }> {
  const { spec, pattern, signal, onProgress, name = typeof source === "string" ? source : "The trace" } = options;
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
