// The isa suite as minimal programs.
import type { RiscvTarget } from "../../target/riscv.js";
import type { GeneratedProgram, ProgramFiles } from "../generated.js";
import { whyUntestable } from "../isa/coverage.js";
import type { PlannedCase } from "../isa/plan.js";
import { TestedInstruction } from "../isa/subject.js";
import { writeCase } from "./cases.js";
import { type MinimalCore, minimalCoreOf } from "./core.js";
import { filesOfParts, skippedFiles } from "./files.js";
import { type Block, pack } from "./parts.js";
import { canBeMinimal, leansOnOthers, MinimalPlanner } from "./plan.js";

export function blocksOf(subject: TestedInstruction, cases: readonly PlannedCase[]): Block[] {
  return cases.map((test) => (program) => writeCase(program, subject, test));
}

/** A program that splits itself, and is the same for equal cores. */
export function selfSplitting(
  core: MinimalCore,
  name: string,
  parts: () => Record<string, ProgramFiles>,
): GeneratedProgram {
  const { set, ...rest } = core;
  const dependsOn = [rest, set.isa.xlen, set.isa.embedded, set.instructions.map((each) => each.name)];
  return { name, dependsOn, parts, files: () => Object.values(parts())[0] as ProgramFiles };
}

export function minimalIsaSuite(target: RiscvTarget): GeneratedProgram[] {
  const core = minimalCoreOf(target);
  let planner: MinimalPlanner | undefined;
  const subjects = core.set.instructions.map((instruction) => new TestedInstruction(core, instruction));
  return subjects
    .filter(({ base }) => !whyUntestable(base))
    .map((subject) => {
      const { name } = subject.instruction;
      return selfSplitting(core, name, () => {
        if (!canBeMinimal(subject))
          return skippedFiles(name, `Cases of ${name}`, "the usual harness, and so the whole ISA and 4 KB of memory");
        planner ??= new MinimalPlanner(core);
        const cases = planner.casesOf(subject).filter((test) => !leansOnOthers(test));
        const describe = (count: number): string => `${count} case${count === 1 ? "" : "s"} of ${name}`;
        return filesOfParts(core, name, pack(core, blocksOf(subject, cases)), { describe });
      });
    });
}
