// What must be said of a run besides its verdicts: that it stopped early, or that a known failure has gone.
import { failsAsKnown, passingAfterAll } from "../run/known-failures.js";
import type { ProgramResult, RunRecord } from "../run/record-schema.js";
import { counted, printable } from "./text.js";

const STOPS: Record<NonNullable<RunRecord["partial"]>["reason"], string> = {
  interrupted: "it was interrupted",
  "fail-fast": "--fail-fast stopped it",
};

export function partialRemark({ partial }: Pick<RunRecord, "partial">): string | undefined {
  if (!partial) return undefined;
  const rest =
    partial.notRun > 0 ? `${counted(partial.notRun, "program")} did not run` : "its failures were not diagnosed";
  return `This run is partial: ${STOPS[partial.reason]}, and ${rest}.`;
}

export function passingRemark(results: readonly ProgramResult[]): string | undefined {
  const names = passingAfterAll(results);
  const [verb, pronoun] = names.length === 1 ? ["passes", "it"] : ["pass", "them"];
  if (names.length === 0) return undefined;
  return printable(
    `${names.join(", ")} now ${verb}, and the target's known_failures lists ${pronoun}. Remove ${pronoun} there.`,
  );
}

export const remarksOnRun = (record: Pick<RunRecord, "partial" | "results">): string[] =>
  [passingRemark(record.results), partialRemark(record)].filter((remark) => remark !== undefined);

export const KNOWN_FAILURE = "known failure";

/** The verdict as tables show it. */
export const shownStatus = (result: Parameters<typeof failsAsKnown>[0]): string =>
  failsAsKnown(result) ? KNOWN_FAILURE : result.status;
