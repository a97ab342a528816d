// The analysis record. Every list in it has a limit, so its size does not grow with the campaign.
import { z } from "zod";
import { amount, byName, estimate, fields, fieldsOf, header, list, madeBy, text, texts } from "../../fields.js";

export const LIMITS = {
  treeNodes: 1000,
  heatRows: 64,
  heatColumns: 64,
  timeBins: 512,
  bits: 128,
  ranked: 100,
  causes: 20,
  names: 20,
  goals: 1000,
} as const;

export type Estimate = z.infer<typeof estimate>;

const rate = estimate.nullable();
/** A share of nothing has no value. */
export type Rate = z.infer<typeof rate>;

const counts = z.object({ ne: amount, sdc: amount, sefi: amount });
/** Faults by outcome. */
export type Counts = z.infer<typeof counts>;

const rates = z.object({ ne: rate, sdc: rate, sefi: rate, failure: rate }).meta({ id: "rates" });

const tallied = {
  faults: amount,
  /** `failure` is sdc and sefi together. */
  rates,
};

/** Read-only fields beside one writable field for each outcome, as the library's types have them. */
function byOutcome<Each extends z.ZodType, Shape extends z.ZodRawShape>(each: Each, shape: Shape) {
  const schema: z.ZodType = z.object({ ne: each, sdc: each, sefi: each, ...shape });
  return schema as z.ZodType<Record<keyof Counts, z.infer<Each>> & Readonly<z.infer<z.ZodObject<Shape>>>>;
}

const tally = byOutcome(amount, tallied);
export type Tally = z.infer<typeof tally>;

/** How many there are, and the first few. */
const listing = <Item extends z.ZodType>(item: Item) => fields({ count: amount, first: list(item) });

export const byFailure = <Value extends z.ZodType>(value: Value) =>
  z.object({ sdc: value, sefi: value, failure: value });

const aboutNode = {
  ...tallied,
  name: text,
  path: text,
  /** How many registers the subtree has, and how many of those no fault hit. */
  registers: amount,
  neverHit: amount,
  /** Children that are counted here but not listed: those with the fewest failures. */
  omitted: amount.describe("Children that are counted here but not listed."),
};

/** A type cannot be inferred from a schema that names itself, so `children` is stated here too. */
export interface TreeNode extends Counts, Readonly<z.infer<z.ZodObject<typeof aboutNode>>> {
  readonly children: readonly TreeNode[];
}

const children: z.ZodType<readonly TreeNode[]> = list(z.lazy(() => treeNode));
const treeNode: z.ZodType<TreeNode> = byOutcome(amount, { ...aboutNode, children }).meta({ id: "treeNode" });

const heatRow = byOutcome(list(amount), {
  path: text,
  /** When not 0, the row is the sum of this many of the path's children, which have no rows of their own. */
  others: amount,
});
export type HeatRow = z.infer<typeof heatRow>;

const heatMap = fields({
  /** Column i runs from `edges[i]` up to `edges[i + 1]`. */
  edges: z.array(z.number()).min(2).readonly().describe("Column i runs from edges[i] up to edges[i + 1]."),
  rows: list(heatRow),
}).refine(({ edges, rows }) =>
  rows.every(({ ne, sdc, sefi }) => [ne, sdc, sefi].every(({ length }) => length === edges.length - 1)),
);
/** Faults by register and time. Each fault that has a time is in one cell. */
export type HeatMap = z.infer<typeof heatMap>;

const timeline = fields({
  width: amount,
  /** Neighbours overlap, so their errors are not independent. */
  windows: list(byOutcome(amount, { ...tallied, start: z.number(), end: z.number() })),
});
export type Timeline = z.infer<typeof timeline>;

const bitRow = byOutcome(amount, { ...tallied, bit: z.number(), lastBit: z.number() });
/** One bit, or several in a row when the registers are too wide to list each. */
export type BitRow = z.infer<typeof bitRow>;

const rankedRow = byOutcome(amount, {
  ...tallied,
  name: text,
  /** Of all the failures: those here, and those here and in the rows above. */
  share: rate,
  cumulativeShare: rate,
});
export type RankedRow = z.infer<typeof rankedRow>;

const ranking = listing(rankedRow).meta({ id: "ranking" });

