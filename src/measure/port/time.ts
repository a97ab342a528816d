import type { Target } from "../../target/load.js";
import { timeKindOf } from "../../target/time.js";

/** For a port whose logs will not be in real time. */
export function timeWarnings(target: Target): string[] {
  const remedy = 'For a score to publish, run it on hardware, with a target whose runner.time is "real".';
  const problem = {
    real: undefined,
    modelled: `${target.name}'s time is modelled by a simulator. Its logs say so, and are not reportable.`,
    emulated: `${target.name}'s time is an emulator's, which says nothing of any core. Its logs say so, and are not reportable.`,
  }[timeKindOf(target)];
  return problem ? [`${problem} ${remedy}`] : [];
}
