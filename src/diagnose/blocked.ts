// A minimal program makes its operands with other instructions. When one of those goes wrong first, the program has
// shown nothing about its own.
import { askedAs } from "../program/parts.js";
import { suiteOf } from "../program/suites.js";
import { isFault, type ProgramResult } from "../run/record.js";
import type { Pinning } from "./run-schema.js";

const isLoad = (name: string): boolean => /^(c\.)?l[bhwd](u|sp)?$/.test(name);
const isStore = (name: string): boolean => /^(c\.)?s[bhwd](sp)?$/.test(name);

/** Only an instruction that fails its own program takes the blame for another's, so the run still fails. */
export function withBlockedSkipped<Result extends ProgramResult & Pinning>(results: readonly Result[]): Result[] {
  const culpritOf = (result: Result): string | undefined =>
    suiteOf(result).testsInstructions && isFault(result) ? result.lockstep?.divergence?.mnemonic : undefined;
  const broken = new Set(results.filter((result) => culpritOf(result) === askedAs(result)).map(askedAs));
  return results.map((result) => {
    const [own, culprit] = [askedAs(result), culpritOf(result)];
    // A trace that shows no stores has a wrong one show in the load that reads it back.
    if (!culprit || culprit === own || !broken.has(culprit) || (isStore(own) && isLoad(culprit))) return result;
    const reason = `needs a working ${culprit}, which goes wrong here and in its own program`;
    return {
      ...result,
      status: "skipped",
      reason,
      blame: undefined,
      exitCode: undefined,
      detail: undefined,
      lockstep: undefined,
    };
  });
}
