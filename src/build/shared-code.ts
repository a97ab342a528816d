// The sources that a folder of single-file tests has in common. As from an archive, a test gets those that it needs.
import { allFinished } from "../process/limit.js";
import { readObjectSymbols } from "./object-symbols.js";
import type { ObjectFile } from "./objects.js";
import { BuildError, keepBuildError } from "./tools.js";

export async function withSharedCode(
  own: readonly ObjectFile[],
  shared: readonly string[],
  compile: (source: string) => Promise<ObjectFile>,
): Promise<ObjectFile[]> {
  const chosen = [...own];
  if (shared.length === 0) return chosen;
  const compiled = await allFinished(shared.map((source) => compile(source).catch(keepBuildError)));
  const spare = new Set(compiled.flatMap((object) => (object instanceof BuildError ? [] : [object])));
  for (;;) {
    const symbols = chosen.map(({ path }) => readObjectSymbols(path));
    const defined = new Set(symbols.flatMap((each) => each?.defined ?? []));
    const wanted = new Set(symbols.flatMap((each) => each?.wanted ?? []).filter((name) => !defined.has(name)));
    // Objects for link-time optimisation do not show their symbols, so all of those are linked.
    const next = [...spare].find(
      ({ path }) => readObjectSymbols(path)?.defined.some((name) => wanted.has(name)) ?? true,
    );
    if (!next) break;
    spare.delete(next);
    chosen.push(next);
  }
  // A shared file that does not compile fails only the tests that need it, whose link then shows these messages.
  const refusals = compiled.filter((object) => object instanceof BuildError).map(({ message }) => `${message}\n`);
  return chosen.map((object, index) =>
    index > 0 ? object : { ...object, messages: object.messages + refusals.join("") },
  );
}
