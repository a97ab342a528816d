// What the last act of somebody else's program says about how it went.
import { finisherCode, registerCode } from "../../sim/devices/index.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { type Ending, exitedWith } from "../observation.js";

/** The instruction with which a program ended on the twin. */
export type LastAct =
  | { readonly kind: "semihosting"; readonly pc: number }
  | {
      readonly kind: "htif" | "exit";
      readonly pc: number;
      /** The store: `source` goes to `base` + `offset`, which was `address`. */
      readonly source: number;
      readonly base: number;
      readonly offset: number;
      readonly address: number;
      readonly bytes: number;
    };

/** Undefined for a request that is no exit. */
export const htifEnding = (request: bigint): Ending | undefined =>
  request >> 48n === 0n && request & 1n ? exitedWith(Number(request >> 1n)) : undefined;

/** `value` is what the store's register held. Undefined if that does not end a run. */
export function endingOfStore(
  act: LastAct & { bytes: number },
  value: bigint,
  { exit }: RiscvTarget,
): Ending | undefined {
  const stored = BigInt.asUintN(8 * act.bytes, value);
  if (act.kind === "htif") return htifEnding(stored);
  const code = exit.kind === "register" ? registerCode(stored, exit.success) : finisherCode(stored);
  return code === undefined ? undefined : exitedWith(code);
}
