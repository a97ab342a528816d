// From the cycles of each kernel to the cost of each instruction, and to the nearest table that the twin can follow.
import { DELAYED_CLASSES } from "../../isa/costs.js";
import { BRANCHES_PER_TURN, type Kernel, takenShare } from "./kernels.js";
import { labelOf, turnsOf } from "./program.js";
import type { Timing } from "./record.js";

/** The classes whose chain has an ALU instruction in each unit. */
const CLOSED_BY_ALU: readonly string[] = ["load", "multiply_high", "divide", "atomic"];
const STRAIGHT_CLASSES = [...DELAYED_CLASSES, "store", "system"];
/** A difference below this rounds to nothing. */
const NOTICEABLE = 0.5;
/** A cost this far from a whole number varies from one instruction to the next. */
const FRACTION = 0.2;

const hundredths = (cycles: number): number => Math.max(0, Math.round(100 * cycles) / 100);
const whole = (cycles: number): number => Math.max(1, Math.round(cycles));

/** The kernels' times, with the call and the loop around their units taken off. */
class Costs {
  readonly alu: number;
  /** A turn's count and its branch back. */
  readonly loop: number;
  private readonly call: number;

  constructor(
    private readonly kernels: readonly Kernel[],
    private readonly scale: number,
    private readonly spanCycles: ReadonlyMap<string, number>,
  ) {
    this.call = 2 * this.span("short loop") - this.span("short loop twice");
    const [long, short] = [this.kernel("alu"), this.kernel("short loop")];
    this.alu = (this.ofTurn(long) - this.ofTurn(short)) / (long.unitsPerTurn - short.unitsPerTurn);
    this.loop = this.ofTurn(short) - short.unitsPerTurn * this.alu;
  }

  has(name: string): boolean {
    return this.kernels.some((kernel) => kernel.name === name);
  }

  kernel(name: string): Kernel {
    return this.kernels.find((kernel) => kernel.name === name) as Kernel;
  }

  turns(name: string): number {
    return turnsOf(this.kernel(name), this.scale);
  }

  ofUnit(name: string, argument?: number): number {
    const kernel = this.kernel(name);
    return (this.ofTurn(kernel, argument) - this.loop) / kernel.unitsPerTurn;
  }

  private ofTurn(kernel: Kernel, argument?: number): number {
    return (this.span(labelOf(kernel, argument)) - this.call) / this.turns(kernel.name);
  }

  private span(label: string): number {
    return this.spanCycles.get(label) ?? Number.NaN;
  }
}

function straightClasses(costs: Costs): Timing["classes"] {
  const aluLatency = costs.ofUnit("alu chain");
  return STRAIGHT_CLASSES.filter((name) => costs.has(name)).map((name) => {
    const closing = CLOSED_BY_ALU.includes(name) ? aluLatency : 0;
    const latency = costs.has(`${name} chain`) ? hundredths(costs.ofUnit(`${name} chain`) - closing) : null;
    return { name, throughput: hundredths(costs.ofUnit(name)), latency };
  });
}

function predictionOf(costs: Costs): Pick<Timing, "predictor" | "mispredict"> & { taken: number } {
  const [forward, backward] = [costs.ofUnit("taken_branch"), costs.loop - costs.alu];
  const share = takenShare(costs.turns("random branch"));
  const steady = share * costs.ofUnit("always branch") + (1 - share) * costs.ofUnit("never branch");
  // Any predictor is wrong for half of the random branches.
  const surprise = 2 * (costs.ofUnit("random branch") - steady);
  if (surprise >= NOTICEABLE) return { predictor: "dynamic", mispredict: hundredths(surprise), taken: forward };
  if (forward - backward >= NOTICEABLE)
    return { predictor: "backward", mispredict: hundredths(forward - backward), taken: backward };
  return { predictor: null, mispredict: null, taken: forward };
}

