// Says what is likely to be wrong with a core, from nothing but which programs passed on it.

import { expectedOf } from "../program/expected.js";
import { suiteOf } from "../program/suites.js";
import { openSession, type SessionOptions } from "../run/session.js";
import { hasTwin } from "../run/twin.js";
import type { Suspect, Suspects } from "./run-schema.js";
import { type Fate, withCauses } from "./suspects/causes.js";
import { footprintOf } from "./suspects/evidence.js";
import { findFirstCoreCause, type RanProgram } from "./suspects/first-core.js";
import { joinParts } from "./suspects/parts.js";
import { type ProgramEvidence, type Ranking, rankSuspects } from "./suspects/ranking.js";
import { findSetupFault } from "./suspects/setup.js";

type Conclusion = Pick<Suspects, "kind" | "summary" | "instructions">;

/** With no pass to compare with, it takes this many failures to say that nothing passes. */
const FEWEST_PROGRAMS = 3;
/** More suspects than this, and they are likelier to share a fault than each to have its own. */
const MOST_CULPRITS = 6;

const listed = (names: readonly string[], joint = "and"): string =>
  names.length > 1 ? `${names.slice(0, -1).join(", ")} ${joint} ${names.at(-1)}` : names.join("");

const quoted = (name: string): string => `\`${name}\``;

/** One of several that the evidence cannot tell apart must not be named alone. */
function accused({ instruction, compressedForms }: Suspect, rivals: readonly string[]): string[] {
  if (rivals.length === 0) return [instruction, ...compressedForms].map(quoted);
  const names = [instruction, ...rivals].map(quoted);
  const more = names.length - MOST_CULPRITS;
  return [`one of ${listed(more > 1 ? [...names.slice(0, MOST_CULPRITS), `${more} more`] : names, "or")}`];
}

function blame(evidence: readonly ProgramEvidence[], { suspects, accounting, rivals }: Ranking): string {
  const culprits = suspects.slice(0, accounting);
  const names = culprits.flatMap(({ instruction, compressedForms }) => [instruction, ...compressedForms]);
  const reached = evidence.filter(({ executes }) => names.some((name) => executes.has(name)));
  const failures = reached.filter(({ failed }) => failed).length;
  const passes = reached.length - failures;
  const inFailures = ["the one failure", "both failures"][failures - 1] ?? `all ${failures} failures`;
  const inPasses = ["no pass", "1 pass"][passes] ?? `${passes} passes`;
  const who = listed(culprits.flatMap((culprit, index) => accused(culprit, rivals[index] ?? [])));
  const isUndecided = culprits.some(({ ownTest }, index) => !ownTest && rivals[index]?.length);
  const advice = isUndecided ? " Run the isa suite to tell them apart." : "";
  return `${who.replace(/^one/, "One")}: in ${inFailures} and ${inPasses}.${advice}`;
}

/** Every program of the isa suite shares a few instructions, and the pipeline. */
function caveat(evidence: readonly ProgramEvidence[]): string {
  const tests = evidence.filter((each) => suiteOf(each).testsInstructions);
  const failures = tests.filter(({ failed }) => failed).length;
  const mostFail = failures > MOST_CULPRITS && 2 * failures > tests.length;
  return mostFail
    ? " Most of the isa suite fails, which a fault in forwarding or the register file would also explain."
    : "";
}

function find(evidence: readonly ProgramEvidence[]): Conclusion {
  if (!evidence.some(({ failed }) => failed)) {
    const summary = "The golden twin fails the same programs. Suspect the compiler, its flags or the programs.";
    return { kind: "software", summary, instructions: [] };
  }
  if (evidence.length < FEWEST_PROGRAMS && evidence.every(({ failed }) => failed)) {
    const summary = "There is no pass to compare with. Run the ladder and isa suites too.";
    return { kind: "too-few-programs", summary, instructions: [] };
  }
  const ranking = rankSuspects(evidence);
  const { suspects, accounting } = ranking;
  const setup = findSetupFault(evidence, suspects[0]);
  if (setup) return { ...setup, instructions: [] };
  if (accounting <= MOST_CULPRITS) {
    const summary = blame(evidence, ranking) + caveat(evidence);
    return { kind: "instructions", summary, instructions: suspects };
  }
  const summary = `It takes ${accounting} instructions to account for the failures. Suspect what they share: an execution unit, forwarding, or the register file.`;
  return { kind: "widespread", summary, instructions: suspects };
}

/** The evidence is in the order of the run, and holds only programs that pass on the twin. */
export function weighEvidence(evidence: readonly ProgramEvidence[], failOnTwinToo: readonly string[] = []): Suspects {
  const failures = evidence.filter(({ failed }) => failed);
  const [shortest] = failures.toSorted((a, b) => a.instructions - b.instructions);
  const rungs = failures.filter((each) => suiteOf(each).isOrdered).map(({ program }) => program);
  return {
    ...find(joinParts(evidence)),
    shortestFailure: shortest ? { program: shortest.program, instructions: shortest.instructions } : null,
    lowestFailingRung: rungs.sort()[0] ?? null,
    failOnTwinToo,
  };
}

export type { Fate };

const hasRun = ({ status }: Fate): boolean => status !== "skipped" && status !== "build-error";

/**
 * Takes the options of a run and its results, of which only pass or fail counts. Undefined when nothing failed, or the
 * target has no golden twin.
 */
export async function findSuspects(options: SessionOptions, results: readonly Fate[]): Promise<Suspects | undefined> {
  const telling = results.filter((result) => hasRun(result) && !suiteOf(result).checksRules);
  const failedByName = new Map(telling.map(({ program, status }) => [program, status !== "pass"]));
  if (![...failedByName.values()].includes(true)) return undefined;
  const { builder, programs } = await openSession(options);
  if (!hasTwin(builder.target)) return undefined;
  const [evidence, failOnTwinToo]: [ProgramEvidence[], string[]] = [[], []];
  const ran: RanProgram[] = [];
  for (const [done, program] of programs.entries()) {
    options.onProgress?.({ done, total: programs.length, program: program.name });
    const failed = failedByName.get(program.name);
    const built = failed === undefined ? undefined : await builder.build(program);
    if (failed === undefined || built?.status !== "built") continue;
    const footprint = await footprintOf(builder, program, built.image);
    if (footprint) evidence.push({ ...footprint, failed });
    else if (failed) failOnTwinToo.push(program.name);
    if (footprint) ran.push({ ...footprint, failed, image: built.image, expected: expectedOf(program) });
  }
  const cause = await findFirstCoreCause(builder, ran);
  const found = weighEvidence(evidence, failOnTwinToo);
  return cause ? { ...found, ...cause, instructions: [] } : withCauses(found, evidence, telling);
}
