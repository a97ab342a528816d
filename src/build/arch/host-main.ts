// The host port stands between the C library and main, in one of two ways: see guest/ports/include/prelude.h.
import { basename, join } from "node:path";
import { RelocatableElf } from "../../image/relocatable.js";
import { readObject } from "../object-symbols.js";
import type { ObjectFile } from "../objects.js";
import type { BuildTools } from "../tools.js";

/** `wrapped`: the linker has --wrap=main. `renamed`: the program's main is `__real_main`, and the port's is `main`. */
export type MainConvention = "wrapped" | "renamed";

const DEFINITIONS: Record<MainConvention, Record<string, string>> = {
  renamed: { main: "__real_main", __wrap_main: "main" },
  wrapped: { __real_main: "main", main: "__wrap_main" },
};

/** Makes an object of one convention fit a link of the other. Only a host's platform has a convention. */
export async function withMainFor(
  tools: BuildTools,
  object: ObjectFile,
  from: MainConvention | undefined,
  to: MainConvention | undefined,
): Promise<ObjectFile> {
  const file = to && from !== to ? RelocatableElf.read(readObject(object.path)) : undefined;
  if (!file || !to) return object;
  const names = new Map(Object.entries(DEFINITIONS[to]));
  const changed = file.symbols.filter(
    ({ name, isGlobal, section }) => isGlobal && names.has(name) && (section !== 0 || to === "renamed"),
  );
  if (changed.length === 0) return object;
  for (const symbol of changed) symbol.name = names.get(symbol.name) as string;
  const name = basename(object.path);
  return { ...object, path: join(await tools.cache.store({ [name]: file.write() }), name) };
}
