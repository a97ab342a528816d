// Patterns of failure that come from the loader or the target file, and not from any instruction.

import { formatSize } from "../../files/size.js";
import { hex } from "../../hex.js";
import { suiteOf } from "../../program/suites.js";
import type { SetupFaultKind, Suspect } from "../run-schema.js";
import type { LoadedSection } from "./evidence.js";
import type { ProgramEvidence } from "./ranking.js";
import type { UnwrittenUse } from "./unwritten.js";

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
  // One pass and one failure differ in too many ways.
  if (failures.length + passes.length <= 2) return undefined;
  for (const [section, fault] of Object.entries(SECTION_FAULTS)) {
    const reads = (each: ProgramEvidence): boolean => each.reads.includes(section as LoadedSection);
    if (failures.every(reads) && !passes.some(reads)) return fault;
  }
  return undefined;
}

/** For a fault that may not be the cause after all. */
function otherwise(
  failures: readonly ProgramEvidence[],
  passes: readonly ProgramEvidence[],
  condition: string,
): string {
  const theirs = sharedBy(failures).filter((name) => !passes.some(({ executes }) => executes.has(name)));
  return theirs.length > 0 ? ` ${condition}, suspect what only they execute: ${theirs.join(", ")}.` : "";
}

function missingStack(
  failures: readonly ProgramEvidence[],
  passes: readonly ProgramEvidence[],
): SetupFault | undefined {
  const usesStack = (each: ProgramEvidence): boolean => each.usesStack;
  if (failures.length < 2 || !failures.every(usesStack) || passes.some(usesStack)) return undefined;
  return {
    kind: "stack",
    summary: `Only programs that use the stack fail. It starts at the top of memory.ram: check that the core's RAM reaches that far.${otherwise(failures, passes, "If it does")}`,
  };
}

function unwrittenRam(
  failures: readonly ProgramEvidence[],
  passes: readonly ProgramEvidence[],
): (SetupFault & { readonly remedy: string }) | undefined {
  for (const wordBytes of [4, 8]) {
    const useOf = ({ unwritten }: ProgramEvidence) => unwritten?.[wordBytes] ?? "none";
    const users = failures.filter((each) => typeof useOf(each) === "object");
    if (2 * users.length <= failures.length || failures.some((each) => useOf(each) === "none")) continue;
    if (passes.some((each) => typeof useOf(each) === "object")) continue;
    const [first] = users as [ProgramEvidence];
    const { kind, address, pc } = useOf(first) as UnwrittenUse;
    const remedy = first.clearsRam
      ? "memory.ram.clear clears only as much stack as a program needs: raise needs.stack in its program.toml, and take no RAM but through libtarg_sbrk."
      : "RAM with check bits (ECC or parity) does not allow that: set memory.ram.clear = true.";
    return {
      kind: "unwritten-ram",
      remedy,
      summary: `Only programs that use unwritten RAM fail. On the twin, ${first.program} ${kind} the ${8 * wordBytes}-bit word at ${hex(address, 8)} (pc ${hex(pc, 8)}) before anything has written all of it. ${remedy}${otherwise(failures, passes, "If the RAM has no check bits")}`,
    };
  }
  return undefined;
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
  const missing = missingSection(failures, passes) ?? missingStack(failures, passes);
  // One failure that an instruction explains as well is too little to go on.
  const unwritten = fitsExactly && failures.length < 2 ? undefined : unwrittenRam(failures, passes);
  if (!unwritten) return missing ?? (sizeTells ? tooLarge(failures, passes) : undefined);
  if (!missing) return { kind: unwritten.kind, summary: unwritten.summary };
  return { ...missing, summary: `${missing.summary} They also all use unwritten RAM. ${unwritten.remedy}` };
}
