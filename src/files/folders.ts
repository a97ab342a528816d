import { type Dirent, readdirSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";

/** Follows links. Undefined for whatever cannot be reached. */
export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statusOf(path)?.isFile() === true;
export const isFolder = (path: string): boolean => statusOf(path)?.isDirectory() === true;

/** By any two names, links included. */
export function isSameFile(a: string, b: string): boolean {
  if (!isFile(a) || !isFile(b)) return false;
  const [first, second] = [statSync(a, { bigint: true }), statSync(b, { bigint: true })];
  return first.dev === second.dev && first.ino === second.ino;
}

/** Sorted names, without hidden ones: editors and macOS leave `.#a.c` and `._a.c` beside sources. */
function visibleNames(folder: string, kind: "isFile" | "isDirectory"): string[] {
  const matches = (entry: Dirent) => (entry.isSymbolicLink() ? statusOf(join(folder, entry.name)) : entry)?.[kind]();
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith(".") && matches(entry))
    .map(({ name }) => name)
    .sort();
}

export const filesIn = (folder: string): string[] => visibleNames(folder, "isFile");
export const foldersIn = (folder: string): string[] => visibleNames(folder, "isDirectory");

/** Full paths of the files in a folder and all below it. */
export function filesUnder(folder: string): string[] {
  const nested = foldersIn(folder).flatMap((name) => filesUnder(join(folder, name)));
  return [...filesIn(folder).map((name) => join(folder, name)), ...nested];
}
