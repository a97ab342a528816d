// What a script, a specs file or a response file may run or read, judged by the words in it.
import { readFileSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { filesIn, isFile, isFolder, statusOf } from "../files/folders.js";
import { findExecutable } from "../process/which.js";

const LONGEST_SCRIPT_BYTES = 1 << 18;
const TOOL_ENDING = /\.(so(\.[\d.]+)?|dylib|dll|a|o|specs|cfg|conf|rsp|opt|lds?|x|sh|py|p[lm]|[cm]?js|sed|awk)$/;
/** An import leaves out the ending. */
const MODULE_ENDINGS = ["", ".py", ".js", ".pm"];
/** These differ from one shell to the next. */
const PASSING_VARIABLE = /^(_|OLDPWD|SHLVL)$/;

/** Undefined for a binary file. */
export function textOf(path: string): string | undefined {
  if ((statusOf(path)?.size ?? Infinity) > LONGEST_SCRIPT_BYTES) return undefined;
  try {
    const bytes = readFileSync(path);
    return bytes.includes(0) ? undefined : bytes.toString();
  } catch {
    return undefined;
  }
}

const isTool = (path: string): boolean => TOOL_ENDING.test(path) || ((statusOf(path)?.mode ?? 0) & 0o111) !== 0;

/** Those that it only redirects output to are left out. */
function filesNamedIn(path: string): string[] {
  const whole = textOf(path) ?? "";
  const text = whole
    .replace(/(?:>+|\btee(?: -a)? )\s*(?:"[^"\n]*"|\$\([^)\n]*\)|[^\s;&|)])+/g, (target) =>
      whole.startsWith("#!") ? " " : target,
    )
    .replace(/\$\{?([A-Z]\w*)\}?(?=\/)/g, (variable, name: string) => process.env[name] ?? variable);
  const quoted = [...text.matchAll(/"([^"\n]+)"|'([^'\n]+)'/g)].map(([, double, single]) => double ?? single ?? "");
  const words = new Set([...quoted, ...text.split(/[\s"'`=,;:@(){}<>|&!]+/)]);
  const folder = dirname(realpathSync(path));
  return [...words].flatMap((word) => {
    // A script finds what lies beside it as `$here/name` or `$(dirname "$0")/name`.
    const name = word.replace(/^(-[BT])?(\$\w+)?/, "");
    if (!name) return [];
    const onPath = text.startsWith("#!") && /^\w[\w.+-]*$/.test(name) ? [findExecutable(name) ?? ""] : [];
    const places = [resolve(name), ...MODULE_ENDINGS.map((ending) => join(folder, name + ending))];
    // It may add -B only for some sources or flags, so that the driver's plan does not show it.
    const searched = /(^|\s)-B/.test(text) && /\w/.test(name) ? places.filter(isFolder) : [];
    const parts = searched.flatMap((each) =>
      filesIn(each)
        .filter(isPartOfGcc)
        .map((part) => join(each, part)),
    );
    return [...places, ...onPath, ...parts].filter(isFile);
  });
}

const isPartOfGcc = (name: string): boolean => /^(cc1|as|ld|lto1|collect2|specs)$/.test(name);

/** These files, with the tools that the scripts, specs files and response files among them name, to any depth. */
export function withNamedTools(paths: readonly string[]): string[] {
  const found = new Set(paths.filter(isFile).map((path) => resolve(path)));
  for (const path of found) for (const named of filesNamedIn(path).filter(isTool)) found.add(named);
  return [...found];
}

const scriptsAmong = (paths: readonly string[]): string[] =>
  paths.filter((path) => textOf(path)?.startsWith("#!") || /\.(sh|py|p[lm]|[cm]?js)$/.test(path));

/** The other files that the scripts among these name: settings that they read, and perhaps logs that they write. */
export const dataNamedBy = (paths: readonly string[]): string[] => [
  ...new Set(
    scriptsAmong(paths)
      .flatMap(filesNamedIn)
      .filter((path) => !isTool(path)),
  ),
];

/** The environment's variables that the scripts among these name, with their values. */
export function variablesNamedBy(paths: readonly string[]): [string, string | undefined][] {
  const words = new Set(scriptsAmong(paths).flatMap((path) => textOf(path)?.match(/\w+/g) ?? []));
  return Object.entries(process.env)
    .filter(([name]) => words.has(name) && !PASSING_VARIABLE.test(name))
    .sort();
}