const alertRow = fields({
  name: text,
  /** The faults that raised it, and those that did not. */
  raised: counts,
  silent: counts,
  /** The share of each outcome that raised it. For `failure` that is the detection coverage; for `ne`, false alarms. */
  rates,
});
export type AlertRow = z.infer<typeof alertRow>;

export const faultSpace = fields({
  /** Bits times moments. */
  size: amount,
  timeUnit: z.enum(["cycles", "instructions"]),
});
export type FaultSpace = z.infer<typeof faultSpace>;

const faultModel = fields({
  /** Such as `register` and `pc`. On RTL there is only `rtl`. */
  kinds: texts,
  burst: amount,
  /** The flags that leave out part of the program's bits or moments, with their values. */
  narrowedBy: texts,
});
export type FaultModel = z.infer<typeof faultModel>;

const goalFault = fields({
  id: amount,
  goal: text,
  register: text,
  bit: amount.nullable(),
  address: text.nullable(),
  time: amount,
  /** It stands for the same fault at this many moments in a row. */
  weight: amount,
  /** Where the program was when the fault struck. */
  pc: text.nullable(),
  function: text.nullable(),
  line: text.nullable(),
  /** The command that runs it again. */
  replay: text,
});
/** A fault that reaches what an attacker wants reached. */
export type GoalFault = z.infer<typeof goalFault>;

const share = fields({ faults: amount, rate, absolute: estimate.nullable() });
/** Some of the faults: how many were seen, their rate, and how many the whole space would have. */
export type Share = z.infer<typeof share>;

const intervalMethod = z.enum(["wilson", "exact", "bounds"]);
/**
 * `wilson` is for random draws. `exact` is for a whole exhaustive campaign. Part of one is no random sample, so it only
 * has `bounds`, which hold however the missing faults turn out.
 */
export type IntervalMethod = z.infer<typeof intervalMethod>;

const aboutCampaign = fields({
  path: text,
  format: z.enum(["pulse", "firstlight"]),
  /** An exhaustive campaign has every fault once, so it has no sampling error. */
  sampling: z.enum(["random", "exhaustive"]),
  /** What ran, and how. */
  about: byName(z.unknown()),
});
export type AboutCampaign = z.infer<typeof aboutCampaign>;

export const analysisRecord = fields({
  ...header("analysis"),
  provenance: fields(madeBy),
  campaign: fields({
    ...fieldsOf(aboutCampaign),
    /** False if some of the campaign has yet to be run, or to be read. */
    complete: z.boolean(),
  }),
  /** What `--node` asked for. All below is about that part, except `unattributed`, `unreadable`, `space` and `repeats`. */
  node: text.nullable(),
  confidence: z.number().min(0).max(1),
  intervals: intervalMethod,
  /** Records or logs. In an exhaustive campaign one stands for many `faults`, and every other count is of those. */
  runs: amount,
  faults: amount,
  outcomes: counts,
  rates,
  /** Of functional interrupts. */
  causes: z.record(text, amount),
  detected: amount.optional().describe("Faults that reached the firmware's own alarm. They are among the sefi."),
  /** With --detected: those faults, and the failures that raised no alarm. */
  detection: fields({ detected: share, undetected: share }).optional(),
  /** With --goal. They are among the sdc. `count` is of records, and `first` has the lowest ids. */
  goals: fields({ ...fieldsOf(share), count: amount, first: list(goalFault) }).optional(),
  unattributed: amount,
  unreadable: listing(fields({ id: text, reason: text })),
  space: faultSpace.nullable(),
  faultModel: faultModel.optional(),
  /** How many faults of the whole space would fail. Unlike a rate, it grows with the program's length. */
  absolute: byFailure(estimate).nullable().describe("How many faults of the whole space would fail."),
  /** Random draws that are expected to repeat an earlier one. */
  repeats: fields({ draws: amount, expected: z.number() }).nullable(),
  registers: fields({ count: amount, neverHit: listing(text), neverHitShare: amount.nullable() }),
  tree: treeNode,
  heatMap: heatMap.nullable(),
  timeline: timeline.nullable(),
  bits: list(bitRow),
  /** Each by its number of failures, the most first. `ranking` has the registers. */
  ranking,
  functions: ranking,
  lines: ranking,
  alerts: fields({ any: alertRow, each: list(alertRow) }).nullable(),
  warnings: texts,
}).meta({ id: "analysis" });
export type AnalysisRecord = z.infer<typeof analysisRecord>;
