// What `run` says of the failures that it held against their traces.
import type { Pinning } from "../diagnose/run-schema.js";
import { divergenceLines, unretiredLines, where } from "./lockstep.js";
import { counted, type Paint, printable } from "./text.js";

type Pinned = Pinning & { readonly program: string; readonly folder?: string };

/** Only a trace that shows everything clears the instructions. */
function adviceOnMatch(omitted: number): string {
  return omitted > 0
    ? ` The fault may be in the ${counted(omitted, "result")} that the trace leaves out.`
    : " Look at the program, the compiler, the console or the time limit, or for a fault that comes and goes.";
}

/** One line, to go under a failure. */
export function pinningLines({ lockstep, lockstepError }: Pinning): string[] {
  if (lockstepError) return [`lockstep: ${printable(lockstepError)}`];
  if (!lockstep) return [];
  const { verdict, reason, divergence, unchecked } = lockstep;
  if (divergence) {
    const { pc, disassembly, line } = divergence;
    const instruction = [disassembly, where(divergence)].join(" ").trimEnd();
    return [printable(`lockstep: ${pc}: ${instruction}, trace line ${line}: ${reason}`)];
  }
  return [`lockstep: ${printable(reason)}${verdict === "match" ? adviceOnMatch(unchecked.omittedResults) : ""}`];
}

/** The divergence that is nearest to reset is the quickest to find in a waveform. */
export function earliestFirst(results: readonly Pinned[]) {
  return results
    .flatMap(({ lockstep, ...result }) =>
      lockstep?.divergence ? [{ ...result, compared: lockstep.compared, divergence: lockstep.divergence }] : [],
    )
    .sort((a, b) => a.compared - b.compared);
}

/** With no divergence to show, the hang that is nearest to reset. */
function earliestHang(results: readonly Pinned[], paint: Paint): string[] {
  const [first] = results
    .flatMap(({ program, lockstep }) => (lockstep?.unretired ? [{ program, lockstep }] : []))
    .sort((a, b) => a.lockstep.compared - b.lockstep.compared);
  if (!first) return [];
  const title = paint("bold", `The instruction of ${printable(first.program)} that never retired.`);
  return ["", title, ...unretiredLines(first.lockstep, paint).map((line) => line && `    ${line}`)];
}

export function earliestDivergence(results: readonly Pinned[], paint: Paint, showAll = false): string[] {
  const diverged = earliestFirst(results);
  if (diverged.length === 0) return earliestHang(results, paint);
  const lines = (showAll ? diverged : diverged.slice(0, 1)).flatMap(({ program, divergence }) => [
    "",
    `${paint("bold", `The first wrong instruction of ${printable(program)}.`)} ${printable(divergence.summary)}`,
    ...divergenceLines(divergence, paint).map((line) => line && `    ${line}`),
  ]);
  const notes = [
    ...(diverged.length > 1 && !showAll ? [`--verbose shows ${diverged.length - 1} more`] : []),
    ...(diverged.some(({ folder }) => !folder) ? ["--keep DIR keeps the traces"] : []),
  ];
  return notes.length > 0 ? [...lines, `    (${notes.join("; ")})`] : lines;
}

/** Why the trace of a pass, which --lockstep asked for, could not be followed to its end. */
export function whyUnchecked({ status, lockstep, lockstepError }: Pinning & { status: string }): string | undefined {
  if (status !== "pass") return undefined;
  return lockstepError ?? (lockstep?.verdict === "incomplete" ? lockstep.reason : undefined);
}
