/** The classes of instruction that a cycle model prices. `branch` is a branch that is not taken. */
export const COST_CLASSES = [
  "alu",
  "load",
  "store",
  "jump",
  "branch",
  "taken_branch",
  "multiply",
  "multiply_high",
  "divide",
  "atomic",
  "float",
  "float_divide",
  "system",
] as const;

export type CostClass = (typeof COST_CLASSES)[number];

/** Whole cycles for each class. One that is left out costs 1, except `multiply_high`, which follows `multiply`. */
export type CycleCosts = Partial<Record<CostClass, number>>;

/** The cycles that an instruction takes beyond the one that every instruction does. */
export function stallCycles(costs: CycleCosts | undefined, cost: CostClass): number {
  return (costs?.[cost] ?? (cost === "multiply_high" ? costs?.multiply : undefined) ?? 1) - 1;
}

/** The most instructions that one sequence, such as `cm.popretz`, does the work of. */
export const LONGEST_SEQUENCE = 16;

/** Beyond its steps' own stalls, a sequence takes a cycle for each step after the first, where cycles are modelled. */
export const sequenceCycles = (costs: CycleCosts | undefined, steps: number): number => (costs ? steps - 1 : 0);
