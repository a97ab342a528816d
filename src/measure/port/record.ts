// What `port` gives.
import { z } from "zod";
import { amount, fields, fieldsOf, header, list, text, texts } from "../../fields.js";

const wrapHandling = z.enum(["none", "systick", "avr-timer1", "refused"]);
/** `none`: the timer has 64 bits. `refused`: nothing counts them, so the port refuses a run that could wrap. */
export type WrapHandling = z.infer<typeof wrapHandling>;

const portPlan = fields({
  clockHz: amount.nullable(),
  /** 0 leaves the count to the benchmark. */
  iterations: amount,
  /** 0 for CoreMark-PRO. */
  perMHz: amount,
  /** `hz` is null on the host, whose runtime knows it. */
  timer: fields({ bits: amount, hz: amount.nullable(), wraps: wrapHandling }),
});
export type PortPlan = z.infer<typeof portPlan>;

const workloadMemory = fields({
  name: text,
  /** Instructions and constants. */
  codeBytes: amount,
  dataBytes: amount,
  heapBytes: amount,
  stackBytes: amount,
  fits: z.boolean(),
  /** Null when it fits. */
  reason: text.nullable(),
});
/** What one of CoreMark-PRO's workloads takes, and whether the target has it. */
export type WorkloadMemory = z.infer<typeof workloadMemory>;

export const portRecord = fields({
  ...header("port"),
  provenance: fields({ firstlight: text, target: text }),
  ...fieldsOf(portPlan),
  files: texts,
  /** These two are absent for CoreMark. */
  benchmark: z.literal("coremark-pro").optional(),
  workloads: list(workloadMemory).optional(),
  /** What the target's timer measures. A log is reportable only in real time. */
  time: z.enum(["real", "modelled", "emulated"]).optional(),
  warnings: texts.optional(),
});
export type PortRecord = z.infer<typeof portRecord>;
