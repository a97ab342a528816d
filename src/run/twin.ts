import { UsageError } from "../errors.js";
import { hex } from "../hex.js";
import { type Elf, requireMachine } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import { semihostingCallsIn } from "../sim/devices/semihosting.js";
import type { MachineSpec, MemoryRegion } from "../sim/spec.js";
import { contains, describeRegion } from "../target/board.js";
import type { Target } from "../target/load.js";
import { choicesOf, type RiscvTarget } from "../target/riscv.js";
import { devicesOf } from "./twin-devices.js";

export function hasTwin(target: Target): target is RiscvTarget {
  return target.arch === "riscv";
}

function cyclesPerTick({ clock_hz, timer, devices }: RiscvTarget): number {
  const hz = (timer.kind === "memory" ? timer.hz : undefined) ?? devices.find((each) => each.kind === "clint")?.hz;
  return clock_hz && hz ? Math.max(1, Math.round(clock_hz / hz)) : 1;
}

function checkFit(target: RiscvTarget, memory: readonly MemoryRegion[], elf: Elf): void {
  requireMachine(elf, "riscv");
  if (elf.bits !== target.isa.xlen) {
    throw new UsageError(
      `${elf.name} is RV${elf.bits}, and ${target.name} is RV${target.isa.xlen}. Choose another --target.`,
    );
  }
  // Only the last byte is checked: many link scripts load the ELF header just below the first section.
  const stray = elf.segments.find(
    ({ address, bytes }) => bytes.length > 0 && !memory.some((region) => contains(region, address + bytes.length - 1)),
  );
  if (stray) {
    throw new UsageError(
      `${elf.name} loads at ${hex(stray.address)}, and ${target.name} has memory only at ${memory.map(describeRegion).join(" and ")}. Choose the target that it was linked for.`,
    );
  }
}

/** The golden twin: the built-in simulator, set up with a RISC-V target's own ISA and addresses. */
export function machineSpecFor(target: Target, elf?: Elf): MachineSpec {
  if (!hasTwin(target)) {
    throw new UsageError(
      `The built-in simulator models RISC-V, which ${target.name} is not. Choose a RISC-V target${target.runner.kind === "builtin" ? ", or give this one a [runner]" : ""}.`,
    );
  }
  const { core } = target;
  const { rom, ram, harvard } = target.memory;
  const code = rom ? [{ ...rom, writable: false, ...(harvard && { fetchOnly: true }) }] : [];
  const memory = [{ base: ram.base, size: ram.size, writable: true }, ...code];
  if (elf) checkFit(target, memory, elf);
  // Other people's programs use semihosting whatever the target says, as they do HTIF.
  const callsHost = elf !== undefined && !elf.symbol(Symbols.successSpin) && semihostingCallsIn(elf).length > 0;
  return {
    isa: target.isa,
    memory,
    devices: devicesOf(target, elf),
    resetAddress: target.startsAtEntry ? undefined : target.reset,
    misaligned: core.misaligned,
    privileged: core.csrs,
    userMode: core.user_mode,
    pmpEntries: core.pmp_entries,
    vectoredOnly: core.vectored_traps,
    ...choicesOf(core),
    resetTrapVector: core.reset_trap_vector,
    semihosting: callsHost || target.console.kind === "semihosting" || target.exit.kind === "semihosting",
    // Our own port never asks for the time.
    ...(callsHost && { clockHz: target.clock_hz }),
    cycleCosts: target.cycles,
    cyclesPerTick: cyclesPerTick(target),
  };
}
