// Command templates, for a compiler that is neither GCC nor Clang. docs/compilers.md explains each placeholder.
import { UsageError } from "../../errors.js";
import { didYouMean } from "../../suggest.js";

export interface Templates {
  readonly compile: readonly string[];
  readonly assemble?: readonly string[];
}

const PLACEHOLDER = /\{(\w+)\}/g;
const KNOWN = {
  compile: ["source", "preprocessed", "object", "assembly", "flags", "include", "define"],
  assemble: ["assembly", "object"],
};

export const placeholdersOf = (template: readonly string[]): string[] =>
  template.flatMap((word) => [...word.matchAll(PLACEHOLDER)].map(([, name = ""]) => name));

/** `place` names the config, for messages. */
export function checkTemplates({ compile, assemble }: Templates, place: string): void {
  const refuse = (key: string, problem: string) => new UsageError(`${place}.${key} ${problem}`);
  for (const [key, template = []] of [
    ["compile", compile],
    ["assemble", assemble],
  ] as const) {
    const unknown = placeholdersOf(template).find((name) => !KNOWN[key].includes(name));
    const choices = KNOWN[key].map((name) => `{${name}}`).join(", ");
    if (unknown)
      throw refuse(key, `has no placeholder {${unknown}}.${didYouMean(unknown, KNOWN[key])} Use ${choices}.`);
  }
  const has = (name: string): boolean => placeholdersOf(compile).includes(name);
  if (has("source") === has("preprocessed"))
    throw refuse("compile", "needs one input. Give it {source} or {preprocessed}.");
  if (has("source") && !has("include")) {
    throw refuse("compile", "cannot find the runtime's headers. Add -I{include}, or take {preprocessed} for {source}.");
  }
  if (has("object") && (has("assembly") || assemble)) {
    throw refuse("compile", "writes {object}, so there is no assembly. Keep either {object} or {assembly}.");
  }
  if (assemble && !KNOWN.assemble.every((name) => placeholdersOf(assemble).includes(name))) {
    throw refuse("assemble", "needs its input and its output. Give it {assembly} and {object}.");
  }
}

/** A word with a list in it is repeated for each item. In `-I {include}`, so is the word before it. */
export function fillTemplate(
  template: readonly string[],
  values: Readonly<Record<string, readonly string[]>>,
): string[] {
  const takesOption = (at: number): boolean =>
    /^\{(include|define)\}$/.test(template[at] ?? "") && /^-[^{]*$/.test(template[at - 1] ?? "");
  return template.flatMap((word, at) => {
    if (takesOption(at + 1)) return [];
    const filled = placeholdersOf([word]).reduce(
      (words, name) =>
        words.flatMap((each) => (values[name] ?? []).map((value) => each.replace(`{${name}}`, () => value))),
      [word],
    );
    return takesOption(at) ? filled.flatMap((value) => [template[at - 1] as string, value]) : filled;
  });
}
