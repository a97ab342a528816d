// A verdict from the dump of RAM, or of the registers, that a simulator leaves as it ends.
import { join } from "node:path";
import type { OutputMode } from "../../build/platform.js";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { readBytes } from "../../files/read.js";
import { decodeText } from "../../files/text.js";
import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { expectationsOf } from "../../image/expectations.js";
import { MAX_FLAT_BYTES, readVmem } from "../../image/formats.js";
import { ramIn } from "../../image/memories.js";
import { Symbols } from "../../image/symbols.js";
import type { CommandRunner } from "../../target/runner.js";
import { readProbe } from "../evidence.js";
import { compareExpectations, digitsOfBytes } from "../expectations.js";
import type { Ending, Observation, RunRequest } from "../observation.js";
import { Deadline, POLL_MS } from "./deadline.js";
import type { OutsideTarget } from "./outside.js";
import { readRegisterDump } from "./register-dump.js";
import { GRACE_MS, joinLogs, type Tool } from "./tool.js";

export type DumpKind = "memory" | "registers";
type Seen = Promise<Partial<Observation>> | Partial<Observation>;

const MAX_REGISTER_DUMP_BYTES = 16 << 20;
/** Where guest/ports/riscv/end.S leaves the words of each symbol, for a bench that dumps only registers. */
const RESULT_REGISTERS: Record<string, readonly number[]> = {
  [Symbols.exitStatus]: [10],
  [Symbols.outputHash]: [11, 12],
  [Symbols.trapRecord]: [13, 14, 15],
};

function readFile(folder: string, name = "", mostBytes = MAX_FLAT_BYTES): Buffer {
  if (!isFile(join(folder, name))) throw new UsageError("the simulator never wrote it");
  return readBytes(join(folder, name), mostBytes);
}

function readMemory(request: RunRequest, folder: string): Seen {
  const { runner, memory } = request.target as OutsideTarget<CommandRunner>;
  const elf = request.image.elf as Elf;
  const saved = readFile(folder, runner.memory_dump);
  const { bytes, unknown } = /\.bin$/i.test(runner.memory_dump ?? "")
    ? { bytes: saved, unknown: undefined }
    : readVmem(decodeText(saved), runner.word_bits, memory.ram.size, elf.littleEndian);
  const read = (address: number, length: number): [Buffer, Buffer | undefined] => {
    const at = address - ramIn(elf, memory).base;
    if (length > 0 && at + length > bytes.length) throw new UsageError(`it ends before ${hex(address + length)}`);
    return [bytes.subarray(at, at + length), unknown?.subarray(at, at + length)];
  };
  const expected = expectationsOf(elf);
  if (expected) {
    const found = expected.checks.map(({ address = 0, digits }) => digitsOfBytes(...read(address, digits.length / 2)));
    return compareExpectations(expected, found);
  }
  return readProbe(elf, request.mode as Exclude<OutputMode, "console">, (address, length) => {
    const [value, marks] = read(address, length);
    const first = marks?.findIndex(Boolean) ?? -1;
    if (first >= 0) throw new UsageError(`the result at ${hex(address + first)} is undefined (x) in it`);
    return value;
  });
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
        if (digits.includes("x")) throw new UsageError(`the result in x${register} is undefined (x) in it`);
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
  const stopped = await Deadline.during(request, async (deadline): Promise<Ending> => {
    for (;;) {
      const trouble = tool.trouble() ?? deadline.check();
      if (trouble) return trouble;
      await tool.process.wait(POLL_MS);
    }
  });
  await tool.process.stop(GRACE_MS);
  try {
    const seen = await (kind === "memory" ? readMemory : readRegisters)(request, folder);
    return { ...seen, ending: seen.ending ?? stopped, log: joinLogs(seen.log, tool.log()) };
  } catch (error) {
    // One bad dump is one program's verdict.
    if (!(error instanceof UsageError)) throw error;
    const dump = `the ${kind === "memory" ? "memory" : "register"} dump`;
    return { ending: stopped, log: joinLogs(tool.log(), `${dump} is of no use: ${error.message}`) };
  }
}
