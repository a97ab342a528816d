// Reads a campaign for the analysis, one shard at a time.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Arrivals } from "../../jobs/arrivals.js";
import { allShards, idsOfShard } from "../../jobs/job.js";
import { readShard, shardPath } from "../../jobs/shard.js";
import { joinWords } from "../../process/words.js";
import { type FaultModel, type GoalFault, LIMITS } from "../analysis/record.js";
import type { Reading, ReadOptions, Run, Source } from "../analysis/source.js";
import type { SimSetup } from "../sim/setup.js";
import { openCampaign } from "./folder.js";
import type { Campaign } from "./kind.js";
import type { CampaignPlan } from "./plan.js";
import type { RtlSetup } from "./plan-file.js";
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

function goalFaultOf(path: string, run: Run): GoalFault {
  const [goal, , , address, pc] = run.details() as (string | undefined)[];
  return {
    id: Number(run.id),
    goal: goal ?? "",
    register: run.register ?? "",
    bit: run.bit ?? null,
    address: address ?? null,
    time: run.time ?? 0,
    weight: run.weight,
    pc: pc ?? null,
    function: run.function ?? null,
    line: run.line ?? null,
    replay: joinWords(["firstlight", "inject", path.startsWith("-") ? `./${path}` : path, "--replay", run.id]),
  };
}

function faultModelOf({ runner, setup, registers }: CampaignPlan): FaultModel | undefined {
  if (runner === "rtl") {
    const { window, golden, target } = setup as RtlSetup;
    const listed = (target.runner.inject as { registers?: unknown[] } | undefined)?.registers?.length ?? 0;
    const narrowedBy = [
      ...(registers.length < listed ? [`--register (${registers.length} of ${listed})`] : []),
      ...(window.to - window.from < golden.cycles ? [`--time ${window.from}..${window.to}`] : []),
    ];
    return { kinds: ["rtl"], burst: 1, narrowedBy };
  }
  if (runner !== "builtin") return undefined;
  const { selection, firmware } = setup as SimSetup;
  const { kinds, burst, from, to } = selection;
  const flags = {
    register: selection.registers,
    symbol: selection.symbols,
    function: selection.functions,
    time: from > 0 || to !== null ? [`${from}..${to ?? ""}`] : [],
    from: firmware?.from ?? [],
    until: firmware?.until ?? [],
  };
  const narrowedBy = Object.entries(flags).flatMap(([flag, names]) =>
    names.length > 0 ? `--${flag} ${names.join(",")}` : [],
  );
  return { kinds, burst, narrowedBy };
}

/** For a campaign that is being analysed as it runs: this thread's shards by their first ids, which need no reading back. */
export const justMade = new WeakMap<Campaign, Map<number, FaultRecord[]>>();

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
    const [made, { first }] = [justMade.get(campaign), idsOfShard(campaign.plan, shard)];
    const records = made?.get(first) ?? readShard(campaign, shard);
    made?.delete(first);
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
    warnings: [...(runs === planned ? [] : [unfinished]), ...(campaign.plan.warnings ?? [])],
  };
}

/** With `running`, it follows that campaign as its shards arrive. */
export function campaignSource(path: string, running?: { campaign: Campaign; arrivals: Arrivals }): Source {
  const { campaign = openCampaign(path), arrivals } = running ?? {};
  if (running) justMade.set(campaign, new Map());
  const { about, sampling, space, registers, alerts, digest, runner } = campaign.plan;
  const firmware = runner === "builtin" ? (campaign.plan.setup as SimSetup).firmware : undefined;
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
    faultModel: faultModelOf(campaign.plan),
    hasAlarms: Boolean(firmware?.detected.length),
    goalFaultOf: firmware?.goal.length ? (run) => goalFaultOf(path, run) : undefined,
    traceCode:
      runner === "builtin"
        ? async (...request) => (await import("../sim/code-trace.js")).traceCode(campaign, ...request)
        : undefined,
    read: (visit, options) => read(campaign, visit, options, arrivals),
  };
}
