// What `bench` gives.
import { z } from "zod";
import { amount, byName, fields, fieldsOf, header, list, text, texts } from "../fields.js";
import { provenance } from "../run/record-schema.js";
import { STATUSES } from "../run/statuses.js";
import { timing } from "./timing/record.js";

const figure = amount.nullable();
const ticks = text.regex(/^-?\d+$/).describe("In decimal, since ticks can exceed 2^53.");
const contexts = z.int().min(1);

const timeBase = fields({
  /** `real` is time on silicon, `modelled` is a simulator's cycles, and `emulated` says nothing of any hardware. */
  kind: z.enum(["real", "modelled", "emulated"]),
  counts: z.enum(["seconds", "cycles", "instructions"]),
  /** The same image always gives the same ticks, so one sample is enough. */
  deterministic: z.boolean(),
  timerBits: amount,
  /** Ticks in a second, and the core's clock. Null where the target does not say. */
  timerHz: figure,
  clockHz: figure,
});
/** What a target's timer really measures. */
export type TimeBase = z.infer<typeof timeBase>;

const sample = fields({
  /** In each context. */
  iterations: amount,
  /** The sum of its spans, less the cost of reading the timer. */
  ticks,
  spans: amount,
  /** The `-icount shift` that QEMU ran with, which sets the ticks that an instruction takes. */
  icountShift: amount.optional(),
  /** The whole run by this computer's clock, start-up included. */
  hostSeconds: amount,
});
/** One verified run. */
export type Sample = z.infer<typeof sample>;

const warning = fields({ rule: text, message: text });
/** A reason to doubt a figure, with its likely cause and what to try. */
export type Warning = z.infer<typeof warning>;

const workload = fields({
  /** The program's name, followed for a `bench_report` by its label. */
  name: text,
  program: text,
  suite: text.nullable(),
  /** `refused`: the program was right, but its time cannot be trusted. */
  status: z.enum([...STATUSES, "refused"]),
  /** Null for a pass. */
  reason: text.nullable(),
  detail: text.optional(),
  /** Every timed run gave the right answer. */
  verified: z.boolean(),
  /** What the rates count, such as `iterations` or `bits`, and how many of them an iteration does. */
  unit: text,
  unitsPerIteration: z.number().positive(),
  contexts,
  /** Units a second, over all contexts. Null unless the status is `pass` and the timer's rate is known. */
  rate: figure.describe("Units a second, over all contexts."),
  /** Half the 95% interval of `rate`, in its units. On a deterministic target, the timer's resolution. */
  halfWidth: figure.describe("Half the 95% interval of the rate. On a deterministic target, the timer's resolution."),
  /** The same as a fraction, which holds for every figure here. */
  relativeHalfWidth: figure,
  /** The figures are a count, and not a mean of unlike spans, a sample or a model's estimate. */
  exact: z.boolean().optional(),
  /** Units a second for each MHz of the core's clock. Null where ticks are not tied to cycles. */
  perMHz: figure,
  ticksPerIteration: figure,
  cyclesPerIteration: figure,
  /** From the golden model, or from a timer that counts instructions. */
  instructionsPerIteration: figure,
  /** How many of those are in the compiler's helper routines. Only where the golden model could count them. */
  helperInstructionsPerIteration: amount.optional(),
  /** The target's cycles over the golden model's instructions. Absent where either is unknown. */
  cyclesPerInstruction: amount.optional(),
  codeBytes: figure,
  dataBytes: figure,
  samples: list(sample),
  /** The smallest change of the timer that was seen, and the cost of an empty span. */
  timer: fields({ stepTicks: ticks, overheadTicks: ticks }).nullable(),
  /** The settings that make this result unlike published ones. Empty when it is comparable. */
  notComparable: texts,
  /** With data that a setting has changed: what that was, and what the workload printed. */
  custom: fields({ data: text, output: text }).optional(),
  warnings: list(warning),
  /** For a workload with run rules, such as `core`. */
  verdicts: fields({ correct: z.boolean(), reportable: z.boolean(), missing: texts }).optional(),
}).meta({ id: "workload" });
export type WorkloadResult = z.infer<typeof workload>;

const index = fields({
  title: text,
  /** Null when none of its workloads has a rate. */
  value: figure,
  relativeHalfWidth: figure,
  /** All its workloads' figures are. */
  exact: z.boolean().optional(),
  /** The machine that scores 1, or whatever the suite scales it to. */
  baseline: text,
  /** It leaves out the workloads in `missing`, and so cannot be compared with a whole one. */
  partial: z.boolean(),
  missing: texts,
  comparable: z.boolean(),
});
/** A figure made from several workloads' rates. */
export type Index = z.infer<typeof index>;

const scalingRow = fields({
  /** The workload's name, or the index's title. */
  name: text,
  /** Its `rate`, or the index's `value`. */
  multiCore: figure,
  singleCore: figure,
  /** The first over the second. It needs no clock, so a workload may have it without them. */
  scaling: figure,
  /** Half the 95% interval of `scaling`, as a fraction. */
  relativeHalfWidth: figure,
});
/** One workload or index, with all contexts at once and with one. */
export type ScalingRow = z.infer<typeof scalingRow>;

const scaling = fields({
  workloads: list(scalingRow),
  /** By the keys of the record's `indices`. */
  indices: byName(scalingRow),
  /** The runs with one context. A failure among them is also that workload's result in the record. */
  singleContext: list(workload),
});
/** What several contexts gain over one. */
export type Scaling = z.infer<typeof scaling>;

const settings = fields({
  size: z.enum(["standard", "small"]),
  contexts,
  /** Null when calibrated. */
  iterations: figure,
  /** Null where each workload or the kind of target decides. */
  minSeconds: figure,
  minSteps: amount,
  /** The settings of a BYTEmark command file, with keys in capitals. */
  commandFile: byName(z.union([text, z.number(), z.boolean()])).optional(),
});
export type BenchSettings = z.infer<typeof settings>;

export const benchRecord = fields({
  ...header("bench"),
  provenance: fields({
    ...fieldsOf(provenance),
    hostCpu: text,
    /** The library of the compiler's routines for soft float, long division and the like. */
    helpers: text.optional(),
  }),
  time: timeBase,
  settings,
  workloads: list(workload),
  /** By a key such as `pentium90Integer`. */
  indices: byName(index),
  /** With several contexts, which `workloads` and `indices` are then for. */
  scaling: scaling.optional(),
  /** For `bench timing`, whose kernels are the `workloads`. */
  timing: timing.optional(),
  /** False if any workload has a setting in `notComparable`. */
  comparable: z.boolean(),
}).meta({ id: "bench" });
export type BenchRecord = z.infer<typeof benchRecord>;
