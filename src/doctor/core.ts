// Holds what a survey found against the target file, and words the lines that would make the file true.
import { hex } from "../hex.js";
import { traitsOf } from "../isa/effects.js";
import { type BaseInstruction, baseName, type Instruction } from "../isa/instruction.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import type { RiscvTarget } from "../target/riscv.js";
import { type CheckResult, failed, ok, skipped } from "./finding.js";
import type { Survey } from "./survey.js";

const NARROW_ACCESSES = ["lb", "lh", "lbu", "lhu", "sb", "sh"];
const MOST_EXPLAINED = 6;

/** What could not be tried stays on the list, but for system instructions on a core with no CSRs. */
function instructionsLine({ isa, core }: RiscvTarget, { failures }: Survey): string {
  const set = instructionSetFor(isa);
  const isKept = (instruction: Instruction): boolean => {
    const base = set.named(baseName(instruction)) as BaseInstruction;
    const isDoubtful = !isa.only && !core.csrs && traitsOf(base).kind === "system";
    return !isDoubtful && !failures.has(instruction.name) && !failures.has(base.name);
  };
  return `core.instructions = [${set.instructions
    .filter(isKept)
    .map(({ name }) => `"${name}"`)
    .join(", ")}]`;
}

function instructionFindings({ failures }: Survey): string[] {
  const isWordOnly = NARROW_ACCESSES.every((name) => failures.has(name));
  const others = [...failures.keys()].filter((name) => !(isWordOnly && NARROW_ACCESSES.includes(name)));
  return [
    ...(isWordOnly ? [`its memory is word-only, with no ${NARROW_ACCESSES.join(", ")}`] : []),
    ...(others.length > 0 ? [`it does not run ${others.join(", ")}`] : []),
  ];
}

function harvardLines({ memory: { rom, ram } }: RiscvTarget): string[] {
  return ["memory.harvard = true", ...(rom ? [] : [`memory.rom = { base = ${hex(ram.base)}, size = ${ram.size} }`])];
}

/** `isAlone` says that no other check could run a program. */
export function checkCore(target: RiscvTarget, survey: Survey, isAlone: boolean): CheckResult {
  const { nothingPasses, working, failures, loadsMissCode, ramIsNotLoaded } = survey;
  if (nothingPasses) {
    if (!isAlone) return skipped("a program of a few instructions must pass first");
    const remedy =
      "Check the [runner] table, that the image is loaded where the core starts, and where the result is shown.";
    return failed(`a program of a few instructions fails: ${nothingPasses.reason}`, remedy, nothingPasses.log);
  }
  const findings = [
    ...(loadsMissCode ? ["it is a Harvard core: loads do not reach the memory that holds the code"] : []),
    ...(ramIsNotLoaded ? ["the bench does not load RAM's image"] : []),
    ...instructionFindings(survey),
  ];
  if (findings.length === 0) return ok(`${working.length} instructions give the right results in a few cases each`);
  const remedy = [
    "If it is meant to be so, put this in the target file, above its first [table]:",
    ...(loadsMissCode ? harvardLines(target) : []),
    ...(ramIsNotLoaded ? ["memory.ram.preloaded = false"] : []),
    ...(failures.size > 0
      ? [instructionsLine(target, survey), "If not, `firstlight run isa` shows what is wrong."]
      : []),
  ];
  const reasons = [...failures].slice(0, MOST_EXPLAINED).map(([name, { reason }]) => `${name}: ${reason}`);
  return failed(findings.join("; "), remedy.join("\n"), reasons.join("\n") || undefined);
}
