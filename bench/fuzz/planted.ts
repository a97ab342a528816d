// A core with one planted bug, of either kind.
import type { CoreRunner } from "../../src/fuzz/tester.js";
import type { RiscvTarget } from "../../src/target/riscv.js";

export interface Planted {
  readonly name: string;
  readonly target: RiscvTarget;
  /** In place of the target's own. */
  readonly runner?: CoreRunner;
  /** The first program of the fixed suites that fails on it, if any does. */
  caughtBy(): Promise<string | undefined>;
}

/** Makes a value on first use. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
