export { Cause } from "../isa/csrs.js";

const EXCEPTION_NAMES: Record<number, string> = {
  0: "instruction address misaligned",
  1: "instruction access fault",
  2: "illegal instruction",
  3: "breakpoint",
  4: "load address misaligned",
  5: "load access fault",
  6: "store address misaligned",
  7: "store access fault",
  8: "environment call from user mode",
  9: "environment call from supervisor mode",
  11: "environment call from machine mode",
  12: "instruction page fault",
  13: "load page fault",
  15: "store page fault",
};

const INTERRUPT_NAMES: Record<number, string> = {
  1: "supervisor software interrupt",
  3: "software interrupt",
  5: "supervisor timer interrupt",
  7: "timer interrupt",
  9: "supervisor external interrupt",
  11: "external interrupt",
};

export function causeName(cause: number, interrupt = false): string {
  return interrupt
    ? (INTERRUPT_NAMES[cause] ?? `interrupt ${cause}`)
    : (EXCEPTION_NAMES[cause] ?? `exception ${cause}`);
}

export interface Trap {
  /** mcause, without its interrupt bit. */
  readonly cause: number;
  readonly interrupt: boolean;
  readonly name: string;
  readonly pc: bigint;
  /** mtval: the faulting address, or an illegal instruction's bits. */
  readonly value: bigint;
}

export interface Watchpoint {
  readonly address: number;
  readonly length: number;
  readonly on: "read" | "write" | "access";
}

/** Why a machine stopped. It can go on after any of these but `exit` and `trap`. */
export type Stop =
  | { readonly kind: "exit"; readonly code: number }
  /** A trap that the guest cannot handle. */
  | { readonly kind: "trap"; readonly trap: Trap }
  /** A jump to itself that no interrupt can end. */
  | { readonly kind: "spin"; readonly pc: bigint }
  /** `wfi`, with nothing to wake it. */
  | { readonly kind: "asleep"; readonly pc: bigint }
  /** It has run as many instructions as it was asked to. */
  | { readonly kind: "limit" }
  /** These two stop before the instruction takes effect. */
  | { readonly kind: "breakpoint" }
  | { readonly kind: "watchpoint"; readonly watchpoint: Watchpoint }
  | { readonly kind: "time-limit" }
  | { readonly kind: "output-limit" };
