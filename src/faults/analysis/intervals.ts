import { failuresIn, faultsIn } from "./counts.js";
import type { Counts, Estimate, IntervalMethod, Rate, Tally } from "./record.js";

/** The chance that a standard normal value lies within z of zero (Marsaglia, "Evaluating the Normal Distribution"). */
function normalMass(z: number): number {
  let sum = 0;
  for (let term = z, odd = 3; sum + term !== sum; odd += 2) {
    sum += term;
    term *= (z * z) / odd;
  }
  return sum * Math.exp((-z * z) / 2) * Math.sqrt(2 / Math.PI);
}

export function zFor(confidence: number): number {
  let [low, high] = [0, 8];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (normalMass(middle) < confidence) low = middle;
    else high = middle;
  }
  return low;
}

/** Wilson (1927), without a continuity correction. */
export function wilson(hits: number, draws: number, z: number): Estimate {
  const centre = hits + (z * z) / 2;
  const reach = z * Math.sqrt((hits * (draws - hits)) / draws + (z * z) / 4);
  const scale = draws + z * z;
  return {
    value: hits / draws,
    low: hits === 0 ? 0 : (centre - reach) / scale,
    high: hits === draws ? 1 : (centre + reach) / scale,
  };
}

/** b - a for independent estimates (Newcombe 1998, method 10). Bounds are certain, so they add up instead. */
export function difference(a: Estimate, b: Estimate, areBounds: boolean): Estimate {
  const value = b.value - a.value;
  if (areBounds) return { value, low: b.low - a.high, high: b.high - a.low };
  return {
    value,
    low: value - Math.hypot(b.value - b.low, a.high - a.value),
    high: value + Math.hypot(b.high - b.value, a.value - a.low),
  };
}

/**
 * The limits of b / a for independent estimates: the ratios r at which `difference` of r * a and b just reaches zero
 * (Donner and Zou's MOVER-R). So they exclude 1 exactly when the difference excludes 0.
 */
export function ratioLimits(a: Estimate, b: Estimate, areBounds: boolean): { low: number; high: number | null } {
  const lowest = (under: Estimate, over: Estimate): number => {
    if (over.low === 0) return 0;
    if (areBounds) return over.low / under.high;
    const [product, constant] = [under.value * over.value, over.low * (2 * over.value - over.low)];
    const square = under.high * (2 * under.value - under.high);
    return constant / (product + Math.sqrt(Math.max(0, product ** 2 - square * constant)));
  };
  const [low, high] = [lowest(a, b), 1 / lowest(b, a)];
  return { low: Number.isFinite(low) ? low : 0, high: Number.isFinite(high) ? high : null };
}

export function scaled({ value, low, high }: Estimate, factor: number): Estimate {
  return { value: value * factor, low: low * factor, high: high * factor };
}

export class Estimator {
  private readonly z: number;

  /** `missing` is how many faults of an exhaustive campaign have no outcome yet. */
  constructor(
    readonly method: IntervalMethod,
    confidence: number,
    private readonly missing = 0,
  ) {
    this.z = zFor(confidence);
  }

  rate(hits: number, faults: number): Rate {
    if (faults === 0) return null;
    if (this.method === "wilson") return wilson(hits, faults, this.z);
    const most = faults + this.missing;
    return { value: hits / faults, low: hits / most, high: (hits + this.missing) / most };
  }

  tally(counts: Counts): Tally {
    const { ne, sdc, sefi } = counts;
    const faults = faultsIn(counts);
    const rate = (hits: number): Rate => this.rate(hits, faults);
    const rates = { ne: rate(ne), sdc: rate(sdc), sefi: rate(sefi), failure: rate(failuresIn(counts)) };
    return { faults, ne, sdc, sefi, rates };
  }
}

/** How many of `draws` uniform draws from `size` faults are expected to repeat an earlier one. */
export function expectedRepeats(draws: number, size: number): number {
  if (draws < 2) return 0;
  if (draws / size > 1e-4) return draws + size * Math.expm1(draws * Math.log1p(-1 / size));
  // There the subtraction would cancel every digit, so this is its series.
  return ((draws * (draws - 1)) / 2 / size) * (1 - ((draws - 2) / 3 / size) * (1 - (draws - 3) / 4 / size));
}
