// A campaign as a job. scripts/bundle.js makes this dist/campaign-kind.js, which worker threads and Slurm's tasks load.
import { UsageError } from "../../errors.js";
import { misfit } from "../../fields.js";
import { shippedPath } from "../../files/shipped.js";
import type { Job, JobKind, ShardRunner } from "../../jobs/job.js";
import { type CampaignPlan, type Design, designDigest } from "./plan.js";
import type { RtlSetup } from "./plan-file.js";
import { anyPlan, planFile, RUNNERS } from "./plan-file.js";
import { type FaultRecord, restoreFaults, storeFaults } from "./shard.js";

export type Campaign<Setup = unknown> = Job<CampaignPlan<Setup>, FaultRecord[]>;
export type FaultRunner = ShardRunner<FaultRecord[]>;

export const kind: JobKind<CampaignPlan, FaultRecord[]> = {
  name: "campaign",
  command: "inject",
  module: shippedPath("dist", "campaign-kind.js"),
  damageIn(stored) {
    const plan = stored as CampaignPlan;
    if (plan.digest !== designDigest(plan as Design)) return "its digest does not match";
    // A later version may add a runner. Its campaigns can be analysed here, though not resumed.
    return misfit(RUNNERS.includes(plan.runner) ? planFile : anyPlan, plan);
  },
  store: storeFaults,
  restore: restoreFaults,
  needsThreads: ({ plan }) => plan.runner === "builtin",
  mostAtOnce: ({ plan }) => (plan.runner === "rtl" ? (plan.setup as RtlSetup).target.runner.jobs : undefined),
  async openRunner(campaign, signal) {
    const { runner } = campaign.plan;
    if (runner === "builtin") return (await import("../sim/runner.js")).openRunner(campaign, signal);
    if (runner === "rtl") return (await import("../rtl/runner.js")).openRtl(campaign, signal);
    throw new UsageError(`${campaign.folder} was planned by another version of Firstlight. Use that one.`);
  },
};
