export interface Interval {
  readonly value: number;
  readonly low: number;
  readonly high: number;
}

/** A number as a log prints it, with the range of true values that would print so. */
export interface Figure extends Interval {
  /** Written with neither a point nor an exponent. */
  readonly isInteger: boolean;
}

/** Some ports compute in single precision. */
const ARITHMETIC_ERROR = 1e-6;

/** Small printf functions cut digits off where others round, so the range allows for both. A comma is a point. */
export function parseFigure(text: string | undefined): Figure | undefined {
  const match = /^(\d+)(?:[.,](\d*))?(?:e([+-]?\d+))?(?![\w.,%])/i.exec(text?.trim() ?? "");
  if (!match) return undefined;
  const [, whole, fraction, exponent] = match;
  const value = Number(`${whole}.${fraction ?? ""}0e${exponent ?? 0}`);
  if (!Number.isFinite(value)) return undefined;
  const step = 10 ** (Number(exponent ?? 0) - (fraction?.length ?? 0));
  const isInteger = fraction === undefined && exponent === undefined;
  return { value, low: Math.max(0, value - step / 2), high: value + step, isInteger };
}

/** Whether some true value from `low` to `high` would print as the figure. */
export function agrees(figure: Interval, low: number, high: number = low): boolean {
  return low <= figure.high * (1 + ARITHMETIC_ERROR) && high >= figure.low * (1 - ARITHMETIC_ERROR);
}

/** In another unit. It divides, because a thousandth has no exact binary form. */
export function scaled(figure: Figure, times: number, over = 1): Figure {
  const [value, low, high] = [figure.value, figure.low, figure.high].map((each) => (each * times) / over);
  return { value, low, high, isInteger: figure.isInteger && over === 1 } as Figure;
}

/** What they all allow. Undefined if they do not meet. */
export function overlapOf(intervals: readonly Interval[]): { low: number; high: number } | undefined {
  const [low, high] = [Math.max(...intervals.map((each) => each.low)), Math.min(...intervals.map((each) => each.high))];
  return low <= high * (1 + 2 * ARITHMETIC_ERROR) ? { low: Math.min(low, high), high: Math.max(low, high) } : undefined;
}

/** The value of the narrowest, with the bounds that they all set. There must be one. */
export function mostExact(intervals: readonly Interval[]): Interval {
  const narrowest = intervals.reduce((a, b) => (b.high - b.low < a.high - a.low ? b : a));
  const { low, high } = overlapOf(intervals) ?? narrowest;
  const { value } = narrowest;
  return { value, low: Math.min(low, value), high: Math.max(high, value) };
}

/** For messages: seven significant digits at most, and none that is needless. */
export function show(value: number, digits = 7): string {
  return String(Number(value.toPrecision(digits)));
}
