// What a hardened image looks like from outside: all that the pass, the start-up code and the checker share.

import type { Elf } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";

export const DEFENCES = ["shadow-stack", "store-hardening", "cfi"] as const;
export type Defence = (typeof DEFENCES)[number];

/** The word before the entry of a function whose address is taken. `cmp` can hold it, and it runs as two `udf`s. */
export const LABEL = 0xde00_de00;

/** From a function's pointer, which has the Thumb bit, to its label. */
export const LABEL_OFFSET = -5;

/** The operand of the `udf` that a failed check goes to. */
export const CHECKS = {
  label: 0xc1,
  table: 0xc2,
  stack: 0xc3,
  mpu: 0xc4,
  frame: 0xc5,
  jump: 0xc6,
  vectors: 0xc7,
} as const;
export type Check = keyof typeof CHECKS;

/** FreeRTOS-MPU's section for the functions that keep their privileged stores. */
export const PRIVILEGED_SECTION = "privileged_functions";

/** The least that VTOR allows. */
export const VECTOR_ALIGNMENT = 128;

/** The private peripheral bus, which the MPU does not cover (ARMv7-M reference manual, B3.1). */
export const SYSTEM_SPACE = { base: 0xe000_0000, size: 0x10_0000 };

/** A store that is found to be for a system register gets this bit in its address, so that the MPU refuses it. */
export const SYSTEM_ALIAS_SHIFT = 28;

/** The system control space, and the debug units. The rest of the bus is left out: such numbers are seldom addresses. */
export const isSystemRegister = (address: number): boolean =>
  [0xe000e, 0xe0001, 0xe0002, 0xe0040, 0xe0041, 0xe0042].includes(Math.floor(address / 0x1000));

export interface Hardening {
  readonly defences: readonly Defence[];
  /** The stack's lowest address. */
  readonly stackBase: number;
  /** Also the size of the shadow stack, which lies straight above, and so the offset to it. */
  readonly stackBytes: number;
}

/** The link script's absolute symbols. */
export function hardeningSymbols({ defences, stackBase, stackBytes }: Hardening): Record<string, number> {
  return {
    __hardening: defences.reduce((bits, defence) => bits | (1 << DEFENCES.indexOf(defence)), 0),
    __shadow_start: stackBase + stackBytes,
    __shadow_end: stackBase + 2 * stackBytes,
  };
}

/** What an image says of itself. Undefined if it was not built as hardened. */
export function hardeningOf(elf: Elf): Hardening | undefined {
  const [bits, start, end] = [Symbols.hardening, Symbols.shadowStart, Symbols.shadowEnd].map(
    (name) => elf.symbol(name)?.address,
  );
  if (bits === undefined || start === undefined || end === undefined) return undefined;
  const defences = DEFENCES.filter((_, index) => bits & (1 << index));
  return { defences, stackBase: 2 * start - end, stackBytes: end - start };
}
