import { count, table } from "../../src/report/text.js";
import type { Hunt } from "./hunt.js";
import { share } from "./share.js";

export function describeHunt({ bug, caught, diagnosis }: Hunt): string {
  if (!caught) return `${bug}: not caught`;
  const named = diagnosis ? `; ${diagnosis.rank === 1 ? "first suspect" : `blamed on ${diagnosis.said}`}` : "";
  return `${bug}: ${caught.suite}/${caught.program}, after ${count(caught.instructions)}${named}`;
}

export const isNamed = ({ diagnosis }: Hunt): boolean => [1, 2, 3].includes(diagnosis?.rank ?? 0);

function summaryRow(kind: string, hunts: Hunt[]): string[] {
  const spent = hunts.flatMap(({ caught }) => (caught ? [caught.instructions] : [])).sort((a, b) => a - b);
  const firstIn = (suite: string): number => hunts.filter(({ caught }) => caught?.suite === suite).length;
  const single = hunts.filter(({ diagnosis }) => diagnosis);
  return [
    kind,
    ...[
      hunts.length,
      spent.length,
      ...["ladder", "isa", "apps"].map(firstIn),
      spent[spent.length >> 1],
      spent.at(-1),
    ].map(count),
    single.length > 0 ? `${single.filter(isNamed).length}/${single.length}` : "",
  ];
}

export function instructionReport(byKind: ReadonlyMap<string, Hunt[]>): string[] {
  const all = [...byKind.values()].flat();
  const [caught, single] = [all.filter((each) => each.caught), all.filter(({ diagnosis }) => diagnosis)];
  const named = single.filter(isNamed);
  const header = [
    "kind",
    "bugs",
    "caught",
    "by ladder",
    "by isa",
    "by apps",
    "median instructions",
    "most",
    "in first 3",
  ];
  const rows = [...byKind, ["all", all] as const].map(([kind, hunts]) => summaryRow(kind, hunts));
  const shortfalls = all.filter((each) => !each.caught || !each.caughtByIsa || (each.diagnosis && !isNamed(each)));
  return [
    ...table([header, ...rows], "lrrrrrrrr"),
    "",
    `Caught: ${share(caught.length, all.length)}. By isa alone: ${share(all.filter((each) => each.caughtByIsa).length, all.length)}.`,
    `Of the bugs in one instruction, apps alone catch ${share(single.filter((each) => each.diagnosis?.caughtByApps).length, single.length)}.`,
    `The broken instruction is the first suspect for ${share(single.filter((each) => each.diagnosis?.rank === 1).length, single.length)}, and among the first three for ${share(named.length, single.length)}.`,
    ...(shortfalls.length > 0 ? ["", "Missed by isa, or not among the first three:"] : []),
    ...shortfalls.map((each) => `  ${describeHunt(each)}`),
  ];
}
