import { parsePartName } from "../../program/parts.js";
import { suiteOf } from "../../program/suites.js";
import type { ProgramEvidence } from "./ranking.js";

function joined(parts: readonly ProgramEvidence[], whole: string, count: number): ProgramEvidence {
  const failures = parts.filter(({ failed }) => failed);
  const failed = failures.length > 0;
  const telling = failed ? failures : parts;
  // The smallest failure and the largest pass bound a fault that depends on size.
  const bySize = telling.toSorted((a, b) => a.sizes.image - b.sizes.image);
  const bounding = bySize.at(failed ? 0 : -1) as ProgramEvidence;
  return {
    ...bounding,
    // An instruction has not passed its own test until every part has.
    program: failed || parts.length === count ? whole : bounding.program,
    executes: new Map(telling.flatMap(({ executes }) => [...executes])),
  };
}

/**
 * Makes one piece of evidence of the parts of each split program. A bug often shows in only one part, and the passes of
 * the others would otherwise clear the broken instruction.
 */
export function joinParts(evidence: readonly ProgramEvidence[]): ProgramEvidence[] {
  const partOf = (each: ProgramEvidence) => (suiteOf(each).testsInstructions ? parsePartName(each.program) : undefined);
  const byWhole = new Map<string, ProgramEvidence[]>();
  for (const each of evidence) {
    const whole = partOf(each)?.whole;
    if (whole) byWhole.set(whole, [...(byWhole.get(whole) ?? []), each]);
  }
  return evidence.flatMap((each) => {
    const part = partOf(each);
    if (!part) return [each];
    const parts = byWhole.get(part.whole) as ProgramEvidence[];
    return parts[0] === each ? [joined(parts, part.whole, part.count)] : [];
  });
}
