// The isa suite: one program for each instruction of a target. docs/isa-suite.md describes it.
import { readFileSync } from "node:fs";
import { shippedPath } from "../../files/shipped.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import type { Target } from "../../target/load.js";
import type { GeneratedProgram } from "../generated.js";
import { whyUntestable } from "./coverage.js";
import { Oracle } from "./oracle.js";
import { planCases } from "./plan.js";
import { expectedOutput, writeSource } from "./source.js";
import { type TestedCore, TestedInstruction } from "./subject.js";

const settings = (description: string): string =>
  `description = "${description}"\n\n[needs]\narch = "riscv"\nstack = 256\n`;

/** Stands for the suite on other targets, where its one need has it skipped. */
const PLACEHOLDER: GeneratedProgram = {
  name: "isa",
  files: () => ({ "program.toml": settings("One program for each RISC-V instruction"), "isa.S": "", "isa.out": "" }),
};

export function programsFor(core: TestedCore): GeneratedProgram[] {
  const harness = readFileSync(shippedPath("guest", "isa", "harness.h"));
  let oracle: Oracle | undefined;
  return core.set.instructions
    .map((instruction) => new TestedInstruction(core, instruction))
    .filter(({ base }) => !whyUntestable(base))
    .map((subject) => ({
      name: subject.instruction.name,
      files() {
        const { name } = subject.instruction;
        oracle ??= new Oracle(core.set);
        const cases = planCases(subject, oracle);
        return {
          "program.toml": settings(`${cases.length} cases of ${name}`),
          "harness.h": harness,
          [`${name}.S`]: writeSource(subject, cases),
          [`${name}.out`]: expectedOutput(subject),
        };
      },
    }));
}

export function isaSuite(target: Target): GeneratedProgram[] {
  if (target.arch !== "riscv") return [PLACEHOLDER];
  const { rom, ram } = target.memory;
  return programsFor({
    set: instructionSetFor(target.isa),
    allowsMisaligned: target.core.misaligned === "allow",
    codeBytes: (rom ?? ram).size,
  });
}
