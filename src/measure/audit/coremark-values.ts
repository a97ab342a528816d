// The numbers in a CoreMark log's fields, in the forms and units that ports print them in.
import type { Field } from "./coremark-lines.js";
import { type Figure, parseFigure, scaled } from "./figure.js";

/** 1,234,567 and 1_234_567. With one comma only, it is a count that has it. */
const GROUPED = /^\d{1,3}(?:[,_']\d{3})+(?![\d,])/;
const ungrouped = (text: string): string => text.replace(GROUPED, (digits) => digits.replace(/\D/g, ""));

/** With `0x`, as one word or as a high and a low one; or bare, where a letter or the label shows the base. */
function hexadecimalIn({ text, qualifier = "" }: Field): number | undefined {
  const prefixed = /^0x([0-9a-f]+(?:(?:[_:]| +)(?:0x)?[0-9a-f]{8})?)(?![\w.,])/i.exec(text)?.[1];
  const bare = /^([0-9a-f]+)h?(?![\w.,])/i.exec(text)?.[1];
  const isHex = bare !== undefined && (/hex/i.test(qualifier) || (bare.length >= 6 && /[a-f]/i.test(bare)));
  const digits = prefixed?.replace(/0x|[_: ]/gi, "") ?? (isHex ? bare : undefined);
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}

/** A whole number above zero. One in thousands or millions may have been cut or rounded. */
export function countFigureIn(field: Field | undefined): Figure | undefined {
  if (!field) return undefined;
  const text = ungrouped(field.text);
  const [, digits, suffix] = /^(\d+(?:\.\d+(?= ?[kM]\b))?)(?: ?([kKM])\b|(?![\w.,]))/.exec(text) ?? [];
  const unit = suffix ?? /\b([kK]|M)\b|x ?1,?000\b/.exec(field.qualifier ?? "")?.[0];
  const value = hexadecimalIn(field) ?? Number(digits);
  if (!(value > 0 && Number.isFinite(value))) return undefined;
  const rounded = unit && parseFigure(digits);
  return rounded ? scaled(rounded, unit === "M" ? 1e6 : 1e3) : { value, low: value, high: value, isInteger: true };
}

export const countIn = (field: Field | undefined): number | undefined => countFigureIn(field)?.value;

export function crcIn(field: Field | undefined): number | undefined {
  const digits = /^(?:0x)? *([0-9a-f]{1,8})\b/i.exec(field?.text ?? "")?.[1];
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}

/** A port with no floats multiplies by a power of ten, and says so beside the label or the figure. */
function multiplierOf({ text, qualifier = "" }: Field): number {
  const beside = /^[\d.,]+ *(\(?[x*×] ?[\d,]+k?|\/10+\b)/i.exec(text)?.[1] ?? "";
  const [, power, thousands] = /[x*×/] ?(1[0,]*)(k?)\b/i.exec(`${qualifier} ${beside}`) ?? [];
  if (power) return Number(power.replaceAll(",", "")) * (thousands ? 1000 : 1);
  return /\bmilli\b/i.test(qualifier) ? 1000 : 1;
}

/** A rate or a score, with any multiplier taken out. */
export function decimalIn(field: Field | undefined): Figure | undefined {
  if (!field) return undefined;
  const hex = /^0x/i.test(field.text) ? hexadecimalIn(field) : undefined;
  // One comma alone is a decimal point.
  const text = /^\d+,\d{3}[,.]\d/.test(field.text) ? ungrouped(field.text) : field.text;
  const figure = parseFigure(hex === undefined ? text.replace(/^([\d.,]+)(?=[a-df-zµμ])/i, "$1 ") : `${hex}`);
  return figure && scaled(figure, 1, multiplierOf(field));
}

const PER_SECOND: readonly [RegExp, number][] = [
  [/\b(ms|msecs?|millis(ec(ond)?s?)?)\b/i, 1e3],
  [/(\bu|[µμ])(s|secs?)\b|\bmicros(ec(ond)?s?)?\b/i, 1e6],
  [/\b(ns|nsecs?|nanos(ec(ond)?s?)?)\b/i, 1e9],
];

const unitOf = ({ text, qualifier = "" }: Field): string =>
  `${qualifier.replaceAll("_", " ")} ${/^[\d.,]+ ?([a-zµμ]+)/i.exec(text)?.[1] ?? ""}`;

export const isInCycles = (field: Field | undefined): boolean =>
  field !== undefined && /\b(cycles?|clocks|clks?)\b/i.test(unitOf(field));

export const isInTicks = (field: Field | undefined): boolean =>
  isInCycles(field) || (field !== undefined && /\bticks\b/i.test(unitOf(field)));

/** How many of a time's units make a second. */
export function unitsPerSecond(field: Field): number {
  return (PER_SECOND.find(([pattern]) => pattern.test(unitOf(field)))?.[1] ?? 1) * multiplierOf(field);
}

export function secondsIn(field: Field | undefined): Figure | undefined {
  if (!field || isInTicks(field)) return undefined;
  const units = unitsPerSecond(field);
  const figure = decimalIn({ ...field, qualifier: "", text: units > 1 ? ungrouped(field.text) : field.text });
  return figure && scaled(figure, multiplierOf({ ...field, qualifier: "" }), units);
}
