// The file lists (-f) of Verilog tools: sources and options, with comments, variables and further lists.
import { dirname, resolve } from "node:path";
import { UsageError } from "../errors.js";
import { statusOf } from "./folders.js";
import { readText } from "./text.js";

/** What a list asks for. Every path is absolute. */
export interface FileList {
  readonly files: string[];
  readonly includeFolders: string[];
  /** Folders in which a missing module is looked for by its name (-y). */
  readonly libraryFolders: string[];
  /** Each as NAME or NAME=VALUE. */
  readonly defines: string[];
  /** Options that only some simulators know. */
  readonly otherOptions: string[];
  /** The list itself, and those that it names. */
  readonly lists: string[];
  /** The environment variables that they use. */
  readonly variables: Record<string, string>;
}

export interface ListContext {
  /** Where the tool would be started. */
  readonly folder: string;
  readonly environment: NodeJS.ProcessEnv;
}

const WORD = /\/\*[\s\S]*?\*\/|(?:\/\/|#).*|((?:"[^"\n]*"|[^\s"])+)/g;
const VARIABLE = /\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g;
/** Options whose value would otherwise be taken for a file. */
const TAKES_VALUE =
  /^--?(top|top-module|timescale|Mdir|o|s|CFLAGS|LDFLAGS|default-language|language|x-assign|x-initial)$/;

function wordsOf(path: string, { environment }: ListContext, variables: Record<string, string>): string[] {
  const substitute = (_: string, ...names: (string | undefined)[]): string => {
    const name = names[0] ?? names[1] ?? names[2] ?? "";
    const value = environment[name];
    if (value === undefined) throw new UsageError(`${path} uses the variable ${name}, which is not set. Set it.`);
    variables[name] = value;
    return value;
  };
  const words = [...readText(path).matchAll(WORD)].flatMap(([, word]) => word ?? []);
  return words.map((word) => word.replace(/^"(.*)"$/, "$1").replace(VARIABLE, substitute));
}

function addList(into: FileList, path: string, context: ListContext, bases: string[], within: string[]): void {
  if (within.includes(path)) throw new UsageError(`${path} names itself. Remove one -f from the circle.`);
  into.lists.push(path);
  const locate = (name: string): string => {
    const places = bases.map((base) => resolve(base, name));
    return places.find(statusOf) ?? (places[0] as string);
  };
  const words = wordsOf(path, context, into.variables);
  const parts = (word: string): string[] => word.split("+").slice(2).filter(Boolean);
  const next = (): string => words.shift() ?? "";
  while (words.length > 0) {
    const word = next();
    if (/^-[fFc]$/.test(word)) {
      const inner = locate(next());
      const innerBases = word === "-F" ? [dirname(inner)] : [context.folder, dirname(inner)];
      addList(into, inner, context, innerBases, [...within, path]);
    } else if (word.startsWith("+incdir+")) into.includeFolders.push(...parts(word).map(locate));
    else if (word.startsWith("+define+")) into.defines.push(...parts(word));
    else if (word.startsWith("-I")) into.includeFolders.push(locate(word.slice(2) || next()));
    else if (word.startsWith("-D")) into.defines.push(word.slice(2) || next());
    else if (word === "-y") into.libraryFolders.push(locate(next()));
    else if (word === "-v") into.files.push(locate(next()));
    else if (TAKES_VALUE.test(word)) into.otherOptions.push(`${word} ${next()}`);
    else if (/^[-+]/.test(word)) into.otherOptions.push(word);
    else into.files.push(locate(word));
  }
}

/** A relative path in the list starts from the context's folder or, if nothing is there, from the list's own. */
export function readFileList(name: string, context: ListContext): FileList {
  const path = resolve(context.folder, name);
  const paths = { files: [], includeFolders: [], libraryFolders: [], lists: [] };
  const list: FileList = { ...paths, defines: [], otherOptions: [], variables: {} };
  addList(list, path, context, [context.folder, dirname(path)], []);
  return list;
}

/** A list as arguments that Verilator and Icarus both take. Their own readers of lists differ. */
export function listArguments({ files, includeFolders, libraryFolders, defines }: FileList): string[] {
  return [
    ...defines.map((define) => `-D${define}`),
    ...includeFolders.map((folder) => `-I${folder}`),
    ...libraryFolders.flatMap((folder) => ["-y", folder]),
    ...new Set(files),
  ];
}
