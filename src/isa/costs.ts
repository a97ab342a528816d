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

/** The classes whose result may come later than the next instruction could start. */
export const DELAYED_CLASSES = [
  "alu",
  "load",
  "multiply",
  "multiply_high",
  "divide",
  "atomic",
  "float",
  "float_divide",
] as const;

export type DelayedClass = (typeof DELAYED_CLASSES)[number];

/** `backward` expects just the backward branches to be taken. `dynamic` has a two-bit counter for each branch. */
export const PREDICTORS = ["backward", "dynamic"] as const;

/** The costs that depend on more than an instruction's class. docs/cycles.md explains each. */
export interface PipelineCosts extends Partial<Record<`${DelayedClass}_use`, number>> {
  readonly shift?: number | readonly number[];
  readonly indirect_jump?: number;
  readonly predictor?: (typeof PREDICTORS)[number];
  readonly mispredict?: number;
  readonly split?: number;
  readonly split_target?: number;
  readonly prefetched?: number;
}

/** Whole cycles for each class. One that is left out costs 1, except `multiply_high`, which follows `multiply`. */
export type CycleCosts = Partial<Record<CostClass, number>> & PipelineCosts;

export function modelsPipeline(costs: CycleCosts | undefined): costs is CycleCosts {
  const classes: readonly string[] = COST_CLASSES;
  return Object.entries(costs ?? {}).some(([key, value]) => value && !classes.includes(key));
}

/** The cycles that the next instruction waits if it reads this class's result. */
export function useDelay(costs: CycleCosts, cost: CostClass): number {
  const delays: Partial<Record<`${CostClass}_use`, number>> = costs;
  const followed = cost === "multiply_high" && costs.multiply_high === undefined ? costs.multiply_use : undefined;
  return delays[`${cost}_use`] ?? followed ?? 0;
}

/** No instruction, or step of a sequence, takes longer. */
export function mostCycles(costs: CycleCosts = {}): number {
  const { shift = 1, indirect_jump = 1, mispredict = 0, split = 0, split_target = 0 } = costs;
  const own = Math.max(...COST_CLASSES.map((cost) => 1 + stallCycles(costs, cost)), ...[shift].flat(), indirect_jump);
  return (
    own + Math.max(...DELAYED_CLASSES.map((cost) => useDelay(costs, cost))) + mispredict + Math.max(split, split_target)
  );
}

/** The cycles that an instruction takes beyond the one that every instruction does. */
export function stallCycles(costs: CycleCosts | undefined, cost: CostClass): number {
  return (costs?.[cost] ?? (cost === "multiply_high" ? costs?.multiply : undefined) ?? 1) - 1;
}

/** The most instructions that one sequence, such as `cm.popretz`, does the work of. */
export const LONGEST_SEQUENCE = 16;

/** Beyond its steps' own stalls, a sequence takes a cycle for each step after the first, where cycles are modelled. */
export const sequenceCycles = (costs: CycleCosts | undefined, steps: number): number => (costs ? steps - 1 : 0);
