// Questions to the compiler of a bare-metal target, whatever its architecture.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { type Compiler, type Macros, predefinedMacros } from "../compiler.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";

export interface MachineProbe {
  /** For messages: the CPU, or the target's name. */
  readonly name: string;
  readonly flags: readonly string[];
  /** A macro that the compiler must define, if it is for this architecture at all. */
  readonly macro?: string;
  readonly remedy: string;
}

/** Checks that the compiler and its assembler take the flags, and returns the macros that they lead to. */
export function probeMachine(tools: BuildTools, compiler: Compiler, machine: MachineProbe): Promise<Macros> {
  const command = [...compiler.command, ...machine.flags];
  return tools.probe(["machine", compiler.identity, machine.flags], async (scratch) => {
    const source = join(scratch, "probe.c");
    writeFileSync(source, "int probe;\n");
    const macros = await tools
      .run([...command, "-c", source, "-o", join(scratch, "probe.o")])
      .then(() => predefinedMacros(tools, command))
      .catch(keepBuildError);
    if (!(macros instanceof BuildError) && (!machine.macro || machine.macro in macros)) return macros;
    const why = macros instanceof BuildError ? macros.message.split("\n")[0] : "it is for another architecture";
    throw new UsageError(`${compiler.name} cannot build for ${machine.name} (${why}). ${machine.remedy}`);
  });
}

/** The compiler's own helper library for these flags, if it is installed. */
export function ownHelpers(
  tools: BuildTools,
  compiler: Compiler,
  flags: readonly string[],
): Promise<string | undefined> {
  if (compiler.bundled || compiler.sharesHelpers) return Promise.resolve(undefined);
  return tools.probe(["helpers", compiler.identity, flags], async () => {
    const asked = await tools.run([...compiler.command, ...flags, "-print-libgcc-file-name"]).catch(keepBuildError);
    const library = asked instanceof BuildError ? "" : asked.stdout.trim();
    return isFile(library) ? library : undefined;
  });
}

/** What it takes to build for bare metal with a compiler that is meant for an operating system. */
export function bareMetalFlags(macros: Macros): string[] {
  if (!["__unix__", "__APPLE__", "_WIN32"].some((name) => name in macros)) return [];
  // The second keeps GCC's limits.h from looking for the C library's.
  return ["-DLIBMIN_BARE", "-D_LIBC_LIMITS_H_", "-fno-pic"];
}
