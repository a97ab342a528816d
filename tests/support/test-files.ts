// Sorts the test files by what their text and their imports show, so that no list has to be kept.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";

const ROOT = resolve(import.meta.dirname, "..", "..");
const TESTS = join(ROOT, "tests");

/** Relative to the checkout. */
export function testFiles() {
  return readdirSync(TESTS, { recursive: true })
    .filter((name) => name.endsWith(".test.ts"))
    .map((name) => `tests/${name.replaceAll(sep, "/")}`);
}

/** A file and all that it imports from under tests/, however indirectly. */
function withImports(file) {
  const found = new Set([resolve(ROOT, file)]);
  for (const path of found) {
    for (const [, name] of readFileSync(path, "utf8").matchAll(/(?:from |import ?\(?)"(\.[^"]+)\.[jt]s"/g)) {
      const imported = resolve(dirname(path), `${name}.ts`);
      if (!relative(TESTS, imported).startsWith("..") && existsSync(imported)) found.add(imported);
    }
  }
  return [...found];
}

/** Only tools.ts can take a test out of `npm test`, so every such test is in one of these files. */
export const usesOutsideTools = (file) => withImports(file).includes(join(TESTS, "support", "tools.ts"));

const CHANGES_SHARED_STATE = /\bvi\.(mock|doMock|spyOn|stub\w+|useFakeTimers)\(|process\.chdir\(|process\.env\.\w+ = /;

/** In a shared process a helper is loaded once, so a hook at its top level would serve only the first file. */
const TOP_LEVEL_HOOK = /^((after|before)(All|Each)\(|(export )?const .* = workspace\(\))/m;

/** The other files share a process and its modules, which saves loading src/ for each. */
export function needsOwnProcess(file) {
  const [own, ...helpers] = withImports(file).map((path) => readFileSync(path, "utf8"));
  return (
    [own, ...helpers].some((text) => CHANGES_SHARED_STATE.test(text)) ||
    helpers.some((text) => TOP_LEVEL_HOOK.test(text))
  );
}
