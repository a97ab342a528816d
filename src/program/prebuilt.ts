// ELF files that are run as they are.
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { filesIn, filesUnder, isFile } from "../files/folders.js";
import { firstBytesOf } from "../files/start.js";
import { type Program, programWithoutSources } from "./program.js";

const ELF_TYPE_AT = 16;
const ET_EXEC = 2;
const ET_DYN = 3;
const ELF_ENDING = /\.(elf|axf|riscv|exe|out)$/i;

const startsAsElf = (path: string): boolean => firstBytesOf(path).toString("latin1", 0, 4) === "\x7fELF";

/** For a file that the user names. One that only has the name is taken too, so that it is refused for what it lacks. */
export const isNamedElf = (path: string): boolean => startsAsElf(path) || (isFile(path) && /\.(elf|axf)$/i.test(path));

/** Objects and shared libraries lie in the same folders, and are passed over. */
function isExecutable(path: string): boolean {
  if (!startsAsElf(path)) return isNamedElf(path);
  const start = firstBytesOf(path);
  const type = start[ELF_TYPE_AT] || start[ELF_TYPE_AT + 1];
  return type === undefined || type === ET_EXEC || (type === ET_DYN && !/\.so(\.|$)/.test(path));
}

/** `NAME.out` beside it holds what it must print. */
export function loadPrebuilt(path: string, name = basename(path)): Program {
  const image = resolve(path);
  const stem = image.replace(ELF_ENDING, "");
  const beside = (...endings: string[]): string | undefined =>
    filesIn(dirname(image))
      .map((file) => join(dirname(image), file))
      .find(
        (file) => endings.some((ending) => file.toLowerCase() === stem.toLowerCase() + ending) && !startsAsElf(file),
      );
  return {
    ...programWithoutSources(name.replace(ELF_ENDING, ""), stem),
    image,
    prebuilt: { signatureFile: beside(".reference_output", ".signature") },
    outFile: beside(".out"),
    hashFile: beside(".hash"),
  };
}

const executablesIn = (folder: string): string[] =>
  filesIn(folder)
    .map((name) => join(folder, name))
    .filter(isExecutable);

/** `a.out` is what a compiler left behind. */
export const holdsPrebuilt = (folder: string): boolean =>
  executablesIn(folder).some((path) => basename(path) !== "a.out");

/** The ELF files in a folder; or, if it has none, those in all folders below it. */
export function prebuiltIn(folder: string): Program[] {
  const own = executablesIn(folder);
  const paths = own.length > 0 ? own : filesUnder(folder).filter(isExecutable);
  // A test framework may give each test a folder, and every ELF the same name.
  const isUnique = new Set(paths.map((path) => basename(path))).size === paths.length;
  const nameOf = (path: string): string => (isUnique ? basename(path) : relative(folder, path).replaceAll(sep, "-"));
  return paths.map((path) => loadPrebuilt(path, nameOf(path)));
}
