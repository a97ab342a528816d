import { effectsOf, traitsOf } from "../../isa/effects.js";
import type { RegisterRef } from "../../isa/registers.js";
import type { Range } from "../../sim/injector.js";
import { Slot } from "../../sim/stepper.js";
import { type Cells, FLOAT_CELLS } from "./cells.js";
import { type Golden, keepStepping } from "./golden.js";
import { addressIn } from "./moments.js";

/**
 * An event is a cell times four, plus one of these. A cell that `feeds` matters only if what its instruction writes
 * does; any other `read` always matters. `retire` ends an instruction's events, and has no cell.
 */
export const Kind = { read: 0, feeds: 1, write: 2, retire: 3 } as const;

export interface AccessLog {
  readonly events: Uint32Array;
  /** The moment after the last instruction that was followed. */
  readonly end: number;
  /** The blocks that are used, but have no cells. */
  readonly otherBlocks: ReadonlySet<number>;
}

export const blockOf = (address: number): number => Math.floor(address / 256);

/** Some six million instructions, in 100 MB. Pages that stay empty cost nothing. */
const MOST_EVENTS = 25e6;
const [A0, A1] = [10, 11];

interface Use {
  readonly reads: readonly number[];
  readonly feeds: readonly number[];
  readonly writes: readonly number[];
  /** Each with its distance from the last one, whose address the stepper shows. */
  readonly accesses: readonly { readonly offset: number; readonly bytes: number }[];
  /** How it reads those bytes, if it does. */
  readonly loads: number | undefined;
}

const NO_USE: Use = { reads: [], feeds: [], writes: [], accesses: [], loads: undefined };

const cellOf = ({ file, index }: RegisterRef): number => index + (file === "f" ? FLOAT_CELLS : 0);

function useOf({ machine }: Golden, bits: number): Use {
  const decoded = machine.instructionSet.decode(bits >>> 0);
  if (!decoded) return NO_USE;
  const { kind, float, systemOperation } = traitsOf(decoded.base);
  // A semihosting call takes its arguments from registers that no field names.
  if (systemOperation === "ebreak") return { ...NO_USE, reads: [A0, A1] };
  const { reads, writes, accesses } = effectsOf(decoded);
  const [last] = accesses.slice(-1);
  // These cannot trap, set no flag, and take the same cycles whatever their operands.
  const isPure = kind === "compute" && !float;
  const feeds = (cell: number): boolean => isPure || (kind === "store" && cell !== last?.base);
  return {
    reads: reads.map(cellOf).filter((cell) => !feeds(cell)),
    feeds: reads.map(cellOf).filter(feeds),
    writes: writes.map(cellOf),
    accesses: accesses.map(({ offset, bytes }) => ({ offset: offset - (last?.offset ?? 0), bytes })),
    loads: kind === "load" ? Kind.feeds : last?.into || kind === "store-conditional" ? Kind.read : undefined,
  };
}

export async function logAccesses(
  golden: Golden,
  from: number,
  cells: Cells,
  signal?: AbortSignal,
): Promise<AccessLog> {
  const { machine, injector, facts, spec } = golden;
  const [stepper, uses, otherBlocks] = [machine.stepper(), new Map<number, Use>(), new Set<number>()];
  const events = new Uint32Array(MOST_EVENTS);
  let [length, retired, end, lastBlock] = [0, 0, from, -1];
  const note = (cell: number, kind: number): void => {
    events[length++] = 4 * cell + kind;
  };
  const noteBytes = (address: number, size: number, kind: number = Kind.read): void => {
    for (let at = address; at < address + size; at++) {
      const cell = cells.at(at);
      if (cell !== undefined) note(cell, kind);
      else if (blockOf(at) !== lastBlock) {
        lastBlock = blockOf(at);
        otherBlocks.add(lastBlock);
      }
    }
  };
  /** Whether a store goes to memory that has cells. */
  const isKept = (address: number, size: number): boolean => {
    if (injector.isDevice(address)) return false;
    for (let at = address; at < address + size; at++) if (cells.at(at) === undefined) return false;
    return true;
  };

  await golden.goTo(from, signal);
  golden.leave();
  const byDevices: Range[] = [];
  injector.watchDevices((address, size) => {
    noteBytes(address, size);
    byDevices.push({ address, size });
  });
  await keepStepping(() => {
    // Cells have physical addresses, and a walk reads memory that no instruction names. So the log ends at paging.
    if (stepper.hasPageTables) return false;
    const pc = addressIn(stepper, Slot.pc, spec.isa.xlen);
    const bits = stepper.bitsAt(pc) ?? 0;
    const use = uses.get(bits) ?? (uses.set(bits, useOf(golden, bits)).get(bits) as Use);
    noteBytes(machine.codeAddress(pc), (bits & 3) === 3 ? 4 : 2);
    // An interrupt may come first, so some of these reads do not happen. That only makes fewer bits dead.
    for (const cell of use.reads) note(cell, Kind.read);
    stepper.step();
    if (machine.instructions === end) {
      for (const cell of use.feeds) note(cell, Kind.read);
      return !stepper.stop && length < MOST_EVENTS;
    }
    const address = addressIn(stepper, Slot.accessAddress, spec.isa.xlen);
    const stores = use.accesses.length > 0 && stepper.stored;
    const isLost = stores && use.accesses.some(({ offset, bytes }) => !isKept(address + offset, bytes));
    for (const cell of use.feeds) note(cell, isLost ? Kind.read : Kind.feeds);
    for (const { offset, bytes } of use.accesses) {
      if (use.loads !== undefined) noteBytes(address + offset, bytes, use.loads);
      if (stores && !injector.isDevice(address + offset)) noteBytes(address + offset, bytes, Kind.write);
    }
    for (const cell of use.writes) note(cell, Kind.write);
    // A device may have looked before the instruction's own writes, or after them.
    for (let range = byDevices.pop(); range; range = byDevices.pop()) noteBytes(range.address, range.size);
    note(0, Kind.retire);
    if (length > MOST_EVENTS) return false;
    retired = length;
    return ++end < facts.instructions;
  }, signal);
  injector.watchDevices(undefined);
  return { events: events.subarray(0, retired), end, otherBlocks };
}
