import { realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { UsageError } from "../errors.js";
import { iniFilesAt } from "../faults/analysis/open.js";
import { readSettings } from "../faults/pulse/settings.js";
import { isSameFile } from "../files/folders.js";

function isNamedIn(ini: string, path: string): boolean {
  try {
    const { directory, golden, registerList, log } = readSettings(ini);
    const runFolder = basename(dirname(realpathSync(path)));
    return [golden, registerList, `${directory}/${runFolder}/${log}`].some((file) => isSameFile(file, path));
  } catch (error) {
    // It is no INI file, or a bad one, which the command itself reports.
    if (error instanceof UsageError) return false;
    throw error;
  }
}

/** Whether `path` is one of the files of a campaign in PULSE's layout, which may have any names. */
export const isPartOfPulse = (campaign: string, path: string): boolean =>
  iniFilesAt(campaign).some((ini) => isSameFile(ini, path) || isNamedIn(ini, path));
