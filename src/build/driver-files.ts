// The files that a compiler's output depends on, beyond the sources and headers that -MD reports.
import { readdirSync, realpathSync } from "node:fs";
import { delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { isFile, isFolder, statusOf } from "../files/folders.js";
import { allFinished } from "../process/limit.js";
import { findExecutable } from "../process/which.js";
import { flagGroups } from "./flag-groups.js";
import { textOf, withNamedTools } from "./script-inputs.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

/** The flags that change which programs, plug-ins, specs files and libraries a driver uses. */
const SEARCH_FLAG =
  /^(@|-B|--?specs|-fplugin|-iplugindir|-wrapper|--sysroot|--prefix|--config|--gcc-|-fuse-ld|--ld-path|-fno-integrated-as|-no-integrated-as|-Xclang|-fpass-plugin)/;

export const steeringFlags = (flags: readonly string[]): string[] =>
  flagGroups(flags)
    .filter(([flag = ""]) => SEARCH_FLAG.test(flag))
    .flat();

/** The time of the last change cannot be set back, so a copy that keeps the size and the date still shows. */
export function fingerprintOf(path: string): unknown {
  const status = statusOf(path);
  return [path, status?.size, status?.mtimeMs, status?.ctimeMs];
}

/** The libraries that -l flags name, in each of these folders and of those given with -L. */
export function librariesNamedBy(words: readonly string[], searched: readonly string[] = []): string[] {
  const valuesOf = (option: string): string[] =>
    words.flatMap((word, at) => (word.startsWith(option) ? [word.slice(option.length) || (words[at + 1] ?? "")] : []));
  const names = valuesOf("-l").flatMap((name) =>
    name.startsWith(":") ? [name.slice(1)] : [".a", ".so", ".dylib"].map((ending) => `lib${name}${ending}`),
  );
  const folders = new Set([...valuesOf("-L"), ...searched]);
  return [...folders]
    .flatMap((folder) => [...names, ...valuesOf("-T")].map((name) => resolve(folder, name)))
    .filter(isFile);
}

/** The commands in what `-###` prints, each as its words. */
export function plannedCommands(plan: string): string[][] {
  const unquoted = (word: string): string => word.replace(/^"(.*)"$/s, "$1").replace(/\\(["\\$])/g, "$1");
  const lines = plan.split(/\r?\n/).filter((line) => /^ [^ (]/.test(line));
  return lines.map((line) => (line.match(/"(?:\\.|[^"\\])*"|\S+/g) ?? []).map(unquoted));
}

function filesInPlan(plan: string): { programs: string[]; others: string[] } {
  const commands = plannedCommands(plan);
  const words = commands.flat();
  const after = (pattern: RegExp): string[] => [...plan.matchAll(pattern)].map(([, value = ""]) => value);
  const valuesOf = (option: string): string[] =>
    words.filter((word) => word.startsWith(option)).map((word) => word.slice(option.length));
  const plugins = valuesOf("-iplugindir=").flatMap((folder) =>
    valuesOf("-fplugin=").map((name) => join(folder, `${name}.so`)),
  );
  const named = words.map((word) => word.replace(/^-[^=]*=/, "")).filter((word) => /[\\/]/.test(word));
  return {
    // A wrapper that is no script does not show which driver it starts, but GCC does.
    programs: [...commands.map(([program = ""]) => program), ...after(/^COLLECT_GCC=(.*?)\r?$/gm)].flatMap(
      (program) => findExecutable(program) ?? [],
    ),
    others: [
      ...after(/^(?:Reading specs from|Configuration file:) (.*?)\r?$/gm),
      ...plugins,
      ...named,
      ...librariesNamedBy(
        words,
        after(/^LIBRARY_PATH=(.*?)\r?$/gm)
          .join(delimiter)
          .split(delimiter),
      ),
    ],
  };
}

/** A compiler under development is often a small program, with the changing code in shared libraries. */
async function sharedLibrariesOf(tools: BuildTools, programs: readonly string[]): Promise<string[]> {
  const beside = programs
    .map((program) => join(dirname(realpathSync(program)), "..", "lib"))
    .filter((folder, at, all) => all.indexOf(folder) === at && isFolder(folder))
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => /^lib(LLVM|clang).*\.(so|dylib)/.test(name))
        .map((name) => join(folder, name)),
    );
  const ldd = findExecutable("ldd");
  const binaries = programs.filter((program) => textOf(program) === undefined);
  if (!ldd || binaries.length === 0) return beside;
  const key = ["shared libraries", binaries.map(fingerprintOf), process.env.LD_LIBRARY_PATH, process.env.LD_PRELOAD];
  const loaded = await tools.probe(key, async () => {
    // It fails if any program is linked statically, and still lists the others' libraries.
    const said = await tools.run([ldd, ...binaries]).catch(keepBuildError);
    const listing = said instanceof BuildError ? said.message : said.stdout;
    return [...new Set([...listing.matchAll(/^\s*(?:\S+ => )?(\/.*) \(0x/gm)].map(([, path = ""]) => path))];
  });
  return [...beside, ...loaded];
}

/** A program that GCC's driver runs. */
export async function partOfGcc(tools: BuildTools, command: readonly string[], part: string) {
  const said = await tools.run([...command, `-print-prog-name=${part}`]).catch(keepBuildError);
  return said instanceof BuildError ? undefined : findExecutable(said.stdout.trim());
}

/**
 * Every program, plug-in, specs file and library that a GCC or Clang uses with these flags. The driver itself is asked,
 * so the answer holds behind a wrapper script too. `parts` are programs that the caller already knows of.
 */
export async function filesOfDriver(
  tools: BuildTools,
  { command, family }: { readonly command: readonly string[]; readonly family: string },
  flags: readonly string[],
  parts: readonly string[],
): Promise<string[]> {
  const driver = [...command, ...steeringFlags(flags)];
  const empty = join(await tools.cache.store({ "empty.c": "" }), "empty.c");
  const said = await tools.run([...driver, "-###", empty, "-o", `${empty}.elf`]).catch(keepBuildError);
  const { programs, others } = filesInPlan(said instanceof BuildError ? said.message : said.stderr);
  // collect2 and lto-wrapper start these, so the plan does not show them.
  const hidden =
    family === "gcc" ? await allFinished(["ld", "lto1"].map((part) => partOfGcc(tools, driver, part))) : [];
  // In `sh wrapper.sh`, the script need not be executable.
  const own = command.flatMap((word) => [findExecutable(word) ?? [], word].flat());
  const started = withNamedTools([...own, ...parts, ...programs, ...hidden.filter((path) => path !== undefined)]);
  const read = withNamedTools(others.filter((path) => !(isAbsolute(path) && path.startsWith(tools.cache.folder))));
  return [...new Set([...started, ...read, ...(await sharedLibrariesOf(tools, started))])];
}
