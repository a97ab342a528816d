// Gets a target ready for programs: its frame, its twin, a harness that works on it, and what it can do.
import type { OutputMode } from "../build/platform.js";
import { UsageError } from "../errors.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import { runImage } from "../run/run-image.js";
import { checkRunner } from "../run/runners/check.js";
import { machineSpecFor } from "../run/twin.js";
import type { RiscvTarget } from "../target/riscv.js";
import { Forms } from "./code/forms.js";
import { CoverageModel } from "./coverage.js";
import { describeFinding, mismatchOf, pin, withPinning } from "./finding/describe.js";
import type { Frame } from "./image/frame.js";
import { SearchPace } from "./pace.js";
import { findHarness, probe } from "./probes.js";
import type { Found } from "./record.js";
import { Reference } from "./reference.js";
import type { Subject } from "./search.js";
import { Relocation } from "./shrink/relocation.js";
import { type CoreRunner, Tester, tooLittleMemory } from "./tester.js";

export const formsOf = (target: RiscvTarget): Forms => Forms.of(instructionSetFor(target.isa));

export interface SubjectOptions {
  readonly seed: number;
  readonly mode: OutputMode;
  readonly signal?: AbortSignal;
  /** In place of the target's own. */
  readonly runner?: CoreRunner;
}

/** A core that gets even an empty program wrong gives a finding in place of a subject. */
export async function openSubject(
  target: RiscvTarget,
  frame: Frame,
  options: SubjectOptions,
): Promise<Subject | { readonly found: Found }> {
  const { seed, signal, runner = runImage } = options;
  checkRunner(target, options.mode);
  const [forms, spec] = [formsOf(target), machineSpecFor(target)];
  const style = { forms, spacing: 0, hasMachineMode: false };
  const plain = new Tester(target, new Reference(spec, frame), style, new SearchPace(target.runner), (run) =>
    runner({ ...run, signal }),
  );
  const relocation = new Relocation(spec, frame);
  const harnessed = await findHarness(plain);
  if (harnessed.tester) {
    const { tester, abilities, notes } = await probe(harnessed.tester, forms);
    const model = new CoverageModel(abilities.drawn);
    return { tester, abilities, model, relocation, notes: [...(harnessed.note ? [harnessed.note] : []), ...notes] };
  }

  const { trial, failure } = harnessed;
  if (!trial || !failure) throw tooLittleMemory(plain);
  const pinning = await pin(plain, { trial, failure });
  // Silence may as well be the set-up's fault.
  if (failure.kind === "no-result" && !pinning.lockstep?.divergence) {
    const log = failure.log ? `\n${failure.log}` : "";
    throw new UsageError(
      `${target.name} cannot run a program with no instructions of its own. ${mismatchOf(failure, plain).summary} Try \`firstlight doctor\` and \`firstlight run ladder\` first.${log}`,
    );
  }
  const history = { seed, foundIn: 0, shrunkFrom: 0, isMinimal: false };
  const found = describeFinding(plain, { trial, failure }, relocation.resultsOf(plain, trial), history);
  return { found: withPinning(found, pinning) };
}
