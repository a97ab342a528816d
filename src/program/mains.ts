// Which sources hold a `main`, read from their text. That tells a folder of single-file tests from one program.
import { dirname, resolve } from "node:path";
import { isFile } from "../files/folders.js";
import { readBytes } from "../files/read.js";
import { toUtf8 } from "../files/text.js";

/** Room for the largest embedded files, written out as C. */
export const MAX_SOURCE_BYTES = 256 << 20;

/** Strings come first in the pattern, since one may hold the start of a comment. */
const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.){0,4096}"|'(?:[^'\\\n]|\\.){1,4}'|\/\*[\s\S]*?\*\/|\/\/.*/g;
const QUOTED_INCLUDE = /^[ \t]*#[ \t]*include[ \t]*"([^"\n]+)"/gm;
const CONDITION = /^[ \t]*#[ \t]*(if|endif)/gm;

/** The parameters are followed by the body, an attribute, or the declarations of an old-style definition. */
const C_MAIN = /\bmain\s*\((?:[^()]|\([^()]*\))*\)\s*(?:\{|int\b|char\b)/g;
const ASSEMBLY_MAIN = /^\s*(?:main|_start)\s*:/gm;

function textOf(path: string): string {
  const text = toUtf8(readBytes(path, MAX_SOURCE_BYTES)).toString("latin1").replace(/\r\n?/g, "\n");
  return text.replace(STRING_OR_COMMENT, (match) => (match.startsWith("/") ? " " : match));
}

/** A library often keeps a `main` for its own test inside `#ifdef`, which does not count. */
export function surelyDefinesMain(path: string): boolean {
  const text = textOf(path).replace(STRING_OR_COMMENT, '""');
  const depthAt = (end: number): number =>
    [...text.slice(0, end).matchAll(CONDITION)].reduce((depth, [, word]) => depth + (word === "if" ? 1 : -1), 0);
  return [...text.matchAll(path.endsWith(".c") ? C_MAIN : ASSEMBLY_MAIN)].some(({ index }) => depthAt(index) === 0);
}

/** False only if neither the file nor one that it includes has the word, so that no test is taken for shared code. */
export function mayDefineMain(path: string, includes: readonly string[], seen = new Set<string>()): boolean {
  if (seen.has(path)) return false;
  seen.add(path);
  const text = textOf(path);
  if (/\b(main|_start)\b/.test(text.replace(STRING_OR_COMMENT, '""'))) return true;
  return [...text.matchAll(QUOTED_INCLUDE)].some(([, name = ""]) => {
    const header = [dirname(path), ...includes].map((folder) => resolve(folder, name)).find(isFile);
    return header !== undefined && mayDefineMain(header, includes, seen);
  });
}

/** A test in assembly often starts at `_start`, and has no `main`. */
export function startsAtStart(path: string): boolean {
  if (!path.endsWith(".S")) return false;
  const text = textOf(path);
  return /^\s*_start\s*:/m.test(text) && !/\bmain\b/.test(text);
}
