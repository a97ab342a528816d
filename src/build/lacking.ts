// A compiler uses the whole ISA, so on a core with `core.instructions` each linked program is searched.
import { wordsOf } from "../image/code-words.js";
import type { Elf } from "../image/elf.js";
import { baseName } from "../isa/instruction.js";
import { decodeOnAnyCore } from "../isa/instruction-set.js";
import type { Target } from "../target/load.js";

/** The instructions that an image holds and the target does not list, by name. */
export function instructionsLacked(elf: Elf | undefined, target: Target): string[] {
  if (!elf || target.arch !== "riscv" || !target.isa.only) return [];
  const { isa } = target;
  const used = [...new Set([...wordsOf(elf)].map(({ bits }) => bits))].flatMap((bits) => {
    const instruction = decodeOnAnyCore(bits, isa)?.instruction;
    return instruction ? [instruction.name, baseName(instruction)] : [];
  });
  return [...new Set(used)].filter((name) => !isa.only?.includes(name)).sort();
}
