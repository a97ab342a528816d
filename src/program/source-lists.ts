// The ways of naming a program's sources: patterns in program.toml, and Bringup-Bench's Makefile.
import { basename, dirname, join, resolve } from "node:path";
import { UsageError } from "../errors.js";
import { filesIn, isFolder } from "../files/folders.js";
import { readText } from "../files/text.js";

export const isSource = (name: string): boolean => /\.(c|s|S)$/.test(name);

/** The sources that a path with `*` in its last part stands for. */
export function matchingSources(folder: string, pattern: string): string[] {
  const parent = resolve(folder, dirname(pattern));
  const name = basename(pattern).replace(/[^\w*]/g, "\\$&");
  const wanted = new RegExp(`^${name.replaceAll("*", ".*")}$`);
  const files = isFolder(parent) ? filesIn(parent) : [];
  return files.filter((file) => isSource(file) && wanted.test(file)).map((file) => join(parent, file));
}

function localObjects(makefile: string): string[] {
  const text = makefile.replace(/\r\n?/g, "\n").replace(/\\\n/g, " ").replace(/#.*/g, "");
  let objects: string[] = [];
  for (const [, operator, value = ""] of text.matchAll(/^ *LOCAL_OBJS\s*([:+?]?)=(.*)$/gm))
    objects = [...(operator === "+" ? objects : []), ...(value.match(/\S+/g) ?? [])];
  return objects;
}

/** Undefined without a plain list in `LOCAL_OBJS`: one that uses variables or functions would take `make` to read. */
export function sourcesInMakefile(folder: string, files: readonly string[]): string[] | undefined {
  const name = files.find((file) => file.toLowerCase() === "makefile");
  const objects = name ? localObjects(readText(join(folder, name))) : [];
  if (objects.length === 0 || objects.some((object) => object.includes("$"))) return undefined;
  const sources = objects.map((object) => {
    const stem = resolve(folder, object.replace(/\.o$/, ""));
    const source = matchingSources(folder, `${stem}.*`).find((path) => path.slice(0, -2) === stem);
    if (source) return source;
    throw new UsageError(
      `LOCAL_OBJS in ${join(folder, name ?? "")} names ${object}, which has no .c or .S file. Correct it, or list sources in program.toml.`,
    );
  });
  // The order of the folder's listing, so that the Makefile changes no image by the order of its list.
  return sources.sort();
}
