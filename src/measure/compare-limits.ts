// The limits that make a comparison fail in CI.
import type { ComparedWorkload, Ratio } from "./compare-record.js";

export interface Limits {
  /** Fail when a side is slower than A by more than this fraction. */
  readonly failOver?: number;
  /** Fail when a program's code is larger than in A by more than this fraction. */
  readonly failOverSize?: number;
}

/** Rounding must not fail a change of exactly the limit. */
export const isOver = (ratio: number, limit: number): boolean => ratio > (1 + limit) * (1 + 1e-12);
export const excess = (ratio: number): string => `${Number((100 * (ratio - 1)).toPrecision(3))}%`;

/** The mean fails on its value. Among many noisy workloads one is always unlucky, so each fails only beyond its interval. */
function slowdowns(workloads: readonly ComparedWorkload[], mean: Ratio | null, limit: number): string[] {
  return [
    ...(mean && isOver(mean.value, limit) ? [`the geometric mean is ${excess(mean.value)} slower`] : []),
    ...workloads.flatMap(({ name, a, b, ratio, reason }) => {
      if (ratio) return isOver(ratio.low, limit) ? [`${name} is ${excess(ratio.value)} slower`] : [];
      // A workload that B has lost must not let it pass.
      return a !== null && b !== 0 ? [`${name} has no ratio: ${reason}`] : [];
    }),
  ];
}

/** Sizes have no noise, so each program is held to the limit. One that no longer fits its target has no size. */
function growths(workloads: readonly ComparedWorkload[], limit: number): string[] {
  if (workloads.every(({ codeBytes }) => codeBytes.a === null)) return ["A has no code size to hold the limit against"];
  return workloads.flatMap(({ name, reason, codeBytes: { a, b, ratio } }) => {
    if (ratio) return isOver(ratio, limit) ? [`${name} has ${excess(ratio)} more code: ${b} bytes against ${a}`] : [];
    return a === null ? [] : [`${name} has no code size${reason ? `: ${reason}` : ""}`];
  });
}

export function failuresOf(workloads: readonly ComparedWorkload[], mean: Ratio | null, limits: Limits): string[] {
  const { failOver, failOverSize } = limits;
  return [
    ...(failOver === undefined ? [] : slowdowns(workloads, mean, failOver)),
    ...(failOverSize === undefined ? [] : growths(workloads, failOverSize)),
  ];
}
