// What `check-hardening` gives.
import { z } from "zod";
import { amount, fields, header, hex, list, text, texts } from "../fields.js";
import { DEFENCES, type Defence } from "./marks.js";

export const FINDING_KINDS = {
  "privileged-store": "store-hardening",
  "system-instruction": "store-hardening",
  "unchecked-branch": "cfi",
  "stray-label": "cfi",
  "unprotected-return": "shadow-stack",
  "unchecked-stack-pointer": "shadow-stack",
} as const satisfies Record<string, Defence>;

export type FindingKind = keyof typeof FINDING_KINDS;

export const defence = z.enum(DEFENCES);
const findingKind = z.enum(Object.keys(FINDING_KINDS) as FindingKind[]);

const finding = fields({
  kind: findingKind,
  address: hex,
  /** As a disassembler shows it. */
  encoding: text,
  /** The function or the data that it lies in. */
  symbol: text.nullable(),
  source: text.nullable(),
});
export type HardeningFinding = z.infer<typeof finding>;

const trustedFunction = fields({
  name: text,
  bytes: amount,
  /** What would be findings anywhere else. */
  counts: z.partialRecord(findingKind, amount),
});
export type TrustedFunction = z.infer<typeof trustedFunction>;

export const hardeningRecord = fields({
  ...header("hardening"),
  provenance: fields({ firstlight: text, image: text }),
  verdict: z.enum(["protected", "unprotected"]),
  /** What the image was built with. */
  defences: list(defence),
  checked: list(defence),
  instructions: amount,
  findings: list(finding),
  /** The functions that an indirect call may reach. */
  labelled: texts,
  trusted: list(trustedFunction),
});
export type HardeningRecord = z.infer<typeof hardeningRecord>;
