// From where a comparison stopped to its verdict.
import manifest from "../../../package.json" with { type: "json" };
import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import { addsUnknownInstructions } from "../../isa/extensions.js";
import { decodeOnAnyCore, instructionSetFor } from "../../isa/instruction-set.js";
import { formatIsa, readToolsIsa } from "../../isa/isa-string.js";
import type { TraceEnd } from "../trace/reader.js";
import type { Comparison } from "./comparison.js";
import { explain } from "./explain.js";
import type { FirstDifference } from "./finding.js";
import type { TraceEnding, TraceFollower } from "./follower.js";
import { Namer } from "./namer.js";
import type { LockstepRecord } from "./record.js";
import { describeStop, stopText } from "./stop.js";
import type { Twin } from "./twin.js";
import { originOfFetch } from "./wrong-fetch.js";

type Conclusion = Pick<LockstepRecord, "verdict" | "reason"> & Partial<LockstepRecord>;

/** An instruction that the core ran and the twin does not know says nothing against the core. */
function refuseUnmodelled(
  { kind, culprit, line }: FirstDifference,
  { elf, spec, described }: Twin,
  name: string,
): void {
  if (kind !== "missing-trap" || culprit.shape?.kind !== "illegal") return;
  const built = readToolsIsa(elf.riscvArch);
  const lacking = [...(built?.others ?? []), ...(spec.isa.others ?? [])].filter(addsUnknownInstructions);
  const needs = decodeOnAnyCore(culprit.shape.bits, built ?? spec.isa)?.instruction;
  const start = `Line ${line} of ${name} runs ${needs?.name ?? hex(culprit.shape.bits >>> 0, 8)}`;
  if (!needs && lacking.length > 0) {
    throw new UsageError(
      `${start}, which the twin does not model. Build ${elf.name} without ${[...new Set(lacking)].join(", ")}.`,
    );
  }
  if (needs && (!described || (built && instructionSetFor(built).decode(culprit.shape.bits)))) {
    throw new UsageError(`${start}, which ${formatIsa(spec.isa)} lacks. Give a --target with the core's whole ISA.`);
  }
}

/** A twin whose target has no supervisor mode follows that only as far as it is like user mode. */
function refuseSupervisor({ kind, line }: FirstDifference, { csrs }: TraceFollower, name: string): void {
  if (csrs.modes.lacksSupervisor && ["pc", "missing-trap", "unexpected-trap"].includes(kind)) {
    throw new UsageError(
      `By line ${line} of ${name} the program uses supervisor mode, which the target lacks. Add s to its isa, or leave --target out.`,
    );
  }
}

/** For a trace that agrees up to the program's end. */
function judgeEnding({ twin, follower, format }: Comparison, ending: TraceEnding, namer: Namer): Conclusion {
  const upToEnd = endingText(ending, namer);
  const exitCode = ending.kind === "exit" ? ending.code : undefined;
  const pathOnly = `The core takes the twin's path ${upToEnd}`;
  const remedy = format.valueRemedy ?? "Check that the tracer prints them.";
  if (format.showsPathOnly) {
    const reason = `${pathOnly}. This log has only addresses and instruction words, so a wrong result shows only if it changes the path. ${remedy}`;
    return { verdict: "match", reason, exitCode, pathOnly: true };
  }
  if (!twin.comparedValue)
    return {
      verdict: "incomplete",
      reason: `${pathOnly}, but the trace shows no value that could be compared. ${remedy}`,
      exitCode,
    };
  const reason = follower.executor.sawResults
    ? `The core agrees with the twin ${upToEnd}.`
    : `${pathOnly}, but the trace shows no register's value, so wrong results may go unseen. ${remedy}`;
  return { verdict: "match", reason, exitCode };
}

function endingText(ending: TraceEnding, namer: Namer): string {
  if (ending.kind === "exit") return `up to the program's exit${ending.code === 0 ? "" : ` with code ${ending.code}`}`;
  const what = { spin: "the jump to itself", trap: `an unhandled trap (${"name" in ending && ending.name})` };
  return `up to ${ending.kind === "spin" || ending.kind === "trap" ? what[ending.kind] : `the ${ending.kind}`} at ${namer.describe(ending.pc)}`;
}

