// A campaign's folder: a job's, with the image beside the plan.

import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { readBytes } from "../../files/read.js";
import { writeAtomically } from "../../files/write.js";
import { type Elf, MAX_ELF_BYTES, readElf } from "../../image/elf.js";
import { establishJob, hasPlan, openJob } from "../../jobs/folder.js";
import { type Campaign, kind } from "./kind.js";
import { IMAGE_FILE } from "./layout.js";
import { type CampaignPlan, DESIGN_KEYS, imageDigest } from "./plan.js";

export const isCampaign = hasPlan;
export const imagePath = ({ folder }: Campaign): string => join(folder, IMAGE_FILE);

export function openCampaign<Setup = unknown>(folder: string): Campaign<Setup> {
  return openJob(kind, folder) as Campaign<Setup>;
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
  const campaign = establishJob(kind, folder, plan, (stored) => differenceOf(stored, plan)) as Campaign<Setup>;
  if (!isFile(imagePath(campaign))) writeAtomically(imagePath(campaign), readBytes(elfPath, MAX_ELF_BYTES));
  return campaign;
}
