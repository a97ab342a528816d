// What `inject --replay` gives.
import { z } from "zod";
import { fields, fieldsOf, hex, list, text, version, whole } from "../../fields.js";
import { difference } from "../../run/record-schema.js";
import { faultRecord } from "../campaign/shard.js";

const place = fields({
  pc: hex,
  function: text.nullable(),
  /** Without the file's folder, so that a record is the same wherever its program was built. */
  line: text.nullable(),
});
export type Place = z.infer<typeof place>;

const moment = fields({
  /** How many had retired before it. */
  time: whole,
  ...fieldsOf(place),
  disassembly: text.nullable(),
});
/** An instruction of the faulty run. */
export type Moment = z.infer<typeof moment>;

const controlFlowChange = fields({
  ...fieldsOf(moment),
  /** Where each run goes next. */
  expected: place,
  actual: place,
  /** The trap that only the faulty run takes here. */
  trap: text.nullable(),
  /** The instruction's operands that differ. */
  operands: list(fields({ register: text, expected: hex, actual: hex })),
});
export type ControlFlowChange = z.infer<typeof controlFlowChange>;

const wrongResult = fields({ name: text, offset: whole, expected: hex, actual: hex });
/** Up to eight bytes of a variable, as a little-endian number: the first such group that is wrong. */
export type WrongResult = z.infer<typeof wrongResult>;

export const replayRecord = fields({
  schema: version,
  kind: z.literal("replay"),
  campaign: text,
  /** From this run, which takes no shortcut. */
  fault: faultRecord,
  /** Whether the campaign's own record is the same. Null if it has yet to be made. */
  agrees: z.boolean().nullable(),
  controlFlow: controlFlowChange.nullable(),
  /** The first byte of output that is wrong. `printedBy` is null if it is only missing. */
  output: fields({ ...fieldsOf(difference), printedBy: moment.nullable() }).nullable(),
  /** With --result: the variables that are wrong when the run ends. */
  results: list(wrongResult).optional(),
  /** Of the faulty run and of the golden one. */
  instructions: fields({ expected: whole, actual: whole }),
});
export type ReplayRecord = z.infer<typeof replayRecord>;
