import { stripVTControlCharacters } from "node:util";

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;
export type Colour = keyof typeof COLOURS;
export type Paint = (colour: Colour, text: string) => string;

export const plain: Paint = (_, text) => text;
export const coloured: Paint = (colour, text) => `\x1b[${COLOURS[colour]}m${text}\x1b[0m`;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the codes that `coloured` writes.
const COLOUR_CODE = /(\x1b\[(?:[012]|3[123])m)/;

/** Takes apart a line that `coloured` has painted. */
export function paintedParts(line: string): { readonly colour?: string; readonly text: string }[] {
  const parts = line.split(COLOUR_CODE);
  const colourOf = (code: string | undefined) =>
    Object.entries(COLOURS).find(([, own]) => code === `\x1b[${own}m`)?.[0];
  return parts.flatMap((text, index) =>
    index % 2 === 0 && text ? [{ colour: colourOf(parts[index - 1]), text }] : [],
  );
}

const NAMED_ESCAPES: Record<string, string> = { "\t": "\\t", "\n": "\\n", "\r": "\\r" };

/** Spells out control characters and those that XML forbids, so that a guest's output or a file's name stays text. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\ufffe\uffff]/gu, (character) => {
    const code = (character.codePointAt(0) ?? 0).toString(16);
    return NAMED_ESCAPES[character] ?? (code.length > 2 ? `\\u{${code}}` : `\\x${code.padStart(2, "0")}`);
  });
}

/** The same for text that is already painted. It is the net under whatever a caller took for text of our own. */
export function printablePainted(text: string): string {
  return text
    .split(COLOUR_CODE)
    .map((part, index) => (index % 2 === 0 ? printable(part) : part))
    .join("");
}

export function count(value: number | null | undefined): string {
  if (value === null || value === undefined) return "";
  // The first use of a locale takes 20 ms, a tenth of a short run.
  return Number.isSafeInteger(value) ? String(value).replace(/\B(?=(\d{3})+$)/g, ",") : value.toLocaleString("en-US");
}

export const counted = (number: number, noun: string): string => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Lines of columns, two spaces apart. `alignment` has an `l` or `r` for each column. */
export function table(cells: readonly (readonly string[])[], alignment: string): string[] {
  const rows = cells.map((row) => row.map(printablePainted));
  const width = (cell: string | undefined): number => stripVTControlCharacters(cell ?? "").length;
  const widths = [...alignment].map((_, column) => rows.reduce((most, row) => Math.max(most, width(row[column])), 0));
  const pad = (cell: string, column: number): string => {
    const padding = " ".repeat((widths[column] ?? 0) - width(cell));
    return alignment[column] === "r" ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}
