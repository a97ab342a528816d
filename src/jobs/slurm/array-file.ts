// The list that a job array leaves in the slurm/ folder.
import { z } from "zod";
import { fields, list, text, version, whole } from "../../fields.js";

const work = fields({
  shards: list(whole),
  /** How many tasks in a row have had these shards and made none. */
  failures: whole,
});
export type Work = z.infer<typeof work>;

const slurmJob = fields({
  id: text,
  /** Set if sbatch sent it to another cluster. */
  cluster: text.optional(),
});
export type SlurmJob = z.infer<typeof slurmJob>;

export const arrayFile = fields({
  schema: version,
  kind: z.literal("slurm-array"),
  tasks: list(work),
  /** The most shards that a task may work on at once, however many processors it gets. */
  mostJobs: whole.optional(),
  /** Added once sbatch has answered. */
  job: slurmJob.optional(),
});
export type ArrayFile = z.infer<typeof arrayFile>;
