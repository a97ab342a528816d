// The charts of a report, as data. html/charts/ draws them.
import type { Estimate } from "../../faults/analysis/record.js";

const SERIES_COLOURS = ["first", "second", "third", "fourth", "fifth", "sixth"] as const;

/** Each is a variable of the style sheet, with a value for light and one for dark. */
export type Colour = (typeof SERIES_COLOURS)[number] | "ne" | "sdc" | "sefi" | "failure" | "pass" | "fail" | "skip";

export interface Series {
  readonly name: string;
  readonly colour: Colour;
}

export const nthSeries = (name: string, index: number): Series => ({
  name,
  colour: SERIES_COLOURS[index % SERIES_COLOURS.length] as Colour,
});

export interface Axis {
  readonly title: string;
  /** `share` is from 0 to 1, `count` is from 0, and `ratio` is logarithmic with a line at 1. */
  readonly scale: "share" | "count" | "log" | "ratio";
}

/** A row for each thing, with an interval for each series. */
export interface IntervalChart {
  readonly kind: "intervals";
  readonly axis: Axis;
  readonly series: readonly Series[];
  readonly rows: readonly {
    readonly label: string;
    readonly values: readonly ((Estimate & { readonly text: string }) | null)[];
    /** In place of the series' own. */
    readonly colour?: Colour;
    readonly isTotal?: boolean;
  }[];
  /** A value to hold them against. */
  readonly guide?: number;
}

export interface StackChart {
  readonly kind: "stacks";
  readonly title: string;
  readonly series: readonly Series[];
  readonly rows: readonly { readonly label: string; readonly parts: readonly number[]; readonly text: string }[];
}

/** Lines, each with the band of its intervals. */
export interface LineChart {
  readonly kind: "lines";
  readonly x: {
    readonly title: string;
    readonly from: number;
    readonly to: number;
    readonly ticks?: readonly number[];
  };
  readonly y: Axis;
  readonly lines: readonly (Series & { readonly points: readonly (Estimate & { readonly x: number })[] })[];
  /** Nothing lies between the points, so no line joins them. */
  readonly isDiscrete?: boolean;
  /** A straight line to hold them against, by its height at each end. */
  readonly guide?: { readonly name: string; readonly from: number; readonly to: number };
}

export interface ScatterChart {
  readonly kind: "scatter";
  readonly x: Axis;
  readonly y: Axis;
  readonly points: readonly {
    readonly label: string;
    readonly x: number;
    readonly y: Estimate;
    readonly isTotal?: boolean;
  }[];
}

export interface HeatChart {
  readonly kind: "heat";
  readonly title: string;
  readonly edges: readonly number[];
  readonly rows: readonly {
    readonly label: string;
    readonly cells: readonly { readonly faults: number; readonly failures: number }[];
  }[];
}

export type Chart = IntervalChart | StackChart | LineChart | ScatterChart | HeatChart;
