// What a report says, apart from how it looks. Every string here is plain text, which each format escapes in its own way.
import type { Estimate } from "../../faults/analysis/record.js";
import type { Chart } from "./chart.js";

export type Tone = "good" | "bad" | "warn" | "quiet";

export interface Cell {
  readonly text: string;
  /** What it sorts by, if not by its text. */
  readonly value?: number | null;
  /** Smaller, after the text: an interval, say. */
  readonly note?: string;
  readonly tone?: Tone;
  /** A share from 0 to 1, to draw beside the text. */
  readonly bar?: Estimate;
  /** What the cell opens to. */
  readonly opens?: Disclosure;
}

export interface Row {
  readonly cells: readonly (Cell | string)[];
  /** More text that a filter finds it by. */
  readonly keywords?: string;
  readonly children?: readonly Row[];
  /** Whether its children show at first. */
  readonly isOpen?: boolean;
}

export interface Table {
  readonly kind: "table";
  readonly titles: readonly (Cell | string)[];
  /** A letter for each column: `l` is left, `r` is right, and `n` is a name from code. */
  readonly alignment: string;
  readonly rows: readonly Row[];
  /** How many rows show at first. */
  readonly brief?: number;
}

export interface Tile extends Pick<Cell, "text" | "note" | "tone"> {
  readonly title: string;
}

export interface Disclosure {
  readonly kind: "disclosure";
  readonly title: string;
  readonly blocks: readonly Block[];
  readonly isOpen?: boolean;
}

export type Block =
  | Table
  | Disclosure
  | { readonly kind: "text"; readonly text: string; readonly tone?: Tone }
  /** Lines as a terminal would get them, with the colours of `coloured`. */
  | { readonly kind: "listing"; readonly lines: readonly string[] }
  | { readonly kind: "facts"; readonly facts: readonly (readonly [string, string])[] };

export interface Panel {
  readonly title: string;
  /** How to read the chart. */
  readonly caption?: string;
  readonly isHalf?: boolean;
  readonly chart?: Chart;
  /** The numbers behind the chart, which stand in for it where there are no pictures. */
  readonly figures?: Table;
  readonly blocks?: readonly Block[];
}

export interface Section {
  /** Such as `Benchmark`. */
  readonly topic: string;
  readonly title: string;
  readonly subtitle: string;
  readonly tiles: readonly Tile[];
  /** Reasons to doubt what follows. */
  readonly cautions: readonly string[];
  readonly panels: readonly Panel[];
}

export interface Report {
  readonly title: string;
  readonly sections: readonly Section[];
}

/** A record, and the path that it came from. */
export interface Named<Item> {
  readonly name: string;
  readonly record: Item;
}

export const asCell = (cell: Cell | string): Cell => (typeof cell === "string" ? { text: cell } : cell);

/** So that nothing is shown by colour alone. */
export const MARKS: Readonly<Record<Tone, string>> = { good: "✓", bad: "✕", warn: "!", quiet: "" };
