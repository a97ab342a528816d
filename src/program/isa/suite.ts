// The isa suite: one program for each instruction of a target. docs/isa-suite.md describes it.
import { readFileSync } from "node:fs";
import { shippedPath } from "../../files/shipped.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import type { Target } from "../../target/load.js";
import type { GeneratedProgram, ProgramFiles } from "../generated.js";
import { needsMinimalPrograms } from "../minimal/core.js";
import { minimalIsaSuite } from "../minimal/suite.js";
import { partName } from "../parts.js";
import { cacheKey } from "./cache-key.js";
import { type CaseCode, writeCases } from "./case-code.js";
import { whyUntestable } from "./coverage.js";
import { Oracle } from "./oracle.js";
import { planCases } from "./plan.js";
import { sequenceCases } from "./sequence-cases.js";
import { nameBytes } from "./size.js";
import { expectedOutput, writeSource } from "./source.js";
import { type Capacity, splitCases } from "./split.js";
import { type TestedCore, TestedInstruction } from "./subject.js";

/** Four times the largest program. A target with this much memory for code needs no measuring. */
const ROOMY_BYTES = 256 << 10;
/** For padding between sections, calls that the linker cannot shorten, and the harness's variants. */
const SLACK_BYTES = 112;
/** The harness and the runtime of any shipped mode and config together, with some to spare. */
const USUAL_OVERHEAD_BYTES = 2560;
const PROBE_NAME = "probe";

const settings = (description: string, extensions: readonly string[] = []): string =>
  `description = "${description}"\n\n[needs]\narch = "riscv"\nstack = 256\nextensions = ${JSON.stringify(extensions)}\n`;

/** The instruction under test is given as its bits, but the harness names the loads and stores of float registers. */
function assemblerNeeds({ destination, sources, widths }: TestedInstruction): string[] {
  return [destination, ...sources].some((register) => register?.file === "f") ? [widths.f === 8 ? "d" : "f"] : [];
}

export function casesOf(subject: TestedInstruction, oracle = new Oracle(subject.core.set)): CaseCode[] {
  return subject.kind === "sequence" ? sequenceCases(subject) : writeCases(subject, planCases(subject, oracle));
}

/** Stands for the suite on other targets, where its one need has it skipped. */
const PLACEHOLDER: GeneratedProgram = {
  name: "isa",
  files: () => ({ "program.toml": settings("One program for each RISC-V instruction"), "isa.S": "", "isa.out": "" }),
};

export function filesOf(subject: TestedInstruction, name: string, cases: readonly CaseCode[], note = ""): ProgramFiles {
  return {
    "program.toml": settings(
      `${cases.length} case${cases.length === 1 ? "" : "s"} of ${subject.instruction.name}${note}`,
      assemblerNeeds(subject),
    ),
    "harness.h": readFileSync(shippedPath("guest", "isa", "harness.h")),
    [`${name}.S`]: writeSource(subject, name, cases),
    [`${name}.out`]: expectedOutput(name),
  };
}

/**
 * Parts are cut for the usual overhead where the real one is no larger. A part then holds the same cases in every mode
 * and config, so one that failed in a run can be looked at in another.
 */
function capacityFor(whole: string, spareBytes: number, memoryBytes: number): Capacity {
  const under = (name: string, bytes: number): number => bytes - SLACK_BYTES - nameBytes(name) + nameBytes(PROBE_NAME);
  const longestName = partName({ whole, number: 9999, count: 9999 });
  const usual = memoryBytes - USUAL_OVERHEAD_BYTES;
  // In the smallest memories every byte counts for more than that.
  const cutBytes = usual < memoryBytes / 4 ? spareBytes : Math.min(spareBytes, usual);
  return { whole: under(whole, spareBytes), part: under(longestName, spareBytes), cut: under(longestName, cutBytes) };
}

function partsOf(subject: TestedInstruction, cases: CaseCode[], capacity: Capacity): Record<string, ProgramFiles> {
  const whole = subject.instruction.name;
  const { parts, tooFar } = splitCases(subject, cases, capacity);
  const note = tooFar.length > 0 ? `; ${tooFar.length} more would jump too far for the memory` : "";
  return Object.fromEntries(
    parts.map((part, index) => {
      const name = parts.length === 1 ? whole : partName({ whole, number: index + 1, count: parts.length });
      return [name, filesOf(subject, name, part, index === parts.length - 1 ? note : "")];
    }),
  );
}

/** `memoryBytes` is the size of the memory that holds code. */
export function programsFor(core: TestedCore, memoryBytes = Infinity): GeneratedProgram[] {
  const { set } = core;
  const subjects = set.instructions
    .map((instruction) => new TestedInstruction(core, instruction))
    .filter(({ base }) => !whyUntestable(base));
  const isRoomy = memoryBytes >= ROOMY_BYTES;
  const keyOf = (subject: TestedInstruction): unknown => [cacheKey(subject), isRoomy || memoryBytes];
  const first = subjects[0] as TestedInstruction;
  const probe = { name: PROBE_NAME, dependsOn: keyOf(first), files: () => filesOf(first, PROBE_NAME, []) };
  let oracle: Oracle | undefined;
  return subjects.map((subject) => {
    const { name } = subject.instruction;
    const cases = (): CaseCode[] => {
      oracle ??= new Oracle(set);
      return casesOf(subject, oracle);
    };
    const parts = (spareBytes: number) => partsOf(subject, cases(), capacityFor(name, spareBytes, memoryBytes));
    const files = () => filesOf(subject, name, cases());
    return { name, dependsOn: keyOf(subject), files, splitting: isRoomy ? undefined : { probe, parts } };
  });
}

export function isaSuite(target: Target): GeneratedProgram[] {
  if (target.arch !== "riscv") return [PLACEHOLDER];
  if (needsMinimalPrograms(target)) return minimalIsaSuite(target);
  const { rom, ram, harvard } = target.memory;
  const { base, size } = rom ?? ram;
  const core = { set: instructionSetFor(target.isa), allowsMisaligned: target.core.misaligned === "allow" };
  return programsFor(core, Math.min(base + size - target.reset, harvard ? ram.size : Infinity));
}
