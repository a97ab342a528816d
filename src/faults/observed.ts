// Whether a campaign could see a wrong result. One that cannot would report no corruption, whatever happened.
import { UsageError } from "../errors.js";
import { fnv64a } from "../program/fnv.js";
import type { Facts } from "./sim/first-run.js";

const SELF_CHECKING = "If it checks its own result and exits with a failure when that is wrong, add --self-checking.";

export function nothingToObserve(remedy: string): UsageError {
  return new UsageError(
    `The program prints nothing, so there is nothing to observe and no corruption could show. ${remedy} ${SELF_CHECKING}`,
  );
}

export const ONLY_STATUS =
  "Only the exit status is observed, so a wrong result that the program does not notice counts as no effect.";

function printsNothing({ output, seen, reader }: Facts): boolean {
  if (reader.readsChecks) return false;
  return (
    output.length === 0 || (seen.hash === undefined ? seen.output?.length === 0 : seen.hash === fnv64a(Buffer.alloc(0)))
  );
}

/** Refuses a run that shows nothing, and returns warnings about one that shows little. */
export function checkObserved(facts: Facts, selfChecking: boolean): string[] {
  const { variables, endings } = facts;
  if (variables.length > 0) {
    if (!variables.every(({ first, last }) => first.equals(last))) return [];
    const names = variables.map(({ name }) => name).join(", ");
    return [
      `The result (${names}) ends as it was at reset. If it is written later, end the run later, as with --until SYMBOL:2.`,
    ];
  }
  if (!printsNothing(facts)) return [];
  if (endings.some(({ role }) => role !== "until"))
    return ["No result is observed, so a wrong one counts as no effect. Name its variable with --result SYMBOL."];
  if (selfChecking) return [ONLY_STATUS];
  throw nothingToObserve("Name the variable that holds its result with --result SYMBOL, or print it.");
}
