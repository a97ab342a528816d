// What `build` writes beside its images.
import { z } from "zod";
import { amount, fields, hex, list, text, texts, version } from "../fields.js";
import { IMAGE_FORMATS } from "../image/formats.js";
import { Symbols } from "../image/symbols.js";
import { provenance } from "./record-schema.js";

/** Where a probe should look, by the symbol behind each. */
export const PROBE_SYMBOLS = {
  entry: Symbols.entry,
  success: Symbols.successSpin,
  failure: Symbols.failureSpin,
  trapHandler: Symbols.trapHandler,
  exitStatus: Symbols.exitStatus,
  trapRecord: Symbols.trapRecord,
  hashval: Symbols.outputHash,
  outputBuffer: Symbols.outputBuffer,
  outputLength: Symbols.outputLength,
} as const;

const probe = z.enum(Object.keys(PROBE_SYMBOLS) as (keyof typeof PROBE_SYMBOLS)[]);

const entry = fields({
  program: text,
  suite: text.nullable(),
  status: z.enum(["built", "skipped", "build-error"]),
  reason: text.nullable(),
  detail: text.optional(),
  /** Relative to the manifest. */
  file: text.optional().describe("Relative to the manifest."),
  /** On a target with ROM, which `file` then holds. */
  ramFile: text.optional(),
  /** Instructions and constants. */
  codeBytes: amount.optional(),
  /** Initialised and zeroed data. */
  dataBytes: amount.optional(),
  expectedHash: hex.optional(),
  expectedOutputBytes: amount.optional(),
  addresses: z.partialRecord(probe, hex).optional(),
  /** For a minimal program that does not check itself: what a right run leaves at an address, or in a register. */
  results: list(fields({ what: text, value: hex, address: hex.optional(), register: amount.optional() })).optional(),
});
export type ManifestEntry = z.infer<typeof entry>;

export const manifestRecord = fields({
  schema: version,
  kind: z.literal("build"),
  provenance,
  format: z.enum(IMAGE_FORMATS),
  /** The address of the first byte of a bin or vmem image. */
  loadAddress: hex.optional(),
  /** The same for each `ramFile`. */
  ramAddress: hex.optional(),
  /** What the word at `exitStatus` means, in the modes without I/O. */
  exitStatusValues: z.object({ success: hex, failure: hex, trap: hex }).optional(),
  results: list(entry),
  runtimeErrors: texts,
});
export type Manifest = z.infer<typeof manifestRecord>;
