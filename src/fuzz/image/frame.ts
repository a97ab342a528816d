// Where a program lies in a target's memory, and how its results reach the host.
import type { OutputMode } from "../../build/platform.js";
import type { Channel, Expectation } from "../../image/expectations.js";
import type { Observation } from "../../run/observation.js";
import type { Region } from "../../target/schema.js";
import type { Emitter } from "../code/emitter.js";

export interface Frame {
  readonly code: Region;
  readonly data: Region;
  readonly results: Region;
  readonly mode: OutputMode;
  /** `console` also stands for a port's output buffer. On the others, the image says where its results are. */
  readonly channel: Channel;
  /** What must come first after reset. It may use any register. */
  start(code: Emitter): void;
  /**
   * Prints this many bytes of the results, if there is a console, and ends the run. With no console it changes only
   * the `free` registers. Returns the label of the loop that it ends in.
   */
  finish(code: Emitter, bytes: number, labels: { readonly entry: number }, free: readonly number[]): number;
  /** The ELF file that holds this code. */
  image(code: Buffer, spinsAt: number, checks: readonly Expectation[]): Uint8Array;
}

/** Each four bits are sent as this plus their value, which takes no branch and no table. */
export const FIRST_DIGIT = 0x60;

/** What a program prints for these results. */
export function printedWords(results: Buffer): string {
  const digits = (word: number): string =>
    String.fromCharCode(...Array.from({ length: 8 }, (_, at) => FIRST_DIGIT + ((word >>> (28 - 4 * at)) & 15)));
  return Array.from({ length: results.length / 4 }, (_, index) => `\n${digits(results.readUInt32LE(4 * index))}`).join(
    "",
  );
}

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
export const isTight = ({ code, data, results, channel }: Frame): boolean =>
  channel === "registers" ||
  code.size < ROOMY.codeBytes ||
  data.size < ROOMY.dataBytes ||
  results.size < ROOMY.resultBytes;

/** Whether results stay in registers, where a dump or a trace shows them. Otherwise they are stored. */
export const keepsInRegisters = (frame: Frame): boolean =>
  frame.channel === "registers" || (frame.channel === "trace" && isTight(frame));
