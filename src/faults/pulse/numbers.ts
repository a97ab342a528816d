// Times and bit numbers, as test benches print them.

/** Such as 398,963 or 1_000 or 3,98,963; and 1.234.567, which has too many points for a fraction. */
const GROUPED = /^[+-]?\d{1,3}(?:([,_' ])(?:\d{2,3}\1)*\d{3}(?:\.\d+)?|(?:\.\d{3}){2,})(?!\d)/;
const PLAIN = /^[+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[+-]?\d+)?/i;
const HEXADECIMAL = /^(?:0x|\d*'h)([\da-f][\da-f_]*)\b/i;
/** What French and Swiss locales put between groups: no-break and thin spaces and an apostrophe, as bytes of UTF-8. */
const LOCAL_SEPARATOR = /\xc2?\xa0|\xe2\x80[\x89\x99\xaf]/g;
const UNIT = /^\s*([fpnum]?s)\b/;

export interface LoggedNumber {
  readonly value: number;
  /** Such as "ns". */
  readonly unit: string | undefined;
}

function split(text: string): [value: number, rest: string] {
  const [hexadecimal, digits = ""] = HEXADECIMAL.exec(text) ?? [];
  if (hexadecimal) return [Number.parseInt(digits.replaceAll("_", ""), 16), text.slice(hexadecimal.length)];
  const [grouped, separator = "."] = GROUPED.exec(text) ?? [];
  if (grouped) return [Number(grouped.replaceAll(separator, "")), text.slice(grouped.length)];
  const [plain = "?"] = PLAIN.exec(text) ?? [];
  return [Number(plain.replaceAll("_", "")), text.slice(plain.length)];
}

/** Undefined unless the text starts with a number that can be read in only one way. */
export function numberIn(text: string): LoggedNumber | undefined {
  if (/^\d{1,15}$/.test(text)) return { value: Number(text), unit: undefined };
  const [value, rest] = split(text.replace(LOCAL_SEPARATOR, " "));
  // More digits follow, as in 1,5, 12:30 or 1f40, so what was read is only a part.
  if (/^[,.':]\d|^[a-f]+\d/i.test(rest) || !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return { value, unit: UNIT.exec(rest)?.[1] };
}
