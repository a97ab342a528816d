// What `port` gives.
import { z } from "zod";
import { amount, fields, fieldsOf, header, text, texts } from "../../fields.js";

const wrapHandling = z.enum(["none", "systick", "avr-timer1", "refused"]);
/** `none`: the timer has 64 bits. `refused`: nothing counts them, so the port refuses a run that could wrap. */
export type WrapHandling = z.infer<typeof wrapHandling>;

const portPlan = fields({
  clockHz: amount.nullable(),
  /** 0 has CoreMark find a count by itself. */
  iterations: amount,
  perMHz: amount,
  /** `hz` is null on the host, whose runtime knows it. */
  timer: fields({ bits: amount, hz: amount.nullable(), wraps: wrapHandling }),
});
export type PortPlan = z.infer<typeof portPlan>;

export const portRecord = fields({
  ...header("port"),
  provenance: fields({ firstlight: text, target: text }),
  ...fieldsOf(portPlan),
  files: texts,
  /** What the target's timer measures. A log is reportable only in real time. */
  time: z.enum(["real", "modelled", "emulated"]).optional(),
  warnings: texts.optional(),
});
export type PortRecord = z.infer<typeof portRecord>;
