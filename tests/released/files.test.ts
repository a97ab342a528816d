import { readFileSync } from "node:fs";
import { basename, relative } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { filesIn, filesUnder } from "../../src/files/folders.js";
import { shippedPath } from "../../src/files/shipped.js";
import { loadTarget, readRecord, report } from "../../src/index.js";
import { RECORD_SCHEMAS } from "../../src/records/kinds.js";
import { PUBLISHED } from "../../src/records/published.js";
import { FIXTURES, fixturePath } from "../records/fixtures.js";
import { releasedPath } from "./files.js";

const ajv = new Ajv({ allowUnionTypes: true, strictTuples: false, code: { optimize: false } });
const read = (path) => JSON.parse(readFileSync(path, "utf8"));

const RECORDS = filesUnder(releasedPath("records"));
const STORED = [
  ...RECORDS.map((path) => [basename(path, ".json"), path]),
  ...filesUnder(releasedPath("campaigns"))
    .filter((path) => path.endsWith(".json"))
    .map((path) => [read(path).kind, path]),
];

test.each(STORED.map(([name, path]) => [relative(releasedPath(), path), name]))(
  "%s fits the %s schema, whole",
  (file, name) => {
    const stored = read(releasedPath(file));
    if (!ajv.getSchema(name)) ajv.addSchema(read(shippedPath("schemas", `${name}.json`)), name);
    expect(ajv.validate(name, stored), ajv.errorsText()).toBe(true);
    // Parsing drops the keys that a schema does not name.
    expect(PUBLISHED[name].parse(stored)).toEqual(stored);
    expect(ajv.validate(name, { ...stored, schema: "1" })).toBe(false);
  },
);

const REPORTABLE = [...RECORDS.filter((path) => read(path).kind in RECORD_SCHEMAS), ...FIXTURES.map(fixturePath)];

test("each kind of record opens unchanged, and a report shows it", async () => {
  for (const path of REPORTABLE) {
    expect(readRecord(path)).toEqual(read(path));
    expect(await report([path], { format: "markdown" }), path).toMatch(/^## \w+/m);
  }
  expect(await report([releasedPath("records", "run.json")], { format: "markdown" })).toContain("Pass: ✓ 1");
});

const TARGETS = {
  "atmega1284p.toml": { arch: "avr", memory: { ram: { base: 0x100, size: 16 << 10 } } },
  "board.toml": { memory: { rom: { base: 0x2000_0000, size: 64 << 10 } }, runner: { kind: "builtin" } },
  "ibex-simple-system.toml": { arch: "riscv", reset: 0x10_0080, runner: { kind: "command" } },
  "lm3s6965.toml": { arch: "arm", cpu: "cortex-m3" },
  "picorv32.toml": { arch: "riscv", console: { address: 0x1000_0000 } },
  "sketch.toml": { exit: { address: 0x1000_0004, success: 0 }, runner: { command: ["toy-bench", "{vmem}"] } },
  "toy.toml": { isa: { xlen: 32 }, runner: { inject: { cycles: 100 } } },
};

test.each(filesIn(releasedPath("targets")))("%s loads, and means what it did", (name) => {
  expect(loadTarget(releasedPath("targets", name))).toMatchObject(TARGETS[name]);
});
