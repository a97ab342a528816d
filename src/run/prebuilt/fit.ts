// Why an ELF that was built elsewhere cannot run on a target.
import { hex } from "../../hex.js";
import { type Elf, loadedPieces } from "../../image/elf.js";
import { Cause, csrName } from "../../isa/csrs.js";
import { disassemble } from "../../isa/disassemble.js";
import { traitsOf } from "../../isa/effects.js";
import { decodeOnAnyCore } from "../../isa/instruction-set.js";
import { unmodelledIn } from "../../isa/isa.js";
import { formatIsa, readToolsIsa } from "../../isa/isa-string.js";
import { contains, describeRegion } from "../../target/board.js";
import type { Target } from "../../target/load.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { beyondIsa } from "../advice.js";
import { lacking } from "../strays.js";

const HOST_MACHINES: Record<string, string> = { x64: "x86-64", ia32: "x86", arm64: "aarch64", riscv64: "riscv" };

/** The last trap that a run on the twin took. */
export interface LastTrap {
  readonly cause: number;
  readonly pc: number;
  /** The instruction, if it could be read. */
  readonly bits: number | undefined;
}

function machineMisfit(elf: Elf, target: Target): string | undefined {
  const machine = target.arch === "host" ? (HOST_MACHINES[process.arch] ?? process.arch) : target.arch;
  if (machine !== "other" && elf.machine !== machine)
    return `is built for ${elf.machine}, and ${target.name} is ${machine}`;
  if (target.arch !== "riscv") return undefined;
  if (!elf.littleEndian) return `is big-endian, and ${target.name} is not`;
  return elf.bits === target.isa.xlen ? undefined : `is RV${elf.bits}, and ${target.name} is RV${target.isa.xlen}`;
}

function addressMisfit(elf: Elf, target: Target): string | undefined {
  // The AVR's tools give its memories addresses of their own.
  if (!("memory" in target) || target.arch === "avr") return undefined;
  const regions = [target.memory.rom, target.memory.ram].filter((region) => region !== undefined);
  const pieces = loadedPieces(elf);
  const ranges = pieces.flatMap(({ address, virtualAddress, bytes, memorySize, writable }) => [
    { base: address, size: address === virtualAddress ? memorySize : bytes.length },
    // Data that start-up code copies. Other virtual addresses are for paging to map.
    ...(writable && regions.some((region) => contains(region, elf.entry))
      ? [{ base: virtualAddress, size: memorySize }]
      : []),
  ]);
  const isHeld = (address: number): boolean => regions.some((region) => contains(region, address));
  const stray = ranges.find(({ base, size }) => size > 0 && !(isHeld(base) && isHeld(base + size - 1)));
  if (stray) {
    return `needs memory from ${hex(stray.base)} to ${hex(stray.base + stray.size - 1)}; ${target.name} has only ${regions.map(describeRegion).join(" and ")}. Link it for that`;
  }
  const holdsReset = pieces.some(({ address, bytes }) => contains({ base: address, size: bytes.length }, target.reset));
  // Only an ELF says where to start. Any other format leaves that to the core.
  const { runner } = target;
  const isFlat = runner.kind === "command" && !runner.command.some((word) => word.includes("{elf}"));
  if (target.startsAtEntry && !isFlat) return undefined;
  const start = `starts at ${hex(elf.entry)}, and ${target.name} at ${hex(target.reset)}`;
  return holdsReset ? undefined : `${start}, where it has no code. Link it for that`;
}

/** What its headers show. */
export const misfitOf = (elf: Elf, target: Target): string | undefined =>
  machineMisfit(elf, target) ?? addressMisfit(elf, target);

/**
 * What a run that failed on the twin needed. An ELF's own ISA string proves nothing: riscv-tests names all of G for
 * every test, and tries CSRs that a core may lack.
 */
export function unmetByCore(elf: Elf, target: RiscvTarget, { cause, pc, bits }: LastTrap): string | undefined {
  const place = `at ${hex(pc, 8)}`;
  if (cause === Cause.misalignedLoad || cause === Cause.misalignedStore)
    return target.core.misaligned === "trap"
      ? `needs a misaligned access ${place}, on which ${target.name} traps`
      : undefined;
  if (cause !== Cause.illegalInstruction || bits === undefined) return undefined;
  const named = readToolsIsa(elf.riscvArch);
  const beyond = named ? beyondIsa(named, target.isa) : [];
  const has = `${target.name} is ${formatIsa(target.isa)}`;
  const decoded = decodeOnAnyCore(bits, target.isa);
  if (!decoded) {
    // All zeros is meant to trap, and is what a jump into empty memory finds.
    const unmodelled = named && bits !== 0 ? unmodelledIn(named) : [];
    return unmodelled.length > 0
      ? `needs ${unmodelled.join(" or ")} for ${hex(bits, 8)} ${place}; ${has}, and its twin does not model that`
      : undefined;
  }
  const instruction = `\`${disassemble(decoded)}\` ${place}`;
  const needs = lacking(decoded, target);
  if (needs) return `needs ${needs} for ${instruction}; ${has}`;
  if (traitsOf(decoded.base).kind !== "csr") return undefined;
  const built = beyond.length > 0 ? `, and it was built for ${beyond.join(", ")} too` : "";
  return `needs the CSR ${csrName(decoded.imm)} for ${instruction}; ${has}${built}`;
}
