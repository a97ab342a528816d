// What a campaign is, whatever runs its faults. A plan fixes every record, so shards can be made anywhere, in any order.
import type { z } from "zod";
import manifest from "../../../package.json" with { type: "json" };
import { digest } from "../../build/cache.js";
import type { Elf } from "../../image/elf.js";
import type { anyPlan, design } from "./plan-file.js";

/** All that decides a campaign's records. It must be plain JSON. */
export interface Design<Setup = unknown> extends z.infer<typeof design> {
  /** Whatever else the runner needs, to make any shard from the folder alone. */
  readonly setup: Setup;
}

export type CampaignPlan<Setup = unknown> = z.infer<typeof anyPlan> & Design<Setup>;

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

export function planOf<Setup>(
  design: Design<Setup>,
  about: CampaignPlan["about"],
  sourceDigest: string,
  warnings: readonly string[] = [],
): CampaignPlan<Setup> {
  const platform = `${process.platform}-${process.arch}`;
  return {
    schema: 1,
    kind: "campaign",
    createdAt: new Date().toISOString(),
    provenance: { firstlight: manifest.version, node: process.versions.node, platform },
    about,
    digest: designDigest(design),
    sourceDigest,
    ...(warnings.length > 0 && { warnings }),
    ...design,
  };
}
