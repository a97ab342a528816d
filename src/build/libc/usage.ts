// What a program's objects ask of the C library and of start-up code.
import { join } from "node:path";
import { filesIn } from "../../files/folders.js";
import { toUtf8 } from "../../files/text.js";
import type { Program } from "../../program/program.js";
import { librariesNamedBy } from "../driver-files.js";
import { readObject, readObjectSections, readObjectSymbols } from "../object-symbols.js";
import type { StartNeeds } from "../platform.js";

export interface Usage extends StartNeeds {
  readonly defined: ReadonlySet<string>;
  /** The names that none of the objects defines. */
  readonly wanted: readonly string[];
  /** An earlier link of these objects lacked some names. */
  readonly wasIncomplete: boolean;
  /** Its string constants, run together. */
  readonly strings: string;
}

const SECTIONS = {
  constructors: /\.(preinit_array|init_array|fini_array|ctors|dtors)\b/,
  oldConstructors: /\.[cd]tors\b/,
  threadData: /\.(tdata|tbss)\b/,
};

const textOf = (path: string): string => toUtf8(readObject(path)).toString("latin1");

/** An object for link-time optimisation shows nothing, so the sources are searched for what its sections would be. */
function guessedFrom({ sources, folder, includes = [] }: Program) {
  const headers = [folder, ...includes].flatMap((each) =>
    filesIn(each).flatMap((name) => (name.endsWith(".h") ? [join(each, name)] : [])),
  );
  const text = [...sources, ...headers].map(textOf).join("\n");
  const constructors = /(con|de)structor/.test(text) ? ".init_array" : "";
  const threadData = /\b(_Thread_local|__thread|thread_local)\b/.test(text) ? ".tdata" : "";
  return { text, sections: `${constructors} ${threadData}`, wanted: /<std(io|lib)\.h>/.test(text) ? ["exit"] : [] };
}

/** The user's own archives, whose constructors and thread data count too. */
function librariesOf({ libraries = [], cflags = [] }: Program, flags: readonly string[]): string[] {
  const files = libraries.filter((library) => !library.startsWith("-l"));
  return [...files, ...librariesNamedBy([...libraries, ...cflags, ...flags]).filter((path) => path.endsWith(".a"))];
}

/** `missing` are names that an earlier link lacked: only the linker sees what an archive or its own code wants. */
export function usageOf(
  program: Program,
  objects: readonly string[],
  flags: readonly string[],
  missing: readonly string[],
): Usage {
  const symbols = objects.map(readObjectSymbols);
  const sections = objects.flatMap(readObjectSections);
  const guessed = symbols.includes(undefined) ? guessedFrom(program) : undefined;
  const archives = librariesOf(program, flags).map(textOf);
  const names = [...sections.map(({ name }) => name), guessed?.sections, ...archives].join(" ");
  const defined = new Set(symbols.flatMap((each) => each?.defined ?? []));
  const wanted = [...symbols.flatMap((each) => each?.wanted ?? []), ...(guessed?.wanted ?? []), ...missing];
  const constants = sections.filter(({ name }) => /^\.s?(ro)?data/.test(name));
  return {
    defined,
    wasIncomplete: missing.length > 0,
    wanted: [...new Set(wanted)].filter((name) => !defined.has(name)),
    strings: constants.map(({ bytes }) => Buffer.from(bytes).toString("latin1")).join("\0") + (guessed?.text ?? ""),
    constructors: SECTIONS.constructors.test(names),
    oldConstructors: SECTIONS.oldConstructors.test(names),
    threadData: SECTIONS.threadData.test(names),
  };
}
