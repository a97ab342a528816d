// Reads what the port leaves behind for any runner: a last line on the console, or words in memory.

import type { OutputMode } from "../build/platform.js";
import type { Elf } from "../image/elf.js";
import { expectationsOf } from "../image/expectations.js";
import { Symbols } from "../image/symbols.js";
import { fnv64a } from "../program/fnv.js";
import type { Target } from "../target/load.js";
import { compareExpectations, digitsOfBytes } from "./expectations.js";
import { type Ending, exitedWith, type Observation, UNDEFINED_VALUE } from "./observation.js";
import { archOf, describeTrap } from "./trap-names.js";

/** The line with the image's tag, and then the one that says how it ended. A bench may print an x for any digit. */
const MARKER = /(?:\r?\n@@([A-Z]{5}))?\r?\n@@(?:exit ([0-9a-fxzXZ]{2})|trap((?: [0-9a-fxzXZ]{8,16}){3}))(?=\r?\n)/g;
/** The last line of a run, or a timing line, as far as it has come. */
export const UNFINISHED_MARKER = /(\r?\n(@(@.{0,80})?)?|@(@[^\n]{0,200})?|\r)$/s;
/** A tag with this few wrong letters was garbled by the core. One with more is another image's. */
const MOST_GARBLED_LETTERS = 2;
/** All that a minimal program prints in the smallest memories. */
const SHORT_EXIT_MARKER = /^@@@([0-9a-f])\r?\n/;

/** What the reader of a console needs to know of the target. */
export interface Dialect {
  readonly arch: Target["arch"];
  readonly escapes?: boolean;
  /** The letters that the image prints before its last line. */
  readonly tag?: string;
  /** A last line without that tag is only the program's text. */
  readonly needsTag?: boolean;
}

/** Undoes guest/ports/common/escape.c. Anything else stays as it is, so that garbage shows up as wrong output. */
function unescaped(bytes: Buffer): Buffer {
  const decode = (_: string, digits = ""): string => Buffer.from(digits, "hex").toString("latin1");
  return Buffer.from(bytes.toString("latin1").replace(/\\(?:([0-9a-f]{2})|\r?\n)/g, decode), "latin1");
}

/**
 * Splits a console's text at the line in which the program says how it ended, if there is one. The trap handler always
 * prints such a line; success and failure do only on a target that `marksEnd`.
 */
export function readConsole(
  bytes: Buffer,
  marksEnd: boolean,
  { arch, escapes, tag, needsTag }: Dialect = { arch: "riscv" },
): { output: Buffer; ending?: Ending; setupFault?: string } {
  const upTo = (end?: number): Buffer => (escapes ? unescaped(bytes.subarray(0, end)) : bytes.subarray(0, end));
  const short = marksEnd && !tag ? SHORT_EXIT_MARKER.exec(bytes.toString("latin1", 0, 8)) : null;
  if (short) return { output: upTo(0), ending: exitedWith(Number.parseInt(short[1] ?? "", 16)) };
  for (const { 0: lines, 1: printedTag, 2: code, 3: trap = "", index } of bytes.toString("latin1").matchAll(MARKER)) {
    if ((code && !marksEnd) || (tag && needsTag && printedTag !== tag)) continue;
    const output = upTo(index);
    const flagged = (how: string): Ending => ({ kind: "unreported", how, isFlagged: true });
    if (tag && printedTag && printedTag !== tag) {
      const how = `the last line has the tag ${printedTag}, and this image's is ${tag}`;
      const isGarbled = [...tag].filter((letter, at) => letter !== printedTag[at]).length <= MOST_GARBLED_LETTERS;
      return { output, ending: flagged(how), setupFault: isGarbled ? undefined : `another image ran: ${how}` };
    }
    if (/[xz]/i.test(code ?? trap))
      return { output, ending: flagged(`the last line has ${UNDEFINED_VALUE}: ${lines.split("\n").at(-1)}`) };
    if (code) return { output, ending: exitedWith(Number.parseInt(code, 16)) };
    const words = trap.trim().split(" ");
    const report = describeTrap(
      arch,
      words.map((digits) => BigInt(`0x${digits}`)),
      4 * (words[0]?.length ?? 8),
    );
    return { output, ending: { kind: "trap", trap: report } };
  }
  return { output: upTo() };
}

/** The values of `__exitstatus`, which is 0 until the end. A failure has its code in the low byte. */
export const EXIT_STATUS = { success: 0x600d0000, failure: 0xbad00000, trap: 0xdead0000 } as const;

/** Where a symbol lies. On Arm, the low bit of a code address only says that it is Thumb. */
export function symbolAddress(elf: Elf, name: string): number | undefined {
  const symbol = elf.symbol(name);
  if (!symbol) return undefined;
  return elf.machine === "arm" && symbol.kind === "function" ? symbol.address - (symbol.address % 2) : symbol.address;
}

export type MemoryReader = (address: number, length: number) => Uint8Array | Promise<Uint8Array>;

/** Reads the result of a hash-alone or standalone run out of the target's memory. */
export async function readProbe(
  elf: Elf,
  mode: Exclude<OutputMode, "console">,
  read: MemoryReader,
): Promise<Partial<Observation>> {
  const expected = expectationsOf(elf);
  if (expected) {
    const found: string[] = [];
    for (const { address = 0, digits } of expected.checks)
      found.push(digitsOfBytes(await read(address, digits.length / 2)));
    return compareExpectations(expected, found);
  }
  const addressOf = (name: string): number => elf.symbol(name)?.address ?? 0;
  const readNumber = async (name: string, bytes: number, index = 0): Promise<bigint> => {
    const stored = [...(await read(addressOf(name) + index * bytes, bytes))];
    return (elf.littleEndian ? stored.reverse() : stored).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  };

  const status = Number(await readNumber(Symbols.exitStatus, 4));
  const code = status - EXIT_STATUS.failure;
  let ending: Ending | undefined;
  if (status === EXIT_STATUS.success) ending = { kind: "success" };
  else if (code > 0 && code < 256) ending = { kind: "failure", code };
  else if (status === EXIT_STATUS.trap) {
    // One at a time, since a probe takes no request until it has answered the last.
    const registers: bigint[] = [];
    for (const index of [0, 1, 2]) registers.push(await readNumber(Symbols.trapRecord, elf.bits / 8, index));
    ending = { kind: "trap", trap: describeTrap(archOf(elf), registers, elf.bits) };
  }
  // The linker drops the output's variables from a program that has no way to print.
  if (mode === "hash-alone") {
    return {
      ending,
      hash: elf.symbol(Symbols.outputHash) ? await readNumber(Symbols.outputHash, 8) : fnv64a(Buffer.alloc(0)),
    };
  }
  if (!elf.symbol(Symbols.outputLength)) return { ending, output: Buffer.alloc(0) };
  const length = Number(await readNumber(Symbols.outputLength, 4));
  const capacity = addressOf(Symbols.outputBufferEnd) - addressOf(Symbols.outputBuffer);
  const output = Buffer.from(await read(addressOf(Symbols.outputBuffer), Math.min(length, capacity)));
  return { ending, output, overflowedAt: length > capacity ? length : undefined };
}
