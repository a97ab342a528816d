// A source that is a program by itself, and a folder of them.
import { basename, dirname, join, resolve } from "node:path";
import { filesIn } from "../files/folders.js";
import { firstBytesOf } from "../files/start.js";
import { flagsAskedBy } from "./directives.js";
import { mayDefineMain, startsAtStart, surelyDefinesMain } from "./mains.js";
import { ARCH_SPECIFIC, loadProgram, type Program } from "./program.js";

const stemOf = (source: string): string => ARCH_SPECIFIC.exec(source)?.[1] ?? source.slice(0, -2);

/** Compiling `a.c` by hand leaves an `a.out` that is no expected output. */
const isExecutable = (path: string): boolean =>
  ["7f454c46", "cffaedfe"].includes(firstBytesOf(path).toString("hex", 0, 4));

/** Finds the files beside a source by their names, in any letter case. */
function neighboursIn(folder: string): (source: string, endings: readonly string[]) => string | undefined {
  const names = new Map(filesIn(folder).map((name) => [name.toLowerCase(), join(folder, name)]));
  return (source, endings) =>
    [basename(stemOf(source)), basename(source)]
      .flatMap((stem) => endings.flatMap((ending) => names.get(stem.toLowerCase() + ending) ?? []))
      .find((path) => !isExecutable(path));
}

/** The programs that these groups of sources make, each with the settings of the whole folder. */
function programsOf(whole: Program, groups: readonly string[][], sharedSources: readonly string[]): Program[] {
  const beside = neighboursIn(whole.folder);
  return groups.map((sources) => {
    const [source = ""] = sources;
    const name = basename(stemOf(source));
    return {
      ...whole,
      name,
      stem: join(whole.folder, name),
      sources,
      sharedSources,
      cflags: [...(whole.cflags ?? []), ...flagsAskedBy(source)],
      defines: { ...whole.defines, ...(sources.some(startsAtStart) && { _start: "main" }) },
      stdin: beside(source, [".in"]) ?? whole.stdin,
      outFile: beside(source, [".out", ".expected", ".expect", ".stdout"]),
      hashFile: beside(source, [".hash"]),
    };
  });
}

/** `x.c` and `x.riscv.S` are one test. */
function groupedByStem(sources: readonly string[]): string[][] {
  const groups = new Map<string, string[]>();
  for (const source of sources) {
    const key = ARCH_SPECIFIC.test(source) ? `${stemOf(source)}.c` : source;
    groups.set(key, [...(groups.get(key) ?? []), source]);
  }
  return [...groups.values()];
}

function holdsTwoMains(groups: readonly string[][]): boolean {
  let count = 0;
  return groups.some((group) => group.some(surelyDefinesMain) && ++count === 2);
}

/** Two sources with a `main` cannot be one program, so each is a test. Undefined for a folder that is one program. */
export function singleFileTests(whole: Program): Program[] | undefined {
  const groups = groupedByStem(whole.sources);
  const stem = basename(whole.folder).toLowerCase();
  const isOwn = (path: string | undefined) => path && basename(path).toLowerCase().startsWith(`${stem}.`);
  // The folder's own .out file marks one program, unless it is that of a test with the folder's name.
  const mayBeTests = whole.sources.some(isOwn) && !whole.sources.some((source) => ARCH_SPECIFIC.test(source));
  if (groups.length < 2 || (isOwn(whole.outFile) && !mayBeTests) || !holdsTwoMains(groups)) return undefined;
  const tests = new Set(groups.filter((group) => group.some((path) => mayDefineMain(path, whole.includes ?? []))));
  const shared = groups.filter((group) => !tests.has(group)).flat();
  const suite = basename(whole.folder);
  return programsOf({ ...whole, suite }, [...tests], shared);
}

function loadAlone(whole: Program, source: string): Program {
  const [alone] = programsOf(whole, [[source]], []) as [Program];
  const isWholeProgram = whole.sources.length === 1 && whole.sources[0] === source;
  const isOwn = (file: string | undefined) => file?.toLowerCase().startsWith(`${whole.stem.toLowerCase()}.`);
  const inherit = isWholeProgram && !alone.outFile && !alone.hashFile && [whole.outFile, whole.hashFile].some(isOwn);
  return inherit ? { ...alone, outFile: whole.outFile, hashFile: whole.hashFile } : alone;
}

export type FileLoader = (path: string) => Program;

/**
 * A file that is named alone is built as it would be with the rest of its folder's tests. A shell's `*.c` may name
 * thousands, so each folder is read once.
 */
export function singleFileLoader(): FileLoader {
  const folders = new Map<string, { whole: Program; tests?: Program[] }>();
  return (path) => {
    const [source, folder] = [resolve(path), dirname(path)];
    const whole = folders.get(folder)?.whole ?? loadProgram(folder);
    const { tests } = folders.get(folder) ?? { tests: singleFileTests(whole) };
    folders.set(folder, { whole, tests });
    return tests?.find(({ sources }) => sources.includes(source)) ?? loadAlone(whole, source);
  };
}
