// What a program may ask of a RISC-V core: extensions, CSRs, user mode and PMP.
import { csrsOf } from "../isa/csrs.js";
import { aboutExtension } from "../isa/extensions.js";
import { hasExtension } from "../isa/isa.js";
import type { Needs } from "../program/program.js";
import type { Target } from "../target/load.js";
import { csrCoreOf, type RiscvTarget } from "../target/riscv.js";

function unmetExtension(extension: string, { name, isa, runner }: RiscvTarget, lacking: readonly string[]) {
  if (!hasExtension(isa, extension)) return `needs the ${extension} extension, which the isa of ${name} lacks`;
  if (lacking.some((each) => each === extension || aboutExtension(each).parts?.includes(extension)))
    return `needs the ${extension} extension, which the compiler lacks`;
  if (runner.kind === "builtin" && aboutExtension(extension).kind === "not modelled")
    return `needs the ${extension} extension, which the built-in simulator does not model`;
  return undefined;
}

/** Why a program cannot run on this core, if it cannot. `lacking` are the extensions that the compiler does not know. */
export function unmetCoreNeed(needs: Needs, target: Target, lacking: readonly string[] = []): string | undefined {
  if (needs.unmet) return needs.unmet;
  const { extensions = [], csrs = false, user_mode = false, pmp_entries = 0 } = needs;
  if (extensions.length === 0 && !csrs && !user_mode && pmp_entries === 0) return undefined;
  const { name } = target;
  if (target.arch !== "riscv") return `needs a riscv target, which ${name} is not`;
  const { core } = target;
  if (csrs === true && !core.csrs) return `needs machine-mode CSRs; core.csrs of ${name} is false`;
  if (user_mode && !core.user_mode) return `needs user mode; core.user_mode of ${name} is false`;
  if (pmp_entries > core.pmp_entries) return `needs ${pmp_entries} PMP entries; ${name} has ${core.pmp_entries}`;
  const present = csrsOf(csrCoreOf(target)).map((csr) => csr.name);
  const absent = Array.isArray(csrs) ? csrs.find((csr) => !present.includes(csr)) : undefined;
  if (absent) return `needs the CSR ${absent}, which ${name} lacks`;
  return extensions.map((each) => unmetExtension(each, target, lacking)).find(Boolean);
}
