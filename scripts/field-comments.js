// The compiler writes a schema's inferred type into dist/types/ without the comments on its fields, which the library's
// users read in their editors. This copies them from the source.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name));

/** Each `{ ... }` that takes several lines, as a map from its fields' names to their lines and comments. */
function blocksIn(lines) {
  const [all, open] = [[], []];
  for (const [index, line] of lines.entries()) {
    if (/^\s*\}/.test(line)) open.pop();
    const name = /^\s+(?:readonly )?(\w+)(?:\??:|,$)/.exec(line)?.[1];
    const comment = /^\s*(\/\*\*.*\*\/)$/.exec(lines[index - 1] ?? "")?.[1];
    if (name) open.at(-1)?.set(name, { index, comment });
    if (line.endsWith("{")) {
      open.push(new Map());
      all.push(open.at(-1));
    }
  }
  return all;
}

const shapes = filesIn("src")
  .map((path) => readFileSync(path, "utf8"))
  .filter((text) => text.includes('/fields.js";') && text.includes('from "zod"'))
  .flatMap((text) => blocksIn(text.split("\n")))
  .sort((a, b) => b.size - a.size);

let copied = 0;
for (const path of filesIn(join("dist", "types"))) {
  const lines = readFileSync(path, "utf8").split("\n");
  if (!lines.some((line) => line.includes('from "zod"'))) continue;
  for (const block of blocksIn(lines)) {
    // Shapes are spread into one another, so a field comes from the largest shape that is wholly in the block.
    const parts = shapes.filter((shape) => [...shape.keys()].every((name) => block.has(name)));
    for (const [name, { index, comment }] of block) {
      const written = parts.find((shape) => shape.has(name))?.get(name).comment;
      if (written) copied++;
      if (written && !comment)
        lines[index] = lines[index].replace(/^\s+/, (indent) => `${indent}${written}\n${indent}`);
    }
  }
  writeFileSync(path, lines.join("\n"));
}
if (copied === 0)
  throw new Error("No field of a schema was found in dist/types/. Has the compiler changed its layout?");
