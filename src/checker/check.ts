// Reads a linked Cortex-M image, and lists whatever its defences leave open.

import { basename } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { hex } from "../hex.js";
import { sourceLines } from "../image/dwarf-lines.js";
import { type Elf, requireMachine } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import { hasLabelCheck, hasStackCheck, isBoundedTable, isPush, isShadowAccess } from "./guards.js";
import { Listing, type Step } from "./listing.js";
import { DEFENCES, type Hardening, hardeningOf, LABEL } from "./marks.js";
import {
  FINDING_KINDS,
  type FindingKind,
  type HardeningFinding,
  type HardeningRecord,
  type TrustedFunction,
} from "./record.js";
import { findTaintedReturns } from "./returns.js";
import { isHeldToFrame } from "./stack-moves.js";
import { LR, PC, SP } from "./thumb.js";
import { unguardedHandlers } from "./vectors.js";

export interface CheckOptions {
  /** Check for every defence, and not only those that the image was built with. */
  readonly all?: boolean;
}

function kindOf(
  listing: Listing,
  step: Step,
  hardening: Hardening | undefined,
  isShadow: (step: Step) => boolean,
): FindingKind | undefined {
  const { kind, writes } = step;
  if (isShadow(step)) return undefined;
  if (kind === "store")
    return isPush(step) && hardening?.defences.includes("shadow-stack") ? undefined : "privileged-store";
  if (kind === "system") return "system-instruction";
  if (writes & (1 << PC)) return step.popsStack ? "unprotected-return" : "unchecked-branch";
  if (
    writes & (1 << SP) &&
    !(hardening && hasStackCheck(listing, step, hardening) && isHeldToFrame(listing, step, isShadow))
  )
    return "unchecked-stack-pointer";
  if (kind === "table") return isBoundedTable(listing, step) ? undefined : "unchecked-branch";
  const isIndirect = kind === "register-call" || (kind === "register-branch" && step.register !== LR);
  if (isIndirect) return hasLabelCheck(listing, step) ? undefined : "unchecked-branch";
  // Into data or the middle of an instruction, where there is nothing that has been checked.
  return listing.targetsOf(step).every((target) => listing.steps.has(target)) ? undefined : "unchecked-branch";
}

/** All of ROM can be run, so constants and the first values of data count too. */
function labelAddresses({ segments }: Elf): number[] {
  const pattern = Buffer.alloc(4);
  pattern.writeUInt32LE(LABEL);
  return segments.flatMap(({ address, bytes }) => {
    const [buffer, found] = [Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), [] as number[]];
    for (let at = buffer.indexOf(pattern); at >= 0; at = buffer.indexOf(pattern, at + 1)) found.push(address + at);
    return found.filter((each) => each % 2 === 0);
  });
}

function symbolAt(elf: Elf, address: number): string | null {
  const object = () => elf.symbols.find((each) => address >= each.address && address < each.address + each.size);
  return (elf.functionAt(address) ?? object())?.name ?? null;
}

export function checkHardening(elf: Elf, { all = false }: CheckOptions = {}): HardeningRecord {
  requireMachine(elf, "arm");
  const [listing, hardening, lineAt] = [new Listing(elf), hardeningOf(elf), sourceLines(elf)];
  const defences = hardening?.defences ?? [];
  const checked = all || defences.length === 0 ? DEFENCES : defences;
  const isShadow = (step: Step): boolean =>
    hardening !== undefined && defences.includes("shadow-stack") && isShadowAccess(listing, step, hardening);
  const steps = [...listing.steps.values()];
  const tainted = findTaintedReturns(listing, steps, isShadow, checked.includes("cfi"));
  const labels = labelAddresses(elf);
  const strays = labels.filter((address) => !listing.entries.has(address + 4));
  const handlers = hardening ? unguardedHandlers(elf, listing) : [];
  const open = [
    ...steps.map((step) => ({ address: step.address, kind: kindOf(listing, step, hardening, isShadow) })),
    ...[...tainted].map(({ address }) => ({ address, kind: "unprotected-return" as const })),
    ...handlers.map((address) => ({ address, kind: "unprotected-return" as const })),
    ...strays.map((address) => ({ address, kind: "stray-label" as const })),
  ].flatMap(({ address, kind }) => (kind && checked.includes(FINDING_KINDS[kind]) ? [{ address, kind }] : []));

  const range = (start: string, end: string): ((address: number) => boolean) => {
    const [from = 0, to = 0] = hardening ? [start, end].map((name) => elf.symbol(name)?.address) : [];
    return (address) => address >= from && address < to;
  };
  const isTrusted = range(Symbols.vectors, Symbols.trustedEnd);
  const isPrivileged = range(Symbols.privilegedStart, Symbols.privilegedEnd);
  const trusted = new Map<string, TrustedFunction>();
  const trustedAt = (address: number): TrustedFunction => {
    const found = elf.functionAt(address);
    // The vector table gives its default handler a dozen names.
    const own =
      /_Handler$/.test(found?.name ?? "") &&
      elf.symbols.find((each) => each.address === found?.address && each.kind === "function" && !each.global);
    const { name = "(no function)", size = 0 } = own || found || {};
    if (!trusted.has(name)) trusted.set(name, { name, bytes: size, counts: {} });
    return trusted.get(name) as TrustedFunction;
  };
  for (const { address } of steps)
    if (isTrusted(address) || (isPrivileged(address) && listing.entries.has(address))) trustedAt(address);
  const findings = open
    .sort((a, b) => a.address - b.address)
    .flatMap(({ address, kind }): HardeningFinding[] => {
      if (isTrusted(address) ? kind !== "stray-label" : isPrivileged(address) && kind === "privileged-store") {
        const { counts } = trustedAt(address);
        counts[kind] = (counts[kind] ?? 0) + 1;
        return [];
      }
      const [step, line] = [kind === "stray-label" ? undefined : listing.steps.get(address), lineAt(address)];
      const halves = step ? [step.first, step.second].slice(0, step.size / 2) : [LABEL & 0xffff, LABEL >>> 16];
      const encoding = halves.map((half) => hex(half, 4).slice(2)).join(" ");
      const source = line?.line ? `${basename(line.path)}:${line.line}` : null;
      return [{ kind, address: hex(address, 8), encoding, symbol: symbolAt(elf, address), source }];
    });
  return {
    schema: 1,
    kind: "hardening",
    createdAt: new Date().toISOString(),
    provenance: { firstlight: manifest.version, image: elf.name },
    verdict: findings.length === 0 && defences.length > 0 ? "protected" : "unprotected",
    defences,
    checked,
    instructions: steps.length,
    findings,
    labelled: labels.flatMap((address) => (listing.entries.has(address + 4) && symbolAt(elf, address + 4)) || []),
    trusted: [...trusted.values()],
  };
}

export function describeFinding({ kind, address, encoding, symbol }: HardeningFinding): string {
  return `${kind.replaceAll("-", " ")} (${encoding}) at ${address}${symbol ? ` in ${symbol}` : ""}`;
}
