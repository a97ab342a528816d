// The code that finds out whether a core has a counter, and measures with it.
import { type Code, ignoringTrap, SETTLE, skipIf, skipIfTraps } from "../code.js";
import type { SystemCore } from "../core.js";

export type Counter = "cycle" | "instret";
export const COUNTERS: readonly Counter[] = ["cycle", "instret"];
/** More than a counter gains within a case, even on an emulator that follows a busy computer's clock. */
export const FAR = 0x3000_0000;

/**
 * Leaves the case on a core without the counter: one where it traps, or reads as zero whatever is written.
 * A core that claims Zicntr has both counters or neither.
 */
export function needs(counter: Counter, core: SystemCore): Code {
  if (!core.hasMachineMode) return "";
  const probed = core.has("zicntr") ? COUNTERS : [counter];
  return [
    skipIfTraps(`csrr a1, m${counter}; bnez a1, 7f`),
    probed.map((each) => [ignoringTrap([`csrsi m${each}, 16`, SETTLE, `csrr t0, m${each}; or a1, a1, t0`])]),
    [skipIf("beqz a1"), "7:; jal forget_trap"],
  ];
}

/** Leaves in a0 what a counter gains across the code. Its width is not known to be more than 32 bits. */
export function gain(csr: string, code: Code, { xlen }: SystemCore): Code {
  return [`csrr a1, ${csr}`, code, `csrr a0, ${csr}; ${xlen === 64 ? "subw" : "sub"} a0, a0, a1`];
}
