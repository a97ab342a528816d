// A privileged function that the compiler copied into its caller would lose its privilege, so each gets `noinline`.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { PRIVILEGED_SECTION } from "../../checker/marks.js";
import type { ObjectCompiler, ObjectFile } from "../objects.js";
import type { BuildTools } from "../tools.js";

const ATTRIBUTE = new RegExp(`(\\w+\\s*::\\s*)?\\b(?:__)?section(?:__)?\\s*\\(\\s*"${PRIVILEGED_SECTION}"\\s*\\)`, "g");

/** The attribute often comes from a macro, as FreeRTOS's does, so it is looked for in the preprocessed text. */
export async function compileKeepingPrivilege(
  tools: BuildTools,
  objects: ObjectCompiler,
  source: string,
  flags: readonly string[],
): Promise<ObjectFile> {
  const text = readFileSync((await objects.compile(source, flags, "-E")).path, "latin1");
  // This comes first, so that its warnings and errors are about the user's own text.
  const plain = await objects.compile(source, flags, "-S");
  const marked = text.replace(ATTRIBUTE, (attribute, scope = "") => `${attribute}, ${scope}__noinline__`);
  if (marked === text) return plain;
  const name = `${basename(source, ".c")}.i`;
  const folder = await tools.cache.store({ [name]: Buffer.from(marked, "latin1") });
  return { ...(await objects.compile(join(folder, name), [...flags, "-w"], "-S")), messages: plain.messages };
}
