// The names in a job's folder. `exec` loads this, so it imports no schema.
export const PLAN_FILE = "plan.json";
export const SHARDS_FOLDER = "shards";
export const SLURM_FOLDER = "slurm";
