// A verdict from the dump of RAM, or of the registers, that a simulator leaves as it ends.
import { join } from "node:path";
import type { OutputMode } from "../../build/platform.js";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { readBytes } from "../../files/read.js";
import { decodeText } from "../../files/text.js";
import { hex } from "../../hex.js";
import { type Dump, readVmem } from "../../image/dump.js";
import type { Elf } from "../../image/elf.js";
import { expectationsOf } from "../../image/expectations.js";
import { MAX_FLAT_BYTES } from "../../image/formats.js";
import { ramIn } from "../../image/memories.js";
import { Symbols } from "../../image/symbols.js";
import type { CommandRunner } from "../../target/runner.js";
import { EXIT_STATUS, readProbe } from "../evidence.js";
import { compareExpectations, digitsOfBytes } from "../expectations.js";
import { type Ending, type Observation, type RunRequest, UNDEFINED_VALUE } from "../observation.js";
import { htifEnding } from "../prebuilt/endings.js";
import { signatureOf } from "../prebuilt/signature.js";
import { Deadline, POLL_MS } from "./deadline.js";
import { tracePath } from "./folder.js";
import type { OutsideTarget } from "./outside.js";
import { readRegisterDump } from "./register-dump.js";
import { GRACE_MS, joinLogs, type Tool } from "./tool.js";

export type DumpKind = "memory" | "registers";
type Seen = Promise<Partial<Observation>> | Partial<Observation>;

const COMPARED_CODE_BYTES = 4096;
const MAX_REGISTER_DUMP_BYTES = 16 << 20;
/** Where guest/ports/riscv/end.S leaves the words of each symbol, for a bench that dumps only registers. */
const RESULT_REGISTERS: Record<string, readonly number[]> = {
  [Symbols.exitStatus]: [10],
  [Symbols.outputHash]: [11, 12],
  [Symbols.trapRecord]: [13, 14, 15],
};

/** The dump is sound, and shows an x or a z where the core should have put its result. */
class UndefinedResult extends Error {}

class MissingDump extends UsageError {}

function readFile(folder: string, name = "", mostBytes = MAX_FLAT_BYTES): Buffer {
  if (!isFile(join(folder, name))) throw new MissingDump("the simulator never wrote it");
  return readBytes(join(folder, name), mostBytes);
}

type MemoryDump = Partial<Dump> & Pick<Dump, "bytes">;

/** What a dump has in place of the image's code. A core may overwrite some of it, but a misread dump has hardly any. */
function codeIn({ bytes, present }: MemoryDump, elf: Elf, base: number): "this" | "none" | "other" | undefined {
  const code = elf.segments.find(({ address, bytes }) => elf.entry >= address && elf.entry < address + bytes.length);
  const from = elf.entry - base;
  if (!code || from < 0 || from + 16 > bytes.length || present?.subarray(from, from + 16).includes(0)) return undefined;
  const found = bytes.subarray(from, from + COMPARED_CODE_BYTES);
  const wanted = code.bytes.subarray(elf.entry - code.address).subarray(0, found.length);
  if (!found.subarray(0, wanted.length).some(Boolean)) return "none";
  const telling = [...wanted.keys()].filter((at) => wanted[at] !== 0 && present?.[from + at] !== 0);
  return 2 * telling.filter((at) => found[at] === wanted[at]).length >= telling.length ? "this" : "other";
}

/** The digits of a word may be in the order of its bytes in memory, as from `xxd`. The code shows which. */
function readText(text: string, { runner, memory }: OutsideTarget<CommandRunner>, elf: Elf, base: number): Dump {
  const read = (littleEndian: boolean) =>
    readVmem(text, runner.word_bits, memory.ram.size, littleEndian, memory.ram.base);
  const usual = read(elf.littleEndian);
  const reversed = !memory.rom && codeIn(usual, elf, base) === "other" ? read(!elf.littleEndian) : undefined;
  return reversed && codeIn(reversed, elf, base) === "this" ? reversed : usual;
}

/** Whether the upper half of the status word is one that a program leaves. */
function hasStatus({ bytes }: MemoryDump, elf: Elf, base: number): boolean {
  const at = (elf.symbol(Symbols.exitStatus)?.address ?? base) - base;
  if (at < 0 || at + 4 > bytes.length) return false;
  const status = elf.littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  return Object.values(EXIT_STATUS).some((each) => each >>> 16 === status >>> 16);
}

/** A bench that does not serve HTIF leaves the program's exit in `tohost`. */
function readPrebuilt(elf: Elf, read: (address: number, length: number) => [Buffer, Buffer | undefined]): Seen {
  const defined = (name: string, address: number, length: number): Buffer => {
    const [value, marks] = read(address, length);
    if (marks?.some(Boolean)) throw new UndefinedResult(`it is in ${name}`);
    return value;
  };
  const ending = htifEnding(defined("tohost", elf.symbol("tohost")?.address ?? 0, 8).readBigUInt64LE());
  const range = ending?.kind === "success" ? signatureOf(elf) : undefined;
  return { ending, signature: range && defined("the signature", range.address, range.bytes) };
}

