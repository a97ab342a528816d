// Sequence bugs for the built-in simulator. Each is a pattern of the last few instructions, and what goes wrong there.
import { traitsOf } from "../../src/isa/effects.js";
import type { Decoded } from "../../src/isa/instruction.js";
import { type Cycle, type Hazard, type Retired, stepAs, stepSeeing } from "../bugs/pipeline.js";

/** The instruction that is about to run, and then those before it, the latest first. */
export type Window = readonly [Decoded, Decoded, Decoded, Decoded];

export interface SequenceBug {
  readonly name: string;
  /** Whether the bug can show here. It looks at no values, so a program that never matches cannot reach the bug. */
  matches(window: Window): boolean;
  readonly effect: Hazard;
  /** It also needs an interrupt. */
  readonly needsTrap?: boolean;
}

type Port = "rs1" | "rs2" | "rs3";

const named = (pattern: RegExp) => (decoded: Decoded) => pattern.test(decoded.base.name);
const [divides, multiplies, multipliesHigh] = [named(/^(div|rem)/), named(/^mul/), named(/^mulh/)];
const [loads, stores, branches] = [named(/^l[bhw]u?$/), named(/^s[bhw]$/), named(/^b/)];
const [isAtomic, isCsr, isJalr] = [named(/^amo/), named(/^csr/), named(/^jalr$/)];

function feeds(writer: Decoded, reader: Decoded, port: Port): boolean {
  const { destination } = traitsOf(writer.base);
  const source = traitsOf(reader.base).sources.find(({ operand }) => operand === port);
  return (
    !!source &&
    source.file === destination?.file &&
    writer.rd === reader[port] &&
    (source.file === "f" || writer.rd !== 0)
  );
}

const overwrites = (later: Decoded, earlier: Decoded): boolean =>
  traitsOf(later.base).destination?.file === traitsOf(earlier.base).destination?.file &&
  later.rd === earlier.rd &&
  later.rd !== 0;

const back = ({ before }: Cycle, distance: number): Retired => before[distance - 1] as Retired;

/** An operand is what its register held before the instruction that lies this far back. */
function stale(name: string, port: Port, distance: 1 | 2 | 3, when: (window: Window) => boolean): SequenceBug {
  return {
    name,
    matches: (window) =>
      when(window) && window.findIndex((earlier, at) => at > 0 && feeds(earlier, window[0], port)) === distance,
    effect(cycle) {
      const { commit, overwritten } = back(cycle, distance);
      return commit.write && stepSeeing(cycle.machine, commit.write.file, commit.write.index, overwritten);
    },
  };
}

/** The result of the instruction that lies this far back is written after this one's. */
const writtenLate =
  (distance: number): Hazard =>
  (cycle) => {
    const [{ write }, commit] = [back(cycle, distance).commit, cycle.machine.step()];
    if (write && commit.write) cycle.machine.writeRegister(commit.write.file, commit.write.index, write.value);
    return commit;
  };

const NOP = 0x13;

