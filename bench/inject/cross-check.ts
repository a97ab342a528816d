// Holds a campaign's records against QEMU, fault for fault.
import { execFileSync } from "node:child_process";
import { imageOf, imagePath, openCampaign } from "../../src/faults/campaign/folder.js";
import type { FaultRecord } from "../../src/faults/campaign/shard.js";
import { hangLimit } from "../../src/faults/sim/golden.js";
import { openReplay, struckMachine } from "../../src/faults/sim/replay.js";
import { type SimSetup, specOf } from "../../src/faults/sim/setup.js";
import { allShards } from "../../src/jobs/job.js";
import { readShard } from "../../src/jobs/shard.js";
import { Machine } from "../../src/sim/machine.js";
import { injectOnQemu, isMappedOnQemu, type QemuGuest, qemuCommand, type Seen } from "./qemu.js";

export function recordsOf(folder: string): FaultRecord[] {
  const campaign = openCampaign(folder);
  return allShards(campaign).flatMap((shard) => readShard(campaign, shard) as FaultRecord[]);
}

export interface Check {
  readonly fault: FaultRecord;
  readonly ours: Seen;
  readonly theirs: Seen;
}

/** For a campaign on rv32imc, of single bits in the integer registers, the pc and memory, and of skips. */
export async function* crossCheck(folder: string, faults: readonly FaultRecord[]): AsyncGenerator<Check> {
  const campaign = openCampaign<SimSetup>(folder);
  const [elf, path, { setup }] = [imageOf(campaign), imagePath(campaign), campaign.plan];
  const [file = "", ...words] = qemuCommand(path);
  const subject: QemuGuest = {
    ...{ elf, path, limit: hangLimit(setup.golden.instructions, setup.hangFactor) },
    goldenOutput: execFileSync(file, words, { encoding: "latin1", timeout: 60_000 }),
    visitsBefore(pc, time) {
      const machine = new Machine(specOf(setup), elf, { profile: true });
      machine.run(time);
      return machine.profile?.find((each) => Number(each.pc) === pc)?.count ?? 0;
    },
  };
  for (const fault of faults) {
    const { time, outcome, cause, before } = fault;
    yield { fault, ours: { time, outcome, cause, before: Number(before) }, theirs: await injectOnQemu(subject, fault) };
  }
}

/** Whether a fault ends here in an access fault at an address where only QEMU has something. */
export async function hitsDeviceOfQemu(folder: string, id: number): Promise<boolean> {
  const replay = await openReplay(folder, id);
  const machine = await struckMachine(replay);
  const stop = machine.run(replay.golden.limit - machine.instructions);
  return stop.kind === "trap" && stop.trap.name.endsWith("access fault") && isMappedOnQemu(Number(stop.trap.value));
}
