// Patterns of failure that come from the loader or the target file, and not from any instruction.

import { formatSize } from "../../files/size.js";
import { suiteOf } from "../../program/suites.js";
import type { SetupFaultKind, Suspect } from "../run-schema.js";
import type { LoadedSection } from "./evidence.js";
import type { ProgramEvidence } from "./ranking.js";

export interface SetupFault {
  readonly kind: SetupFaultKind;
  readonly summary: string;
}

/** The most that the chance may be of the largest programs being the failures by accident. */
const BY_CHANCE = 0.01;

const SECTION_FAULTS: Record<LoadedSection, SetupFault> = {
  ".data": {
    kind: "initialised-data",
    summary:
      "Only programs with initialised data fail. Check that the loader places the image's data segment and, on a target with ROM, the base of both memories.",
  },
  ".rodata": {
    kind: "read-only-data",
    summary:
      "Only programs that read constants fail. Check that loads can reach the memory that holds the code, and that the loader places all of the image.",
  },
};

function sharedBy(failures: readonly ProgramEvidence[]): string[] {
  const names = [...(failures[0]?.executes.keys() ?? [])];
  return names.filter((name) => failures.every(({ executes }) => executes.has(name))).sort();
}

function nothingPasses(failures: readonly ProgramEvidence[]): SetupFault {
  const shared = sharedBy(failures);
  return {
    kind: "nothing-passes",
    summary: `Nothing passes. Check the reset address, the loader, and the target file's memory, console and exit. If those are right, suspect what every program executes: ${shared.join(", ")}.`,
  };
}

function missingSection(
  failures: readonly ProgramEvidence[],
  passes: readonly ProgramEvidence[],
): SetupFault | undefined {
  for (const [section, fault] of Object.entries(SECTION_FAULTS)) {
    const reads = (each: ProgramEvidence): boolean => each.reads.includes(section as LoadedSection);
    if (failures.every(reads) && !passes.some(reads)) return fault;
  }
  return undefined;
}

function missingStack(
  failures: readonly ProgramEvidence[],
  passes: readonly ProgramEvidence[],
): SetupFault | undefined {
  const usesStack = (each: ProgramEvidence): boolean => each.usesStack;
  if (failures.length < 2 || !failures.every(usesStack) || passes.some(usesStack)) return undefined;
  const theirs = sharedBy(failures).filter((name) => !passes.some(({ executes }) => executes.has(name)));
  const otherwise = theirs.length > 0 ? ` If it does, suspect what only they execute: ${theirs.join(", ")}.` : "";
  return {
    kind: "stack",
    summary: `Only programs that use the stack fail. It starts at the top of memory.ram: check that the core's RAM reaches that far.${otherwise}`,
  };
}

function tooLarge(failures: readonly ProgramEvidence[], passes: readonly ProgramEvidence[]): SetupFault | undefined {
  const chance = failures.reduce((product, _, index) => (product * (index + 1)) / (passes.length + index + 1), 1);
  if (failures.length < 2 || chance > BY_CHANCE) return undefined;
  for (const measure of ["image", "ram"] as const) {
    const fits = Math.max(...passes.map(({ sizes }) => sizes[measure]));
    const fails = Math.min(...failures.map(({ sizes }) => sizes[measure]));
    if (fails <= fits) continue;
    const what = measure === "image" ? "an image of" : "RAM of";
    return {
      kind: "large-programs",
      summary: `Only the large programs fail: all that need ${what} ${formatSize(fails)} or more, and none up to ${formatSize(fits)}. Check the memory sizes in the target file, the address decoding, and the loader's limit.`,
    };
  }
  return undefined;
}

/** `likeliest` is the best that the ranking of instructions can offer instead. */
export function findSetupFault(
  evidence: readonly ProgramEvidence[],
  likeliest: Suspect | undefined,
): SetupFault | undefined {
  const [failures, passes] = [evidence.filter(({ failed }) => failed), evidence.filter(({ failed }) => !failed)];
  if (passes.length === 0) return nothingPasses(failures);
  const fitsExactly = likeliest?.failures === failures.length && likeliest.passes === 0;
  if (fitsExactly && likeliest.ownTest === "failed") return undefined;
  // The tests of related instructions are alike in size, so among them alone size is no clue.
  const sizeTells = !fitsExactly && failures.some((each) => !suiteOf(each).testsInstructions);
  return (
    missingSection(failures, passes) ??
    missingStack(failures, passes) ??
    (sizeTells ? tooLarge(failures, passes) : undefined)
  );
}
