// Why a task is pending, as squeue gives it. By default sbatch accepts a job that is over a limit, and leaves it queued.

/** Limits on one job, which no wait can meet. Those on a user's or a group's running jobs pass. */
const ENDLESS: readonly (readonly [RegExp, string])[] = [
  [/^PartitionTimeLimit$|MaxWallDurationPerJob/, "Lower --time in --sbatch, or choose another partition"],
  // Until its scheduler has looked again, Slurm gives this for a job over any of the partition's limits.
  [/^PartitionConfig$/, "Lower --time or what else --sbatch asks for, or choose another partition"],
  [/^MaxMemPerLimit$|MaxMem\w*Per(Job|Node)/, "Lower --mem in --sbatch, or choose another partition"],
  [
    /^BadConstraints$|^(QOS|Assoc)Max\w+Per(Job|Node)|^QOSMin/,
    "Change what --sbatch asks for, or choose another partition",
  ],
  [/^Invalid(Account|QOS)$|^(Account|QOS)NotAllowed$/, "Correct --account or --qos in --sbatch"],
  [/^DependencyNeverSatisfied$/, "Correct --dependency in --sbatch"],
];

export const remedyForEndlessWait = (reason: string): string | undefined =>
  ENDLESS.find(([pattern]) => pattern.test(reason))?.[1];

export const isOrdinaryWait = (reason: string): boolean =>
  /^(None|Priority|Resources|BeginTime|JobArrayTaskLimit|Prolog|Cleaning|)$/.test(reason);
