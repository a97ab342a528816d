import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { UsageError } from "../errors.js";
import { EF_RISCV_RVE, type Elf } from "../image/elf.js";
import { findExecutable } from "../process/which.js";
import type { Target } from "../target/load.js";

/** Plain `gdb` comes last: some systems build it for every architecture, and some only for their own. */
const NAMES: Record<Target["arch"], string[]> = {
  riscv: ["gdb-multiarch", "riscv64-unknown-elf-gdb", "riscv32-unknown-elf-gdb", "riscv-none-elf-gdb", "gdb"],
  arm: ["gdb-multiarch", "arm-none-eabi-gdb", "gdb"],
  avr: ["avr-gdb", "gdb-multiarch", "gdb"],
  other: ["gdb-multiarch", "gdb"],
  host: ["gdb", "gdb-multiarch"],
};

export function findGdb(arch: Target["arch"], chosen?: string): string {
  const path = (chosen === undefined ? NAMES[arch] : [chosen]).map(findExecutable).find(Boolean);
  if (path) return path;
  throw new UsageError(
    chosen === undefined
      ? "GDB was not found. Install the package gdb-multiarch, or name yours with --gdb."
      : `The debugger "${chosen}" was not found. Give its full path, or leave out --gdb.`,
  );
}

const ELF64_FLAGS_OFFSET = 48;

/** GDB takes an RV64E image for a 32-bit one and will not attach, so it gets a copy that is not marked as E. */
export function imageForGdb(path: string, elf: Elf | undefined, folder: string): string {
  if (elf?.machine !== "riscv" || elf.bits !== 64 || !(elf.flags & EF_RISCV_RVE)) return path;
  const [bytes, copy] = [readFileSync(path), join(folder, `gdb-${basename(path)}`)];
  bytes.writeUInt32LE(elf.flags - EF_RISCV_RVE, ELF64_FLAGS_OFFSET);
  writeFileSync(copy, bytes);
  return copy;
}

export function gdbCommand(gdb: string, elfPath: string, commands: readonly string[], batch = false): string[] {
  const all = ["set confirm off", ...commands];
  return [gdb, "-q", ...(batch ? ["-batch"] : []), ...all.flatMap((command) => ["-ex", command]), elfPath];
}
