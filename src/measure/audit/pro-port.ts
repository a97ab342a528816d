// The lines that `firstlight port coremark-pro` adds to a workload's log.
import type { Flag } from "./finding.js";
import type { LogLine } from "./log.js";

export const PORT_LINE = /Firstlight port: (?:(modelled|emulated) time|built with (.*))/i;

/** The port's own switches choose the run, and change no workload's code. */
const withoutSwitches = (flags: string): string => flags.replace(/ -DPORT_\S+/g, "").trim();

/** Returns whether each of so many runs shows its flags. */
export function checkPortLines(lines: readonly LogLine[], runs: number, flag: Flag): boolean {
  const found = lines.flatMap((place) => {
    const [whole, time, flags] = PORT_LINE.exec(place.text) ?? [];
    return whole ? [{ place, time, flags: flags === undefined ? undefined : withoutSwitches(flags) }] : [];
  });
  const simulated = found.find(({ time }) => time);
  if (simulated) {
    const problem = `The log was made on ${simulated.time?.toLowerCase()} time, so its figures are a simulator's.`;
    flag("unreportable", "modelled-time", problem, "Run it on hardware for a score to publish.", simulated.place);
  }
  const [first, ...others] = found.filter(({ flags }) => flags !== undefined);
  const odd = others.find(({ flags }) => flags !== first?.flags);
  if (odd) {
    const problem = `This run was built with other flags than the one in ${first?.place.file}, and the rules ask for the same.`;
    flag("unreportable", "same-flags", problem, "Build every workload with one config and one --cflags.", odd.place);
  }
  return first !== undefined && others.length + 1 >= runs;
}
