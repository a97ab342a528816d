// What a campaign is, whatever runs its faults. A plan fixes every record, so shards can be made anywhere, in any order.
import manifest from "../../../package.json" with { type: "json" };
import { digest } from "../../build/cache.js";
import type { Elf } from "../../image/elf.js";
import type { FaultSpace } from "../analysis/record.js";

export type Sampling =
  { readonly method: "random"; readonly faults: number; readonly seed: number } | { readonly method: "exhaustive" };

/** All that decides a campaign's records. It must be plain JSON. */
export interface Design<Setup = unknown> {
  /** A key of `SHARD_RUNNERS`. */
  readonly runner: string;
  /** From `imageDigest`. */
  readonly image: string;
  readonly sampling: Sampling;
  readonly space: FaultSpace;
  /** The path of everything that can be hit, with dots between its parts. */
  readonly registers: readonly string[];
  readonly alerts: readonly string[];
  /** Their ids run from 0. Shard n has `shardSize` of them, from n * `shardSize` on. */
  readonly records: number;
  readonly shardSize: number;
  /** Whatever else the runner needs, to make any shard from the folder alone. */
  readonly setup: Setup;
}

export interface CampaignPlan<Setup = unknown> extends Design<Setup> {
  readonly schema: 1;
  readonly kind: "campaign";
  readonly createdAt: string;
  readonly provenance: { readonly firstlight: string; readonly node: string; readonly platform: string };
  /** For people: the program's name, the target's, and so on. It decides nothing. */
  readonly about: Readonly<Record<string, unknown>>;
  /** Of the design. Every shard carries it. */
  readonly digest: string;
}

export const DESIGN_KEYS = [
  "runner",
  "image",
  "sampling",
  "setup",
  "space",
  "registers",
  "alerts",
  "records",
  "shardSize",
] as const satisfies (keyof Design)[];

export const designDigest = (design: Design): string => digest(JSON.stringify(DESIGN_KEYS.map((key) => design[key])));

/** Of what is loaded, so that a rebuild in another folder, whose debug information differs, is the same image. */
export function imageDigest({ entry, segments }: Elf): string {
  return digest(JSON.stringify([entry, segments.map(({ address, bytes }) => [address, digest(bytes)])]));
}

export function planOf<Setup>(design: Design<Setup>, about: CampaignPlan["about"]): CampaignPlan<Setup> {
  const platform = `${process.platform}-${process.arch}`;
  return {
    schema: 1,
    kind: "campaign",
    createdAt: new Date().toISOString(),
    provenance: { firstlight: manifest.version, node: process.versions.node, platform },
    about,
    digest: designDigest(design),
    ...design,
  };
}

const SHARDS_TO_SHARE = 64;

/** Enough shards to keep many processors busy, within the sizes that suit a runner. It never depends on --jobs. */
export function shardSizeFor(records: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, Math.ceil(records / SHARDS_TO_SHARE)));
}

export const shardCount = ({ records, shardSize }: Design): number => Math.ceil(records / shardSize);

export function idsOfShard({ records, shardSize }: Design, shard: number): { first: number; count: number } {
  return { first: shard * shardSize, count: Math.min(shardSize, records - shard * shardSize) };
}
