import { basename, dirname, join, resolve } from "node:path";
import { UsageError } from "../errors.js";
import { filesIn, foldersIn, isFile, isFolder, statusOf } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { didYouMean } from "../suggest.js";
import type { Target } from "../target/load.js";
import { GENERATED_OPENINGS, GENERATED_SUITES } from "./generated.js";
import { type FolderStore, generatedLoader } from "./generated-folders.js";
import { surelyDefinesMain } from "./mains.js";
import { isExpectation } from "./output-names.js";
import { wholeName } from "./parts.js";
import { isPattern, matches } from "./patterns.js";
import { holdsPrebuilt, isNamedElf, loadPrebuilt, prebuiltIn } from "./prebuilt.js";
import { isProgramFile, isSource, loadProgram, type Program } from "./program.js";
import { type FileLoader, singleFileLoader, singleFileTests } from "./single-files.js";
import { DEFAULT_SUITES, suiteOf } from "./suites.js";

export type { FolderStore };

/** A program that has been found, and is read only if it is chosen. */
interface Listing {
  readonly name: string;
  readonly isGenerated?: boolean;
  /** More than one for a program that is split into parts. */
  load(): Promise<Program[]> | Program[];
}

export function suiteNames(): string[] {
  const names = [...foldersIn(shippedPath("guest", "programs")), ...Object.keys(GENERATED_SUITES)];
  return [...new Set([...DEFAULT_SUITES.filter((name) => names.includes(name)), ...names])];
}

/**
 * A sub-folder with nothing but sources of other names, such as `common`, holds shared code. One with its own
 * `<name>.out` is meant as a program whatever its sources, and must be refused sooner than passed over.
 */
function isProgramFolder(folder: string): boolean {
  const files = filesIn(folder);
  const marksProgram = (file: string) => isExpectation(file) || ["main.c", `${basename(folder)}.c`].includes(file);
  const isOwnOutput = (file: string) => file.toLowerCase() === `${basename(folder).toLowerCase()}.out`;
  return files.some(isProgramFile) || files.some(isOwnOutput) || (files.some(isSource) && files.some(marksProgram));
}

function loadFolder(folder: string, suite?: string): Program[] {
  const whole = loadProgram(folder, suite);
  return singleFileTests(whole) ?? [whole];
}

const holdsMain = (folder: string): boolean =>
  filesIn(folder).some((file) => isSource(file) && surelyDefinesMain(join(folder, file)));

export function programFoldersIn(folder: string): string[] {
  const folders = foldersIn(folder).map((name) => join(folder, name));
  // Where some programs have an expected output, a folder with only a `main` is more likely a tool or a shared driver.
  const hasOutputs = folders.some((path) => filesIn(path).some(isExpectation));
  return folders.filter((path) => isProgramFolder(path) || (!hasOutputs && holdsMain(path)));
}

function listFolder(folder: string): Listing[] {
  return programFoldersIn(folder).map((path) => ({
    name: basename(path),
    load: () => loadFolder(path, basename(resolve(folder))),
  }));
}

async function listSuite(suite: string, target: Target, store: FolderStore): Promise<Listing[]> {
  const generated = (await (GENERATED_SUITES[suite] ?? GENERATED_OPENINGS[suite])?.(target)) ?? [];
  const load = generatedLoader(suite, target, store);
  return [
    ...generated.map((program) => ({ name: program.name, load: () => load(program), isGenerated: true })),
    ...(suite in GENERATED_SUITES ? [] : listFolder(shippedPath("guest", "programs", suite))),
  ];
}

async function listPart(whole: Listing, name: string, target: Target): Promise<Listing> {
  const parts = await whole.load();
  const part = parts.find((each) => each.name === name);
  if (part) return { name, load: () => [part] };
  const has = parts.length > 1 ? `is ${parts[0]?.name} to ${parts.at(-1)?.name}` : "is not split";
  throw new UsageError(`There is no ${name} on ${target.name}, where ${whole.name} ${has}. Ask for ${whole.name}.`);
}

function listPath(path: string, loadFile: FileLoader): Listing[] {
  if (isFile(path) && isSource(path)) return [{ name: path, load: () => [loadFile(path)] }];
  if (isNamedElf(path)) return [{ name: path, load: () => [loadPrebuilt(path)] }];
  if (isFile(path)) throw new UsageError(`${path} is no program. Name a .c or .S file, an ELF, or a program's folder.`);
  if (!isFolder(path))
    throw new UsageError(`There is no ${isSource(path) ? "file" : "folder"} ${path}. Check the path.`);
  const isProgram = filesIn(path).some((name) => isSource(name) || isProgramFile(name));
  if (isProgram) return [{ name: path, load: () => loadFolder(path) }];
  // A build folder, such as that of riscv-tests, has its ELF files above the folders of their sources.
  const hasOutputs = foldersIn(path).some((name) => filesIn(join(path, name)).some(isExpectation));
  const listings = holdsPrebuilt(path) && !hasOutputs ? [] : listFolder(path);
  if (listings.length > 0) return listings;
  const prebuilt = prebuiltIn(path);
  if (prebuilt.length > 0) return [{ name: path, load: () => prebuilt }];
  throw new UsageError(`${path} holds no .c file, no ELF, and no program's folder. Check the path.`);
}

