// Chooses programs by their names, in which * stands for any text and ? for one character.
import { askedAs } from "./parts.js";

export interface NamedProgram {
  readonly program: string;
  readonly suite?: string | null;
}

export const isPattern = (text: string): boolean => /[*?]/.test(text);

/** Whether a pattern names a program, its suite, both as `suite/name`, or the whole that it is a part of. */
export function matches(pattern: string, named: NamedProgram): boolean {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  const expression = new RegExp(`^${source}$`, "i");
  const { program, suite } = named;
  const names = [program, askedAs(named), ...(suite === "ladder" ? [program.replace(/^\d+\w?-/, "")] : [])];
  const qualified = suite && pattern.includes("/") ? names.map((name) => `${suite}/${name}`) : [];
  return (
    pattern.toLowerCase() === suite?.toLowerCase() || [...names, ...qualified].some((name) => expression.test(name))
  );
}
