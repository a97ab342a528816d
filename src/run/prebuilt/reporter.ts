// For a bench that shows only its console: a copy of the ELF whose last act jumps to a reporter, which prints how it ended.
import { join } from "node:path";
import { Builder, type Image } from "../../build/builder.js";
import { UsageError } from "../../errors.js";
import { shippedPath } from "../../files/shipped.js";
import { hex } from "../../hex.js";
import { type Elf, loadedPieces, parseElf } from "../../image/elf.js";
import { type SectionToWrite, writeElf } from "../../image/elf-writer.js";
import { Symbols } from "../../image/symbols.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import { loadProgram } from "../../program/program.js";
import { exitCodeOf } from "../../sim/devices/semihosting-calls.js";
import { contains } from "../../target/board.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { type Ending, exitedWith, type Observation } from "../observation.js";
import { endingOfStore, htifEnding, type LastAct } from "./endings.js";
import { signatureOf } from "./signature.js";

const ROOM = { bytes: 2048, dataBytes: 512, operandBytes: 16, alignment: 256 };
/** Well within the 1 MB that `jal` reaches. */
const FURTHEST_BYTES = 768 << 10;
const REPORT = /\n@@report ([0-9a-f]+) ([0-9a-f]{8}) ([0-9a-f]*)$/;
const T0 = 5;
const HTIF_SYMBOLS = ["tohost", "fromhost"];

const builders = new WeakMap<Builder, Map<string, Promise<Builder>>>();

/** Addresses that may be free. The program's heap and stack are not in its file, so only a run shows which is. */
export function placesFor(elf: Elf, { memory }: RiscvTarget, act: LastAct): number[] {
  const region = [memory.rom, memory.ram].find((each) => each && contains(each, act.pc));
  if (!region) return [];
  const ends = loadedPieces(elf).flatMap(({ address, virtualAddress, bytes, memorySize }) => [
    address + bytes.length,
    virtualAddress + memorySize,
  ]);
  const first = Math.max(...ends.filter((end) => contains(region, end - 1))) + ROOM.alignment - 1;
  const last = Math.min(region.base + region.size, act.pc + FURTHEST_BYTES) - ROOM.bytes;
  const places = [first, (first + last) / 2, last].map((place) => place - (place % ROOM.alignment));
  return first <= last ? [...new Set(places)] : [];
}

async function buildReporter(builder: Builder, elf: Elf, act: LastAct, place: number): Promise<Elf | undefined> {
  const target = builder.target as RiscvTarget;
  const { rom, ram } = target.memory;
  const own = (base: number, size: number) => ({ ...ram, base, size: size - ROOM.operandBytes, clear: false });
  const memory =
    rom && contains(rom, place)
      ? {
          ...target.memory,
          rom: { ...rom, base: place, size: ROOM.bytes },
          ram: own(ram.base + ram.size - ROOM.dataBytes, ROOM.dataBytes),
        }
      : { ...target.memory, rom: undefined, ram: own(place, ROOM.bytes) };
  // A bench that serves HTIF knows only the program's own `tohost`.
  const cflags = HTIF_SYMBOLS.flatMap((name) => elf.symbol(name) ?? []).map(
    ({ name, address }) => `-Wl,--defsym=${name}=${hex(address)}`,
  );
  const known = builders.get(builder) ?? new Map<string, Promise<Builder>>();
  const key = [place, ...cflags].join();
  const made =
    known.get(key) ?? Builder.create(builder.tools, { ...target, memory, reset: place }, { config: "size", cflags });
  builders.set(builder, known.set(key, made));
  const { address = 0, bytes = 0 } = signatureOf(elf) ?? {};
  const defines = {
    ...(act.kind !== "semihosting" && {
      SOURCE: `x${act.source}`,
      BASE: `x${act.base}`,
      SPARE: act.source === T0 ? "t1" : "t0",
    }),
    TOHOST_ADDRESS: hex(act.kind === "htif" ? act.address : 0),
    ...{ HAS_CSRS: target.core.csrs, SIGNATURE_ADDRESS: hex(address), SIGNATURE_BYTES: bytes },
  };
  const built = await (await made).build({ ...loadProgram(shippedPath("guest", "prebuilt", "reporter")), defines });
  return built.status === "built" ? built.image.elf : undefined;
}

