import { randomUUID } from "node:crypto";
import { basename, join } from "node:path";
import { UsageError } from "../errors.js";
import { isFile, statusOf } from "../files/folders.js";
import { findExecutable } from "../process/which.js";
import { splitWords } from "../process/words.js";
import { bundle } from "./bundled.js";
import { digest } from "./cache.js";
import { filesOfDriver, fingerprintOf, partOfGcc, plannedCommands } from "./driver-files.js";
import type { Templates } from "./foreign/template.js";
import { dataNamedBy, variablesNamedBy } from "./script-inputs.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

export interface Compiler {
  /** What the user called it, or `bundled`. */
  readonly name: string;
  readonly bundled: boolean;
  readonly family: "clang" | "gcc" | "other";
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
  /** From the config, in place of `command`. */
  readonly templates?: Templates;
}

export type Macros = Readonly<Record<string, string>>;

const SEARCH_VARIABLES = [
  "CPATH",
  "C_INCLUDE_PATH",
  "LIBRARY_PATH",
  "GCC_EXEC_PREFIX",
  "COMPILER_PATH",
  "CCC_OVERRIDE_OPTIONS",
];

/** Stands for a file that is too large to hash on every run. */
export function stampOf(path: string): unknown {
  const status = statusOf(path);
  return [path, status?.size, status?.mtimeMs];
}

function identify(facts: unknown, stamps: readonly unknown[]): string {
  return digest(JSON.stringify([facts, stamps, SEARCH_VARIABLES.map((name) => process.env[name])]));
}

