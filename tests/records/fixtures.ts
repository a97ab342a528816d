// v1/ holds real output of the first release that wrote each kind. Never rewrite it: every later release must still read it.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { filesIn } from "../../src/files/folders.js";
import { shippedPath } from "../../src/files/shipped.js";

export const FIXTURES = filesIn(shippedPath("tests", "records", "v1")).map((name) => basename(name, ".json"));

export const fixturePath = (name) => shippedPath("tests", "records", "v1", `${name}.json`);

/** A fresh copy, which a test may change. */
export const fixture = (name) => JSON.parse(readFileSync(fixturePath(name), "utf8"));