function fetchCosts(costs: Costs): Record<string, number> {
  if (!costs.has("compressed")) return {};
  // Two equations. A turn of `split jump` has one split instruction in line, its branch back, and lands on the rest.
  // A turn of `split alu` lands on its first instruction, and has the rest in line.
  const [jumps, additions] = [BRANCHES_PER_TURN, costs.kernel("alu").unitsPerTurn];
  const ofJumps = jumps * (costs.ofUnit("split jump") - costs.ofUnit("jump"));
  const ofAdditions = additions * (costs.ofUnit("split alu") - costs.alu);
  const split = ((jumps + 1) * ofAdditions - ofJumps) / ((jumps + 1) * (additions + 1) - 1);
  // Every second compressed instruction comes with the one before it.
  const prefetched = 2 * (costs.alu - costs.ofUnit("compressed"));
  return { split, split_target: (ofJumps - split) / (jumps + 1), prefetched };
}

/** The simplest keys that say it. Without those for a pipeline, the twin can still translate its code. */
function tableOf(
  { classes, shifts, predictor, mispredict }: Omit<Timing, "cycles" | "cautions">,
  fetch: Record<string, number>,
) {
  const { indirect_jump: indirect, ...own } = Object.fromEntries(
    classes.map(({ name, throughput }) => [name, whole(throughput)]),
  );
  const byDistance = shifts.map(whole);
  const shift = new Set(byDistance).size > 1 ? byDistance : byDistance[0];
  const delays = classes.map(
    ({ name, throughput, latency }) => [`${name}_use`, (latency ?? 0) - whole(throughput)] as const,
  );
  const extras = [...delays, ...Object.entries(fetch)].filter(([, cycles]) => cycles >= NOTICEABLE);
  return {
    ...own,
    ...(indirect !== undefined && indirect !== own.jump && { indirect_jump: indirect }),
    ...(shift !== undefined && shift !== own.alu && { shift }),
    ...Object.fromEntries(extras.map(([key, cycles]) => [key, whole(cycles)])),
    ...(predictor && { predictor, mispredict: whole(mispredict ?? 0) }),
  };
}

function cautionsFor(classes: Timing["classes"]): string[] {
  const named = (holds: (throughput: number) => boolean): string =>
    classes.flatMap(({ name, throughput }) => (holds(throughput) ? name : [])).join(", ");
  const quick = named((cycles) => cycles < 1 - FRACTION);
  const uneven = named(
    (cycles) => cycles > 1 && Math.abs(cycles - Math.round(cycles)) > Math.max(FRACTION, 0.02 * cycles),
  );
  return [
    ...(quick
      ? [`The core does more than one instruction a cycle (${quick}). The twin does not, so it will count too many.`]
      : []),
    ...(uneven
      ? [`The table rounds what is no whole number of cycles (${uneven}). Memory with varying waits does that.`]
      : []),
  ];
}

/** `spanCycles` has every label of the kernels. */
export function solveTiming(
  kernels: readonly Kernel[],
  scale: number,
  spanCycles: ReadonlyMap<string, number>,
): Timing {
  const costs = new Costs(kernels, scale, spanCycles);
  const { taken, ...prediction } = predictionOf(costs);
  // These two units each run an ALU instruction as well.
  const transfers = {
    jump: costs.ofUnit("jump"),
    indirect_jump: costs.ofUnit("indirect_jump") - costs.ofUnit("alu chain"),
    branch: costs.ofUnit("branch") - costs.alu,
    taken_branch: taken,
  };
  const classes = [
    ...straightClasses(costs),
    ...Object.entries(transfers).map(([name, cycles]) => ({ name, throughput: hundredths(cycles), latency: null })),
  ];
  const load = classes.find(({ name }) => name === "load");
  const measured = {
    ...{ classes, ...prediction },
    shifts: (costs.kernel("shift").arguments ?? []).map((by) => hundredths(costs.ofUnit("shift", by))),
    loadUse: hundredths((load?.latency ?? 0) - Math.max(1, load?.throughput ?? 0)),
  };
  return { ...measured, cycles: tableOf(measured, fetchCosts(costs)), cautions: cautionsFor(classes) };
}
