// The smallest program that shows whether a core has an extension: one of its instructions, once.
import { Csr } from "../../isa/csrs.js";
import type { Extension } from "../../isa/extensions.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import { type Isa, makeIsa } from "../../isa/isa.js";
import { registerNameOf } from "../../isa/registers.js";
import type { ProgramFiles } from "../generated.js";
import type { CaseCode } from "./case-code.js";
import { Draft, Messages } from "./draft.js";
import { TestedInstruction } from "./subject.js";
import { casesOf, filesOf } from "./suite.js";

export interface Sample {
  readonly instruction: string;
  readonly files: ProgramFiles;
}

export const SAMPLE_NAME = "sample";
/** A core that takes an unknown instruction for a no-op might match one result by chance. */
const CASES = 3;
const READS: Partial<Record<Extension, keyof typeof Csr>> = { zicsr: "mstatus", zicntr: "cycle" };

/** A CSR's value is the core's own, but reading it must replace what the register held. */
function readCsr(subject: TestedInstruction, csr: keyof typeof Csr): CaseCode {
  const draft = new Draft(subject, new Messages(), [], true);
  const [register, free] = [draft.spare("x"), draft.spare("x")];
  const name = registerNameOf(register);
  const bits = subject.core.set.encode("csrrs", { rd: register.index, imm: Csr[csr] });
  for (const line of [`addi ${name}, zero, -1`, `.4byte ${bits}`, `sltiu ${name}, ${name}, -1`]) {
    draft.emit(line);
    draft.settle();
  }
  draft.describe(`csrrs ${name}, ${csr}, zero`);
  draft.check(`whether it wrote ${name}`, register, 1n);
  draft.finish();
  return { code: draft.code, record: draft.record, free: registerNameOf(free), messages: draft.texts, jumpsFar: false };
}

/** With no extension, the sample is of the base ISA. It uses nothing beyond what the extension implies. */
export function sampleOf({ xlen, embedded }: Isa, extension?: Extension): Sample {
  const set = instructionSetFor(makeIsa(xlen, embedded, extension ? [extension] : []));
  const core = { set, allowsMisaligned: false };
  const csr = extension && READS[extension];
  if (csr) {
    const subject = new TestedInstruction(core, set.named("csrrs"));
    return { instruction: `reading ${csr}`, files: filesOf(subject, SAMPLE_NAME, [readCsr(subject, csr)]) };
  }
  const own = set.instructions
    .filter(({ needs, alsoIn }) => (extension ? needs.includes(extension) || alsoIn === extension : needs.length === 0))
    .map((instruction) => new TestedInstruction(core, instruction));
  // Best of all is one that computes, and that no other extension has.
  const rank = (subject: TestedInstruction): number =>
    2 * Number(subject.instruction.alsoIn !== undefined) + Number(subject.kind !== "compute");
  const subject = own.toSorted((a, b) => rank(a) - rank(b))[0] as TestedInstruction;
  return {
    instruction: subject.instruction.name,
    files: filesOf(subject, SAMPLE_NAME, casesOf(subject).slice(0, CASES)),
  };
}
