// An inner loop gets hot first. Seen from inside it, the loops around it are only more ways back to the same place, and
// all would be translated as one. So it gets a region to itself, and the nest gets one when the way out has become hot.
import type { Step } from "./region.js";

export interface PcRange {
  readonly first: number;
  readonly last: number;
}

/** The innermost loop that holds a pc, if it is inside another. This goes by how compilers lay loops out. */
export function innerLoopAround(pc: number, steps: ReadonlyMap<number, Step>): PcRange | undefined {
  const edges: { from: number; to: number }[] = [];
  for (const step of steps.values()) {
    for (const next of step.next) if (steps.get(next.pc) === next) edges.push({ from: step.pc, to: next.pc });
  }
  const backward = edges.filter(({ from, to }) => to <= from);
  const around = backward.filter(({ from, to }) => to <= pc && pc <= from);
  const first = Math.max(...around.map(({ to }) => to));
  const last = Math.max(...around.filter(({ to }) => to === first).map(({ from }) => from));
  const isInside = (at: number): boolean => first <= at && at <= last;
  const isInnermost = !backward.some(({ to }) => to !== first && isInside(to));
  const isEnteredAgain = edges.some(({ from, to }) => !isInside(from) && isInside(to));
  return isInnermost && isEnteredAgain ? { first, last } : undefined;
}
