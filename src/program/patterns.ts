// Chooses programs by their names, in which * stands for any text and ? for one character.
import { resolve, sep } from "node:path";
import { askedAs } from "./parts.js";

export interface NamedProgram {
  readonly program: string;
  readonly suite?: string | null;
}

export const isPattern = (text: string): boolean => /[*?]/.test(text);

const sourceOf = (pattern: string, character = "."): string =>
  pattern
    .replace(/[.+^${}()|[\]\\]/g, "\\$&")
    .replace(/\*+/g, `${character}*`)
    .replaceAll("?", character);

/** Whether a pattern, taken as a path, names a file or a folder that holds it. */
export function covers(pattern: string, path: string): boolean {
  const [wanted = "", own = ""] = [pattern, path].map((each) => resolve(each).replaceAll(sep, "/"));
  // A pattern with no slash is about names, and must not take a whole folder whose name happens to fit.
  const isPath = isPattern(pattern) ? /[\\/]|\.\w+$/.test(pattern) : pattern !== "";
  return isPath && new RegExp(`^${sourceOf(wanted, "[^/]")}(/|$)`).test(own);
}

/** Whether a pattern names a program, its suite, both as `suite/name`, or the whole that it is a part of. */
export function matches(pattern: string, named: NamedProgram): boolean {
  const expression = new RegExp(`^${sourceOf(pattern)}$`, "i");
  const { program, suite } = named;
  const names = [program, askedAs(named), ...(suite === "ladder" ? [program.replace(/^\d+\w?-/, "")] : [])];
  const qualified = suite && pattern.includes("/") ? names.map((name) => `${suite}/${name}`) : [];
  return (
    pattern.toLowerCase() === suite?.toLowerCase() || [...names, ...qualified].some((name) => expression.test(name))
  );
}
