// Which faults a campaign is asked for, wherever they run.
import { UsageError } from "../errors.js";

/** Each place is a function, a label or an address, and `idle:3` is the third visit to one. */
export interface FirmwareOptions {
  /** Faults strike once one of these places has been reached. */
  readonly from?: readonly string[];
  /** Reaching one of these ends the run. */
  readonly until?: readonly string[];
  /** Variables that are the output. `buffer:16` gives a size in bytes. */
  readonly result?: readonly string[];
  /** The firmware's own alarms. */
  readonly detected?: readonly string[];
  /** What an attacker wants reached. */
  readonly goal?: readonly string[];
}

export const FIRMWARE_KEYS = ["from", "until", "result", "detected", "goal"] as const;

export interface FaultOptions extends FirmwareOptions {
  /** The program prints nothing, and shows a wrong result by its exit status. */
  readonly selfChecking?: boolean;
  /** The default is `register` and `pc`, or whatever `registers` and `symbols` name. */
  readonly kinds?: readonly string[];
  /** Such as a0, x10, fa0, pc or mstatus. */
  readonly registers?: readonly string[];
  /** Variables, functions and sections, or `stack` and `heap`. */
  readonly symbols?: readonly string[];
  /** Only the moments at which the pc is in one of these. */
  readonly functions?: readonly string[];
  /** Retired instructions: from `from`, up to but without `to`. */
  readonly time?: { readonly from?: number; readonly to?: number };
  /** How many adjacent bits flip together. */
  readonly burst?: number;
  /** A run has hung once it is this many times as long as the golden one. The default is 2. */
  readonly hangFactor?: number;
  /** False turns every shortcut off. */
  readonly prune?: boolean;
}

const MOST_HANG_FACTOR = 1000;

export function hangFactorOf({ hangFactor = 2 }: FaultOptions): number {
  if (hangFactor >= 1 && hangFactor <= MOST_HANG_FACTOR) return hangFactor;
  throw new UsageError(`The hang factor cannot be ${hangFactor}. Give 1 to ${MOST_HANG_FACTOR}.`);
}

export function windowOf({ time: { from = 0, to } = {} }: FaultOptions): { from: number; to: number | null } {
  if (Number.isSafeInteger(from) && from >= 0 && (to === undefined || (Number.isSafeInteger(to) && to > from)))
    return { from, to: to ?? null };
  throw new UsageError("The time window is empty. Give two whole numbers, the smaller first, such as 1000..2000.");
}
