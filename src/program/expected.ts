import { basename, join } from "node:path";
import { UsageError } from "../errors.js";
import { filesIn } from "../files/folders.js";
import { readBytes } from "../files/read.js";
import { firstBytesOf } from "../files/start.js";
import { readText, toUtf8 } from "../files/text.js";
import { steadyPart } from "../image/varying.js";
import { fnv64a, parseHashLine } from "./fnv.js";
import { isMisnamedOutput, isNamedAsOutput } from "./output-names.js";
import type { Program } from "./program.js";

export const MAX_OUTPUT_BYTES = 16 << 20;

export interface Expected {
  /** What the .out file may stand for, likeliest first. Empty when there is only a .hash file. */
  readonly outputs: readonly Buffer[];
  /** What `__hashval` may hold: the .hash file's value or, without one, the hashes of `outputs`. */
  readonly hashes: readonly bigint[];
  /** Lines that hold one of these texts are in neither of those, and are taken out of what a run prints. */
  readonly varies?: readonly string[];
}

/** For a program that passes on its exit status alone. */
export const ANY_OUTPUT: Expected = { outputs: [], hashes: [] };

/** The bytes with an editor's or a checkout's changes undone. They need not be UTF-8. */
export function undoSaving(saved: Buffer): Buffer {
  const text = toUtf8(saved).toString("latin1");
  return Buffer.from(text.replace(text.includes("\n") ? /\r\n/g : /\r/g, "\n"), "latin1");
}

function readHashFile(path: string): bigint {
  const hash = parseHashLine(readText(path, 4096));
  if (hash !== undefined) return hash;
  throw new UsageError(`${path} holds no hash. Write one line: ** hashval = 0x and 16 hexadecimal digits.`);
}

/**
 * A carriage return in a .out file is usually the editor's, but may be the program's. A .hash file settles which;
 * without one, either reading passes. The program's own output is never altered.
 */
export function readExpected({ outFile, hashFile, varies }: Program): Expected | undefined {
  const hash = hashFile === undefined ? undefined : readHashFile(hashFile);
  if (outFile === undefined) return hash === undefined ? undefined : { outputs: [], hashes: [hash], varies };
  const saved = readBytes(outFile, MAX_OUTPUT_BYTES);
  const undone = undoSaving(saved);
  const readings = (undone.equals(saved) ? [saved] : [undone, saved]).map((each) => steadyPart(each, varies));
  if (hash === undefined) return { outputs: readings, hashes: readings.map(fnv64a), varies };
  const confirmed = readings.filter((reading) => fnv64a(reading) === hash);
  return { outputs: confirmed.length > 0 ? confirmed : readings, hashes: [hash], varies };
}

/** A folder with several .out files, none of them its own, is refused: its output was meant to be checked. */
export function expectedOf(program: Program): Expected {
  const expected = readExpected(program);
  if (expected) return expected;
  const [stem, isAlone] = [basename(program.stem), !program.sharedSources && !program.image];
  const isStray = (file: string): boolean => (isAlone && isNamedAsOutput(file)) || isMisnamedOutput(file, stem);
  // `add-ref` may be the next ELF, and `add.reference_output` is a signature.
  const isOther = (file: string): boolean =>
    join(program.folder, file) === program.prebuilt?.signatureFile ||
    firstBytesOf(join(program.folder, file)).includes("\x7fELF");
  const strays = filesIn(program.folder).filter((file) => isStray(file) && !isOther(file));
  if (strays.length === 0) return ANY_OUTPUT;
  throw new UsageError(
    `${program.folder} has no ${stem}.out, but has ${strays.slice(0, 3).join(", ")}. Give the right one that name.`,
  );
}
