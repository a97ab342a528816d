// What a run on a core with few instructions, or little memory, could not test.
import { wholeName } from "../program/parts.js";
import type { ProgramResult } from "../run/record.js";
import { count, printable } from "./text.js";

type Skip = Pick<ProgramResult, "lacks" | "reason">;

export function casesLeftOutLines(results: readonly ProgramResult[]): string[] {
  const counts = results.flatMap(({ program, casesLeftOut }) =>
    casesLeftOut ? `${casesLeftOut} of ${wholeName(program)}` : [],
  );
  return counts.length > 0
    ? [printable(`Cases left out, for lack of memory or instructions: ${counts.join(", ")}.`)]
    : [];
}

const programs = (number: number): string => `${count(number)} program${number === 1 ? "" : "s"}`;

/**
 * Which instruction to add next. The best is the one that lets the most programs run. Where that is a tie, as when each program lacks several, it is
 * the one that takes them the largest share of the way.
 */
export function nextInstructionLines(results: readonly Skip[]): string[] {
  const lists = results.flatMap(({ lacks }) => (lacks?.length ? [lacks] : []));
  const [best] = [...new Set(lists.flat())]
    .map((name) => {
      const needing = lists.filter((list) => list.includes(name));
      const unlocks = needing.filter(({ length }) => length === 1).length;
      return { name, needing, unlocks, share: needing.reduce((sum, { length }) => sum + 1 / length, 0) };
    })
    .sort((a, b) => b.unlocks - a.unlocks || b.share - a.share || a.name.localeCompare(b.name));
  if (!best) return [];
  const { name, needing, unlocks } = best;
  const isTooBig = results.some(({ lacks, reason }) => lacks?.includes(name) && reason?.includes("; and needs"));
  const end = isTooBig ? ", given the memory." : ".";
  const lead = `Add \`${name}\` next`;
  if (unlocks > 0)
    return [
      `${lead}: it would unlock the most, ${programs(unlocks)} of the ${count(lists.length)} that lack instructions${end}`,
    ];
  const nearest = needing.reduce((a, b) => (b.length < a.length ? b : a));
  const group = lists.filter((list) => list.every((each) => nearest.includes(each))).length;
  const others = nearest.filter((each) => each !== name).map((each) => `\`${each}\``);
  return [
    `${lead}: ${count(needing.length)} of the ${programs(lists.length)} that lack instructions need it. With ${others.join(", ")} it would unlock ${programs(group)}${end}`,
  ];
}
