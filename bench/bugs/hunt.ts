import type { ProgramEvidence } from "../../src/diagnose/suspects/ranking.js";
import { weighEvidence } from "../../src/diagnose/suspects.js";
import { suiteOf } from "../../src/program/suites.js";
import type { Bug } from "./bug.js";
import type { Rig } from "./rig.js";

export interface Hunt {
  readonly bug: string;
  /** The first program to fail, in the order of a bare `run`, and the instructions up to its end. */
  readonly caught?: { readonly program: string; readonly suite: string; readonly instructions: number };
  readonly caughtByIsa: boolean;
  /** For a bug that belongs to one instruction. `rank` counts from 1, and is 0 if that is not a suspect. */
  readonly diagnosis?: { readonly rank: number; readonly said: string; readonly caughtByApps: boolean };
}

/** Runs every program for a bug in one instruction, since ranking needs them all; for others, only until it is known. */
export async function hunt(rig: Rig, bug: Bug): Promise<Hunt> {
  const attempt = rig.plant(bug);
  const [culprit] = bug.instructions.length === 1 ? bug.instructions : [];
  const evidence: ProgramEvidence[] = [];
  const failsIn = (suite: string): boolean => evidence.some((each) => each.failed && each.suite === suite);
  let [spent, caught]: [number, Hunt["caught"]] = [0, undefined];
  for (const entry of rig.entries) {
    const { program, suite = "" } = entry.footprint;
    // `run` takes no evidence for suspects from these, and the other table is about them.
    if (suiteOf({ suite }).checksRules) continue;
    if (!culprit && caught && (suite !== "isa" || failsIn("isa"))) continue;
    const { failed, instructions } = await attempt(entry);
    evidence.push({ ...entry.footprint, failed });
    spent += instructions;
    if (failed) caught ??= { program, suite, instructions: spent };
  }
  const found = { bug: bug.name, caught, caughtByIsa: failsIn("isa") };
  if (!culprit) return found;
  const suspects = caught && weighEvidence(evidence);
  const rank = 1 + (suspects?.instructions.findIndex(({ instruction }) => instruction === culprit) ?? -1);
  const said =
    suspects?.instructions
      .slice(0, 3)
      .map(({ instruction }) => instruction)
      .join(", ") ||
    (suspects?.kind ?? "");
  return { ...found, diagnosis: { rank, said, caughtByApps: failsIn("apps") } };
}
