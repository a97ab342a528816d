// The table in docs/architecture.md is the rule, so the page and the code cannot drift apart.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { filesUnder } from "../src/files/folders.js";
import { shippedPath } from "../src/files/shipped.js";

const SOURCE = shippedPath("src");
const rows = readFileSync(shippedPath("docs", "architecture.md"), "utf8")
  .split("\n")
  .filter((line) => line.startsWith("| `src/"))
  .map((line) => [...line.split("|")[1].matchAll(/`src\/(\w+)\/`/g)].map(([, folder]) => folder));

/** The library's face is above every row, and the small files beside it are below them all. */
function rowOf(path) {
  const [first, ...rest] = relative(SOURCE, path).split(sep);
  if (rest.length === 0) return first === "index.ts" ? -1 : rows.length;
  return rows.findIndex((row) => row.includes(first));
}

const folderOf = (path) => relative(SOURCE, path).split(sep)[0];

function importsOf(path) {
  const names = readFileSync(path, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g);
  return [...names].map(([, name]) => join(dirname(path), `${name}.ts`));
}

test("the page lists exactly the folders of src/", () => {
  const folders = readdirSync(SOURCE, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(rows.flat().sort()).toEqual(folders.map(({ name }) => name).sort());
});

test("a folder imports only from the rows below its own", () => {
  const crossings = filesUnder(SOURCE)
    .flatMap((from) => importsOf(from).map((to) => [from, to]))
    .filter(([from, to]) => folderOf(from) !== folderOf(to));
  expect(crossings.length).toBeGreaterThan(100);
  const upward = crossings.filter(([from, to]) => rowOf(to) <= rowOf(from));
  const named = upward.map((pair) => pair.map((path) => relative(SOURCE, path)).join(" -> "));
  expect(named).toEqual([]);
});

test("only src/cli/ prints or exits", () => {
  const loud = filesUnder(SOURCE).filter(
    (path) =>
      folderOf(path) !== "cli" &&
      /(?<!\.)\b(process\.(exit\b|exitCode|std(out|err)\.write)|console\.(log|warn|error)\()/.test(
        readFileSync(path, "utf8"),
      ),
  );
  expect(loud.map((path) => relative(SOURCE, path))).toEqual([]);
});

test("every link between the manual's pages leads somewhere", () => {
  const pages = [shippedPath("README.md"), ...filesUnder(shippedPath("docs")).filter((path) => path.endsWith(".md"))];
  const anchorsOf = (page) =>
    [...readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const exists = (path) => readdirSync(dirname(path)).some((name) => join(dirname(path), name) === path);
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*?)\/?(?:#([^)]+))?\)/g)]
      .filter(([, file, anchor]) => {
        const path = file ? join(dirname(page), file) : page;
        return !exists(path) || (anchor && !anchorsOf(path).includes(anchor));
      })
      .map(([link]) => `${relative(shippedPath(), page)}: ${link}`),
  );
  expect(broken).toEqual([]);
});
