// Reads what the port leaves behind for any runner: a last line on the console, or words in memory.

import type { OutputMode } from "../build/platform.js";
import type { Elf } from "../image/elf.js";
import { expectationsOf } from "../image/expectations.js";
import { Symbols } from "../image/symbols.js";
import { fnv64a } from "../program/fnv.js";
import type { Target } from "../target/load.js";
import { compareExpectations, digitsOfBytes } from "./expectations.js";
import { type Ending, exitedWith, type Observation } from "./observation.js";
import { archOf, describeTrap } from "./trap-names.js";

const EXIT_MARKER = /\r?\n@@exit ([0-9a-f]{2})\r?\n/;
/** All that a minimal program prints in the smallest memories. */
const SHORT_EXIT_MARKER = /^@@@([0-9a-f])\r?\n/;
const TRAP_MARKER = /\r?\n@@trap ([0-9a-f]{8,16}) ([0-9a-f]{8,16}) ([0-9a-f]{8,16})\r?\n/;

/** What the reader of a console needs to know of the target. */
export interface Dialect {
  readonly arch: Target["arch"];
  readonly escapes?: boolean;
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
  { arch, escapes }: Dialect = { arch: "riscv" },
): { output: Buffer; ending?: Ending } {
  const text = bytes.toString("latin1");
  const upTo = (end?: number): Buffer => (escapes ? unescaped(bytes.subarray(0, end)) : bytes.subarray(0, end));
  const [exit, trap] = [
    marksEnd ? (SHORT_EXIT_MARKER.exec(text) ?? EXIT_MARKER.exec(text)) : null,
    TRAP_MARKER.exec(text),
  ];
  if (trap && !(exit && exit.index < trap.index)) {
    const words = trap.slice(1).map((digits) => BigInt(`0x${digits}`));
    const report = describeTrap(arch, words, 4 * (trap[1]?.length ?? 8));
    return { output: upTo(trap.index), ending: { kind: "trap", trap: report } };
  }
  if (!exit) return { output: upTo() };
  return { output: upTo(exit.index), ending: exitedWith(Number.parseInt(exit[1] ?? "", 16)) };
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
