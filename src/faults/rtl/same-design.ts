// Keeps the results of one design from being given, or added to, as those of another.
import { UsageError } from "../../errors.js";
import { allShards } from "../../jobs/job.js";
import { readShard } from "../../jobs/shard.js";
import { changedFile } from "../campaign/difference.js";
import type { Campaign } from "../campaign/kind.js";
import type { RtlSetup } from "../campaign/plan-file.js";
import type { FaultRecord } from "../campaign/shard.js";
import type { Bench } from "./bench.js";
import { namedFiles } from "./design-files.js";
import { repeatGolden } from "./golden.js";
import { judgeFlip, ranOutOfTime } from "./judge.js";
import { restoredBench, simulatorDigest } from "./setup.js";

const REPEATED = { failures: 6, harmless: 2 };

const changed = ({ folder }: Campaign, what: string): UsageError =>
  new UsageError(`The design has changed since ${folder} was planned: ${what}. Restore it, or choose another --out.`);

export async function requireSameSimulator(campaign: Campaign<RtlSetup>, bench: Bench): Promise<void> {
  if ((await simulatorDigest(bench)) !== campaign.plan.setup.simulator)
    throw changed(campaign, bench.target.runner.build ? "its sources differ" : "the simulator differs");
  const name = changedFile(campaign.plan.setup.files ?? [], namedFiles(bench));
  if (name !== undefined) throw changed(campaign, `${name} differs`);
}

/** Mostly failures, which a new protection would change, and in as many registers as may be. */
function faultsToRepeat(campaign: Campaign<RtlSetup>, { injection }: Bench): FaultRecord[] {
  const [failures, harmless]: [FaultRecord[], FaultRecord[]] = [[], []];
  for (const shard of allShards(campaign)) {
    const records = readShard(campaign, shard);
    for (const record of typeof records === "string" ? [] : records) {
      const isByClock = record.cause === "hang" && injection.limit_arguments.length === 0;
      if (record.register !== null && !isByClock) (record.outcome === "ne" ? harmless : failures).push(record);
    }
  }
  const spread = (records: FaultRecord[], most: number): FaultRecord[] =>
    [...new Set([...new Map(records.map((each) => [each.register, each])).values(), ...records])].slice(0, most);
  return [...spread(failures, REPEATED.failures), ...spread(harmless, REPEATED.harmless)];
}

/** A design may lie where no word of the command leads, as behind a wrapper script. So a few faults are run again. */
export async function requireSameOutcomes(opened: Campaign, signal?: AbortSignal): Promise<void> {
  const campaign = opened as Campaign<RtlSetup>;
  const [bench, { golden }] = [restoredBench(campaign), campaign.plan.setup];
  const records = faultsToRepeat(campaign, bench);
  if (records.length === 0) return;
  const { limits } = await repeatGolden(bench, golden, signal);
  for (const { id, register, bit, time, outcome } of records) {
    const flip = { register: bench.registers.findIndex(({ path }) => path === register), bit: bit ?? 0, cycle: time };
    const simulated = await bench.simulate(flip, limits, signal);
    signal?.throwIfAborted();
    // The machine may only have stalled.
    if (ranOutOfTime(simulated.observation.ending)) continue;
    const now = judgeFlip(bench, golden, id, flip, simulated).outcome;
    if (now !== outcome) throw changed(campaign, `fault ${id} was ${outcome}, and is now ${now}`);
  }
}