function neverStarted({ start, twin }: Comparison, end: TraceEnd, name: string, namer: Namer): string {
  const entry = `the entry point, ${hex(twin.pc)}`;
  if (start.joined) {
    return `The trace starts late: line ${start.joined.line} is at ${namer.describe(start.joined.pc)}, and no line before it is at ${entry}. Trace from reset.`;
  }
  if (start.ranOtherCode && end.how !== "damaged") {
    throw new UsageError(
      `${name} is not a trace of ${twin.elf.name}: it starts at ${hex(start.firstPc || 0)} and never reaches ${entry}. Name the ELF that the core ran.`,
    );
  }
  return `${stopText(end)}, ${start.skipped === 0 ? "before any instruction" : `before ${entry}`}.`;
}

function judge(comparison: Comparison, end: TraceEnd, name: string): Conclusion {
  const { twin, follower, survey } = comparison;
  const namer = new Namer(twin);
  const { recent } = follower.executor;
  const foreign = comparison.finding && survey?.foreign(originOfFetch(twin, comparison.finding, recent.addresses));
  if (foreign) {
    throw new UsageError(
      `${name} is not a trace of ${twin.elf.name}: from line ${comparison.finding?.line} on, ${foreign.differing} of ${foreign.surveyed} addresses hold other instructions. Name the ELF that the core ran, and check that the tracer pairs each pc with its own instruction.`,
    );
  }
  // A placeholder's write-back may be in the part that is missing, unless the trace got past it.
  const doubt = end.how === "stopped" && !comparison.finding ? follower.executor.late.firstDoubt : undefined;
  const finding = comparison.finding ?? doubt;
  const isCutShort = end.how === "cut" && finding?.line === end.line && !finding.isWhole;
  if (finding && !isCutShort) {
    refuseUnmodelled(finding, twin, name);
    refuseSupervisor(finding, follower, name);
    const divergence = explain(finding, follower, namer);
    return { verdict: "diverged", reason: divergence.summary, divergence };
  }

  const isHalted = comparison.debugVisits.haltedAt !== undefined;
  if (comparison.compared > 0 && !finding && !isHalted) follower.finish(comparison.endsInGap, comparison.lastLine);
  const { ending } = follower;
  if (end.how === "cut" && comparison.lastLine === end.line && comparison.endsInShortStore && ending?.kind === "exit") {
    const pc = follower.executor.recent.all.at(-1)?.pc ?? twin.pc;
    const reason = `${stopText(end)}, in the program's exit at ${namer.describe(pc)}.`;
    return { verdict: "incomplete", reason, stoppedAt: { line: end.line, ...namer.locate(pc) } };
  }
  if (ending && ending.kind !== "lost" && !finding && comparison.compared > 0)
    return judgeEnding(comparison, ending, namer);
  const pc = finding?.culprit.pc ?? twin.pc;
  let why: Pick<LockstepRecord, "reason">;
  if (!comparison.started) why = { reason: neverStarted(comparison, end, name, namer) };
  else if (ending?.kind === "lost")
    why = {
      reason: `At line ${comparison.lastLine} the program jumps to ${hex(pc)}, where the ELF has no code, so the twin cannot follow.`,
    };
  else why = describeStop(comparison, end, pc, namer);
  const line = ending?.kind === "lost" ? comparison.lastLine : (comparison.start.joined?.line ?? end.line);
  return { verdict: "incomplete", ...why, stoppedAt: { line, ...namer.locate(pc) } };
}

export function conclude(comparison: Comparison, end: TraceEnd, name: string): LockstepRecord {
  const { verdict, reason, divergence = null, ...rest } = judge(comparison, end, name);
  const { format, compared, start, twin } = comparison;
  return {
    schema: 1,
    kind: "lockstep",
    createdAt: new Date().toISOString(),
    provenance: {
      firstlight: manifest.version,
      elf: twin.elf.name,
      trace: name,
      isa: formatIsa(twin.spec.isa),
      twin: twin.described ? "target" : "guessed",
    },
    verdict,
    reason,
    format: format.name,
    compared,
    skipped: start.skipped,
    unchecked: twin.leniency,
    divergence,
    ...rest,
  };
}
