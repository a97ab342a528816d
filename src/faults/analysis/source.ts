// What the analysis needs of a campaign, whoever ran it.
import type { AboutCampaign, FaultModel, FaultSpace, GoalFault } from "./record.js";

export const OUTCOMES = ["ne", "sdc", "sefi"] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The causes of runs that ended at the firmware's alarm, which are sefi, and at an attacker's goal, which are sdc. */
export const Causes = { detected: "detected", goal: "goal" } as const;

export type Detail = string | number | undefined;

export interface Run {
  readonly id: string;
  /** The path of what was hit. A run without one is counted apart. */
  readonly register: string | undefined;
  readonly outcome: Outcome;
  readonly cause?: string;
  /** How many faults it stands for. */
  readonly weight: number;
  readonly time?: number;
  /** The weight is shared by this many moments in a row, from `time` on. */
  readonly span?: number;
  readonly bit?: number;
  readonly function?: string;
  /** As `file:line`. */
  readonly line?: string;
  readonly alerts: readonly string[];
  /** A value for each of the source's `detailNames`. */
  details(): readonly Detail[];
}

/** How many there are, and the first few. */
export interface Listing<Item> {
  readonly count: number;
  readonly first: readonly Item[];
}

/** What only shows once the runs have been read. */
export interface Reading {
  /** False if some of the campaign has yet to be run, or to be read. */
  readonly complete: boolean;
  readonly unreadable: Listing<{ readonly id: string; readonly reason: string }>;
  readonly warnings: readonly string[];
}

export interface ReadOptions {
  readonly signal?: AbortSignal;
  /** Counts runs. A folder of logs is only counted once it has proved to be a large one, so `total` may come late. */
  readonly onProgress?: (progress: { readonly done: number; readonly total?: number }) => void;
  /** In order of their ids, which may take memory for each one. */
  readonly sorted?: boolean;
}

/** Visits each moment of the golden run from `from` up to `to`, with the code that runs then. */
export type CodeTrace = (
  stretch: { readonly from: number; readonly to: number; readonly signal?: AbortSignal },
  visit: (time: number, place: { readonly function: string | null; readonly line: string | null }) => void,
) => Promise<void>;

export interface Source extends AboutCampaign {
  readonly space: FaultSpace | undefined;
  /** The path of everything that could be hit. */
  readonly registers: readonly string[];
  readonly delimiter: string;
  readonly alertNames: readonly string[];
  readonly detailNames: readonly string[];
  readonly faultModel?: FaultModel;
  /** Only where runs can end at the firmware's own alarm. */
  readonly hasAlarms?: boolean;
  /** Only where runs can end at a goal: describes one that did. */
  readonly goalFaultOf?: (run: Run) => GoalFault;
  /** For runs that last several moments, whose own function and line are only those of the first. */
  readonly traceCode?: CodeTrace;
  read(visit: (run: Run) => void, options: ReadOptions): Promise<Reading>;
}
