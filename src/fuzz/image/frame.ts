// Where a program lies in a target's memory, and how its results reach the host.
import type { OutputMode } from "../../build/platform.js";
import type { Observation } from "../../run/observation.js";
import type { Region } from "../../target/schema.js";
import type { Emitter } from "../code/emitter.js";

export interface Frame {
  readonly code: Region;
  readonly data: Region;
  readonly results: Region;
  readonly mode: OutputMode;
  /** What must come first after reset. It may use any register. */
  start(code: Emitter): void;
  /** Sends this many bytes of the results, and ends the run. Returns the label of the loop that it ends in. */
  send(code: Emitter, bytes: number, entry: number): number;
  /** The ELF file that holds this code. */
  image(code: Buffer, spinsAt: number): Uint8Array;
  /** The results that were sent. */
  receive(observation: Observation): Buffer;
}

/** Each four bits are sent as this plus their value, which takes no branch and no table. */
export const FIRST_DIGIT = 0x60;

/** Reads lines of eight such digits, each a 32-bit word. */
export function readWords({ output }: Observation): Buffer {
  const lines = output?.toString("latin1").match(/^[`-o]{8}(?=\r?$)/gm) ?? [];
  const bytes = Buffer.alloc(4 * lines.length);
  for (const [index, line] of lines.entries()) {
    const word = [...line].reduce((sum, digit) => 16 * sum + digit.charCodeAt(0) - FIRST_DIGIT, 0);
    bytes.writeUInt32LE(word, 4 * index);
  }
  return bytes;
}

const ROOMY = { codeBytes: 4096, dataBytes: 512, resultBytes: 768 } as const;
export const MOST_RESULT_BYTES = ROOMY.resultBytes;

/** Whether a program must do with a few registers, small constants and no trap handler. */
export const isTight = ({ code, data, results }: Frame): boolean =>
  code.size < ROOMY.codeBytes || data.size < ROOMY.dataBytes || results.size < ROOMY.resultBytes;
