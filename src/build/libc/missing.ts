// What to tell someone whose program names a function or a header that the build cannot find.
import { readFileSync } from "node:fs";
import { foldersIn, isFile } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import type { Libc } from "../../program/program.js";
import { didYouMean } from "../../suggest.js";
import { findBundle } from "../bundled.js";
import { muslPath } from "./headers.js";

/** As LLD, the GNU linker and tcc say it. */
const UNDEFINED = /undefined (?:(?:hidden )?symbol:? '?|reference to [`'‘])([\w$.]*\w)/g;
const NO_HEADER = /'([^'\n]+\.h)' file not found|(\S+\.h): No such file/;
const MOST_NAMES_SHOWN = 5;

/** Some of the system's calls, whose sources the bundled musl leaves out. */
const SYSTEM_CALL = /^(open|close|sleep|usleep|getpid|mmap|munmap|unlink|lseek|stat|fstat|sbrk)$/;

export const undefinedNames = (message: string): string[] => [
  ...new Set([...message.matchAll(UNDEFINED)].map(([, name = ""]) => name.replace(/^__real_/, ""))),
];

function needsSystem(name: string): boolean {
  if (SYSTEM_CALL.test(name) || /^(pthread|thrd|mtx|cnd|tss)_/.test(name)) return true;
  return (
    findBundle() !== null && foldersIn(muslPath("src")).some((folder) => isFile(muslPath("src", folder, `${name}.c`)))
  );
}

/** Whose C library the program was linked with. */
type Linked = Libc | "host";

function wayOut(name: string, linked: Linked): string {
  if (name === "main") return "A program needs a main: add the file that has it to sources in program.toml.";
  if (/^__(init|fini)_array_/.test(name))
    return "The program has constructors: the target's link script must keep .init_array and .fini_array, and name their ends.";
  if (name.startsWith("libmin_")) {
    const known =
      readFileSync(shippedPath("guest", "runtime", "include", "libmin.h"), "utf8").match(/\blibmin_\w+/g) ?? [];
    return `libmin has no such function.${didYouMean(name, known)} Its standard name may be there: see docs/standard-c.md.`;
  }
  if (/^(_|sig)?(set|long)jmp$/.test(name))
    return "It is not there for this architecture. Write it in a .S file of the program's.";
  if (linked !== "host" && needsSystem(name))
    return "It needs an operating system, which a bare target lacks. Define it in one of your sources, or use --target host.";
  const library = linked === "libmin" ? ` If your compiler's own C library has it, set libc = "toolchain" there.` : "";
  return `Add the file that defines it to sources in program.toml, or its archive to libraries.${library}`;
}

/** Starts a tool's message with one line that names what is missing, and the way out. */
export function withWayOut(message: string, linked: Linked): string {
  const header = NO_HEADER.exec(message);
  if (header)
    return `${message.trimEnd()}\nAdd the folder that holds ${header[1] ?? header[2]} to include in program.toml.`;
  const names = undefinedNames(message);
  // An error before the linker's own is a source of the runtime that did not compile, and is the real cause.
  const firstError = message.split("\n").find((line) => /\berror\b|undefined reference/.test(line)) ?? "";
  if (undefinedNames(firstError).length === 0) return message;
  const more = names.length > MOST_NAMES_SHOWN ? ` and ${names.length - MOST_NAMES_SHOWN} more` : "";
  const list = names.slice(0, MOST_NAMES_SHOWN).join(", ");
  return `error: undefined symbol: ${list}${more}. ${wayOut(names[0] ?? "", linked)}\n${message}`;
}
