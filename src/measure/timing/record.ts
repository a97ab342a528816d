// What `bench timing` adds to a bench record.
import { z } from "zod";
import { amount, byName, fields, list, text, texts } from "../../fields.js";
import { PREDICTORS } from "../../isa/costs.js";

export const timing = fields({
  /** In cycles for each instruction: of unrelated ones, and in a chain where each needs the result before it. */
  classes: list(fields({ name: text, throughput: amount, latency: amount.nullable() })),
  /** The cycles of a shift, by its distance. */
  shifts: list(amount),
  /** The cycles that an instruction waits for the load just before it. */
  loadUse: amount,
  /** The cycles that a wrong prediction adds. Null, like the predictor, when none was seen. */
  mispredict: amount.nullable(),
  predictor: z.enum(PREDICTORS).nullable(),
  /** The target file's [cycles] table. */
  cycles: byName(z.union([amount, list(amount), text])),
  /** What the table cannot say of this core. */
  cautions: texts,
});
/** The cost of each class of instruction on a core. */
export type Timing = z.infer<typeof timing>;
