import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { loadProgram } from "../../src/program/program.js";

function faultsOf({ name, folder, description = "" }) {
  const [opening] = /^(\/\/.*\n)+|^\/\*[\s\S]*?\*\//.exec(readFileSync(join(folder, `${name}.c`), "utf8")) ?? [""];
  return [
    ...(/\w+ \w+/.test(description) ? [] : [`${name} has no description`]),
    ...(/expected output/i.test(opening) ? [] : [`${name}.c does not say where its expected output comes from`]),
  ];
}

test("each of at least 60 apps has a description, and opens by saying what vouches for its output", () => {
  const suite = shippedPath("guest", "programs", "apps");
  const apps = readdirSync(suite).map((name) => loadProgram(join(suite, name)));
  expect(apps.length).toBeGreaterThanOrEqual(60);
  expect(apps.flatMap(faultsOf)).toEqual([]);
});
