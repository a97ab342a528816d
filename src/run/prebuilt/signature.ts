// A test of riscv-arch-test does not judge itself. It leaves a signature in memory, which must be the reference's.
import { UsageError } from "../../errors.js";
import { readText } from "../../files/text.js";
import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import type { Machine } from "../../sim/machine.js";
import type { Verdict } from "../record.js";

const BOUNDS = [
  ["begin_signature", "end_signature"],
  ["rvtest_sig_begin", "rvtest_sig_end"],
] as const;
const MAX_SIGNATURE_BYTES = 16 << 20;
const WORD_BYTES = 4;

export interface Range {
  readonly address: number;
  readonly bytes: number;
}

export function signatureOf(elf: Elf): Range | undefined {
  // riscv-tests gives its scratch data these names, and a correct core may leave other values there.
  if (elf.symbol("userstart") || (elf.symbol("reset_vector") && elf.symbol("trap_vector"))) return undefined;
  const [address = 0, end = 0] =
    BOUNDS.map((names) => names.map((name) => elf.symbol(name)?.address)).find((pair) => !pair.includes(undefined)) ??
    [];
  return end > address && end - address <= MAX_SIGNATURE_BYTES ? { address, bytes: end - address } : undefined;
}

export function signatureIn(machine: Machine, elf: Elf): Buffer | undefined {
  const range = signatureOf(elf);
  return range && machine.isMemory(range.address, range.bytes)
    ? Buffer.from(machine.readMemory(range.address, range.bytes))
    : undefined;
}

/** One hexadecimal word a line, of any one width, as Spike and Sail write it. */
export function readSignatureFile(path: string): Buffer {
  const lines = readText(path, 3 * MAX_SIGNATURE_BYTES)
    .split(/\r\n?|\n/)
    .map((line) => line.trim().replace(/^0x/i, ""));
  const stray = lines.findIndex((line) => !/^([0-9a-f]{2})*$/i.test(line));
  if (stray >= 0 || !lines.some(Boolean)) {
    const what = stray >= 0 ? `line ${stray + 1} is no hexadecimal word` : "it is empty";
    throw new UsageError(`${path} is no signature: ${what}. Write one word a line, or remove the file.`);
  }
  return Buffer.concat(lines.map((line) => Buffer.from(line, "hex").reverse()));
}

/** Undefined if they agree. A reference may be padded with zeros to a whole line. */
export function judgeSignature(
  { address }: Range,
  expected: Buffer,
  actual: Buffer | undefined,
  source: string,
): Verdict | undefined {
  if (!actual) return { status: "wrong-output", reason: "its signature could not be read" };
  const wordOf = (bytes: Buffer, at: number): string | null =>
    at < bytes.length
      ? Buffer.from(bytes.subarray(at, at + WORD_BYTES))
          .reverse()
          .toString("hex")
          .padStart(8, "0")
      : null;
  const wrong: number[] = [];
  for (let at = 0; at < Math.max(expected.length, actual.length); at += WORD_BYTES)
    if (wordOf(expected, at) !== (wordOf(actual, at) ?? "00000000")) wrong.push(at);
  const [first] = wrong;
  if (first === undefined) return undefined;
  const more = wrong.length > 1 ? `, and ${wrong.length - 1} more` : "";
  const line = first / WORD_BYTES + 1;
  return {
    status: "wrong-output",
    reason: `the signature differs from ${source} in word ${line}, at ${hex(address + first, 8)}${more}`,
    difference: { line, column: 1, expected: wordOf(expected, first), actual: wordOf(actual, first) },
  };
}
