// Which files belong to a campaign. `exec` loads this, so it imports no schema.

import { basename, dirname, join } from "node:path";
import { startOf } from "../../files/start.js";
import { PLAN_FILE, SHARDS_FOLDER, SLURM_FOLDER } from "../../jobs/layout.js";

export const IMAGE_FILE = "image.elf";
/** On RTL, the logs in PULSE's layout and the file that describes them. */
export const LOGS_FOLDER = "data";
export const INI_FILE = "campaign.ini";

const OWN_ENTRIES = [PLAN_FILE, IMAGE_FILE, SHARDS_FOLDER, SLURM_FOLDER, LOGS_FOLDER, INI_FILE];

export const hasCampaignPlan = (folder: string): boolean =>
  /"kind":\s*"campaign"/.test(startOf(join(folder, PLAN_FILE)));

/** The campaign that has, or will have, this absolute path among its own files. */
export function campaignOwning(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  return OWN_ENTRIES.includes(basename(path).toLowerCase()) && hasCampaignPlan(folder)
    ? folder
    : campaignOwning(folder);
}
