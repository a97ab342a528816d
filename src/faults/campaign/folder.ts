// A campaign's folder: a job's, with the image beside the plan.

import { join } from "node:path";
import type { Image } from "../../build/builder.js";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { readBytes } from "../../files/read.js";
import { writeAtomically } from "../../files/write.js";
import { type Elf, MAX_ELF_BYTES, readElf } from "../../image/elf.js";
import { establishJob, hasPlan, openJob } from "../../jobs/folder.js";
import { differenceOf } from "./difference.js";
import { type Campaign, kind } from "./kind.js";
import { IMAGE_FILE } from "./layout.js";
import { type CampaignPlan, imageDigest } from "./plan.js";
import { type BuiltProgram, isSameProgram } from "./same-program.js";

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

/**
 * The campaign's own image, if `image` is only another build of the same program. Even one with the same loaded bytes
 * may have other symbols and line numbers, which records hold.
 */
export function imageFor(campaign: Campaign, image: Image, built: BuiltProgram | undefined): Image {
  const [{ elf }, { plan }, path] = [image, campaign, imagePath(campaign)];
  if (!elf || !isFile(path)) return image;
  const held = { ...imageOf(campaign), name: elf.name };
  const isSame = imageDigest(elf) === plan.image || (built && isSameProgram(plan, held, elf, built));
  return isSame ? { ...image, path, elf: held } : image;
}

/** Starts a campaign in a new or empty folder, or takes up the same campaign where it was left. */
export function establishCampaign<Setup>(folder: string, plan: CampaignPlan<Setup>, elfPath: string): Campaign<Setup> {
  const campaign = establishJob(kind, folder, plan, (stored) => differenceOf(stored, plan)) as Campaign<Setup>;
  if (!isFile(imagePath(campaign))) writeAtomically(imagePath(campaign), readBytes(elfPath, MAX_ELF_BYTES));
  return campaign;
}
