// The JSON Schemas of records. `npm run schema` writes each to schemas/NAME.json.
import { z } from "zod";
import { hardeningRecord } from "../checker/record.js";
import { doctorRecord } from "../doctor/record.js";
import { SCHEMA_VERSION } from "../fields.js";
import { auditRecord } from "../measure/audit/record.js";
import { execRecord } from "../run/exec-schema.js";
import { manifestRecord } from "../run/manifest.js";
import { RECORD_SCHEMAS } from "./kinds.js";

export const PUBLISHED: Readonly<Record<string, z.ZodType>> = {
  ...RECORD_SCHEMAS,
  build: manifestRecord,
  exec: execRecord,
  audit: auditRecord,
  doctor: doctorRecord,
  hardening: hardeningRecord,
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
