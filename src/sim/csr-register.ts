import { HIGH_HALF } from "../isa/csrs.js";
import type { Counters } from "./counters.js";
import type { HartState } from "./hart-state.js";
import type { Privileged } from "./privileged.js";
import type { MachineSpec } from "./spec.js";
import type { Timer } from "./timer.js";

export interface CsrRegister {
  read(): bigint;
  /** What setting or clearing bits starts from, where that is not what a read gives. */
  readForUpdate?(): bigint;
  /** Left out where writes are ignored. */
  write?(value: bigint): void;
}

export interface CsrParts {
  readonly spec: MachineSpec;
  readonly hart: HartState;
  readonly privileged: Privileged;
  readonly counters: Counters;
  readonly timer: Timer;
}

export type CsrEntries = [number, CsrRegister][];

export const low32 = (value: bigint): number => Number(BigInt.asUintN(32, value));

/** A field of a part's state. A restore replaces the whole state, so it is looked up each time. */
export function stored<Key extends string>(part: { state: Record<NoInfer<Key>, bigint> }, key: Key): CsrRegister {
  return {
    read: () => part.state[key],
    write(value) {
      part.state[key] = value;
    },
  };
}

export function storedNumber<Key extends string>(part: { state: Record<NoInfer<Key>, number> }, key: Key): CsrRegister {
  return {
    read: () => BigInt(part.state[key]),
    write(value) {
      part.state[key] = low32(value);
    },
  };
}

/** A 64-bit register, which RV32 sees as two halves. */
export function wide({ hart }: CsrParts, number: number, whole: CsrRegister, high = number + HIGH_HALF): CsrEntries {
  if (hart.xlen === 64) return [[number, whole]];
  const { read, write } = whole;
  const half = (shift: bigint): CsrRegister => ({
    read: () => BigInt.asUintN(32, read() >> shift),
    write: (value) => write?.((read() & ~(0xffffffffn << shift)) | (value << shift)),
  });
  return [
    [number, half(0n)],
    [high, half(32n)],
  ];
}
