// Finds the -march and -mabi with which a compiler builds for as much of a target's ISA as it knows.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { ONCE_IN_BASE } from "../../isa/extensions.js";
import { hasExtension, type Isa, makeIsa, withExtensions } from "../../isa/isa.js";
import { extensionNames, formatIsa } from "../../isa/isa-string.js";
import { abisOf, type RiscvTarget } from "../../target/riscv.js";
import { type Compiler, type Macros, predefinedMacros } from "../compiler.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";

/** The flags that select a machine, given its -march and -mabi. */
export type MachineFlags = (march: string, abi: string) => string[];

export interface March {
  /** The target's ISA, without what the compiler lacks. */
  readonly isa: Isa;
  readonly abi: string;
  readonly flags: string[];
  readonly macros: Macros;
  readonly lacking: readonly string[];
}

/** The names to leave out of -march, for ever older compilers. They still assemble those instructions. */
const SPELLINGS = [[], ["zicntr"], ONCE_IN_BASE];

export function marchWithout(isa: Isa, names: readonly string[]): string {
  return formatIsa({ ...isa, extensions: new Set([...isa.extensions].filter((name) => !names.includes(name))) });
}

type Answer = Pick<March, "abi" | "flags" | "macros"> & { readonly names: readonly string[] };

async function ask(
  tools: BuildTools,
  target: RiscvTarget,
  compiler: Compiler,
  flagsFor: MachineFlags,
  scratch: string,
) {
  const source = join(scratch, "probe.c");
  writeFileSync(source, target.isa.extensions.has("zicsr") ? '__asm__("rdcycle t0");\n' : "int probe;\n");
  let firstRefusal = "";
  const attempt = async (isa: Isa, spellings: readonly (readonly string[])[]) => {
    const abi = abisOf(isa).includes(target.abi) ? target.abi : (abisOf(isa)[0] as string);
    for (const unspoken of spellings) {
      const flags = flagsFor(marchWithout(isa, unspoken), abi);
      const command = [...compiler.command, ...flags, "-c", source, "-o", join(scratch, "probe.o")];
      const result = await tools.run(command).catch(keepBuildError);
      if (!(result instanceof BuildError)) return { isa, abi, flags, unspoken };
      firstRefusal ||= result.message.split("\n")[0] ?? "";
    }
    return undefined;
  };

  let best = await attempt(target.isa, SPELLINGS);
  if (!best) {
    const names = extensionNames(target.isa);
    const inBase = names.filter((name) => ONCE_IN_BASE.includes(name));
    best = await attempt(makeIsa(target.isa.xlen, target.isa.embedded, inBase), SPELLINGS);
    for (const name of names.filter((each) => !inBase.includes(each)))
      best = best && ((await attempt(withExtensions(best.isa, [name]), [best.unspoken])) ?? best);
  }
  if (!best) {
    throw new UsageError(
      `${compiler.name} cannot build for ${formatIsa(target.isa)} (${firstRefusal}). Give --cc a RISC-V compiler that can, such as riscv64-unknown-elf-gcc, or leave it out.`,
    );
  }
  const { isa, abi, flags } = best;
  const macros = await predefinedMacros(tools, [...compiler.command, ...flags]);
  return { abi, flags, macros, names: [...isa.extensions] } satisfies Answer;
}

export async function probeMarch(
  tools: BuildTools,
  target: RiscvTarget,
  compiler: Compiler,
  flagsFor: MachineFlags,
): Promise<March> {
  const key = ["march and abi", compiler.identity, flagsFor(formatIsa(target.isa), target.abi)];
  const { names, ...answer } = await tools.probe<Answer>(key, (scratch) =>
    ask(tools, target, compiler, flagsFor, scratch),
  );
  const isa = makeIsa(target.isa.xlen, target.isa.embedded, names);
  return { ...answer, isa, lacking: extensionNames(target.isa).filter((name) => !hasExtension(isa, name)) };
}
