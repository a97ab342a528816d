import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { filesUnder } from "../src/files/folders.js";
import { shippedPath } from "../src/files/shipped.js";
import { needsOwnProcess, testFiles, usesOutsideTools } from "./support/test-files.js";

test("a file goes to test:tools when it needs a tool, even through two helpers", () => {
  const files = ["tests/runtime/maths.test.ts", "tests/report/page.test.ts", "tests/program/fnv.test.ts"];
  expect(testFiles()).toEqual(expect.arrayContaining(files));
  expect(files.map(usesOutsideTools)).toEqual([true, true, false]);
});

test("a file that mocks a module gets a process of its own", () => {
  expect(["tests/faults/slurm-troubles.test.ts", "tests/program/fnv.test.ts"].map(needsOwnProcess)).toEqual([
    true,
    false,
  ]);
});

test("only tools.ts asks which command is running, so nothing else can hide a test from both", () => {
  const asking = filesUnder(shippedPath("tests")).filter(
    (path) => path.endsWith(".ts") && /FIRSTLIGHT_TEST_[O]NLY_NODE|env\.[M]ODE/.test(readFileSync(path, "utf8")),
  );
  expect(asking).toEqual([shippedPath("tests", "support", "tools.ts")]);
});
