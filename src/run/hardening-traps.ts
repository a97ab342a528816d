import {
  CHECKS,
  type Check,
  type Defence,
  hardeningOf,
  PRIVILEGED_SECTION,
  SYSTEM_ALIAS_SHIFT,
  SYSTEM_SPACE,
} from "../checker/marks.js";
import { formatSize } from "../files/size.js";
import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import type { TrapReport } from "./observation.js";

interface Meaning {
  readonly name: string;
  readonly defence?: Defence;
  /** In place of the address that the core reported. */
  readonly value?: bigint;
  readonly remedy?: string;
}

const FAILED_CHECKS: Record<Check, Meaning> = {
  label: { name: "indirect call or jump to an address with no label", defence: "cfi" },
  table: { name: "index outside a jump table", defence: "cfi" },
  stack: { name: "stack pointer set outside the stack, or outside its function's frame", defence: "shadow-stack" },
  frame: { name: "an exception handler changed the frame that holds its return address", defence: "shadow-stack" },
  jump: { name: "longjmp with a jmp_buf that was changed, or whose function has returned", defence: "shadow-stack" },
  vectors: {
    name: "VTOR points at a vector table in RAM, which any store could change",
    defence: "shadow-stack",
    remedy: "Make the table const.",
  },
  mpu: { name: "the core lacks the MPU that a hardened image needs" },
};

const UDF = 0xde;
/** A push that faults leaves sp as it was, so the core may still find room to save the pc. */
const LONGEST_PUSH_BYTES = 64;
/** In CFSR. */
const [DATA_ACCESS_VIOLATION, PRECISE_BUS_ERROR, UNDEFINED_INSTRUCTION] = [1n << 1n, 1n << 9n, 1n << 16n];

const PRIVILEGE_REMEDY = `Move the store into a function with __attribute__((section("${PRIVILEGED_SECTION}"))).`;

/** Each with its first address and the one after its last (ARMv7-M reference manual, B3.2 and C1.1). */
const SYSTEM_UNITS: readonly (readonly [string, number, number])[] = [
  ["SysTick", 0xe000_e010, 0xe000_e100],
  ["the NVIC", 0xe000_e100, 0xe000_ed00],
  ["the system control block", 0xe000_ed00, 0xe000_ed90],
  ["the MPU", 0xe000_ed90, 0xe000_edf0],
  ["the NVIC", 0xe000_ef00, 0xe000_ef04],
  ["the DWT", 0xe000_1000, 0xe000_2000],
];

function systemRegister(address: number): string {
  const unit = SYSTEM_UNITS.find(([, start, end]) => address >= start && address < end);
  return `a system register${unit ? ` of ${unit[0]}` : ""}`;
}

/** The store faults on the bus, or in the MPU once src/build/harden/system-stores.ts has moved it. */
function systemStore({ cause = 0n, pc, value }: TrapReport, elf: Elf): Meaning | undefined {
  const code = elf.section(".text");
  if (!code || pc === undefined || value === undefined) return undefined;
  const [low = 0, high = 0, , mode = 0] = code.bytes.subarray(Number(pc) - code.address);
  const isUnprivilegedStore = high === 0xf8 && (low & 0x90) === 0 && (mode & 15) === 0b1110;
  const address = Number(value) - (cause & PRECISE_BUS_ERROR ? 0 : 2 ** SYSTEM_ALIAS_SHIFT);
  if (!isUnprivilegedStore || address < SYSTEM_SPACE.base || address >= SYSTEM_SPACE.base + SYSTEM_SPACE.size)
    return undefined;
  const name = `unprivileged store to ${systemRegister(address)}`;
  return { name, defence: "store-hardening", value: BigInt(address), remedy: PRIVILEGE_REMEDY };
}

/** For a run that went wrong with no fault, where the pass could not follow a system register's address. */
export function droppedStoreHint(elf: Elf | undefined): string | undefined {
  const address = elf?.symbol(Symbols.looseSystemAddress)?.address;
  if (address === undefined) return undefined;
  return `Unprivileged code passes on ${hex(address, 8)}, the address of ${systemRegister(address)}. A hardened store there has no effect, and some boards drop it with no fault. ${PRIVILEGE_REMEDY}`;
}

/** What a fault in a hardened image means, where it is the work of a defence. */
export function hardeningTrap(report: TrapReport, elf: Elf): Meaning | undefined {
  const { cause = 0n, pc, value } = report;
  const hardening = hardeningOf(elf);
  if (!hardening) return undefined;
  const { stackBase, stackBytes } = hardening;
  if (cause & DATA_ACCESS_VIOLATION && value !== undefined) {
    const region = Math.floor((Number(value) - stackBase) / stackBytes);
    if (region === 1) return { name: "unprivileged store into the shadow stack", defence: "store-hardening" };
    if (region === -1 && (pc === undefined || stackBase - Number(value) <= LONGEST_PUSH_BYTES))
      return { name: `stack overflow: raise needs.stack, or hardened_stack, above ${formatSize(stackBytes)}` };
  }
  // The core could not save the pc, since sp points at no RAM.
  if (cause & UNDEFINED_INSTRUCTION && pc === undefined && hardening.defences.includes("shadow-stack")) {
    return FAILED_CHECKS.stack;
  }
  const code = elf.section(".text");
  const at = code && pc !== undefined && cause & UNDEFINED_INSTRUCTION ? Number(pc) - code.address : -2;
  const check = Object.entries(CHECKS).find(([, operand]) => code?.bytes[at] === operand && code.bytes[at + 1] === UDF);
  return check ? FAILED_CHECKS[check[0] as Check] : systemStore(report, elf);
}
