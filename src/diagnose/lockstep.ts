import type { TextSource } from "../files/stream.js";
import { type Elf, readElf, requireMachine } from "../image/elf.js";
import { type CompareOptions, compareTrace } from "../lockstep/compare.js";
import type { LockstepRecord } from "../lockstep/follow/record.js";
import { specForElf } from "../run/exec.js";

export type { Divergence, LockstepRecord } from "../lockstep/follow/record.js";
export type { TextSource };

export interface LockstepOptions extends CompareOptions {
  /** A name or a path. It gives `spec` and `pattern`, unless they are given themselves. */
  readonly target?: string;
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
  const elf = typeof program === "string" ? readElf(program) : program;
  requireMachine(elf, "riscv");
  const { target } = options;
  const spec = options.spec ?? (target === undefined ? undefined : await specForElf(elf, target));
  const pattern = options.pattern ?? (target === undefined ? undefined : await patternOf(target));
  return (await compareTrace(elf, source, { ...options, spec, pattern })).record;
}