function sectionsOf(elf: Elf, prefix: string): (SectionToWrite & { contents: Buffer | number })[] {
  return loadedPieces(elf).flatMap(({ address, virtualAddress, bytes, memorySize, writable, executable }, index) =>
    [
      {
        name: `.${prefix}${index}`,
        address: virtualAddress,
        loadAddress: address,
        contents: Buffer.from(bytes),
        writable,
        executable,
      },
      {
        name: `.${prefix}${index}.bss`,
        address: virtualAddress + bytes.length,
        contents: memorySize - bytes.length,
        writable,
      },
    ].filter(({ contents }) => (typeof contents === "number" ? contents : contents.length) > 0),
  );
}

/** Undefined if the reporter cannot go there. */
export async function withReporter(
  builder: Builder,
  elf: Elf,
  act: LastAct,
  place: number,
): Promise<Image | undefined> {
  const target = builder.target as RiscvTarget;
  const reporter = await buildReporter(builder, elf, act, place);
  if (!reporter) return undefined;
  const sections = [...sectionsOf(elf, "program"), ...sectionsOf(reporter, "reporter")];
  const putJump = (from: number, to: number): void => {
    const jump = instructionSetFor(target.isa).encode("jal", { rd: 0, imm: to - from });
    for (const { address, contents } of sections)
      if (typeof contents !== "number" && from >= address && from + 4 <= address + contents.length)
        contents.writeUInt32LE(jump >>> 0, from - address);
  };
  const [entry, back] = ["__reporter_entry", "__reporter_return"].map((name) => reporter.symbol(name)?.address);
  // A semihosting call has one instruction on each side of its `ebreak`.
  putJump(act.kind === "semihosting" ? act.pc - 4 : act.pc, entry as number);
  if (back !== undefined) putJump(back, act.pc + 8);

  // With these symbols every runner, and the twin, takes it for an image of ours.
  const usesHtif = target.console.kind === "htif" || target.exit.kind === "htif";
  const taken = [Symbols.successSpin, Symbols.failureSpin, ...HTIF_SYMBOLS];
  const symbols = [
    ...elf.symbols.filter(({ name }) => !taken.includes(name)),
    ...taken.flatMap((name) =>
      usesHtif || !HTIF_SYMBOLS.includes(name) ? (reporter.symbol(name) ?? elf.symbol(name) ?? []) : [],
    ),
  ];
  const notes = elf.sections
    .filter(({ name, compressed }) => name.startsWith(".debug_") && !compressed)
    .map(({ name, bytes }) => ({ name, contents: bytes }));
  try {
    const { bits, flags, entry: start, riscvArch } = elf;
    const bytes = writeElf({ bits, flags, entry: start, riscvArch, symbols, notes, sections });
    return {
      path: join(await builder.tools.cache.store({ "image.elf": bytes }), "image.elf"),
      elf: parseElf(bytes, elf.name),
      warnings: "",
    };
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

const unreported = (how: string): Ending => ({ kind: "unreported", how, isFlagged: true });

/** `operands` are the two words that entry.S kept. */
function endingOf(operands: Buffer, tohost: Buffer, elf: Elf, target: RiscvTarget, act: LastAct): Ending {
  if (operands.length !== elf.bits / 4) return unreported("the report of its end was garbled");
  const [first, second] = [0, 1].map((index) =>
    elf.bits === 64 ? operands.readBigUInt64LE(8 * index) : BigInt(operands.readUInt32LE(4 * index)),
  ) as [bigint, bigint];
  if (act.kind === "semihosting") return exitedWith(exitCodeOf(Number(first), Number(BigInt.asIntN(32, second))));
  // No host was there to stop the program at a failure that another store reported.
  const earlier = htifEnding(BigInt(tohost.readUInt32LE()));
  if (earlier?.kind === "failure") return earlier;
  const address = BigInt.asUintN(elf.bits, second + BigInt(act.offset));
  if (Number(address) !== act.address)
    return unreported(`the store that ends it went to ${hex(address, 8)}, and not to ${hex(act.address, 8)}`);
  return endingOfStore(act, first, target) ?? unreported(`it ended with ${hex(first)}, which is no exit`);
}

/** Turns the reporter's own success, which proves nothing, into the ending and the signature that it reports. */
export function readReport(observation: Observation, elf: Elf, target: RiscvTarget, act: LastAct): Observation {
  const { ending, output } = observation;
  if (ending.kind !== "success") return observation;
  const report = REPORT.exec(output?.toString("latin1") ?? "");
  const bytesOf = (group: number): Buffer => Buffer.from(report?.[group] ?? "", "hex");
  return {
    ...observation,
    ending: endingOf(bytesOf(1), bytesOf(2), elf, target, act),
    output: output?.subarray(0, report?.index),
    // The bench has counted the reporter's too.
    cycles: undefined,
    signature: bytesOf(3),
  };
}
