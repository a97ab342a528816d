// `build`: images for somebody else's runner, and a manifest that says what a right run looks like.

import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Builder, Image } from "../build/builder.js";
import { firstError } from "../build/messages.js";
import { imageSize } from "../build/needs.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";
import { expectationsOf } from "../image/expectations.js";
import type { ImageFormat, WordBits } from "../image/formats.js";
import { encodeImage } from "../image/memories.js";
import { readExpected } from "../program/expected.js";
import { formatHash } from "../program/fnv.js";
import type { Program } from "../program/program.js";
import type { Target } from "../target/load.js";
import { EXIT_STATUS } from "./evidence.js";
import { type Manifest, type ManifestEntry, PROBE_SYMBOLS } from "./manifest.js";
import { provenanceOf } from "./record.js";
import { openSession, type SessionOptions } from "./session.js";

export interface BuildOptions extends SessionOptions {
  readonly out: string;
  readonly format?: ImageFormat;
  /** The width of a `vmem` line. The default is 32. */
  readonly wordBits?: WordBits;
}

export const MANIFEST_NAME = "manifest.json";

function loadAddressOf(target: Target): number | undefined {
  return "memory" in target ? (target.memory.rom ?? target.memory.ram).base : undefined;
}

function encode({ path, elf }: Image, target: Target, options: BuildOptions, memory?: "ram"): string | Buffer {
  if (!elf || !("memory" in target)) return readFileSync(path);
  return encodeImage(path, elf, target.memory, { format: options.format ?? "elf", wordBits: options.wordBits, memory });
}

/** An ELF holds every memory, and the other formats one each. */
function ramAddressOf(target: Target, { format = "elf" }: BuildOptions): number | undefined {
  return format !== "elf" && "memory" in target && target.memory.rom ? target.memory.ram.base : undefined;
}

function addressesIn(elf: Elf, { mode }: Builder): ManifestEntry["addresses"] {
  const found = Object.entries(PROBE_SYMBOLS).flatMap(([key, name]) => {
    const symbol = key === "outputBuffer" && mode !== "standalone" ? undefined : elf.symbol(name);
    return symbol ? [[key, hex(symbol.address, 8)]] : [];
  });
  return Object.fromEntries(found);
}

function resultsLeftBy(elf: Elf | undefined): ManifestEntry["results"] {
  const expected = expectationsOf(elf);
  if (!expected || expected.channel === "console") return undefined;
  return expected.checks.map(({ what, digits, address, register }) => ({
    ...{ what, value: `0x${digits}`, register },
    address: address === undefined ? undefined : hex(address, 8),
  }));
}

async function exportProgram(builder: Builder, program: Program, options: BuildOptions): Promise<ManifestEntry> {
  const names = { program: program.name, suite: program.suite ?? null };
  const expected = readExpected(program);
  const built = await builder.build(program);
  const file = `${program.name}.${options.format ?? "elf"}`;
  const hasRamFile = ramAddressOf(builder.target, options) !== undefined;
  const ramFile = hasRamFile ? `${program.name}.ram.${options.format}` : undefined;
  // An image from an earlier build must not be run in the belief that it is this one.
  if (built.status !== "built") {
    for (const name of [file, ramFile ?? file]) rmSync(join(options.out, name), { force: true });
  }
  if (built.status === "skipped") return { ...names, status: "skipped", reason: built.reason };
  if (built.status === "build-error") {
    return { ...names, status: "build-error", reason: firstError(built.message), detail: built.message };
  }
  const { elf } = built.image;
  const base = loadAddressOf(builder.target);
  writeAtomically(
    join(options.out, file),
    encode(built.image, builder.target, options),
    base === undefined ? 0o777 : undefined,
  );
  if (ramFile) writeAtomically(join(options.out, ramFile), encode(built.image, builder.target, options, "ram"));
  return {
    ...names,
    status: "built",
    reason: null,
    file,
    ramFile,
    ...(elf && imageSize(elf)),
    expectedHash: expected && formatHash(expected.hashes[0] ?? 0n),
    expectedOutputBytes: expected?.outputs[0]?.length,
    addresses: elf && base !== undefined ? addressesIn(elf, builder) : undefined,
    results: resultsLeftBy(elf),
  };
}

/** Writes `<out>/<program>.<format>` for each program, and `<out>/manifest.json`. */
export async function build(options: BuildOptions): Promise<Manifest> {
  const { out, format = "elf" } = options;
  if (isFile(out)) throw new UsageError(`${out} is a file. Give --out a folder.`);
  const { builder, each } = await openSession(options);
  const base = loadAddressOf(builder.target);
  if (base === undefined && format !== "elf") {
    throw new UsageError(`${builder.target.name} has no memory map for a ${format} image. Leave out --format.`);
  }
  const { success, failure, trap } = EXIT_STATUS;
  const ramBase = ramAddressOf(builder.target, options);
  const silent = base !== undefined && builder.mode !== "console";
  const manifest: Manifest = {
    schema: 1,
    kind: "build",
    provenance: provenanceOf(builder),
    format,
    loadAddress: base === undefined ? undefined : hex(base, 8),
    ramAddress: ramBase === undefined ? undefined : hex(ramBase, 8),
    exitStatusValues: silent ? { success: hex(success), failure: hex(failure), trap: hex(trap) } : undefined,
    results: await each((program) => exportProgram(builder, program, options)),
    runtimeErrors: await builder.runtimeErrors(),
  };
  writeAtomically(join(out, MANIFEST_NAME), `${JSON.stringify(manifest, null, 2)}\n`);
  return manifest;
}
