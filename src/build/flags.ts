import { delimiter } from "node:path";
import { isFile } from "../files/folders.js";
import type { Program } from "../program/program.js";
import { fingerprintOf, librariesNamedBy } from "./driver-files.js";
import { withNamedTools } from "./script-inputs.js";

/** A driver takes these when it links, and the linker itself does not. */
const FOR_LINKING_DRIVER = /^-(nostartfiles|nostdlib|nodefaultlibs|nolibc)$/;

function isForLinker(flag: string, index: number, flags: readonly string[]): boolean {
  // `-mllvm -loop-unroll...` names no library.
  if (flags[index - 1] === "-mllvm") return false;
  return /^-(Wl,|Xlinker$|[lL])/.test(flag) || /^-(Xlinker|[lL])$/.test(flags[index - 1] ?? "");
}

/** A change to the others recompiles nothing, and Clang does not warn that they are unused. */
export function compilerFlags(flags: readonly string[]): string[] {
  return flags.filter((flag, index) => !isForLinker(flag, index, flags) && !FOR_LINKING_DRIVER.test(flag));
}

/** What a program's own settings add to its link. */
export function linkInputsOf({ libraries = [], cflags = [] }: Program): { files: string[]; flags: string[] } {
  const isNamed = (library: string): boolean => library.startsWith("-l");
  return {
    files: libraries.filter((library) => !isNamed(library)),
    flags: [...cflags.filter(isForLinker), ...libraries.filter(isNamed)],
  };
}

/** What a compiler driver would hand on to the linker. */
export function linkerFlags(flags: readonly string[]): string[] {
  return flags
    .filter(isForLinker)
    .filter((flag) => flag !== "-Xlinker")
    .flatMap((flag) => (flag.startsWith("-Wl,") ? flag.split(",").slice(1) : [flag]));
}

/**
 * What a user's flags depend on beyond their text: the folder that relative paths start from, and the plug-ins,
 * response files, link scripts, libraries and profiles that they name, none of which -MD reports.
 */
export function contextOf(flags: readonly string[]): unknown {
  if (flags.every((flag) => flag.startsWith("-O"))) return null;
  const words = flags.flatMap((flag) => flag.split(/^-T|[=,@]/));
  const files = words.filter((word) => word && !word.startsWith("-") && isFile(word));
  const searched = (process.env.LIBRARY_PATH ?? "").split(delimiter).filter(Boolean);
  const libraries = librariesNamedBy(linkerFlags(flags), searched);
  return [process.cwd(), withNamedTools([...files, ...libraries]).map(fingerprintOf)];
}
