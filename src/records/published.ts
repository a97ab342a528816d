// The JSON Schemas of every stored file and every `--json` output. `npm run schema` writes each to schemas/NAME.json.

import { z } from "zod";
import { bisectRecord } from "../bisect/record.js";
import { hardeningRecord } from "../checker/record.js";
import { doctorRecord } from "../doctor/record.js";
import { planFile } from "../faults/campaign/plan-file.js";
import { shardFile } from "../faults/campaign/shard.js";
import { replayRecord } from "../faults/sim/replay-record.js";
import { SCHEMA_VERSION } from "../fields.js";
import { searchPlan, searchShard } from "../fuzz/job-files.js";
import { arrayFile } from "../jobs/slurm/array-file.js";
import { auditRecord } from "../measure/audit/record.js";
import { portRecord } from "../measure/port/record.js";
import { execRecord } from "../run/exec-schema.js";
import { manifestRecord } from "../run/manifest.js";
import { cleanAnswer, errorAnswer, listAnswer, reportAnswer } from "./answers.js";
import { RECORD_SCHEMAS } from "./kinds.js";

export const PUBLISHED: Readonly<Record<string, z.ZodType>> = {
  ...RECORD_SCHEMAS,
  build: manifestRecord,
  exec: execRecord,
  bisect: bisectRecord,
  audit: auditRecord,
  doctor: doctorRecord,
  hardening: hardeningRecord,
  port: portRecord,
  replay: replayRecord,
  campaign: planFile,
  shard: shardFile,
  search: searchPlan,
  "search-shard": searchShard,
  "slurm-array": arrayFile,
  list: listAnswer,
  report: reportAnswer,
  clean: cleanAnswer,
  error: errorAnswer,
};

/** It admits unknown keys, since a later release may add some within one version. */
export function recordJsonSchema(name: string, schema: z.ZodType): object {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    io: "input",
    target: "draft-7",
    // Being read-only is a matter of the TypeScript type, and says nothing of the file.
    override: ({ jsonSchema }) => delete jsonSchema.readOnly,
  });
  return { $schema, title: `Firstlight ${name} record, version ${SCHEMA_VERSION}`, ...rest };
}
