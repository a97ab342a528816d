import type { Elf } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import { causeName } from "../sim/stop.js";
import type { Target } from "../target/load.js";
import type { TrapReport } from "./observation.js";

const ARM_EXCEPTIONS: Record<number, string> = {
  2: "NMI",
  3: "HardFault",
  4: "MemManage",
  5: "BusFault",
  6: "UsageFault",
  7: "SecureFault",
  11: "unexpected SVCall",
  12: "DebugMonitor",
  14: "unexpected PendSV",
  15: "unexpected SysTick",
};

/** The bits of CFSR (ARMv7-M Architecture Reference Manual, B3.2.15), the first causes before what follows from them. */
const ARM_FAULTS: readonly [number, string][] = [
  [0, "MemManage: instruction fetch not permitted"],
  [1, "MemManage: load or store not permitted"],
  [8, "BusFault: instruction fetch failed"],
  [9, "BusFault: load or store failed"],
  [10, "BusFault: an earlier store failed"],
  [16, "UsageFault: undefined instruction"],
  [17, "UsageFault: jump to an address without the Thumb bit"],
  [18, "UsageFault: bad exception return"],
  [19, "UsageFault: no such coprocessor"],
  [20, "UsageFault: stack overflow"],
  [24, "UsageFault: unaligned load or store"],
  [25, "UsageFault: division by zero"],
];
const ARM_STACKING = 0b11_1000_0011_1000;
const ARM_ADDRESS_VALID = 0x8080;
const CFSR_BITS = 26;
const ARM_FIRST_INTERRUPT = 16;
const UNKNOWN_PC = 0xffff_ffffn;

/** See guest/ports/arm/fault.S. A fault that was escalated to HardFault goes by its own name. */
function armTrap(cause: bigint, pc: bigint, value: bigint): TrapReport {
  const [exception, status] = [Number(cause) >>> CFSR_BITS, Number(cause) % 2 ** CFSR_BITS];
  const fault = ARM_FAULTS.find(([bit]) => status & (1 << bit))?.[1];
  const name = fault ?? ARM_EXCEPTIONS[exception] ?? `unexpected interrupt ${exception - ARM_FIRST_INTERRUPT}`;
  const frameLost = pc === UNKNOWN_PC || (status & ARM_STACKING) !== 0;
  return {
    name: frameLost ? `${name}, with a bad stack pointer` : name,
    cause,
    pc: frameLost ? undefined : pc,
    value: status & ARM_ADDRESS_VALID ? value : undefined,
  };
}

/** Whose trap handler an image holds. Of the Arm cores, only a Cortex-M has one of ours. */
export function archOf(elf: Elf): Target["arch"] {
  if (elf.machine === "arm") return elf.symbol(Symbols.trapHandler) ? "arm" : "other";
  return elf.machine === "riscv" || elf.machine === "avr" ? elf.machine : "other";
}

/** Makes sense of the three words, each of `bits` bits, that a trap handler reports. */
export function describeTrap(
  arch: Target["arch"],
  [cause = 0n, pc = 0n, value = 0n]: bigint[],
  bits: number,
): TrapReport {
  if (arch === "arm") return armTrap(cause, pc, value);
  if (arch === "avr") return { name: `unexpected interrupt (vector ${cause})`, cause, pc };
  if (arch !== "riscv") return { name: `trap with cause 0x${cause.toString(16)}`, cause, pc, value };
  // The top bit of mcause marks an interrupt.
  const code = BigInt.asUintN(bits - 1, cause);
  return { name: causeName(Number(code), code !== cause), cause: code, pc, value };
}
