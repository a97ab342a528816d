// Folders and files in a user's suite that look like a test, but that would not be run or not be checked.
import { basename, dirname, join } from "node:path";
import { filesIn, foldersIn, isFolder } from "../files/folders.js";
import { programFoldersIn } from "./find.js";
import { surelyDefinesMain } from "./mains.js";
import { isMisnamedOutput, isNamedAsOutput } from "./output-names.js";
import { isProgramFile, isSource } from "./program.js";

export interface FolderLeftOut {
  readonly folder: string;
  readonly reason: string;
}

function whyLeftOut(folder: string): string | undefined {
  const [files, name] = [filesIn(folder), basename(folder)];
  const misnamed = files.find(
    (file) => isMisnamedOutput(file, name) || isNamedAsOutput(file) || /^expected/i.test(file),
  );
  if (misnamed) return `it has ${misnamed}, and no ${name}.out`;
  const main = files.find((file) => isSource(file) && surelyDefinesMain(join(folder, file)));
  if (main) return `${main} has a main, but there is no ${name}.out`;
  const isSuite = programFoldersIn(folder).length > 0;
  return isSuite ? "it holds programs one level further down, so it must be named by itself" : undefined;
}

/** Takes the names and paths that a command was given. */
export function foldersLeftOut(requests: readonly string[]): FolderLeftOut[] {
  const isSuite = (path: string) =>
    isFolder(path) && !filesIn(path).some((file) => isSource(file) || isProgramFile(file));
  const holders = requests.map((request) => (basename(request) === "*" ? dirname(request) : request));
  return holders.filter(isSuite).flatMap((suite) => {
    const taken = [...programFoldersIn(suite), ...requests.map((request) => join(request, "."))];
    const others = foldersIn(suite).map((name) => join(suite, name));
    return others.flatMap((folder) => {
      const reason = taken.includes(folder) ? undefined : whyLeftOut(folder);
      return reason ? [{ folder, reason }] : [];
    });
  });
}
