// What `--json` prints where there is no record to keep: for `list`, `report` and `clean`, and for a refusal.
import { z } from "zod";
import { defence } from "../checker/record.js";
import { amount, byName, fields, list, moment, text, texts, version } from "../fields.js";

const described = { name: text, description: text };

const needs = z
  .looseObject({ heap: amount, stack: amount, int_bits: amount, double_bits: amount, seconds: amount })
  .describe("The [needs] table of its program.toml, with the defaults filled in and sizes in bytes.");

const config = fields({
  ...described,
  cflags: texts,
  cc: z.union([text, byName(text)]).optional(),
  defences: list(defence).optional(),
  origin: text.optional(),
});

export const listAnswer = fields({
  schema: version,
  programs: list(fields({ ...described, suite: text.nullable(), needs })).optional(),
  targets: list(fields({ ...described, arch: text, runner: text })).optional(),
  configs: list(config).optional(),
});
export type ListAnswer = z.infer<typeof listAnswer>;

export const reportAnswer = fields({
  schema: version,
  kind: z.literal("report"),
  file: text,
  format: text,
  records: list(fields({ path: text, kind: text, createdAt: moment })),
});
export type ReportAnswer = z.infer<typeof reportAnswer>;

export const cleanAnswer = fields({ schema: version, folder: text, removed: z.boolean() });
export type CleanAnswer = z.infer<typeof cleanAnswer>;

export const errorAnswer = fields({ schema: version, error: text });
export type ErrorAnswer = z.infer<typeof errorAnswer>;
