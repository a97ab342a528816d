// A generated program that is too big for a target runs as several, named add-1of3, add-2of3 and add-3of3.
import { suiteOf } from "./suites.js";

export interface Part {
  /** The name of the program that was split. */
  readonly whole: string;
  /** Counts from 1. */
  readonly number: number;
  readonly count: number;
}

export const partName = ({ whole, number, count }: Part): string => `${whole}-${number}of${count}`;

export function parsePartName(name: string): Part | undefined {
  const [, whole, number, count] = /^(.+)-(\d+)of(\d+)$/.exec(name) ?? [];
  return whole === undefined ? undefined : { whole, number: Number(number), count: Number(count) };
}

/** `add` for both `add` and `add-2of3`. */
export const wholeName = (name: string): string => parsePartName(name)?.whole ?? name;

/** The name that asks for a result's program with all its parts. A user's own program may have any name. */
export function askedAs(result: { readonly program: string; readonly suite?: string | null }): string {
  const { testsInstructions, checksRules } = suiteOf(result);
  return testsInstructions || checksRules ? wholeName(result.program) : result.program;
}
