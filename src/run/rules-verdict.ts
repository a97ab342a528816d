// Reads the end of a program that prints a line for each rule that the core breaks.
import { SKIPPED_CODE, WAITING } from "../program/suites.js";
import type { Observation } from "./observation.js";
import type { Verdict } from "./record.js";

/** Undefined unless the program itself reported a failure or a skip. */
export function judgeRules({ ending, output }: Observation): Verdict | undefined {
  if (ending.kind !== "failure") return undefined;
  const lines = (output?.toString() ?? "").split(/\r?\n/).filter((line) => line !== "" && !line.startsWith(WAITING));
  const [first, ...others] = lines;
  if (ending.code === SKIPPED_CODE)
    return { status: "skipped", reason: first ?? "cannot run on this core; a run with a console says why" };
  if (first === undefined) return undefined;
  return { status: "failed", reason: first, exitCode: ending.code, detail: others.join("\n") || undefined };
}

/** A trap in the code that every such program starts with says nothing of this one's own rules. */
export const trapsInSetUp = ({ trap }: Verdict): boolean => trap?.function === "trap_setup";

export const SET_UP_POINTS_TO = `The CSRs that every program of the suite needs: mtvec, mstatus and mcause must be readable and writable.
On a core with no machine mode, set core.csrs = false.`;
