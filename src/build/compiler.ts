import { readdirSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { UsageError } from "../errors.js";
import { isFile, isFolder, statusOf } from "../files/folders.js";
import { allFinished } from "../process/limit.js";
import { findExecutable } from "../process/which.js";
import { splitWords } from "../process/words.js";
import { bundle } from "./bundled.js";
import { digest } from "./cache.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

export interface Compiler {
  /** What the user called it, or `bundled`. */
  readonly name: string;
  readonly bundled: boolean;
  readonly family: "clang" | "gcc";
  /** The first line of --version. */
  readonly version: string;
  readonly command: readonly string[];
  /** Changes whenever the compiler is rebuilt or replaced. */
  readonly identity: string;
  readonly archiver: readonly string[];
  /** LLD, for a Clang that has one beside it. */
  readonly lld?: string;
  /** It is to link the bundled helper routines, even if it has its own. */
  readonly sharesHelpers?: boolean;
}

export type Macros = Readonly<Record<string, string>>;

const SEARCH_VARIABLES = ["CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "GCC_EXEC_PREFIX", "COMPILER_PATH"];

/** Stands for a file that is too large to hash on every run. */
export function stampOf(path: string): unknown {
  const status = statusOf(path);
  return [path, status?.size, status?.mtimeMs];
}

function identify(facts: unknown, files: readonly string[]): string {
  return digest(JSON.stringify([facts, files.map(stampOf), SEARCH_VARIABLES.map((name) => process.env[name])]));
}

/** The macros that a command predefines: the surest way to learn what it builds for. */
export async function predefinedMacros(tools: BuildTools, command: readonly string[]): Promise<Macros> {
  const empty = join(await tools.cache.store({ "empty.c": "" }), "empty.c");
  const { stdout } = await tools.run([...command, "-dM", "-E", empty]);
  return Object.fromEntries([...stdout.matchAll(/^#define (\w+) (.*?)\r?$/gm)].map(([, name, value]) => [name, value]));
}

async function versionOf(tools: BuildTools, command: readonly string[]): Promise<string> {
  return (await tools.run([...command, "--version"])).stdout.split("\n")[0]?.trim() ?? "";
}

async function bundledCompiler(tools: BuildTools): Promise<Compiler> {
  const { zig, lib } = bundle();
  const command = [zig, "clang", "-resource-dir", lib];
  // npm gives every file the same time, so the size is what tells two releases apart.
  const identity = identify(lib, [zig]);
  const version = await tools.probe(["version", identity], () => versionOf(tools, command));
  return { name: "bundled", bundled: true, family: "clang", version, command, identity, archiver: [zig, "ar"] };
}

/** A Clang under development is often a small driver, with the changing code in shared libraries. */
function librariesBeside(driver: string): string[] {
  const folder = join(dirname(realpathSync(driver)), "..", "lib");
  if (!isFolder(folder)) return [];
  const names = readdirSync(folder).filter((name) => /^lib(LLVM|clang).*\.(so|dylib)/.test(name));
  return names.map((name) => join(folder, name));
}

type Parts = (string | undefined)[];

/** The archiver first, then the other programs that the driver runs. */
function partsOfGcc(tools: BuildTools, command: readonly string[]): Promise<Parts> {
  const locate = async (part: string) =>
    findExecutable((await tools.run([...command, `-print-prog-name=${part}`])).stdout.trim());
  return allFinished(["ar", "cc1", "as", "ld"].map(locate));
}

/** The archiver and the linker, if they were installed with this Clang. Those on PATH may be too old for its objects. */
async function partsOfClang(tools: BuildTools, command: readonly string[]): Promise<Parts> {
  const folder = /^InstalledDir: (.*?)\r?$/m.exec((await tools.run([...command, "--version"])).stdout)?.[1];
  return ["llvm-ar", "ld.lld"].map((part) => (folder ? findExecutable(join(folder, part)) : undefined));
}

function packageHint(driver: string): string {
  const triple = /^(avr|\w+(?:-\w+){2})-gcc$/.exec(driver)?.[1];
  return triple ? ` (Debian: gcc-${triple.replace("_", "-")}${triple === "avr" ? " and avr-libc" : ""})` : "";
}

async function usersCompiler(tools: BuildTools, name: string): Promise<Compiler> {
  const [first = "", ...rest] = isFile(name) ? [name] : splitWords(name);
  const driver = findExecutable(first);
  if (!driver) {
    throw new UsageError(
      `The compiler "${first}" was not found. Install it${packageHint(first)}, or give --cc its full path or another compiler.`,
    );
  }
  const command = [driver, ...rest];
  const macros = await predefinedMacros(tools, command).catch(keepBuildError);
  if (macros instanceof BuildError || !(macros.__GNUC__ || macros.__clang__)) {
    const said = macros instanceof BuildError ? ` (${macros.message.split("\n")[0]})` : "";
    throw new UsageError(`"${name}" does not answer as GCC or Clang does${said}. Give --cc a C compiler's driver.`);
  }
  const family = macros.__clang__ ? "clang" : "gcc";
  const parts = await (family === "gcc" ? partsOfGcc(tools, command) : partsOfClang(tools, command));
  const version = await versionOf(tools, command);
  const files = [...parts, driver, ...rest.map(findExecutable), ...(family === "clang" ? librariesBeside(driver) : [])];
  const identity = identify(
    [command, version, macros],
    files.filter((file) => file !== undefined),
  );
  const archiver = parts[0] ? [parts[0]] : [bundle().zig, "ar"];
  return {
    name,
    bundled: false,
    family,
    version,
    command,
    identity,
    archiver,
    lld: family === "clang" ? parts[1] : undefined,
  };
}

/** The user's GCC or Clang, as a name, a path or a command such as `ccache gcc`; by default, the bundled Clang. */
export function findCompiler(tools: BuildTools, name: string | undefined): Promise<Compiler> {
  return name === undefined || name === "bundled" ? bundledCompiler(tools) : usersCompiler(tools, name);
}

/** A cross GCC's `ar` finds no symbols in objects for link-time optimisation until it is given the compiler's plug-in. */
export async function archiverFor(tools: BuildTools, compiler: Compiler, flags: readonly string[]): Promise<string[]> {
  if (compiler.family !== "gcc" || !flags.some((flag) => flag.startsWith("-flto"))) return [...compiler.archiver];
  const plugin = await tools.probe(["plugin", compiler.identity], async () =>
    (await tools.run([...compiler.command, "-print-file-name=liblto_plugin.so"])).stdout.trim(),
  );
  return [...compiler.archiver, ...(isFile(plugin) ? ["--plugin", plugin] : [])];
}
