import type { CycleCosts } from "../isa/costs.js";
import type { CoreChoices } from "../isa/csrs.js";
import type { Isa } from "../isa/isa.js";

export interface MemoryRegion {
  readonly base: number;
  readonly size: number;
  /** False for ROM: the image is loaded into it, and a store to it faults. */
  readonly writable: boolean;
  /** A Harvard core's ROM: no load reaches it, and nothing is fetched from elsewhere. It may overlap the RAM. */
  readonly fetchOnly?: boolean;
}

/** The masked bits of the register at `address` equal `value` when this holds, and differ from it otherwise. */
export interface StatusBits {
  readonly address: number;
  readonly mask: number;
  readonly value: number;
  /** Always, while console input waits, or once the timer has reached a count. */
  readonly when: "always" | "input" | { readonly ticks: number };
}

/** A register with any of these jobs. Without one, it reads as `value` and ignores writes. */
export interface RegisterSpec {
  readonly kind: "register";
  readonly address: number;
  readonly bytes: number;
  readonly value?: number;
  /** Those of neighbouring registers too, since a wide read takes them in. */
  readonly status?: readonly StatusBits[];
  /** A write prints its low byte, unless it is the next of the `setup` values that come before any character. */
  readonly prints?: boolean;
  readonly setup?: readonly number[];
  /** A read takes a character of the console's input. */
  readonly receives?: boolean;
  /** A read gives the timer's count. */
  readonly counts?: { readonly down: boolean; readonly divider: number };
  readonly restartsTimer?: boolean;
  readonly exit?: { readonly success: number; readonly failure?: number };
}

export type DeviceSpec =
  | RegisterSpec
  /** With `source`, its interrupt goes to that input of the PLIC. */
  | { readonly kind: "uart16550"; readonly address: number; readonly source?: number }
  | { readonly kind: "plic"; readonly address: number; readonly sources?: number }
  /** The SiFive test finisher of QEMU's virt board. */
  | { readonly kind: "finisher"; readonly address: number }
  /** msip at +0, mtimecmp at +0x4000, mtime at +0xbff8. */
  | { readonly kind: "clint"; readonly address: number }
  /** A bare machine timer: mtime at `address`, and mtimecmp, if there is one, at `compare`. */
  | { readonly kind: "timer"; readonly address: number; readonly compare?: number; readonly countsDown?: boolean }
  /** The external interrupt line. A store of `raise` raises it, and one of `lower` at `lowerAddress` lowers it. */
  | {
      readonly kind: "interrupt";
      readonly address: number;
      readonly raise?: number;
      readonly lower?: number;
      readonly lowerAddress?: number;
      /** The input of the PLIC that it drives instead. */
      readonly source?: number;
    }
  /** A write prints its low byte. */
  | { readonly kind: "console"; readonly address: number }
  /** Always reads as `value` and ignores writes: a ready bit, or a control register. */
  | { readonly kind: "constant"; readonly address: number; readonly value: number }
  /** A write ends the run. With `success`, that value is exit code 0; any other value is its own exit code (0 becomes 1). */
  | { readonly kind: "exit"; readonly address: number; readonly success?: number }
  /** `tohost` and `fromhost` are eight bytes each, and may lie inside RAM. */
  | { readonly kind: "htif"; readonly tohost: number; readonly fromhost?: number };

/** Everything that the built-in simulator needs to know about a target. */
export interface MachineSpec extends CoreChoices {
  readonly isa: Isa;
  readonly memory: readonly MemoryRegion[];
  readonly devices: readonly DeviceSpec[];
  /** Where execution starts. The default is the image's entry point. */
  readonly resetAddress?: number;
  readonly misaligned: "allow" | "trap";
  /** False for a core with no machine mode: its only CSRs are Zicntr's counters, and any trap halts it. */
  readonly privileged: boolean;
  readonly userMode: boolean;
  readonly pmpEntries: number;
  /** For cores, such as Ibex, whose mtvec is always vectored and 256-byte aligned. */
  readonly vectoredOnly?: boolean;
  /** mtvec at reset. The default is 0. */
  readonly resetTrapVector?: number;
  readonly semihosting: boolean;
  /** Without costs, every instruction takes one cycle. */
  readonly cycleCosts?: CycleCosts;
  /** For the clock of semihosting. The default is 100 MHz. */
  readonly clockHz?: number;
  /** Cycles for each tick of mtime. The default is 1. */
  readonly cyclesPerTick?: number;
  /** The program can neither write nor stop this one, so it gives the true time. */
  readonly protectedTimer?: "mcycle" | "mtime";
}
