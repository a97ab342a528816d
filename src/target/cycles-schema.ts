// The [cycles] table of a target file. docs/cycles.md explains each key.
import { z } from "zod";
import { strictTable } from "../files/toml.js";
import { COST_CLASSES, DELAYED_CLASSES, PREDICTORS } from "../isa/costs.js";

const MOST_CYCLES = 10_000;
const whole = z.int().min(1).max(MOST_CYCLES);
const extra = z.int().min(0).max(MOST_CYCLES).optional();

function each<Key extends string, Schema>(keys: readonly Key[], schema: Schema): Record<Key, Schema> {
  return Object.fromEntries(keys.map((key) => [key, schema])) as Record<Key, Schema>;
}

export const cyclesSchema = strictTable({
  ...each(COST_CLASSES, whole.optional()),
  shift: z
    .union([whole, z.array(whole).min(1).max(64)], { error: "must be a count of cycles, or a list of up to 64" })
    .optional()
    .describe("Cycles for a shift, or a list of them by its distance. The default is alu's."),
  indirect_jump: whole.optional().describe("Cycles for jalr. The default is jump's."),
  ...each(
    DELAYED_CLASSES.map((name) => `${name}_use` as const),
    extra.describe("Cycles that the next instruction waits if it reads the result."),
  ),
  predictor: z.enum(PREDICTORS).optional().describe("How branches are predicted. The default is never taken."),
  mispredict: extra.describe("Cycles added to a branch that goes against the predictor."),
  split: extra.describe("Cycles added to a 32-bit instruction that lies across two words."),
  split_target: extra.describe("The same where a jump lands on it, in place of split."),
  prefetched: extra.describe("Cycles saved by a compressed instruction that was fetched with the one before it."),
});
