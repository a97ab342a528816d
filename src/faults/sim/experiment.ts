// All that follows from an image and a request: the golden run, the space of faults, and the list of them.
import { digest } from "../../build/cache.js";
import { UsageError } from "../../errors.js";
import type { Elf } from "../../image/elf.js";
import { shardSizeFor } from "../../jobs/job.js";
import type { Range } from "../../sim/injector.js";
import { imageOf } from "../campaign/folder.js";
import type { Campaign } from "../campaign/kind.js";
import { type Design, designDigest, imageDigest } from "../campaign/plan.js";
import type { Sampling } from "../campaign/plan-file.js";
import { Accesses } from "./accesses.js";
import { bytesOfBurst } from "./fault.js";
import { allFaults, type FaultList, randomFaults, type Space } from "./fault-list.js";
import { Golden } from "./golden.js";
import { joined, memorySites } from "./memory-sites.js";
import { selectMoments } from "./moments.js";
import { REVISION, type Request, type SimSetup } from "./setup.js";
import { faultsAtOnce, isInMemory, selectSites } from "./sites.js";

export interface Experiment {
  readonly golden: Golden;
  readonly faults: FaultList;
  readonly design: Design<SimSetup>;
  /** Undefined with --no-prune. The run is followed on the first call. */
  accesses(): Promise<Accesses> | undefined;
}

const MOST_FOLLOWED_BYTES = 8 << 20;
/** A shard is a few seconds' work, which is all that a kill can lose. */
const SHARD = { instructions: 2e9, least: 64, most: 8192, mostFiles: 100_000 };

/** The memory that can be hit; and all data, since a run has rejoined if it differs only in dead bytes. */
function followedRanges(golden: Golden, { sites, burst }: Space): Range[] {
  const reach = bytesOfBurst(7, burst) - 1;
  const hit = sites.filter(isInMemory).map(({ address, size }) => ({ address, size: size + reach }));
  const data = memorySites(golden).filter(({ kind }) => kind === "memory");
  const fits = (ranges: Range[]): boolean => ranges.reduce((sum, { size }) => sum + size, 0) <= MOST_FOLLOWED_BYTES;
  return [joined([...hit, ...data]), joined(hit)].find(fits) ?? [];
}

export async function prepare(
  elf: Elf,
  request: Request,
  sampling: Sampling,
  signal?: AbortSignal,
): Promise<Experiment> {
  const { revision, machine, selection, hangFactor, prune, firmware } = request;
  const golden = await Golden.record(request, elf, signal);
  const [sites, moments] = [selectSites(golden, selection), await selectMoments(golden, selection, signal)];
  const space = { sites, moments, burst: selection.burst };
  let followed: Promise<Accesses> | undefined;
  const accesses = (): Promise<Accesses> | undefined => {
    if (prune) followed ??= Accesses.follow(golden, moments.at(0), followedRanges(golden, space), signal);
    return followed;
  };
  const faults =
    sampling.method === "random"
      ? randomFaults(space, sampling.faults, sampling.seed)
      : allFaults(space, await accesses());

  const { instructions, output, variables } = golden.facts;
  const result = Buffer.concat([output, ...variables.map(({ last }) => last)]);
  const affordable = Math.min(SHARD.most, Math.ceil(SHARD.instructions / instructions));
  const most = Math.max(affordable, Math.ceil(faults.length / SHARD.mostFiles));
  const design: Design<SimSetup> = {
    runner: "builtin",
    image: imageDigest(elf),
    sampling,
    space: { size: sites.reduce((sum, site) => sum + faultsAtOnce(site), 0) * moments.count, timeUnit: "instructions" },
    registers: [...new Set(sites.map(({ path }) => path))],
    alerts: [],
    records: faults.length,
    shardSize: shardSizeFor(faults.length, SHARD.least, most),
    setup: {
      revision,
      machine,
      selection,
      hangFactor,
      prune,
      ...(firmware && { firmware }),
      golden: { instructions, result: digest(result) },
    },
  };
  return { golden, faults, design, accesses };
}

/** What planning worked out, so that the thread that planned a campaign need not work it out again to run it. */
export const prepared = new WeakMap<Campaign, Experiment>();

export async function experimentOf(campaign: Campaign, signal?: AbortSignal): Promise<Experiment> {
  const { plan, folder } = campaign as Campaign<SimSetup>;
  const elf = imageOf(campaign);
  if (plan.setup.revision <= REVISION) {
    const experiment = prepared.get(campaign) ?? (await prepare(elf, plan.setup, plan.sampling, signal));
    if (designDigest(experiment.design) === plan.digest) return experiment;
  }
  throw new UsageError(
    `${folder} was planned by Firstlight ${plan.provenance.firstlight}, whose runs differ. Use that one.`,
  );
}
