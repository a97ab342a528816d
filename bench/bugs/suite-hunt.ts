// Hunts bugs that one suite is meant to catch. All that counts is whether a program fails, and in which suite.
import { table } from "../../src/report/text.js";
import type { Bug } from "./bug.js";
import type { Entry, Rig } from "./rig.js";
import { share } from "./share.js";
import { changesBehaviour } from "./system/trials.js";

export interface SuiteHunt {
  readonly bug: Bug;
  readonly caughtBy?: { readonly suite: string; readonly program: string };
}

const LONG_PROGRAM = 100_000;

const checked = new WeakSet<Rig>();

/** When each program last caught a bug. Neighbours in a catalogue are alike, so that program is the best first try. */
const lastCatch = new Map<string, number>();
let catches = 0;

/** Tries the other suites only if this one misses. */
async function firstFailure(rig: Rig, bug: Bug, first: string): Promise<SuiteHunt["caughtBy"]> {
  const attempt = rig.plant(bug);
  const rank = ({ footprint }: Entry): number => Number(footprint.suite !== first);
  const isLong = ({ footprint }: Entry): number => Number(footprint.instructions > LONG_PROGRAM);
  const recency = ({ footprint }: Entry): number => lastCatch.get(footprint.program) ?? 0;
  const order = (a: Entry, b: Entry): number => rank(a) - rank(b) || isLong(a) - isLong(b) || recency(b) - recency(a);
  for (const entry of rig.entries.toSorted(order)) {
    const { suite = "", program } = entry.footprint;
    if (!(await attempt(entry)).failed) continue;
    lastCatch.set(program, ++catches);
    return { suite, program };
  }
  return undefined;
}

/** Throws where a figure would mislead: if a program fails with no fault, or if a missed fault has no effect. */
export async function huntWith(suite: string, rig: Rig, bug: Bug): Promise<SuiteHunt> {
  if (bug.fault && !checked.has(rig)) {
    const alarm = await firstFailure(rig, { ...bug, fault: () => ({}) }, suite);
    if (alarm) throw new Error(`${alarm.suite}/${alarm.program} fails on a FaultyCore with no fault`);
    checked.add(rig);
  }
  const caughtBy = await firstFailure(rig, bug, suite);
  if (!caughtBy && bug.fault && !changesBehaviour(bug))
    throw new Error(`No trial shows that "${bug.name}" changes anything`);
  return { bug, caughtBy };
}

export const describeSuiteHunt = ({ bug, caughtBy }: SuiteHunt): string =>
  `${bug.name}${bug.target ? ` (${bug.target})` : ""}: ${caughtBy ? `${caughtBy.suite}/${caughtBy.program}` : "not caught"}`;

export function suiteReport(suite: string, byKind: ReadonlyMap<string, readonly SuiteHunt[]>): string[] {
  const all = [...byKind.values()].flat();
  const bySuite = ({ caughtBy }: SuiteHunt): boolean => caughtBy?.suite === suite;
  const counts = (hunts: readonly SuiteHunt[]): number[] =>
    [hunts, hunts.filter(({ caughtBy }) => caughtBy), hunts.filter(bySuite)].map(({ length }) => length);
  const rows = [...byKind, ["all", all] as const].map(([kind, hunts]) => [kind, ...counts(hunts).map(String)]);
  const [, caught = 0, alone = 0] = counts(all);
  const missed = all.filter((each) => !bySuite(each));
  return [
    ...table([["kind", "bugs", "caught", `by ${suite}`], ...rows], "lrrr"),
    "",
    `Caught: ${share(caught, all.length)}. By ${suite} alone: ${share(alone, all.length)}.`,
    ...(missed.length > 0 ? ["", `Missed by ${suite}:`] : []),
    ...missed.map((each) => `  ${describeSuiteHunt(each)}`),
  ];
}
