import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import {
  bench,
  build,
  compareAnalyses,
  compareRecords,
  inject,
  portCoremark,
  replayFault,
  run,
  runMatrix,
  simulate,
} from "../../src/index.js";
import { RECORD_SCHEMAS } from "../../src/records/kinds.js";
import { PUBLISHED, recordJsonSchema } from "../../src/records/published.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { FIXTURES, fixture } from "./fixtures.js";

const { root, program, cli } = workspace();
const KINDS = Object.keys(RECORD_SCHEMAS);
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const published = (kind) => readJson(shippedPath("schemas", `${kind}.json`));
const ajv = new Ajv({ allowUnionTypes: true, strictTuples: false, code: { optimize: false } });

function errorsIn(record, name = record.kind) {
  const validate = ajv.getSchema(name) ?? ajv.addSchema(published(name), name).getSchema(name);
  return validate(record) ? [] : validate.errors.map(({ instancePath }) => instancePath);
}

test.each(Object.keys(PUBLISHED))("the published schema of %s is current (`npm run schema` writes it)", (kind) => {
  expect(published(kind)).toEqual(recordJsonSchema(kind, PUBLISHED[kind]));
});

test("there is a record of version 1 for every kind, and each fits its published schema", () => {
  const records = FIXTURES.map(fixture);
  expect(new Set(records.map(({ kind }) => kind))).toEqual(new Set(KINDS));
  expect(records.flatMap((record) => errorsIn(record))).toEqual([]);
});

test("a published schema admits a new field, and refuses a wrong one", () => {
  const record = { ...fixture("run"), added: 1 };
  expect(errorsIn(record)).toEqual([]);
  record.results[1].status = "passed";
  expect(errorsIn(record)).toEqual(["/results/1/status"]);
});

test("what the library gives today fits, and has no field that its schema lacks", async () => {
  const programs = [
    "01-character",
    program("wrong", 'libmin_puts("no");'),
    program("crash", "return *(volatile int *)4;"),
    program("broken", "return missing;"),
  ];
  const measured = await bench({ programs: ["ackermann", programs[1]], cacheFolder });
  const campaign = await inject("02-alu", { faults: 40, jobs: 1, out: join(root, "campaign"), cacheFolder });
  const records = {
    run: await run({ programs, cacheFolder }),
    matrix: await runMatrix({ programs: programs.slice(0, 1), cacheFolder }),
    bench: measured,
    compare: compareRecords({ name: "a", record: measured }, { name: "b", record: measured }, 0.03),
    analysis: campaign,
    "analysis-comparison": compareAnalyses(campaign, campaign),
    campaign: readJson(join(root, "campaign", "plan.json")),
    shard: readJson(join(root, "campaign", "shards", "000000.json")),
    replay: await replayFault(join(root, "campaign"), 0),
    port: portCoremark({ out: join(root, "port"), clockHz: 50e6 }),
    list: JSON.parse(cli(["list", "--json"]).stdout),
    build: await build({ programs, out: join(root, "images"), cacheFolder }),
    exec: await simulate(join(root, "images", "crash.elf"), { target: "rv32imc", profile: true }),
  };
  expect(records.run.results.map(({ status }) => status)).toEqual(["pass", "wrong-output", "trap", "build-error"]);
  for (const [name, record] of Object.entries(JSON.parse(JSON.stringify(records)))) {
    expect(errorsIn(record, name)).toEqual([]);
    // Parsing drops the keys that a schema does not name.
    expect(PUBLISHED[name].parse(record)).toEqual(record);
  }
});