/** What stands before its last slash is a suite or a folder. Without one, it is held against the default suites. */
async function listPattern(pattern: string, target: Target, store: FolderStore): Promise<Listing[]> {
  const holder = /[\\/]/.test(pattern) ? [dirname(pattern)] : [];
  const programs = await findPrograms(holder, target, store);
  const isMatch = ({ name, suite, sources }: Program): boolean =>
    [name, ...(holder.length > 0 ? sources.map((source) => basename(source)) : [])].some((program) =>
      matches(basename(pattern), { program, suite }),
    );
  const found = programs.filter(isMatch).map((program) => ({ name: program.name, load: () => [program] }));
  if (found.length > 0) return found;
  throw new UsageError(
    `No program of ${holder[0] ?? "the default suites"} matches "${pattern}". \`firstlight list\` shows the names.`,
  );
}

async function listRequest(
  request: string,
  target: Target,
  store: FolderStore,
  loadFile: FileLoader,
): Promise<Listing[]> {
  if (isPattern(basename(request)) && !statusOf(request)) return listPattern(request, target, store);
  const suites = suiteNames();
  // The user's own folder comes first, as long as there is something in it to run.
  const ownWork = (path: string) => filesIn(path).some(isSource) || listFolder(path).length > 0;
  if ((isFolder(request) && ownWork(request)) || (isSource(request) && isFile(request)))
    return listPath(request, loadFile);
  // A bare name is a shipped program's before it is that of an ELF, or of a folder of them.
  if (/[\\/.]/.test(request) && (isNamedElf(request) || (isFolder(request) && holdsPrebuilt(request))))
    return listPath(request, loadFile);
  const wanted = request.toLowerCase();
  if (suites.includes(wanted)) {
    const listings = await listSuite(wanted, target, store);
    if (listings.length > 0) return listings;
    throw new UsageError(`The ${wanted} suite has no programs for ${target.name}. Choose another --target.`);
  }
  const names = [...suites];
  // Generated suites come last, since listing them means generating them.
  for (const suite of suites.toSorted((a, b) => Number(a in GENERATED_SUITES) - Number(b in GENERATED_SUITES))) {
    const listings = await listSuite(suite, target, store);
    const named = (asked: string) =>
      listings.find(({ name }) => [name, `${suite}/${name}`, name.replace(/^\d+-/, "")].includes(asked));
    const found = named(wanted);
    if (found) return [found];
    const whole = named(wholeName(wanted));
    if (whole?.isGenerated) return [await listPart(whole, basename(wanted), target)];
    names.push(...listings.flatMap(({ name }) => [name, `${suite}/${name}`]));
  }
  if (/[\\/]/.test(request) || statusOf(request) || isSource(request)) return listPath(request, loadFile);
  throw new UsageError(
    `There is no program, suite or folder "${request}".${didYouMean(request, names)} \`firstlight list\` shows the names.`,
  );
}

async function loadAll<T>(keys: readonly T[], list: (key: T) => Promise<Listing[]>): Promise<Program[]> {
  const found = new Map<string, Program>();
  for (const key of keys) {
    for (const listing of await list(key)) {
      for (const program of await listing.load()) {
        const identity = [program.folder, program.image, ...program.sources].join("\n");
        if (!found.has(identity)) found.set(identity, program);
      }
    }
  }
  return withUniqueNames([...found.values()]);
}

/** The programs of shipped suites; by default, of them all. */
export function listShipped(target: Target, store: FolderStore, suites = suiteNames()): Promise<Program[]> {
  return loadAll(suites, (suite) => listSuite(suite, target, store));
}

/** Resolves program names, suite names and folders, in order and without repeats. With none: the default suites. */
export function findPrograms(requests: readonly string[], target: Target, store: FolderStore): Promise<Program[]> {
  const loadFile = singleFileLoader();
  if (requests.length > 0) return loadAll(requests, (request) => listRequest(request, target, store, loadFile));
  return listShipped(
    target,
    store,
    suiteNames().filter((suite) => DEFAULT_SUITES.includes(suite) && (suiteOf({ suite }).suits?.(target) ?? true)),
  );
}

/** Names become rows of a table and files in one folder, so a second `sort` is `sort-2`. */
function withUniqueNames(programs: Program[]): Program[] {
  const taken = new Set<string>();
  return programs.map((program) => {
    let { name } = program;
    for (let copy = 2; taken.has(name); copy++) name = `${program.name}-${copy}`;
    taken.add(name);
    return { ...program, name };
  });
}
