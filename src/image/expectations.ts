// A minimal program has no harness, so its image says what a right run leaves behind, and where to look.
import { UsageError } from "../errors.js";
import type { Elf } from "./elf.js";

export const CHANNELS = ["console", "memory", "registers", "trace"] as const;
export type Channel = (typeof CHANNELS)[number];

/** On the console, the program compares the value itself, and its exit code counts these from 1. */
export interface Expectation {
  /** Such as "a0 after `add a0, a1, a2`". */
  readonly what: string;
  /** In hexadecimal, two for each byte. */
  readonly digits: string;
  readonly address?: number;
  readonly register?: number;
}

export interface Expectations {
  readonly channel: Channel;
  /** Except on the console, the last is a mark that the program leaves as it ends. */
  readonly checks: readonly Expectation[];
  /** False where a program that checks itself has only the exit to report through, which cannot say which check failed. */
  readonly printsCode?: boolean;
}

const SECTION = ".firstlight.expectations";

export function expectationsNote(expectations: Expectations): { name: string; contents: Uint8Array } {
  return { name: SECTION, contents: Buffer.from(JSON.stringify(expectations)) };
}

/** Undefined for any image but a minimal program's. */
export function expectationsOf(elf: Elf | undefined): Expectations | undefined {
  const section = elf?.section(SECTION);
  if (!section) return undefined;
  try {
    const read: Expectations = JSON.parse(Buffer.from(section.bytes).toString());
    if (CHANNELS.includes(read.channel) && read.checks.length > 0) return read;
  } catch {
    // Reported below.
  }
  throw new UsageError(`The section ${SECTION} of ${elf?.name} is damaged. Build the image again.`);
}
