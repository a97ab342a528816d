// What `run`, `bench` and `compare` leave behind: their record, and a JUnit file if one is asked for.

import { rmSync } from "node:fs";
import type { Command } from "commander";
import { isFile, isFolder, statusOf } from "../files/folders.js";
import { writeText } from "../files/text-sink.js";
import type { AnyRecord } from "../records/kinds.js";
import { recordsFolder, saveRecord } from "../records/saved.js";
import type { Named } from "../report/document/blocks.js";
import { printable } from "../report/text.js";
import { EXIT_INTERRUPTED, wasInterrupted } from "./exit.js";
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
function save(record: AnyRecord): string | undefined {
  try {
    return saveRecord(record);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    note(
      `the record was not saved in ${printable(recordsFolder())} (${code}). Set FIRSTLIGHT_RECORDS, or add --no-save.`,
    );
    return undefined;
  }
}

/** A pipe cannot take back what it was given. */
const canBeRewritten = (path: string): boolean => statusOf(path) === undefined || isFile(path) || isFolder(path);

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
  if (canBeRewritten(path)) await writeText(path, formatUnfinished("it was stopped, or is still running"));
  try {
    const result = await work();
    await writeText(path, formatJunit(recordsOf(result)));
    return result;
  } catch (error) {
    await writeText(path, formatUnfinished(error instanceof Error ? error.message : String(error)));
    throw error;
  }
}

/** Gives a record of the work so far. */
export type Draft<Made> = () => Promise<Made>;

const DRAFT_PAUSE_MS = 1000;

/** Writes the latest draft now and then, so that a command which is killed outright leaves its verdicts too. */
class Drafts<Made extends AnyRecord> {
  latest: Draft<Made> | undefined;
  private savedPath: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  constructor(private readonly flags: KeepFlags) {}

  offer(draft: Draft<Made>): void {
    this.latest = draft;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      // Whatever keeps a draft from being written is reported for the finished record.
      this.writing = this.writing.then(() => this.write()).catch(() => {});
    }, DRAFT_PAUSE_MS);
  }

  private async write(): Promise<void> {
    const [record, { junit }] = [await (this.latest as Draft<Made>)(), this.flags];
    if (junit !== undefined && canBeRewritten(junit)) {
      const { formatJunit } = await import("../report/junit.js");
      await writeText(junit, formatJunit([{ name: record.kind, record }]));
    }
    this.replaceWith(() => saveRecord(record));
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    await this.writing;
  }

  replaceWith(saveNext: () => string | undefined): void {
    if (this.flags.save === false) return;
    const [old, next] = [this.savedPath, saveNext()];
    if (old !== undefined && next !== undefined && next !== old) rmSync(old, { force: true });
    this.savedPath = next ?? old;
  }
}

/** If `make` offers drafts and is interrupted, the latest is the result, and the exit status says so. */
export function keeping<Made extends AnyRecord>(
  flags: KeepFlags,
  make: (offer: (draft: Draft<Made>) => void) => Promise<Made>,
): Promise<Made> {
  const drafts = new Drafts<Made>(flags);
  const latestIfInterrupted = (error: unknown): Promise<Made> => {
    if (!drafts.latest || !wasInterrupted()) throw error;
    note("interrupted");
    process.exitCode = EXIT_INTERRUPTED;
    return drafts.latest();
  };
  const work = async (): Promise<Made> => {
    const record = await make((draft) => drafts.offer(draft))
      .finally(() => drafts.stop())
      .catch(latestIfInterrupted);
    drafts.replaceWith(() => save(record));
    return record;
  };
  return withJunit(flags.junit, work, (record) => [{ name: record.kind, record }]);
}
