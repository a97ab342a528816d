export const STATUSES = ["pass", "wrong-output", "failed", "trap", "timeout", "build-error", "skipped"] as const;
export type Status = (typeof STATUSES)[number];
