import type { Elf } from "../../image/elf.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { Cursor } from "./cursor.js";
import type { Entry } from "./entry.js";

/** What a line turned out to be. A `damaged` one starts like an instruction and then makes no sense. */
export const Line = { other: 0, instruction: 1, writeBack: 2, damaged: 3 } as const;
export type Line = (typeof Line)[keyof typeof Line];

/** Fills a cleared entry from one line. */
export type LineReader = (line: Cursor, entry: Entry) => Line;

export interface TraceFormat {
  /** For the record. */
  readonly name: string;
  /** For people. */
  readonly title: string;
  /** `head` is the text at the start of the trace. */
  recognises(head: string): boolean;
  reader(head: string): LineReader;
  /** A compressed instruction may be shown as the one that it expands to. */
  readonly expandsCompressed?: boolean;
  /** A write to x0 is shown with the value 0, rather than with the value that was discarded. */
  readonly zeroesX0?: boolean;
  /** An instruction that an interrupt takes the place of may be shown as trapping. */
  readonly marksInterrupts?: boolean;
  /** The first operand field is for rs1 and the second for rs2. A field that is not in use may name either. */
  readonly ordersOperands?: boolean;
  /** A floating-point result may be left out, or shown as an integer register's. */
  readonly blursFloats?: boolean;
  /** The format has no place for a value, so the path is all that can be compared. */
  readonly showsPathOnly?: boolean;
  /** What to do about a trace in this format that shows no value. */
  readonly valueRemedy?: string;
  /** The core may come out of reset with a PMP entry that allows everything. */
  readonly mayOpenPmp?: boolean;
  /** The tool that writes it stops at the first `ecall`. */
  readonly endsAtEcall?: boolean;
  /** What the format implies about the core, for when no target is named. */
  core?(elf: Elf): Partial<MachineSpec>;
}
