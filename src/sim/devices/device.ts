import type { GuestConsole } from "../console.js";
import type { HartState } from "../hart-state.js";
import type { Memory } from "../memory.js";
import type { Privileged } from "../privileged.js";
import type { Timer } from "../timer.js";

/** What a device can reach. */
export interface DeviceHost {
  readonly hart: HartState;
  readonly memory: Memory;
  readonly privileged: Privileged;
  readonly timer: Timer;
  readonly console: GuestConsole;
  exit(code: number): void;
}

/** A part of the machine that a snapshot copies. Its state is flat, and its fields are never changed in place. */
export interface Stateful {
  state: object;
}

/** A device's interrupt output. */
export interface Wire {
  isRaised(): boolean;
  set(isRaised: boolean): void;
}

export interface Device {
  readonly address: number;
  readonly size: number;
  state?: object;
  /** Left out where reads give 0. */
  read?(offset: number, bytes: number): bigint;
  write?(offset: number, bytes: number, value: bigint): void;
  /** Told when input has come for the console. */
  noticeInput?(): void;
}

/** A 64-bit register that can be read and written in parts. */
export function register64(address: number, get: () => bigint, set: (value: bigint) => void): Device {
  return {
    address,
    size: 8,
    read: (offset) => get() >> BigInt(8 * offset),
    write(offset, bytes, value) {
      const shift = BigInt(8 * offset);
      const mask = ((1n << BigInt(8 * bytes)) - 1n) << shift;
      set(BigInt.asUintN(64, (get() & ~mask) | (value << shift)));
    },
  };
}
