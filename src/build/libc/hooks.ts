// The files of guest/libc/hooks, which join any C library to a bare target, and start the program.
import { join } from "node:path";
import { embeddedSources } from "../../program/embed.js";
import { CONSOLE_INPUT, type Program } from "../../program/program.js";
import type { Target } from "../../target/load.js";
import type { Port, StartNeeds } from "../platform.js";
import { defineFlags } from "../runtime.js";
import { libcPath } from "./catalogue.js";
import type { Additions, LibraryContext } from "./library.js";
import type { Usage } from "./usage.js";

export const ATOMIC_ROUTINE = /^__(atomic|sync)_/;

const HOOK_FILES: readonly [RegExp, string][] = [
  [ATOMIC_ROUTINE, "atomics.c"],
  [/^__aeabi_read_tp$/, "thread-pointer.S"],
  [/^libc__(write|complain|no_files)$/, "output.c"],
  [/^libc__microseconds$/, "clock.c"],
];

export const isHook = (name: string): boolean => HOOK_FILES.some(([names]) => names.test(name));

/** Elsewhere there is no place for the compiler's model of it, and with one thread plain data does as well. */
export function hasThreadPointer(target: Target): boolean {
  if (target.arch === "host") return true;
  return (target.arch === "riscv" || target.arch === "arm") && !target.port.link_script && !target.memory.harvard;
}

/** Like the port, these know the target's macros, and are kept out of link-time optimisation. */
export function compileHook(
  context: LibraryContext,
  source: string,
  defines: Port["defines"] = {},
  flags: readonly string[] = [],
) {
  const { platform, mode } = context;
  const modes = { OUTPUT_HASH_ALONE: mode === "hash-alone", OUTPUT_STANDALONE: mode === "standalone" };
  // `bench` renames the port's own hooks, to stand in front of them. These files are on the program's side.
  const described = Object.entries(platform.port(mode).defines).filter(([name]) => !/^(main|libtarg_\w+)$/.test(name));
  return context.compile(source, flags, [
    ...["-fno-lto", "-w"],
    ...defineFlags({ ...Object.fromEntries(described), ...modes, ...defines }),
  ]);
}

/** The macros that choose where standard input comes from, and the object that holds it if it is a file. */
export async function inputOf(context: LibraryContext, { stdin }: Program) {
  const isConsole = context.isInteractive || stdin === CONSOLE_INPUT;
  if (isConsole || stdin === undefined)
    return { defines: { STDIN_CONSOLE: isConsole } as Port["defines"], objects: [] };
  const folder = await context.tools.cache.store(embeddedSources({ libc__stdin: stdin }));
  return { defines: { STDIN_EMBEDDED: true }, objects: [await compileHook(context, join(folder, "embedded.c"))] };
}

/** The objects that define a name, if it is a hook's. */
export async function hookObjects(context: LibraryContext, program: Program, name: string): Promise<string[]> {
  if (name === "libc__read") {
    const { defines, objects } = await inputOf(context, program);
    return [await compileHook(context, libcPath("hooks", "input.c"), defines), ...objects];
  }
  const file = HOOK_FILES.find(([names]) => names.test(name))?.[1];
  return file ? [await compileHook(context, libcPath("hooks", file))] : [];
}

/** A target's own start-up code may run the constructors itself. */
function startNeedsOf({ target }: LibraryContext, usage: Usage): StartNeeds {
  const runsThem = usage.wanted.some((name) => /^__(init_array_start|libc_init_array)$/.test(name));
  const constructors = usage.constructors && !(runsThem && "port" in target && target.port.startup);
  return {
    constructors,
    oldConstructors: constructors && (usage.oldConstructors || target.arch === "avr"),
    threadData: usage.threadData && hasThreadPointer(target),
  };
}

/** What runs before and after `main`. Undefined for a program that needs none of it. */
export async function startOf(
  context: LibraryContext,
  usage: Usage,
  library: "none" | "standard" | "toolchain",
): Promise<Additions | undefined> {
  const start = startNeedsOf(context, usage);
  if (library === "none" && !start.constructors && !start.threadData) return undefined;
  const object = await compileHook(context, libcPath("hooks", "start.c"), {
    HAS_CONSTRUCTORS: start.constructors,
    HAS_OLD_CONSTRUCTORS: start.oldConstructors,
    HAS_THREAD_DATA: start.threadData,
    USES_STANDARD_NAMES: library !== "none",
    USES_TOOLCHAIN_LIBRARY: library === "toolchain",
  });
  return { inputs: [object], flags: ["-Wl,--wrap=main"], start };
}
