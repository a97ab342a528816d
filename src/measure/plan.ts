import type { Parameters } from "./parameters.js";

/** How one program is to be measured. */
export interface MeasurementPlan {
  /** Everything but the counts that calibration finds. */
  readonly parameters: Omit<Parameters, "iterations" | "batch" | "findStep">;
  /** A fixed count, in place of calibration. */
  readonly iterations?: number;
  readonly minSeconds: number;
  readonly minSteps: number;
  /** For every run. The default follows from the runs before. */
  readonly timeLimitMs?: number;
  /** The settings that make the result unlike published ones. */
  readonly notComparable: readonly string[];
  /** How the data differs from the shipped data, whose answer is in the .out file. */
  readonly customData?: string;
  readonly reportableSeconds?: number;
}
