import { suiteOf } from "../program/suites.js";
import { isFault, type ProgramResult } from "../run/record.js";

/**
 * The failure to start with. Each rung relies on those before it, so only the lowest is a clue. The programs that check
 * rules rely on every instruction, so they are no clue while the test of one fails.
 */
export function firstClueIn<Result extends ProgramResult>(results: readonly Result[]): Result | undefined {
  const isInstructionBroken = results.some((result) => isFault(result) && suiteOf(result).testsInstructions);
  return results.find((result) => result.pointsTo && !(isInstructionBroken && suiteOf(result).checksRules));
}
