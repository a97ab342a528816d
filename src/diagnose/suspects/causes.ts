// A new core has several bugs at once, and the one that most programs meet would hide the rest.
import { askedAs } from "../../program/parts.js";
import { suiteOf } from "../../program/suites.js";
import type { ProgramResult } from "../../run/record.js";
import type { Cause, Pinning, Suspects } from "../run-schema.js";
import type { ProgramEvidence } from "./ranking.js";

export type Fate = Pick<ProgramResult, "program" | "status" | "exitCode"> &
  Pinning & { readonly suite?: string | null };

const MOST_NAMED = 6;

/** An instruction that most of the tests execute and survive does not explain another's failing test. */
function explains(culprit: string, test: ProgramEvidence, tests: readonly ProgramEvidence[]): boolean {
  const users = tests.filter(({ executes }) => executes.has(culprit));
  const failures = users.filter(({ failed }) => failed).length;
  return test.executes.has(culprit) && failures < tests.length && 2 * failures > users.length;
}

/** Groups failures by their first wrong instruction, or else by the instruction that they test. */
function causesOf(found: Suspects, evidence: readonly ProgramEvidence[], fates: readonly Fate[]): Cause[] {
  const tests = evidence.filter((each) => suiteOf(each).testsInstructions);
  const culprits = found.instructions.filter(({ ownTest }) => ownTest === "failed").slice(0, 1);
  const causes = new Map<string, Cause>();
  const unpinned: ProgramEvidence[] = [];
  const add = (instruction: string, basis: Cause["basis"], program: string): void => {
    const known = causes.get(instruction);
    causes.set(instruction, {
      instruction,
      basis: known?.basis ?? basis,
      programs: [...(known?.programs ?? []), program],
    });
  };
  for (const each of evidence.filter(({ failed }) => failed)) {
    const wrong = fates.find(({ program }) => program === each.program)?.lockstep?.divergence?.mnemonic;
    if (wrong) add(wrong, "first-wrong-instruction", each.program);
    else if (tests.includes(each)) unpinned.push(each);
  }
  for (const test of unpinned) {
    const own = askedAs(test);
    const other = culprits.find(
      ({ instruction, compressedForms }) => compressedForms.includes(own) || explains(instruction, test, tests),
    );
    add(other?.instruction ?? own, "own-test", test.program);
  }
  return [...causes.values()].sort((a, b) => b.programs.length - a.programs.length);
}

function named(causes: readonly Cause[]): string {
  const names = causes.slice(0, MOST_NAMED).map(({ instruction }) => `\`${instruction}\``);
  return `${names.join(", ")}${causes.length > MOST_NAMED ? ` and ${causes.length - MOST_NAMED} more` : ""}`;
}

/** Adds the causes to a finding, and makes its summary name them all. */
export function withCauses(found: Suspects, evidence: readonly ProgramEvidence[], fates: readonly Fate[]): Suspects {
  const causes = causesOf(found, evidence, fates);
  if (causes.length === 0) return found;
  if (found.kind === "nothing-passes") {
    // A test that reports its own failure was loaded, started and heard.
    const reported = fates.some((fate) => suiteOf(fate).testsInstructions && fate.exitCode !== undefined);
    if (!reported) return found;
    const isFew = causes.length <= MOST_NAMED;
    const advice = isFew
      ? ""
      : " Suspect what the tests share: forwarding, the register file, or the branch that checks a result.";
    const summary = `The programs run, and report wrong results: ${named(causes)}.${advice}`;
    return { ...found, kind: isFew ? "instructions" : "widespread", summary, causes };
  }
  if (found.kind !== "instructions" && found.kind !== "widespread") return found;
  const unnamed = causes.filter(({ instruction }) => !found.summary.includes(`\`${instruction}\``));
  if (unnamed.length === 0) return { ...found, causes };
  return {
    ...found,
    summary: `${found.summary} Also wrong, perhaps for reasons of their own: ${named(unnamed)}.`,
    causes,
  };
}
