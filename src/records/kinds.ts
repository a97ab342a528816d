import type { z } from "zod";
import { savedMatrix, savedRun } from "../diagnose/run-schema.js";
import { analysisComparison } from "../faults/analysis/comparison-record.js";
import { analysisRecord } from "../faults/analysis/record.js";
import { fuzzRecord } from "../fuzz/record.js";
import { lockstepRecord } from "../lockstep/follow/record.js";
import { compareRecord } from "../measure/compare-record.js";
import { benchRecord } from "../measure/record.js";
import { runComparison } from "../regression/record.js";

export const RECORD_SCHEMAS = {
  run: savedRun,
  matrix: savedMatrix,
  "run-comparison": runComparison,
  lockstep: lockstepRecord,
  fuzz: fuzzRecord,
  bench: benchRecord,
  compare: compareRecord,
  analysis: analysisRecord,
  "analysis-comparison": analysisComparison,
} as const;

export type Kind = keyof typeof RECORD_SCHEMAS;

/** Every record that can be read back. */
export type AnyRecord = z.infer<(typeof RECORD_SCHEMAS)[Kind]>;
