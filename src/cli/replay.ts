// inject --replay.
import { UsageError } from "../errors.js";
import { imageFor, isCampaign, openCampaign } from "../faults/campaign/folder.js";
import { imageDigest } from "../faults/campaign/plan.js";
import { debugFault } from "../faults/sim/debug.js";
import { replayFault } from "../faults/sim/replay.js";
import { formatReplay } from "../report/replay.js";
import { oneImage } from "../run/one-image.js";
import { EXIT_UNABLE, EXIT_WRONG, interruptSignal, leaveCtrlCToChild } from "./exit.js";
import { type BuildFlags, sessionOptions } from "./options.js";
import { note, paint, print, printJson, withStatusLine } from "./output.js";

export interface ReplayFlags extends BuildFlags {
  readonly out?: string;
  readonly golden?: boolean;
  readonly replay?: number;
  readonly gdb?: number | true;
  readonly ex?: string[];
  readonly batch?: boolean;
}

/** The folder holds all that is needed. A program that is named as well must be the one that it holds. */
async function folderOf(name: string | undefined, flags: ReplayFlags): Promise<string> {
  const { out = name !== undefined && isCampaign(name) ? name : undefined, golden } = flags;
  if (out === undefined) throw new UsageError("--replay needs the campaign's folder. Add --out DIR.");
  const campaign = openCampaign(out);
  if (name === undefined || name === out) return out;
  const { image, built } = await oneImage(name, { ...sessionOptions([], flags), golden });
  const { elf } = imageFor(campaign, image, built);
  if (elf && imageDigest(elf) === campaign.plan.image) return out;
  throw new UsageError(`${out} holds a campaign with a different image. To replay that one, leave out ${name}.`);
}

export async function replayAction(name: string | undefined, id: number, flags: ReplayFlags): Promise<void> {
  const { gdb, ex: commands, batch } = flags;
  if ((commands || batch) && gdb !== true) throw new UsageError("--ex and --batch need --gdb, without a port.");
  const [folder, signal] = [await folderOf(name, flags), interruptSignal()];
  const record = await withStatusLine((show) => {
    show(`replaying fault ${id}`);
    return replayFault(folder, id, { signal });
  });
  if (flags.json) printJson(record);
  else print(formatReplay(record, paint()));
  if (record.agrees === false) process.exitCode = EXIT_WRONG;
  if (gdb === undefined) return;
  const endedWell = await debugFault(folder, id, {
    ...{ commands, batch, signal },
    port: gdb === true ? undefined : gdb,
    onListening: (port) => note(`waiting for GDB on ${folder}/image.elf: target remote 127.0.0.1:${port}`),
    onOutput: (bytes) => process.stdout.write(bytes),
    onStart: leaveCtrlCToChild,
  });
  if (!endedWell) process.exitCode = EXIT_UNABLE;
}
