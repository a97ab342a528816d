// What `exec` gives. It imports only the type, since loading zod would take longer than most of its runs.
import { z } from "zod";
import { amount, fields, fieldsOf, hex, list, text, version } from "../fields.js";
import { verdict } from "./record-schema.js";

const profileRows = list(fields({ name: text, instructions: amount }));

export const execRecord = fields({
  schema: version,
  ...fieldsOf(verdict),
  /** Null unless the guest exited. */
  exitCode: z.number().nullable().describe("Null unless the guest exited."),
  output: text,
  /** `__hashval`, for an image built with --hash-alone. */
  hash: hex.optional(),
  instructions: amount,
  cycles: amount,
  /** They come from the target's costs, or are one an instruction: never from a real core. */
  cycleKind: z.literal("modelled"),
  /** Retired instructions, most first. A function's count leaves out those of its callees. */
  profile: fields({ functions: profileRows, opcodes: profileRows }).optional(),
});
/** With no expected output to hold it against, `pass` means only that the guest reported success. */
export type ExecRecord = z.infer<typeof execRecord>;