export const SIMULATOR_BUGS: readonly SequenceBug[] = [
  stale(
    "in divide, write rs1, jalr: the jalr takes the old rs1",
    "rs1",
    1,
    ([now, , older]) => isJalr(now) && divides(older),
  ),
  stale(
    "in load, branch, high multiply, branch: the last misses the load",
    "rs1",
    3,
    ([now, last, older, oldest]) => branches(now) && multipliesHigh(last) && branches(older) && loads(oldest),
  ),
  stale("an atomic's result is not forwarded to a divisor", "rs2", 1, ([now, last]) => divides(now) && isAtomic(last)),
  stale("an atomic's address is stale after a multiply", "rs1", 1, ([now, last]) => isAtomic(now) && multiplies(last)),
  stale(
    "a CSR's value is not forwarded across a store to a branch",
    "rs2",
    2,
    ([now, last, older]) => branches(now) && stores(last) && isCsr(older),
  ),
  stale("a remainder is not forwarded to a CSR write", "rs1", 1, ([now, last]) => isCsr(now) && named(/^rem/)(last)),
  stale(
    "a link is not forwarded to a multiply after a load",
    "rs2",
    1,
    ([now, last, older]) => multiplies(now) && named(/^jal$/)(last) && loads(older),
  ),
  stale(
    "a square root is not forwarded to rs3 across a store",
    "rs3",
    2,
    ([, last, older]) => stores(last) && named(/^fsqrt/)(older),
  ),
  stale(
    "a float comparison is not forwarded after a divide",
    "rs1",
    1,
    ([, last, older]) => named(/^f(eq|lt|le)/)(last) && divides(older),
  ),
  stale(
    "a store's data is stale behind two divides",
    "rs2",
    3,
    ([now, last, older]) => stores(now) && divides(last) && divides(older),
  ),
  stale(
    "a compressed store misses a byte load across a fence",
    "rs2",
    2,
    ([now, last, older]) => stores(now) && now.length === 2 && named(/^fence/)(last) && named(/^lb/)(older),
  ),
  stale(
    "a load's base is stale when it comes from a CSR after a load",
    "rs1",
    1,
    ([now, last, older]) => loads(now) && isCsr(last) && loads(older),
  ),
  {
    name: "a quotient overwrites a later byte load, across a branch",
    matches: ([now, last, older]) => named(/^lb/)(now) && branches(last) && divides(older) && overwrites(now, older),
    effect: writtenLate(2),
  },
  {
    name: "a float divide overwrites a later sign injection",
    matches: ([now, last]) => named(/^fsgnjx/)(now) && named(/^fdiv/)(last) && overwrites(now, last),
    effect: writtenLate(1),
  },
  {
    name: "the third of three high multiplies gives the first one's result",
    matches: ([now, last, older]) => [now, last, older].every(multipliesHigh) && now.base !== older.base,
    effect: writtenLate(2),
  },
  {
    name: "a second atomic on one word reads what the first did",
    matches: ([now, last, older]) => isAtomic(now) && isAtomic(last) && stores(older),
    effect(cycle) {
      const [earlier, { machine, next }] = [back(cycle, 1).commit, cycle];
      return earlier.store?.address === machine.readRegister("x", next.rs1) ? writtenLate(1)(cycle) : undefined;
    },
  },
  {
    name: "a word store is lost after a byte and a halfword store to that word",
    matches: ([now, last, older]) =>
      now.base.name === "sw" && now.length === 4 && last.base.name === "sh" && older.base.name === "sb",
    effect(cycle) {
      const { machine, next } = cycle;
      const word = (machine.readRegister("x", next.rs1) + BigInt(next.imm)) / 4n;
      const isSame = [1, 2].every((distance) => (back(cycle, distance).commit.store?.address ?? 0n) / 4n === word);
      return isSame ? stepAs(machine, NOP) : undefined;
    },
  },
  {
    name: "a divide across a line's end loses its upper half after a compressed branch",
    matches: ([now, last]) => divides(now) && branches(last) && last.length === 2,
    effect: ({ machine, next }) => (machine.pc % 32n === 30n ? stepAs(machine, next.bits & 0xffff) : undefined),
  },
  {
    name: "an exception cancels the write-back of the divide before it",
    matches: ([now, last]) => now.base.name === "ecall" && divides(last),
    effect(cycle) {
      const { commit, overwritten } = back(cycle, 1);
      if (commit.write) cycle.machine.writeRegister("x", commit.write.index, overwritten);
      return undefined;
    },
  },
  {
    name: "an interrupt cancels the write-back of the high multiply before it",
    needsTrap: true,
    matches: ([, last]) => multipliesHigh(last),
    effect(cycle) {
      const [{ commit: earlier, overwritten }, commit] = [back(cycle, 1), cycle.machine.step()];
      if (commit.trap?.interrupt && earlier.write) cycle.machine.writeRegister("x", earlier.write.index, overwritten);
      return commit;
    },
  },
];

export const hazardOf =
  ({ matches, effect }: SequenceBug): Hazard =>
  (cycle) => {
    const [last, older, oldest] = cycle.before;
    return last && older && oldest && matches([cycle.next, last.decoded, older.decoded, oldest.decoded])
      ? effect(cycle)
      : undefined;
  };
