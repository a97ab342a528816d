// What `run`, `bench` and `compare` leave behind: their record, and a JUnit file if one is asked for.

import type { Command } from "commander";
import { isFile, isFolder, statusOf } from "../files/folders.js";
import { writeText } from "../files/text-sink.js";
import type { AnyRecord } from "../records/kinds.js";
import { recordsFolder, saveRecord } from "../records/saved.js";
import type { Named } from "../report/document/blocks.js";
import { printable } from "../report/text.js";
import { note } from "./output.js";
import { declareOutput, type FileOutput } from "./overwrite.js";

export interface KeepFlags {
  readonly junit?: string;
  readonly save?: boolean;
}

export const JUNIT_FILE: FileOutput = { endings: [".xml"], start: /^<\?xml.*\s*<testsuites/ };

export function addKeepFlags(command: Command): Command {
  command
    .option("--junit <file>", "also write the verdicts as JUnit XML")
    .option("--no-save", "do not save the record for `firstlight report`");
  return declareOutput(command, "--junit", JUNIT_FILE);
}

/** The results matter more than their copy, so a folder that cannot be written only gets a note. */
function save(record: AnyRecord): void {
  try {
    saveRecord(record);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    note(
      `the record was not saved in ${printable(recordsFolder())} (${code}). Set FIRSTLIGHT_RECORDS, or add --no-save.`,
    );
  }
}

/**
 * The file says that the command did not finish until it has. So a path that cannot be written shows before hours of
 * work, and a command that is killed cannot leave an earlier pass in its place.
 */
export async function withJunit<T>(
  path: string | undefined,
  work: () => Promise<T>,
  recordsOf: (result: T) => readonly Named<AnyRecord>[],
): Promise<T> {
  if (path === undefined) return work();
  const { formatJunit, formatUnfinished } = await import("../report/junit.js");
  // A pipe cannot take back what it was given.
  if (statusOf(path) === undefined || isFile(path) || isFolder(path))
    await writeText(path, formatUnfinished("it was stopped, or is still running"));
  try {
    const result = await work();
    await writeText(path, formatJunit(recordsOf(result)));
    return result;
  } catch (error) {
    await writeText(path, formatUnfinished(error instanceof Error ? error.message : String(error)));
    throw error;
  }
}

export function keeping<Made extends AnyRecord>(flags: KeepFlags, make: () => Promise<Made>): Promise<Made> {
  const work = async (): Promise<Made> => {
    const record = await make();
    if (flags.save !== false) save(record);
    return record;
  };
  return withJunit(flags.junit, work, (record) => [{ name: record.kind, record }]);
}
