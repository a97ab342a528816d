// Reads a campaign for the analysis, one shard at a time.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Arrivals } from "../../jobs/arrivals.js";
import { allShards } from "../../jobs/job.js";
import { readShard, shardPath } from "../../jobs/shard.js";
import { LIMITS } from "../analysis/record.js";
import type { Reading, ReadOptions, Run, Source } from "../analysis/source.js";
import { openCampaign } from "./folder.js";
import type { Campaign } from "./kind.js";
import type { FaultRecord } from "./shard.js";

const DETAILS = ["detail", "before", "after", "address", "pc"] as const;

function runOf(record: FaultRecord): Run {
  const { outcome, weight, time, alerts } = record;
  return {
    id: String(record.id),
    register: record.register ?? undefined,
    outcome,
    cause: record.cause ?? undefined,
    weight,
    time,
    span: weight,
    bit: record.bit ?? undefined,
    function: record.function ?? undefined,
    line: record.line ?? undefined,
    alerts,
    details: () => DETAILS.map((name) => record[name] ?? undefined),
  };
}

async function read(
  campaign: Campaign,
  visit: (run: Run) => void,
  options: ReadOptions,
  arrivals?: Arrivals,
): Promise<Reading> {
  const damaged: string[] = [];
  let runs = 0;
  for (const shard of allShards(campaign)) {
    await arrivals?.waitFor(shard);
    await nextTurn();
    options.signal?.throwIfAborted();
    const records = readShard(campaign, shard);
    if (records === "damaged") damaged.push(shardPath(campaign, shard));
    if (typeof records === "string") continue;
    for (const record of records) visit(runOf(record));
    runs += records.length;
    options.onProgress?.({ done: runs, total: campaign.plan.records });
  }
  const planned = campaign.plan.records;
  const first = damaged
    .slice(0, LIMITS.names)
    .map((id) => ({ id, reason: `${id} is damaged, or from another campaign.` }));
  const unfinished = `Only ${runs} of the ${planned} planned runs are here. The same inject command makes the rest.`;
  return {
    complete: runs === planned,
    unreadable: { count: damaged.length, first },
    warnings: runs === planned ? [] : [unfinished],
  };
}

/** With `arrivals`, it follows a campaign that is still running. */
export function campaignSource(path: string, arrivals?: Arrivals): Source {
  const campaign = openCampaign(path);
  const { about, sampling, space, registers, alerts, digest, runner } = campaign.plan;
  return {
    path,
    format: "firstlight",
    about: { ...about, ...(sampling.method === "random" && { seed: sampling.seed }), plan: digest },
    sampling: sampling.method,
    space,
    registers,
    delimiter: ".",
    alertNames: alerts,
    detailNames: DETAILS,
    traceCode:
      runner === "builtin"
        ? async (...request) => (await import("../sim/code-trace.js")).traceCode(campaign, ...request)
        : undefined,
    read: (visit, options) => read(campaign, visit, options, arrivals),
  };
}
