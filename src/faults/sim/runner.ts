// Makes a campaign's shards on the built-in simulator.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Campaign, FaultRunner } from "../campaign/kind.js";
import type { FaultRecord } from "../campaign/shard.js";
import { justMade } from "../campaign/source.js";
import { experimentOf } from "./experiment.js";
import type { Fault } from "./fault.js";
import { Trials } from "./trials.js";

const TURN_MS = 50;

export async function openRunner(campaign: Campaign, signal?: AbortSignal): Promise<FaultRunner> {
  const { golden, faults, accesses } = await experimentOf(campaign, signal);
  const trials = new Trials(golden, await accesses());
  return async (first, count, signal) => {
    const records = new Array<FaultRecord>(count);
    // In order of time, one fault's moment is a short way on from the last one's. Those that need no run come first,
    // since they leave the machine in the golden run's state.
    const byTime = Array.from({ length: count }, (_, index) => faults.at(first + index)).sort(
      (a, b) => a.time - b.time,
    );
    const foreseen = byTime.map((fault) => trials.foresee(fault));
    const indices = [...byTime.keys()];
    let turnEnds = 0;
    for (const index of [...indices.filter((each) => foreseen[each]), ...indices.filter((each) => !foreseen[each])]) {
      const fault = byTime[index] as Fault;
      if (performance.now() > turnEnds) {
        await nextTurn();
        signal?.throwIfAborted();
        turnEnds = performance.now() + TURN_MS;
      }
      records[fault.id - first] = await trials.run(fault, signal, foreseen[index]);
    }
    justMade.get(campaign)?.set(first, records);
    return records;
  };
}
