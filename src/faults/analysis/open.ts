import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { filesIn, isFolder } from "../../files/folders.js";
import { isCampaign } from "../campaign/folder.js";
import { campaignSource } from "../campaign/source.js";
import { openPulse } from "../pulse/source.js";
import type { Source } from "./source.js";

/** The INI files in a folder. Any other path is taken to be one. */
export function iniFilesAt(path: string): string[] {
  return isFolder(path) ? filesIn(path).flatMap((name) => (/\.ini$/i.test(name) ? join(path, name) : [])) : [path];
}

/** A campaign by its folder or its INI file. Only its description is read yet. */
export async function openSource(path: string): Promise<Source> {
  if (isCampaign(path)) return campaignSource(path);
  const [ini, second] = iniFilesAt(path);
  if (second !== undefined) throw new UsageError(`${path} has several INI files. Name one, such as ${ini}.`);
  if (ini !== undefined) return openPulse(ini);
  throw new UsageError(
    `${path} holds no campaign. Name a folder that \`firstlight inject\` made, or a PULSE INI file.`,
  );
}
