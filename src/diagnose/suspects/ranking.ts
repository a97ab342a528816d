// Ranks instructions by how well "this one is broken" explains which programs failed.

import { suiteOf } from "../../program/suites.js";
import type { Suspect } from "../run-schema.js";
import type { Footprint } from "./evidence.js";

/** What one program runs on the twin, and whether it failed on the core. */
export interface ProgramEvidence extends Footprint {
  readonly failed: boolean;
}

export interface Ranking {
  /** Most likely first. */
  readonly suspects: readonly Suspect[];
  /** How many suspects, from the first on, it takes to account for every failure. */
  readonly accounting: number;
  /** For each of those, the other instructions that the same programs execute, and so cannot be told from it. */
  readonly rivals: readonly (readonly string[])[];
}

interface Hypothesis extends Suspect {
  readonly reached: ReadonlySet<ProgramEvidence>;
  readonly ownTests: readonly ProgramEvidence[];
}

/** The log of the chance that a program fails without executing the broken instruction: there is a second bug. */
const UNEXPLAINED = Math.log(1e-4);
/** The same, for a broken instruction passing its own test. */
const MISSED = Math.log(0.02);
const RUNNERS_UP = 4;

function logFactorial(count: number): number {
  let sum = 0;
  for (let factor = 2; factor <= count; factor++) sum += Math.log(factor);
  return sum;
}

/**
 * A bug all but surely shows in the instruction's own tests, and in an unknown share of the other programs that reach
 * it. Averaged over all shares, that is a beta function.
 */
function logLikelihood({ reached, ownTests, passes }: Hypothesis, failures: readonly ProgramEvidence[]): number {
  const explained = failures.filter((failure) => reached.has(failure));
  const missed = ownTests.filter(({ failed }) => !failed).length;
  const [shown, hidden] = [explained.filter((failure) => !ownTests.includes(failure)).length, passes - missed];
  const ofOthers = logFactorial(shown) + logFactorial(hidden) - logFactorial(shown + hidden + 1);
  return ofOthers + MISSED * missed + UNEXPLAINED * (failures.length - explained.length);
}

function hypothesis(evidence: readonly ProgramEvidence[], instruction: string, compressedForms: string[]): Hypothesis {
  const names = [instruction, ...compressedForms];
  const reached = evidence.filter(({ executes }) => names.some((name) => executes.has(name)));
  const ownTests = evidence.filter((each) => suiteOf(each).testsInstructions && names.includes(each.program));
  const own = ownTests.find(({ program }) => program === instruction);
  const failures = reached.filter(({ failed }) => failed).length;
  const ownTest = own ? (own.failed ? "failed" : "passed") : null;
  return {
    instruction,
    compressedForms,
    failures,
    passes: reached.length - failures,
    ownTest,
    ownTests,
    reached: new Set(reached),
  };
}

/** A fault in the decoder breaks one encoding; one further on breaks the compressed forms too. */
function hypothesesFor(evidence: readonly ProgramEvidence[]): Hypothesis[] {
  const bases = new Map(evidence.flatMap(({ executes, failed }) => (failed ? [...executes] : [])));
  const families = [...new Set(bases.values())].flatMap((base) => {
    const forms = [...bases.keys()].filter((name) => name !== base && bases.get(name) === base).sort();
    return forms.length > 0 ? [hypothesis(evidence, base, forms)] : [];
  });
  return [...[...bases.keys()].map((name) => hypothesis(evidence, name, [])), ...families];
}

/** An instruction's own test seldom misses. One that has none is cleared by serving in another's. */
function isCleared({ ownTest, reached }: Hypothesis): boolean {
  return ownTest ? ownTest === "passed" : [...reached].some((each) => suiteOf(each).testsInstructions && !each.failed);
}

function bestFirst(hypotheses: readonly Hypothesis[], failures: readonly ProgramEvidence[]): Hypothesis[] {
  return hypotheses
    .filter(({ reached }) => failures.some((failure) => reached.has(failure)))
    .map((each) => ({ each, cleared: Number(isCleared(each)), score: logLikelihood(each, failures) }))
    .sort((a, b) => a.cleared - b.cleared || b.score - a.score)
    .map(({ each }) => each);
}

function rivalsOf(best: Hypothesis, hypotheses: readonly Hypothesis[]): string[] {
  const own = [best.instruction, ...best.compressedForms];
  const alike = hypotheses.filter(
    ({ instruction, reached, ownTest }) =>
      !own.includes(instruction) &&
      ownTest === best.ownTest &&
      reached.size === best.reached.size &&
      [...reached].every((program) => best.reached.has(program)),
  );
  const forms = alike.flatMap(({ compressedForms }) => compressedForms);
  return [...new Set(alike.map(({ instruction }) => instruction))].filter((name) => !forms.includes(name));
}

/** Takes the best explanation, then the best for the failures that it leaves, and so on; then the runners-up. */
export function rankSuspects(evidence: readonly ProgramEvidence[]): Ranking {
  const hypotheses = hypothesesFor(evidence);
  const failures = evidence.filter(({ failed }) => failed);
  const chosen: Hypothesis[] = [];
  const isNew = ({ instruction }: Hypothesis): boolean =>
    !chosen.some((each) => each.instruction === instruction || each.compressedForms.includes(instruction));
  for (let left = failures; left.length > 0; ) {
    const best = bestFirst(hypotheses, left).find(isNew);
    if (!best) break;
    chosen.push(best);
    left = left.filter((failure) => !best.reached.has(failure));
  }
  const accounting = chosen.length;
  const rivals = chosen.map((best) => rivalsOf(best, hypotheses));
  for (const each of bestFirst(hypotheses, failures)) {
    if (chosen.length < accounting + RUNNERS_UP && isNew(each)) chosen.push(each);
  }
  return { suspects: chosen.map(({ reached, ownTests, ...suspect }) => suspect), accounting, rivals };
}
