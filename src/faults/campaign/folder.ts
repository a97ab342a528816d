// A campaign's folder: plan.json, image.elf and shards/. Each file appears by one rename and never changes.

import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { UsageError } from "../../errors.js";
import { isFile, isFolder } from "../../files/folders.js";
import { readBytes } from "../../files/read.js";
import { readText } from "../../files/text.js";
import { writeAtomically } from "../../files/write.js";
import { type Elf, MAX_ELF_BYTES, readElf } from "../../image/elf.js";
import { IMAGE_FILE, PLAN_FILE } from "./layout.js";
import { type CampaignPlan, DESIGN_KEYS, type Design, designDigest, imageDigest } from "./plan.js";

export interface Campaign<Setup = unknown> {
  /** Absolute. */
  readonly folder: string;
  readonly plan: CampaignPlan<Setup>;
}

const MOST_PLAN_BYTES = 256 << 20;

export const isCampaign = (folder: string): boolean => isFile(join(folder, PLAN_FILE));
export const imagePath = ({ folder }: Campaign): string => join(folder, IMAGE_FILE);

/** Undefined if the text is not JSON. */
export function parseJson<T>(text: string): Partial<T> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

export function openCampaign<Setup = unknown>(folder: string): Campaign<Setup> {
  const path = join(folder, PLAN_FILE);
  if (!isCampaign(folder))
    throw new UsageError(`${folder} holds no campaign. Name a folder that \`firstlight inject\` made.`);
  const plan = parseJson<CampaignPlan<Setup>>(readText(path, MOST_PLAN_BYTES));
  if (plan?.kind === "campaign" && typeof plan.schema === "number" && plan.schema > 1)
    throw new UsageError(`${path} is from a newer Firstlight (schema ${plan.schema}). Use that version.`);
  if (plan?.kind !== "campaign" || plan.digest !== designDigest(plan as Design))
    throw new UsageError(`${path} is damaged, edited or no campaign's plan. Restore it, or start in a new folder.`);
  return { folder: resolve(folder), plan: plan as CampaignPlan<Setup> };
}

export function imageOf(campaign: Campaign): Elf {
  const elf = readElf(imagePath(campaign));
  if (imageDigest(elf) === campaign.plan.image) return elf;
  throw new UsageError(`${elf.name} is not the image that was planned for. Remove it, and run inject again.`);
}

function differenceOf(old: CampaignPlan, wanted: CampaignPlan): string {
  const key = DESIGN_KEYS.find((each) => JSON.stringify(old[each]) !== JSON.stringify(wanted[each]));
  if (key === "image") return "a different image";
  if (key !== "sampling") return "a different plan (another target, or other faults)";
  const { sampling } = old;
  return `a different plan (${sampling.method === "random" ? `--faults ${sampling.faults} --seed ${sampling.seed}` : "--exhaustive"})`;
}

/** Starts a campaign in a new or empty folder, or takes up the same campaign where it was left. */
export function establishCampaign<Setup>(folder: string, plan: CampaignPlan<Setup>, elfPath: string): Campaign<Setup> {
  if (isCampaign(folder)) {
    const old = openCampaign(folder).plan;
    if (old.digest !== plan.digest)
      throw new UsageError(`${folder} holds a campaign with ${differenceOf(old, plan)}. Choose another --out.`);
  } else {
    if (existsSync(folder) && (!isFolder(folder) || readdirSync(folder).some((name) => !name.startsWith("."))))
      throw new UsageError(`${folder} exists, and is neither a campaign nor an empty folder. Choose another --out.`);
    writeAtomically(join(folder, PLAN_FILE), `${JSON.stringify(plan, null, 2)}\n`);
  }
  const campaign = openCampaign<Setup>(folder);
  if (!isFile(imagePath(campaign))) writeAtomically(imagePath(campaign), readBytes(elfPath, MAX_ELF_BYTES));
  return campaign;
}
