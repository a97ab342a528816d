// Hunts the system bugs. They belong to no one instruction, so all that counts is whether a program fails.
import { table } from "../../../src/report/text.js";
import type { Bug } from "../bug.js";
import type { Rig } from "../rig.js";
import { share } from "../share.js";
import { changesBehaviour } from "./trials.js";

export interface SystemHunt {
  readonly bug: Bug;
  readonly caughtBy?: { readonly suite: string; readonly program: string };
}

const SUITE = "system";
const checked = new WeakSet<Rig>();

/** Tries the `system` suite first, and the others only if that misses. */
async function firstFailure(rig: Rig, bug: Bug): Promise<SystemHunt["caughtBy"]> {
  const attempt = rig.plant(bug);
  const rank = ({ footprint }: Rig["entries"][number]): number => Number(footprint.suite !== SUITE);
  for (const entry of rig.entries.toSorted((a, b) => rank(a) - rank(b))) {
    const { suite = "", program } = entry.footprint;
    if ((await attempt(entry)).failed) return { suite, program };
  }
  return undefined;
}

/** Throws where a figure would mislead: if a program fails with no bug, or if a missed bug has no effect. */
export async function huntSystemBug(rig: Rig, bug: Bug): Promise<SystemHunt> {
  const alarm = checked.has(rig) ? undefined : await firstFailure(rig, { ...bug, fault: () => ({}) });
  if (alarm) throw new Error(`${alarm.suite}/${alarm.program} fails on a FaultyCore with no fault`);
  checked.add(rig);
  const caughtBy = await firstFailure(rig, bug);
  if (!caughtBy && !changesBehaviour(bug)) throw new Error(`No trial shows that "${bug.name}" changes anything`);
  return { bug, caughtBy };
}

export const describeSystemHunt = ({ bug, caughtBy }: SystemHunt): string =>
  `${bug.name}${bug.target ? ` (${bug.target})` : ""}: ${caughtBy ? `${caughtBy.suite}/${caughtBy.program}` : "not caught"}`;

const bySuite = ({ caughtBy }: SystemHunt): boolean => caughtBy?.suite === SUITE;

export function systemReport(byKind: ReadonlyMap<string, readonly SystemHunt[]>): string[] {
  const all = [...byKind.values()].flat();
  const counts = (hunts: readonly SystemHunt[]): number[] =>
    [hunts, hunts.filter(({ caughtBy }) => caughtBy), hunts.filter(bySuite)].map(({ length }) => length);
  const rows = [...byKind, ["all", all] as const].map(([kind, hunts]) => [kind, ...counts(hunts).map(String)]);
  const [, caught = 0, bySystem = 0] = counts(all);
  const missed = all.filter((each) => !bySuite(each));
  return [
    ...table([["kind of system bug", "bugs", "caught", "by system"], ...rows], "lrrr"),
    "",
    `Caught: ${share(caught, all.length)}. By system alone: ${share(bySystem, all.length)}.`,
    ...(missed.length > 0 ? ["", "Missed by system:"] : []),
    ...missed.map((each) => `  ${describeSystemHunt(each)}`),
  ];
}
