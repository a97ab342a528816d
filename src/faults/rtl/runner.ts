import type { Campaign, FaultRunner } from "../campaign/kind.js";
import type { CampaignPlan } from "../campaign/plan.js";
import type { RtlSetup } from "../campaign/plan-file.js";
import { Draws, Spread } from "../campaign/sampling.js";
import type { FaultRecord } from "../campaign/shard.js";
import type { Flip } from "./bench.js";
import { repeatGolden } from "./golden.js";
import { judgeFlip, ranOutOfTime } from "./judge.js";
import { writeLayout, writeRunLog } from "./logs.js";
import { requireSameSimulator } from "./same-design.js";
import { restoredBench } from "./setup.js";

/** Uniform over bits and cycles, so a wide register is hit more often than a narrow one. */
function flipOf({ sampling, setup }: CampaignPlan<RtlSetup>, bits: Spread, id: number): Flip {
  const { from, to } = setup.window;
  const draws = sampling.method === "random" ? new Draws(sampling.seed, id) : undefined;
  const { index, offset } = bits.locate(draws ? draws.below(bits.total) : id % bits.total);
  const cycle = from + (draws ? draws.below(to - from) : Math.floor(id / bits.total));
  return { register: setup.chosen[index] as number, bit: offset, cycle };
}

/** Makes a campaign's records with one run of the user's simulator for each, and keeps the logs. */
export async function openRtl(opened: Campaign, signal?: AbortSignal): Promise<FaultRunner> {
  const campaign = opened as Campaign<RtlSetup>;
  const { folder, plan } = campaign;
  const { golden, chosen, window } = plan.setup;
  const bench = restoredBench(campaign);
  await requireSameSimulator(campaign, bench);
  const { run, limits } = await repeatGolden(bench, golden, signal);
  const registers = chosen.flatMap((index) => bench.registers[index] ?? []);
  writeLayout(folder, { registers, cycles: window.to - window.from, alerts: plan.alerts, golden: run });
  const bits = new Spread(registers.map((register) => register.bits));
  return async (first, count, shardSignal) => {
    const records: FaultRecord[] = [];
    for (let id = first; id < first + count; id++) {
      const flip = flipOf(plan, bits, id);
      let simulated = await bench.simulate(flip, limits, shardSignal);
      // Where cycles are limited, it is more likely the machine that stalled, as when a cluster suspends a task.
      if (ranOutOfTime(simulated.observation.ending) && bench.injection.limit_arguments.length > 0)
        simulated = await bench.simulate(flip, limits, shardSignal);
      // A simulator that was told to stop along with us may have ended in a way that looks like an outcome.
      shardSignal?.throwIfAborted();
      const record = judgeFlip(bench, golden, id, flip, simulated);
      writeRunLog(folder, record, bench.argumentsFor(flip, limits.cycles), simulated);
      records.push(record);
    }
    await requireSameSimulator(campaign, bench);
    return records;
  };
}