async function readMemory(request: RunRequest, folder: string): Promise<Partial<Observation>> {
  const target = request.target as OutsideTarget<CommandRunner>;
  const { runner, memory } = target;
  const elf = request.image.elf as Elf;
  const saved = readFile(folder, runner.memory_dump);
  const { base } = ramIn(elf, memory);
  const dump: MemoryDump = /\.bin$/i.test(runner.memory_dump ?? "")
    ? { bytes: saved }
    : readText(decodeText(saved), target, elf, base);
  const { bytes, unknown, present, wordBytes } = dump;
  const read = (address: number, length: number): [Buffer, Buffer | undefined] => {
    const at = address - base;
    const reading = wordBytes ? ` (read as ${8 * wordBytes}-bit words)` : "";
    if (length > 0 && at + length > bytes.length)
      throw new UsageError(`it ends before ${hex(address + length)}${reading}`);
    if (present?.subarray(at, at + length).includes(0))
      throw new UsageError(`it leaves out ${hex(address)}${reading}. Dump all of RAM`);
    return [bytes.subarray(at, at + length), unknown?.subarray(at, at + length)];
  };
  const readResult = (): Seen => {
    if (request.prebuilt) return readPrebuilt(elf, read);
    const expected = expectationsOf(elf);
    if (expected) {
      const found = expected.checks.map(({ address = 0, digits }) =>
        digitsOfBytes(...read(address, digits.length / 2)),
      );
      return compareExpectations(expected, found);
    }
    return readProbe(elf, request.mode as Exclude<OutputMode, "console">, (address, length) => {
      const [value, marks] = read(address, length);
      const first = marks?.findIndex(Boolean) ?? -1;
      if (first < 0) return value;
      const [from, to] = length <= 8 ? [0, length] : [first, first + 1];
      const name = Object.keys(RESULT_REGISTERS).find((symbol) => elf.symbol(symbol)?.address === address);
      const digits = digitsOfBytes(value.subarray(from, to), marks?.subarray(from, to));
      throw new UndefinedResult(`${name ?? `the result at ${hex(address + from)}`} is 0x${digits}`);
    });
  };
  const code = memory.rom || expectationsOf(elf) || hasStatus(dump, elf, base) ? undefined : codeIn(dump, elf, base);
  if (code === "none") return { setupFault: `the image was not loaded: the dump has no code at ${hex(elf.entry, 8)}` };
  if (code === "other")
    throw new UsageError(
      `it has other code than this image's at ${hex(elf.entry, 8)}. Check that the bench loads the image, and dumps RAM from its base`,
    );
  return readResult();
}

function readRegisters(request: RunRequest, folder: string): Seen {
  const { runner } = request.target as OutsideTarget<CommandRunner>;
  const elf = request.image.elf as Elf;
  const text = decodeText(readFile(folder, runner.register_dump, MAX_REGISTER_DUMP_BYTES));
  const registers = readRegisterDump(text, elf.bits);
  const digitsIn = (register = 0): string => {
    const digits = registers.get(register);
    if (digits === undefined) throw new UsageError(`it has no x${register}. Dump every register`);
    return digits;
  };
  const expected = expectationsOf(elf);
  if (expected)
    return compareExpectations(
      expected,
      expected.checks.map(({ register }) => digitsIn(register)),
    );
  return readProbe(elf, "hash-alone", (address, length) => {
    const places = Object.entries(RESULT_REGISTERS).flatMap(([name, numbers]) => {
      const [start = Number.NaN, bytes] = [elf.symbol(name)?.address, name === Symbols.trapRecord ? elf.bits / 8 : 4];
      return numbers.map((register, index) => ({ register, bytes, at: start + index * bytes }));
    });
    const words = places
      .filter(({ at }) => at >= address && at < address + length)
      .map(({ register, bytes }) => {
        const digits = digitsIn(register).slice(-2 * bytes);
        if (digits.includes("x")) throw new UndefinedResult(`x${register} is 0x${digits}`);
        return Buffer.from(digits, "hex").reverse();
      });
    return Buffer.concat(words);
  });
}

/** Waits for a simulator to end, and reads a program's result from the dump that it left. */
export async function watchForDump(
  kind: DumpKind,
  request: RunRequest,
  tool: Tool,
  folder: string,
): Promise<Observation> {
  const stopped = await Deadline.during(
    request,
    async (deadline): Promise<Ending> => {
      for (;;) {
        const trouble = tool.trouble() ?? deadline.check();
        if (trouble) return trouble;
        await tool.process.wait(POLL_MS);
      }
    },
    { trace: tracePath(request.target.runner as CommandRunner, folder) },
  );
  await tool.process.stop(GRACE_MS);
  try {
    const seen = await (kind === "memory" ? readMemory : readRegisters)(request, folder);
    return { ...seen, ending: seen.ending ?? stopped, log: joinLogs(seen.log, tool.log()) };
  } catch (error) {
    const dump = `the ${kind === "memory" ? "memory" : "register"} dump`;
    if (error instanceof UndefinedResult) {
      const how = `the core left ${UNDEFINED_VALUE} in ${dump}: ${error.message}`;
      if (stopped.kind === "hang") return { ending: stopped, log: joinLogs(tool.log(), how) };
      return { ending: { kind: "unreported", how, isFlagged: true }, log: tool.log() };
    }
    // One bad dump is one program's verdict.
    if (!(error instanceof UsageError)) throw error;
    const why = `${dump} is of no use: ${error.message}`;
    const seen = { ending: stopped, log: joinLogs(tool.log(), why) };
    // A bench that was stopped at the time limit had no chance to write it.
    if (stopped.kind === "hang") return seen;
    return error instanceof MissingDump ? { ...seen, setupDoubt: why } : { ...seen, setupFault: why };
  }
}
