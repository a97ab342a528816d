import type { Operands } from "../../isa/encoding.js";

/** The values of rs1, rs2 and rs3. Of two that name one register the first counts, and an address is not among them. */
export type Values = readonly bigint[];

/** What the instructions around the one under test do with its registers. `source` counts from 0, for rs1. */
export type Timing =
  | { readonly kind: "settled" }
  /** The source holds `stale` until an instruction `distance` earlier writes it. */
  | {
      readonly kind: "fed";
      readonly source: number;
      readonly by: "move" | "load" | "two moves";
      readonly distance: number;
      readonly stale: bigint;
    }
  | { readonly kind: "read"; readonly by: "rs1" | "rs2" | "store" | "branch"; readonly distance: number }
  | { readonly kind: "source overwritten"; readonly source: number; readonly stale: bigint }
  | { readonly kind: "result overwritten" }
  | { readonly kind: "repeated" }
  /** A compressed instruction before it puts it across two words. */
  | { readonly kind: "straddling" }
  /** A taken branch jumps over it, so it must do nothing. */
  | { readonly kind: "skipped" };

/** One execution of the instruction under test. */
export interface Case {
  /** The instruction's own fields. */
  readonly operands: Partial<Operands>;
  readonly values: Values;
  /** Bits that the encoding leaves free: an atomic's aq and rl. */
  readonly extraBits?: number;
  /** The address, counted from the start of the memory window or from the jump's target. */
  readonly lane?: number;
  /** What the memory window holds, as one little-endian number. */
  readonly memory?: bigint;
  readonly fcsr?: number;
  /** For a store-conditional: another one has used up the reservation. */
  readonly unreserved?: boolean;
  readonly timing?: Timing;
  /** Also check that the instruction writes its own destination, and not the register that its bits might suggest. */
  readonly checksOtherRegister?: boolean;
}
