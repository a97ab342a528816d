// A campaign's plan.json.
import { z } from "zod";
import { amount, byName, fields, fieldsOf, header, list, madeBy, text, texts, whole } from "../../fields.js";
import { faultSpace } from "../analysis/record.js";

export const FAULT_KINDS = ["register", "pc", "float", "csr", "memory", "code", "skip"] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

const sampling = z.discriminatedUnion("method", [
  fields({ method: z.literal("random"), faults: whole, seed: whole }),
  fields({ method: z.literal("exhaustive") }),
]);
export type Sampling = z.infer<typeof sampling>;

export const design = fields({
  /** What runs the faults: `builtin` or `rtl`. */
  runner: text,
  /** From `imageDigest`. */
  image: text,
  sampling,
  space: faultSpace,
  /** The path of everything that can be hit, with dots between its parts. */
  registers: texts,
  alerts: texts,
  /** Their ids run from 0. Shard n has `shardSize` of them, from n * `shardSize` on. */
  records: whole,
  shardSize: whole.min(1),
});

export const anyPlan = fields({
  ...header("campaign"),
  provenance: fields(madeBy),
  /** For people: the program's name, the target's, and so on. It decides no record. */
  about: byName(z.unknown()),
  /** Of the design. Every shard carries it. */
  digest: text,
  /** Of the sources and flags that the image was built from, or else of the image. The first release did not write it. */
  sourceDigest: text.optional(),
  /** Doubts that arose in planning. Every analysis repeats them. */
  warnings: texts.optional(),
  ...fieldsOf(design),
});

const selection = fields({
  kinds: list(z.enum(FAULT_KINDS)),
  registers: texts,
  symbols: texts,
  functions: texts,
  from: whole,
  to: whole.nullable(),
  burst: whole,
});
export type Selection = z.infer<typeof selection>;

const firmware = fields({ from: texts, until: texts, result: texts, detected: texts, goal: texts });
/** The values of the flags of these names. */
export type Firmware = z.infer<typeof firmware>;

export const simSetup = fields({
  /** Goes up when the same plan would give other records, so that two versions never share a folder. */
  revision: whole,
  machine: z
    .looseObject({
      isa: z.looseObject({ xlen: z.literal([32, 64]), embedded: z.boolean(), extensions: texts }),
      memory: list(z.looseObject({ base: amount, size: amount, writable: z.boolean() })),
      devices: list(z.looseObject({ kind: text })),
    })
    .describe("The library's MachineSpec, with the extensions as a list."),
  selection,
  hangFactor: amount,
  prune: z.boolean(),
  firmware: firmware.optional(),
  golden: fields({ instructions: whole, result: text }),
});

const rtlGolden = fields({
  cycles: whole,
  /** A digest. */
  output: text,
  outputBytes: whole,
  /** A run has hung once it is this many times as long. */
  hangFactor: amount,
});
export type RtlGolden = z.infer<typeof rtlGolden>;

const rtlSetup = fields({
  targetName: text,
  /** The target as JSON, with its list of registers written out. */
  target: z.looseObject({ runner: z.looseObject({ jobs: whole.optional() }) }),
  programName: text,
  /** A digest of its executable. */
  simulator: text,
  /** The other files that its command names. The first release did not write them. */
  files: list(fields({ path: text, sha256: text })).optional(),
  golden: rtlGolden,
  /** The registers to hit, by their places in the list. */
  chosen: list(whole),
  window: fields({ from: whole, to: whole }),
});
/** What a campaign on RTL keeps in its plan, so that any machine can make any shard. */
export type RtlSetup = z.infer<typeof rtlSetup>;

export type DesignFiles = NonNullable<RtlSetup["files"]>;

export const RUNNERS = ["builtin", "rtl"];

export const planFile = z.discriminatedUnion("runner", [
  z.object({ ...fieldsOf(anyPlan), runner: z.literal("builtin"), setup: simSetup }),
  z.object({ ...fieldsOf(anyPlan), runner: z.literal("rtl"), setup: rtlSetup }),
]);
