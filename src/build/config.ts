import { dirname, resolve } from "node:path";
import { DEFENCES, type Defence } from "../checker/marks.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { joinWords, splitWords } from "../process/words.js";
import type { Libc } from "../program/program.js";
import { didYouMean } from "../suggest.js";
import { checkTemplates, type Templates } from "./foreign/template.js";
import { type ConfigTable, findProject, PROJECT_FILE, type Project } from "./project.js";

export interface Config {
  readonly name: string;
  readonly description: string;
  readonly cflags: readonly string[];
  /** One compiler, or one for each architecture or target. */
  readonly cc?: string | Readonly<Record<string, string>>;
  /** In place of `cc`, for a compiler with a command line of its own. */
  readonly templates?: Templates;
  /** The trusted compiler that builds the runtime. */
  readonly runtimeCc?: string;
  /** For the programs that do not choose. See docs/standard-c.md. */
  readonly libc?: Libc;
  /** See docs/hardening.md. */
  readonly defences?: readonly Defence[];
  /** The shipped config that it comes from, which suits every target. */
  readonly origin?: string;
}

function hardened(name: string, description: string, defences: readonly Defence[]): Config {
  return { name, description: `Cortex-M: ${description}`, cflags: ["-O2"], defences, origin: "baseline" };
}

export const CONFIGS: readonly Config[] = [
  { name: "baseline", description: "optimised for speed", cflags: ["-O2"] },
  { name: "size", description: "optimised for size", cflags: ["-Os"] },
  { name: "debug", description: "not optimised", cflags: ["-O0"] },
  hardened("hardened", "baseline with all three defences", DEFENCES),
  hardened("shadow-stack", "returns through a copy of the return address", ["shadow-stack"]),
  hardened("store-hardening", "unprivileged stores", ["store-hardening"]),
  hardened("cfi", "checked indirect calls and jumps", ["cfi"]),
];

const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const shipped = (name: string): Config | undefined => CONFIGS.find((each) => sameName(each.name, name));

function noSuchConfig(name: string, project: Project | undefined): string {
  const names = [...CONFIGS.map((each) => each.name), ...Object.keys(project?.configs ?? {})];
  return `There is no config "${name}".${didYouMean(name, names)} Choose one of: ${names.join(", ")}`;
}

/** Paths in the file mean the same from whichever folder Firstlight is started. */
function anchored(
  table: ConfigTable,
  folder: string,
): Pick<Config, "cc" | "cflags" | "runtimeCc"> & Partial<Templates> {
  const { cc, cflags, compile, assemble, runtime_cc } = table;
  const expand = (word: string): string => word.replaceAll("{here}", () => folder);
  const words = (given: string | readonly string[]): string[] => {
    const split = typeof given !== "string" ? given : isFile(resolve(folder, given)) ? [given] : splitWords(given);
    const [first = "", ...rest] = split.map(expand);
    return [/[\\/]/.test(first) ? resolve(folder, first) : first, ...rest];
  };
  const command = (text: string): string => joinWords(words(text));
  return {
    cflags: (typeof cflags === "string" ? splitWords(cflags) : cflags).map(expand),
    cc:
      typeof cc === "object"
        ? Object.fromEntries(Object.entries(cc).map(([key, text]) => [key, command(text)]))
        : cc && command(cc),
    runtimeCc: runtime_cc && command(runtime_cc),
    compile: compile === undefined ? undefined : words(compile),
    assemble: assemble === undefined ? undefined : words(assemble),
  };
}

function resolveConfig(project: Project, wanted: string, children: readonly string[] = []): Config {
  const refuse = (problem: string) => new UsageError(`${project.path}: ${problem}`);
  const [entry, twin] = Object.entries(project.configs).filter(([name]) => sameName(name, wanted));
  if (!entry) {
    const problem = `${noSuchConfig(wanted, project)}.`;
    throw children.length > 0 ? refuse(`configs.${children.at(-1)}.extends: ${problem}`) : new UsageError(problem);
  }
  const [name, table] = entry;
  if (twin) throw refuse(`the configs "${name}" and "${twin[0]}" differ only in letter case. Rename one.`);
  if (children.includes(name)) throw refuse(`configs.${name} extends itself. Remove one "extends" from the circle.`);
  const parent = shipped(table.extends) ?? resolveConfig(project, table.extends, [...children, name]);
  const own = anchored(table, dirname(project.path));
  if (own.cc && own.compile)
    throw refuse(`configs.${name} has both cc and compile. Keep one: compile names its compiler.`);
  const inherited = own.cc ? undefined : parent.templates;
  const compile = own.compile ?? inherited?.compile;
  if (own.assemble && !compile) throw refuse(`configs.${name}.assemble has nothing to assemble. Add compile.`);
  const templates = compile && { compile, assemble: own.assemble ?? (own.compile ? undefined : inherited?.assemble) };
  if (templates) checkTemplates(templates, `${project.path}: configs.${name}`);
  return {
    ...parent,
    templates,
    runtimeCc: own.runtimeCc ?? parent.runtimeCc,
    name,
    description: table.description ?? `${parent.name}${own.cflags.length > 0 ? ` with ${own.cflags.join(" ")}` : ""}`,
    cflags: [...parent.cflags, ...own.cflags],
    cc:
      typeof own.cc === "object" && typeof parent.cc === "object" ? { ...parent.cc, ...own.cc } : (own.cc ?? parent.cc),
    defences: table.defences ? DEFENCES.filter((defence) => table.defences?.includes(defence)) : parent.defences,
    libc: table.libc ?? parent.libc,
    origin: parent.origin ?? parent.name,
  };
}

/** A shipped config means the same in every record, so a project cannot redefine one. */
function checkedProject(folder: string | undefined): Project | undefined {
  const project = findProject(folder);
  const taken = Object.keys(project?.configs ?? {}).find(shipped);
  if (!project || !taken) return project;
  throw new UsageError(
    `${project.path}: "${taken}" is a shipped config. Choose another name, with extends = "${taken}".`,
  );
}

/** The shipped configs, then those of the project that `folder` lies in. */
export function allConfigs(folder?: string): Config[] {
  const project = checkedProject(folder);
  return [...CONFIGS, ...(project ? Object.keys(project.configs).map((name) => resolveConfig(project, name)) : [])];
}

export function findConfig(name = "baseline", folder?: string): Config {
  const project = checkedProject(folder);
  const config = shipped(name) ?? (project && resolveConfig(project, name));
  if (config) return config;
  throw new UsageError(`${noSuchConfig(name, project)}, or define it in ${PROJECT_FILE}.`);
}

/** The config's compiler for a target. A table that leaves the target out is refused: the name would mislead. */
export function compilerOf({ name, cc }: Config, target: { name: string; arch: string }): string | undefined {
  if (typeof cc !== "object") return cc;
  const key = [target.name, target.arch].find((each) => Object.hasOwn(cc, each));
  if (key) return cc[key];
  throw new UsageError(
    `The config "${name}" has no compiler for ${target.name}. Add cc.${target.arch} to it in ${PROJECT_FILE}; "bundled" is the bundled Clang.`,
  );
}

/** For a second target. The user's compiler and flags are for their own, but their macros are part of the program. */
export function portablePart({ config, usersFlags }: { config: Config; usersFlags: readonly string[] }): {
  config: string;
  cflags: string[];
  libc: Libc;
} {
  const macros = [...config.cflags, ...usersFlags].filter((flag) => /^-[DUI]./.test(flag));
  return { config: config.origin ?? config.name, cflags: macros, libc: "libmin" };
}
