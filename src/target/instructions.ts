// `core.instructions`: a core that has only some of its ISA's instructions.
import { UsageError } from "../errors.js";
import { familiarName } from "../isa/extensions.js";
import { baseName } from "../isa/instruction.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import type { Isa } from "../isa/isa.js";
import { formatIsa } from "../isa/isa-string.js";
import { INSTRUCTIONS } from "../isa/table/index.js";
import { didYouMean } from "../suggest.js";

/** Assemblers' shorthands, and the instruction that each usually stands for. */
const SHORTHANDS = new Map(
  Object.entries({
    addi: ["nop", "li", "mv"],
    jal: ["j", "call"],
    jalr: ["jr", "ret"],
    beq: ["beqz"],
    bne: ["bnez"],
    blt: ["bgt", "bltz", "bgtz"],
    bge: ["ble", "blez", "bgez"],
    xori: ["not"],
    sub: ["neg"],
  }).flatMap(([name, shorthands]) => shorthands.map((shorthand) => [shorthand, name])),
);

function whyUnknown(name: string, isa: Isa): string {
  const meant = SHORTHANDS.get(name);
  if (meant) return `is an assembler's shorthand. List "${meant}".`;
  const entry = INSTRUCTIONS.find((each) => each.name === name);
  const known = instructionSetFor(isa).instructions.map((each) => each.name);
  if (!entry) return `is no instruction.${didYouMean(name, known) || " Give each name apart, in quotes."}`;
  const needs = (entry.xlen ?? isa.xlen) === isa.xlen ? entry.needs.map(familiarName).join(" and ") : `RV${entry.xlen}`;
  return `${formatIsa(isa)} lacks. Add ${needs} to isa, or take it out.`;
}

/** The ISA, narrowed to the listed instructions. */
export function withOnly(isa: Isa, listed: readonly string[]): Isa {
  const whole = instructionSetFor(isa);
  const names = new Set(listed.map((name) => name.trim().toLowerCase()));
  for (const name of names) {
    if (!whole.has(name)) throw new UsageError(`core.instructions names "${name}", which ${whyUnknown(name, isa)}`);
    const base = baseName(whole.named(name));
    if (!names.has(base))
      throw new UsageError(`core.instructions has "${name}", a short form of "${base}". List both.`);
  }
  return { ...isa, only: [...new Set(whole.instructions.map(({ name }) => name))].filter((name) => names.has(name)) };
}
