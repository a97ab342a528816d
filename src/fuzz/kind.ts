// A search as a job. scripts/bundle.js makes this dist/search-kind.js, which Slurm's tasks load.
import { createHash } from "node:crypto";
import { createReadStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../errors.js";
import { misfit } from "../fields.js";
import { isFile } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { makeIsa } from "../isa/isa.js";
import type { JobKind } from "../jobs/job.js";
import { simulatorCommand } from "../run/runners/command.js";
import { unescapeBraces } from "../run/runners/placeholders.js";
import type { RiscvTarget } from "../target/riscv.js";
import { frameFor } from "./image/port-frame.js";
import { type SearchPlan, SHELL_FILE, searchPlan, searchShard } from "./job-files.js";
import type { SearchResult } from "./record.js";
import { Search } from "./search.js";
import { openSubject } from "./subject.js";

/** So that results from before a rebuild are never taken for those of the new core. */
export async function simulatorDigest({ runner }: RiscvTarget): Promise<string> {
  const hash = createHash("sha256");
  for (const path of (runner.kind === "command" ? simulatorCommand(runner) : []).map(unescapeBraces))
    if (/[\\/]/.test(path) && isFile(path)) for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}

function restoredTarget({ target, targetName }: SearchPlan): RiscvTarget {
  const saved = { ...target, name: targetName } as unknown as RiscvTarget;
  const { xlen, embedded, extensions, others = [] } = saved.isa;
  // JSON has no sets.
  return { ...saved, isa: { ...saved.isa, ...makeIsa(xlen, embedded, [...extensions, ...others]) } };
}

export const kind: JobKind<SearchPlan, SearchResult & { readonly first: number }> = {
  name: "search",
  command: "fuzz",
  module: shippedPath("dist", "search-kind.js"),
  damageIn: (plan) => misfit(searchPlan, plan),
  store: (result) => result,
  restore(file, { first }) {
    const shard = searchShard.safeParse(file).data;
    return shard?.first === first ? shard : undefined;
  },
  // A search keeps its twin's state between runs, so two cannot share one.
  needsThreads: () => true,
  mostAtOnce: ({ plan }) => plan.target.runner.jobs,
  async openRunner({ folder, plan }, signal) {
    const { seed, seconds, mode } = plan;
    const [target, shell] = [restoredTarget(plan), join(folder, SHELL_FILE)];
    if ((await simulatorDigest(target)) !== plan.simulator)
      throw new UsageError(
        `The simulator has changed since ${folder} was planned. Remove that folder, and start again.`,
      );
    const frame = frameFor(target, mode, isFile(shell) ? readFileSync(shell) : undefined);
    const subject = await openSubject(target, frame, { seed, mode, signal });
    if ("found" in subject) throw new UsageError(`An empty program fails on this machine. ${subject.found.summary}`);
    return async (first, count) => {
      const endsAt = performance.now() + 1000 * (seconds ?? Infinity);
      const result = await new Search(subject, { seed, first, count, endsAt, jobs: 1, signal }).run();
      // A shard is whole or absent.
      signal?.throwIfAborted();
      return { first, ...result };
    };
  },
};
