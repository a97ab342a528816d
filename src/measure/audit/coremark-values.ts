// The numbers in a CoreMark log's fields, in the forms that ports print them in.
import type { Field } from "./coremark-lines.js";
import { hasUnknownUnit, isInTicks, multiplierOf, ticksPerUnit, unitsPerSecond } from "./coremark-units.js";
import { type Figure, parseFigure, scaled } from "./figure.js";

/** 1,234,567, 1 234 567 and 1.234.567. With one comma only, it is a count that has it. */
const GROUPED = /^[1-9]\d{0,2}(?:(?:[,_' ]\d{3})+|(?:\.\d{3}){2,})(?![\d,])/;
const ungrouped = (text: string): string => text.replace(GROUPED, (digits) => digits.replace(/\D/g, ""));

/** After `0x`, `$` or Verilog's `'h`; or bare, where a letter or the label shows the base. It may be a high and a low word. */
function hexadecimalIn({ text, qualifier = "" }: Field): number | undefined {
  const [, prefix, words] =
    /^(0x|\$|\d*'h)?([0-9a-f]+(?:(?:[_:]| +)(?:0x)?[0-9a-f]{8})?)h?(?![\w.,])/i.exec(text) ?? [];
  const digits = words?.replace(/0x|[_: ]/gi, "") ?? "";
  const isHex = prefix || /hex/i.test(qualifier) || (digits.length >= 6 && /[a-f]/i.test(digits));
  return digits && isHex ? Number.parseInt(digits, 16) : undefined;
}

/** Sets a figure apart from the letters of its unit. */
const spaced = (text: string): string => text.replace(/^([\d.,]+)(?=[a-df-zµμ])/i, "$1 ");

/** A whole number above zero. One in thousands or millions may have been cut or rounded. */
export function countFigureIn(field: Field | undefined): Figure | undefined {
  if (!field) return undefined;
  const hex = hexadecimalIn(field);
  const text =
    hex === undefined ? ungrouped(field.text).replace(/^(\d+)(?:\.0{3,}|u?l{0,2})(?![\w.])/i, "$1") : `${hex}`;
  const unit = ticksPerUnit({ ...field, text });
  const figure = parseFigure(unit > 1 ? spaced(text) : text);
  if (!figure || figure.value === 0) return undefined;
  const { value, isInteger } = figure;
  if (unit > 1 || (!isInteger && Number.isInteger(value))) return scaled(figure, unit);
  return isInteger ? { value, low: value, high: value, isInteger } : undefined;
}

export const countIn = (field: Field | undefined): number | undefined => countFigureIn(field)?.value;

export function crcIn(field: Field | undefined): number | undefined {
  const digits = /^(?:0x)? *([0-9a-f]{1,8})\b/i.exec(field?.text ?? "")?.[1];
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}

function plainFigureIn(field: Field): Figure | undefined {
  if (/^0x/i.test(field.text)) return parseFigure(`${hexadecimalIn(field)}`);
  // One comma alone is a decimal point.
  const text = /^\d+,\d{3}[,.]\d/.test(field.text) ? ungrouped(field.text) : field.text;
  // `%d.%3d` pads the fraction with spaces.
  return parseFigure(spaced(text.replace(/^(\d+\.) +(\d{1,3})\b/, (_, whole, part) => whole + part.padStart(3, "0"))));
}

/** A rate or a score, with any multiplier taken out. */
export function decimalIn(field: Field | undefined): Figure | undefined {
  const figure = field && plainFigureIn(field);
  return figure && scaled(figure, 1, multiplierOf(field));
}

/** `00:01:14.200` and `14 s 200 ms`. */
function secondsInParts(text: string): Figure | undefined {
  const [, hours = 0, minutes, seconds, fraction = ""] = /^(?:(\d+):)?(\d+):(\d\d)(\.\d+)?/.exec(text) ?? [];
  if (seconds) return parseFigure(`${3600 * Number(hours) + 60 * Number(minutes) + Number(seconds)}${fraction}`);
  const [, whole, thousandths] = /^(\d+) ?s(?:ecs?)?,? (\d{1,3}) ?ms/i.exec(text) ?? [];
  return thousandths ? parseFigure(`${whole}.${thousandths.padStart(3, "0")}`) : undefined;
}

export function secondsIn(field: Field | undefined): Figure | undefined {
  if (!field || isInTicks(field)) return undefined;
  const inParts = secondsInParts(field.text);
  if (inParts || hasUnknownUnit(field)) return inParts;
  const whole = { ...field, text: ungrouped(field.text) };
  const units = unitsPerSecond(whole);
  const figure = plainFigureIn(units > 1 ? whole : field);
  return figure && scaled(figure, 1, units);
}
