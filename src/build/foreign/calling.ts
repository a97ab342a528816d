// Finds out by trial how a compiler that is neither GCC nor Clang is called, and what it lacks.
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { shippedPath } from "../../files/shipped.js";
import type { Compiler } from "../compiler.js";
import { firstError } from "../messages.js";
import type { Toolchain } from "../toolchain.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";
import { fallbackHeaders } from "./headers.js";
import { placeholdersOf, type Templates } from "./template.js";
import { type Calling, ForeignTranslator, type Translation } from "./translate.js";

export const PROBE_SOURCE = "int main(void) { return 0; }\n";
const PRELUDE = ["-include", shippedPath("guest", "ports", "include", "prelude.h")];
/** These mean nothing, or are refused, without each other. */
const MACHINE_FLAG = /^(--target|-march|-mabi|-mcpu|-mthumb|-mfloat-abi|-mfpu|-mmcu)\b/;

/** The usual way first, and then the ways of compilers that only write assembly. */
function usualTemplates(command: readonly string[]): Templates[] {
  const endings = [
    ["-c", "{source}", "-o", "{object}"],
    ["-S", "{source}", "-o", "{assembly}"],
    ["{source}", "-o", "{assembly}"],
  ];
  return endings.map((ending) => ({ compile: [...command, "{flags}", "-I{include}", "-D{define}", ...ending] }));
}

/** Each set is tried whole, and a later one only if the earlier were refused. */
function machineChoices(offered: readonly string[]): string[][] {
  const all = offered.filter((flag) => MACHINE_FLAG.test(flag));
  const withoutTriple = all.filter((flag) => !flag.startsWith("--target"));
  const inOlderWords = withoutTriple.map((flag) => flag.replace(/_zicntr/, ""));
  const choices = [
    all,
    withoutTriple,
    inOlderWords,
    inOlderWords.map((flag) => flag.replace(/_z(icsr|ifencei)/g, "")),
    [],
  ];
  return [...new Map(choices.map((flags) => [flags.join(" "), flags])).values()];
}

class Trials {
  constructor(
    private readonly tools: BuildTools,
    private readonly assistant: Toolchain,
  ) {}

  async compile(calling: Calling, text = PROBE_SOURCE): Promise<Translation | BuildError> {
    const source = join(await this.tools.cache.store({ "probe.c": text }), "probe.c");
    const translator = new ForeignTranslator(this.tools.quietly(), this.assistant, calling);
    return translator.translate(source, PRELUDE).catch(keepBuildError);
  }

  /** A flag that draws a warning is not understood, though it is not refused. */
  async takes(calling: Calling, usual: Translation, text?: string): Promise<boolean> {
    const tried = await this.compile(calling, text);
    return !(tried instanceof BuildError) && tried.messages.length <= usual.messages.length;
  }

  async withFlags(calling: Calling, usual: Translation, offered: readonly string[]): Promise<Calling> {
    const adding = (base: Calling, flags: readonly string[]): Calling => ({
      ...base,
      flags: [...base.flags, ...flags],
    });
    if (await this.takes(adding(calling, offered), usual)) return adding(calling, offered);
    let best = calling;
    for (const flag of offered) if (await this.takes(adding(best, [flag]), usual)) best = adding(best, [flag]);
    return best;
  }

  async withHeaders(calling: Calling): Promise<Calling> {
    const headers = Object.entries(fallbackHeaders(this.assistant.platform.macros));
    const lacks = async (some: typeof headers): Promise<boolean> => {
      const text = some.map(([name]) => `#include <${name}>\n`).join("") + PROBE_SOURCE;
      return (await this.compile(calling, text)) instanceof BuildError;
    };
    // The preprocessor's own headers are written for itself.
    const isPreprocessed = placeholdersOf(calling.compile).includes("preprocessed");
    if (!isPreprocessed && !(await lacks(headers))) return calling;
    const missing: typeof headers = [];
    for (const header of headers) if (isPreprocessed || (await lacks([header]))) missing.push(header);
    return { ...calling, headers: await this.tools.cache.store(Object.fromEntries(missing)) };
  }
}

/** Of the flags that are `offered`, it gets those that it takes. Returns the object of a trivial program too. */
export async function findCalling(
  tools: BuildTools,
  compiler: Compiler,
  assistant: Toolchain,
  offered: readonly string[],
  targetName: string,
): Promise<{ calling: Calling; sample: Translation }> {
  const trials = new Trials(tools, assistant);
  // A template's author says which machine to build for.
  const mayTake = compiler.templates ? offered.filter((flag) => flag.startsWith("-O")) : offered;
  let refusal: BuildError | undefined;
  for (const templates of compiler.templates ? [compiler.templates] : usualTemplates(compiler.command)) {
    for (const flags of machineChoices(mayTake)) {
      const sample = await trials.compile({ ...templates, flags });
      if (sample instanceof BuildError) {
        // The assembler's complaint shows that the compiler itself did its work.
        if (flags.length === 0 && (!refusal || /\.s:\d/.test(sample.message))) refusal = sample;
        continue;
      }
      // One compiler's debugging directives are often unknown to another's assembler.
      const rest = mayTake.filter((flag) => !MACHINE_FLAG.test(flag) && !(flag === "-g" && sample.wroteAssembly));
      const hasFlags = placeholdersOf(templates.compile).includes("flags");
      let calling = await trials.withFlags({ ...templates, flags }, sample, hasFlags ? rest : []);
      if (!compiler.templates && (await trials.takes({ ...calling, takesPrelude: true }, sample)))
        calling = { ...calling, takesPrelude: true };
      return { calling: await trials.withHeaders(calling), sample };
    }
  }
  const remedy = compiler.templates
    ? "Check the config's compile, and that --target is the machine that it builds for."
    : "Give --cc a C compiler's driver for that machine, or describe its command in a config (docs/compilers.md).";
  throw new UsageError(
    `"${compiler.name}" does not answer as GCC or Clang does, and cannot compile a trivial program for ${targetName} (${firstError(refusal?.message ?? "")}). ${remedy}`,
  );
}
