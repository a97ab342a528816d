// The units and multipliers that ports put beside CoreMark's labels and figures.
import type { Field } from "./coremark-lines.js";

/** `x1000`, `* 1e3`, `/1,000`, `times 100` and `1000x`. */
const MULTIPLIER = /(?:[x*×/]|\btimes|\bscaled by) ?(10\^\d|1e\d|1[0,]*k?)(?![\w.])|\b(10[0,]*) ?[x*×](?!\w)/i;
const AFTER_FIGURE = /^[\d.,]+ *(\([^()]*\)|[x*×] ?[\de^,]+k?|\/10+\b|\/ 10+$)/i;

function powerIn(text: string): number | undefined {
  const [, after, before] = MULTIPLIER.exec(text) ?? [];
  const power = (after ?? before)?.replaceAll(",", "").replace("10^", "1e").replace(/k/i, "000");
  return power === undefined ? undefined : Number(power);
}

/** A port with no floats multiplies by a power of ten, and says so beside the label or the figure. */
export function multiplierOf({ text, qualifier = "" }: Field): number {
  const power = powerIn(qualifier) ?? powerIn(AFTER_FIGURE.exec(text)?.[1] ?? "");
  return power ?? (/\bmilli\b(?![ -]?s)/i.test(qualifier) ? 1000 : 1);
}

const wordAfter = (text: string): string => /^[\d.,]+ ?([a-zµμ]+)/i.exec(text)?.[1] ?? "";
const unitOf = ({ text, qualifier = "" }: Field): string => `${qualifier.replaceAll("_", " ")} ${wordAfter(text)}`;

/** `mcycle` is a register, and `Mcycles` are millions. */
const COUNT_UNITS: readonly [RegExp, number][] = [
  [/\b(k|kilo)-?(ticks|cycles|clocks)?\b|\bthousands?\b/i, 1e3],
  [/\b(M|[Mm]ega)-?([Tt]icks|[Cc]ycles|[Cc]locks)?\b|\b[Mm]illions?\b/, 1e6],
  [/\bG([Tt]icks|[Cc]ycles)?\b/, 1e9],
];

/** How many ticks one of a count's units is. No port has a fraction of a tick, so `x1000` and `/1000` mean the same. */
export function ticksPerUnit(field: Field): number {
  return COUNT_UNITS.find(([pattern]) => pattern.test(unitOf(field)))?.[1] ?? multiplierOf(field);
}

export const isInCycles = (field: Field | undefined): boolean =>
  field !== undefined && /\b(k|m|g|kilo|mega)?(cycles?|cyc|clocks|clks?)\b/i.test(unitOf(field));

export const isInTicks = (field: Field | undefined): boolean =>
  isInCycles(field) || (field !== undefined && /\b(k|m|g|kilo|mega)?ticks\b/i.test(unitOf(field)));

const unit = (prefix: string): RegExp =>
  new RegExp(String.raw`(?:(?<![\w.])([\d.]+) ?|(?<![a-z]))(?:${prefix})[ -]?s(?:ec(?:ond)?s?)?\b`, "i");

/** The first group is a step, as in `(10 ms)`. */
const PER_SECOND: readonly [RegExp, number][] = [
  [unit("m|milli"), 1e3],
  [unit("[uµμ]|micro"), 1e6],
  [unit("n|nano"), 1e9],
  [unit("c|centi"), 100],
  [/\bmin(?:ute)?s?\b/i, 1 / 60],
  [unit(""), 1],
];

/** How many of the named unit of time make a second. Undefined if the field names none. */
export function namedUnitsPerSecond(field: Field): number | undefined {
  const text = unitOf(field).replace(/\b1\/(10+)/, "x$1 ");
  for (const [pattern, units] of PER_SECOND) {
    const match = pattern.exec(text.replace(MULTIPLIER, " "));
    if (match) return units / (Number(match[1]) || 1);
  }
  return undefined;
}

export const unitsPerSecond = (field: Field): number => (namedUnitsPerSecond(field) ?? 1) * multiplierOf(field);

/** Such as `(instructions)`. To take that for seconds would give a wrong score. */
export function hasUnknownUnit(field: Field): boolean {
  const words = (field.qualifier ?? "").replace(MULTIPLIER, "").replace(/hex|milli|float/gi, "");
  return namedUnitsPerSecond(field) === undefined && /[a-z]/i.test(words);
}
