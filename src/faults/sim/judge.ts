// Gives a faulty run its outcome.
import { hex } from "../../hex.js";
import type { Ending } from "../../run/observation.js";
import type { Stop } from "../../sim/stop.js";
import { Causes } from "../analysis/source.js";
import type { FaultRecord } from "../campaign/shard.js";
import { bytesIn } from "./first-run.js";
import type { Golden } from "./golden.js";

export type Judgement = Pick<FaultRecord, "outcome" | "cause" | "detail">;

export const NO_EFFECT: Judgement = { outcome: "ne", cause: null, detail: null };
const CORRUPTION: Judgement = { outcome: "sdc", cause: null, detail: null };

const interrupted = (cause: string, detail: string): Judgement => ({ outcome: "sefi", cause, detail });

function badEnding(ending: Exclude<Ending, { kind: "success" }>): Judgement {
  switch (ending.kind) {
    case "trap": {
      const { name, pc } = ending.trap;
      return interrupted("trap", pc === undefined ? name : `${name} at ${hex(pc, 8)}`);
    }
    case "hang":
      return interrupted("hang", ending.how);
    case "failure":
      return interrupted("failure", `exit code ${ending.code}`);
    case "unreported":
      return interrupted("failure", ending.how);
  }
}

function byResult({ machine, course, facts, cycleLimit }: Golden, stop: Stop): Judgement {
  const { ending, bytes } = facts.reader.read(machine, stop);
  if (!course.state.reached) {
    if (ending.kind !== "success") return badEnding(ending);
    if (facts.endings.some(({ role }) => role === "until"))
      return interrupted("failure", "exit before its work was done");
  }
  if (machine.cycles > cycleLimit) return interrupted("hang", "finished too late");
  const isRight =
    bytes.equals(facts.output) && facts.variables.every((each) => bytesIn(machine, each).equals(each.last));
  return isRight ? NO_EFFECT : CORRUPTION;
}

/** Of the run that the golden run's machine has just ended. */
export function judge(golden: Golden, stop: Stop): Judgement {
  const { reached, strayTrap } = golden.course.state;
  if (reached?.role === "detected") return interrupted(Causes.detected, reached.name);
  if (reached?.role === "goal") return { outcome: "sdc", cause: Causes.goal, detail: reached.name };
  const judgement = byResult(golden, stop);
  if (!strayTrap || judgement === NO_EFFECT) return judgement;
  // A handler that serves such traps in the golden run, as by emulating an instruction, has shown nobody a fault.
  if (judgement === CORRUPTION && golden.facts.routineTraps.hasCauseOf(strayTrap)) return judgement;
  return badEnding({ kind: "trap", trap: { name: strayTrap.name, pc: strayTrap.pc } });
}
