// The records that commands leave behind, for a later `firstlight report`.
import { existsSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { filesIn, isFolder } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import type { AnyRecord } from "./kinds.js";

/** Of each kind, so that a day of quick runs cannot push out a benchmark that took hours. */
export const MOST_KEPT = 50;

/** These sort by time. No file with any other name is read or removed. */
const SAVED_NAME = /^\d{8}T\d{6}\.\d{3}Z-([a-z-]+)-\d+\.json$/;

export const recordsFolder = (): string => resolve(process.env.FIRSTLIGHT_RECORDS || join(".firstlight", "records"));

const savedNames = (folder: string): string[] =>
  isFolder(folder) ? filesIn(folder).filter((name) => SAVED_NAME.test(name)) : [];

/** A folder that we make is kept out of git. One that the user made is left as it is. */
export function prepareFolder(folder: string): string {
  if (!existsSync(folder)) writeAtomically(join(folder, ".gitignore"), "*\n");
  return folder;
}

/** Returns the file's path. The oldest of its kind go, beyond `MOST_KEPT`. */
export function saveRecord(record: AnyRecord, folder: string = recordsFolder()): string {
  const { createdAt, kind } = record;
  const name = `${createdAt.replace(/[-:]/g, "")}-${kind}-${process.pid}.json`;
  writeAtomically(join(prepareFolder(folder), name), `${JSON.stringify(record, null, 2)}\n`);
  const others = savedNames(folder).filter((each) => each !== name && SAVED_NAME.exec(each)?.[1] === kind);
  for (const old of others.slice(0, 1 - MOST_KEPT)) rmSync(join(folder, old), { force: true });
  return join(folder, name);
}

/** The paths of those of some kinds, the oldest first. */
export function savedRecords(kinds: readonly string[], folder: string = recordsFolder()): string[] {
  const names = savedNames(folder).filter((name) => kinds.includes(SAVED_NAME.exec(name)?.[1] ?? ""));
  return names.map((name) => join(folder, name));
}

export function latestRecord(folder: string = recordsFolder()): string | undefined {
  const name = savedNames(folder).at(-1);
  return name && join(folder, name);
}
