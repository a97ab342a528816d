// What `bisect` gives. After a change, run `npm run schema`.
import { z } from "zod";
import { amount, fields, header, list, text, texts } from "../fields.js";
import { verdict } from "../run/record-schema.js";

const side = fields({ compiler: text, version: text, flags: texts });
export type Side = z.infer<typeof side>;

const listing = fields({ function: text, file: text, good: texts, bad: texts });
export type Listing = z.infer<typeof listing>;

const pass = fields({
  name: text,
  /** The function, loop or module that it ran on. */
  on: text,
  file: text,
  /** The least `-opt-bisect-limit` at which the program fails. */
  limit: amount,
});
export type Pass = z.infer<typeof pass>;

const undefinedBehaviour = fields({
  status: z.enum(["found", "not-found", "not-checked"]),
  /** The sanitizer's report, what was used to look, or why nothing could be. */
  detail: text,
  /** Flags that define what C leaves undefined, and each make the failure go away. */
  curedBy: texts,
});
export type UndefinedBehaviour = z.infer<typeof undefinedBehaviour>;

export const bisectRecord = fields({
  ...header("bisect"),
  program: text,
  target: text,
  bad: side,
  /** Null when nothing fails. */
  good: side.nullable(),
  /** How the bad build ended. */
  failure: verdict.nullable(),
  /** The fewest that must be built the bad way: the program's from its folder, and the runtime's from guest/. */
  files: texts,
  /** The bad toolchain must also link: the fault may be in its linker, helper routines or link-time optimisation. */
  needsLink: z.boolean(),
  /** The fewest of the given flags. */
  flags: texts,
  functions: texts,
  /** Variables whose initial values must come from the bad build. */
  variables: texts,
  /** With Clang. Null if the failure needs no optional pass. */
  pass: pass.nullable().optional(),
  /** With GCC: the fewest of the options that its -O level turns on. */
  options: texts.optional(),
  listings: list(listing),
  undefinedBehaviour: undefinedBehaviour.optional(),
  /** Shows the failure. */
  command: text.nullable(),
  /** Compile the files the bad way. */
  compileCommands: texts,
  notes: texts,
  /** How many builds were run. */
  trials: amount,
});
export type BisectRecord = z.infer<typeof bisectRecord>;