/** The macros that a command predefines: the surest way to learn what it builds for. */
export async function predefinedMacros(tools: BuildTools, command: readonly string[]): Promise<Macros> {
  const empty = join(await tools.cache.store({ "empty.c": "" }), "empty.c");
  const { stdout } = await tools.run([...command, "-dM", "-E", empty]);
  return Object.fromEntries([...stdout.matchAll(/^#define (\w+) (.*?)\r?$/gm)].map(([, name, value]) => [name, value]));
}

async function versionOf(tools: BuildTools, command: readonly string[]): Promise<string> {
  const said = await tools.run([...command, "--version"]).catch(keepBuildError);
  return (said instanceof BuildError ? "" : said.stdout.split("\n")[0]?.trim()) || basename(command[0] ?? "");
}

async function bundledCompiler(tools: BuildTools): Promise<Compiler> {
  const { zig, lib } = bundle();
  const command = [zig, "clang", "-resource-dir", lib];
  // npm gives every file the same time, so the size is what tells two releases apart.
  const identity = identify(lib, [stampOf(zig)]);
  const version = await tools.probe(["version", identity], () => versionOf(tools, command));
  return { name: "bundled", bundled: true, family: "clang", version, command, identity, archiver: [zig, "ar"] };
}

type Parts = (string | undefined)[];

/** The archiver and the linker, if they were installed with this Clang. Those on PATH may be too old for its objects. */
async function partsOfClang(tools: BuildTools, command: readonly string[]): Promise<Parts> {
  const folder = /^InstalledDir: (.*?)\r?$/m.exec((await tools.run([...command, "--version"])).stdout)?.[1];
  return ["llvm-ar", "ld.lld"].map((part) => (folder ? findExecutable(join(folder, part)) : undefined));
}

function packageHint(driver: string): string {
  const triple = /^(avr|\w+(?:-\w+){2})-gcc$/.exec(driver)?.[1];
  return triple ? ` (Debian: gcc-${triple.replace("_", "-")}${triple === "avr" ? " and avr-libc" : ""})` : "";
}

function located([first = "", ...rest]: readonly string[]): string[] {
  const driver = findExecutable(first);
  if (driver) return [driver, ...rest];
  throw new UsageError(
    `The compiler "${first}" was not found. Install it${packageHint(first)}, or give --cc its full path or another compiler.`,
  );
}

/**
 * Other compilers define GCC's macros too, and so does a wrapper that stops at assembly. A real driver also shows a plan
 * that ends in an object.
 */
async function familyOf(tools: BuildTools, command: readonly string[], macros: Macros): Promise<Compiler["family"]> {
  if (!macros.__GNUC__ && !macros.__clang__) return "other";
  const empty = join(await tools.cache.store({ "empty.c": "" }), "empty.c");
  const asked = [...command, "-###", "-MD", "-MF", `${empty}.d`, "-c", empty, "-o", `${empty}.o`];
  const said = await tools.run(asked).catch(keepBuildError);
  const steps = said instanceof BuildError ? [] : plannedCommands(said.stderr);
  if (steps.length < 2 && !steps[0]?.includes("-emit-obj")) return "other";
  return macros.__clang__ ? "clang" : "gcc";
}

/** Nothing says which files it uses, so it counts as a new compiler every time. */
function foreignCompiler(name: string, command: readonly string[], version: string): Compiler {
  return { name, bundled: false, family: "other", version, command, identity: randomUUID(), archiver: [] };
}

/** The files that its scripts name, without those that change when it runs: with a log in the key, nothing would be found again. */
async function settingsOf(tools: BuildTools, command: readonly string[], files: readonly string[]): Promise<unknown[]> {
  const named = dataNamedBy(files);
  if (named.length === 0) return [];
  const before = named.map(fingerprintOf);
  const empty = join(await tools.cache.store({ "empty.c": "" }), "empty.c");
  await tools.cache.withScratch((scratch) =>
    tools.run([...command, "-c", empty, "-o", join(scratch, "empty.o")]).catch(keepBuildError),
  );
  return named.map(fingerprintOf).filter((after, at) => String(after) === String(before[at]));
}

async function usersCompiler(tools: BuildTools, name: string, flags: readonly string[]): Promise<Compiler> {
  const command = located(isFile(name) ? [name] : splitWords(name));
  const answer = await predefinedMacros(tools, command).catch(keepBuildError);
  const macros = answer instanceof BuildError ? {} : answer;
  const [family, version] = [await familyOf(tools, command, macros), await versionOf(tools, command)];
  if (family === "other") return foreignCompiler(name, command, version);
  const [ar, lld] = family === "gcc" ? [await partOfGcc(tools, command, "ar")] : await partsOfClang(tools, command);
  const parts = [ar, lld].filter((part) => part !== undefined);
  const files = await filesOfDriver(tools, { command, family }, flags, parts);
  const identity = identify(
    [command, version, macros, variablesNamedBy(files)],
    [...files.map(fingerprintOf), ...(await settingsOf(tools, command, files))],
  );
  return { name, bundled: false, family, version, command, identity, archiver: ar ? [ar] : [bundle().zig, "ar"], lld };
}

async function templatedCompiler(tools: BuildTools, given: Templates): Promise<Compiler> {
  const templates = { compile: located(given.compile), assemble: given.assemble && located(given.assemble) };
  const command = templates.compile.slice(0, 1);
  return { ...foreignCompiler(given.compile[0] ?? "", command, await versionOf(tools, command)), templates };
}

/**
 * The user's compiler, as a name, a path, a command such as `ccache gcc` or a config's templates; by default, the bundled
 * Clang. Flags such as -B change which files it uses, and so its identity.
 */
export function findCompiler(
  tools: BuildTools,
  named: string | Templates | undefined,
  flags: readonly string[] = [],
): Promise<Compiler> {
  if (typeof named === "object") return templatedCompiler(tools, named);
  return named === undefined || named === "bundled" ? bundledCompiler(tools) : usersCompiler(tools, named, flags);
}

/** A cross GCC's `ar` finds no symbols in objects for link-time optimisation until it is given the compiler's plug-in. */
export async function archiverFor(tools: BuildTools, compiler: Compiler, flags: readonly string[]): Promise<string[]> {
  if (compiler.family !== "gcc" || !flags.some((flag) => flag.startsWith("-flto"))) return [...compiler.archiver];
  const plugin = await tools.probe(["plugin", compiler.identity], async () =>
    (await tools.run([...compiler.command, "-print-file-name=liblto_plugin.so"])).stdout.trim(),
  );
  return [...compiler.archiver, ...(isFile(plugin) ? ["--plugin", plugin] : [])];
}
