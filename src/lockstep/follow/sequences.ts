// Instructions such as `cm.push`, which write many registers or words. Spike shows one on a single line, Ibex on a line
// for each step, and others show only a part. The manual leaves the order of the steps open, so any order is accepted.
import { effectsOf, kindOf, type MemoryAccess } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import { Slot } from "../../sim/stepper.js";
import type { Trap } from "../../sim/stop.js";
import { type Entry, NONE, type Part } from "../trace/entry.js";
import { type Mismatch, valueMismatch } from "./finding.js";
import { Writer } from "./memory-ledger.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

interface PlacedAccess extends MemoryAccess {
  readonly address: number;
  /** For a store of a known register. */
  readonly value: bigint | undefined;
}

export class Sequences {
  /** Whether the last one's result, and so where it returns to, was known. */
  wasKnown = true;
  trap: Trap | undefined;
  /** What the earlier lines of the instruction under way have shown. */
  private parts: Part[] = [];

  constructor(private readonly twin: Twin) {}

  /** Whether the line shows one of the plain instructions that the sequence stands for. */
  showsStep({ decoded }: Shape, { bits }: Entry): boolean {
    if ((bits.low & 3) !== 3 || !bits.isDefined) return false;
    const shown = this.twin.shapes.of(bits.low).decoded?.base;
    return decoded?.steps?.some(({ base }) => base === shown) ?? false;
  }

  /** Whether this step, with those before it, leaves nothing more to come. */
  isFinishedBy(shape: Shape, entry: Entry): boolean {
    const written = [...this.parts, ...entry.parts].map(({ write }) => write?.register);
    const hasReturned =
      shape.flow !== "indirect-jump" || entry.afterGap || this.twin.shapes.of(entry.bits.low).flow === shape.flow;
    return hasReturned && shape.writes.every((register) => written.includes(register));
  }

  /** Keeps a step's line until the instruction's last. */
  remember(entry: Entry): void {
    this.parts.push(...entry.parts);
  }

  /** A trap has come during the instruction, or just before it. Any of its loads and stores may have been done. */
  abandon(shape: Shape): void {
    const { twin } = this;
    this.parts = [];
    for (const { address, bytes, into, base } of this.placeAccesses(shape)) {
      if (into) twin.registers.setKnown(into.index, false);
      else if (twin.registers.isKnown(base)) twin.memory.forget(address, bytes);
    }
  }

  run(shape: Shape, entry: Entry, pc: number): Mismatch | undefined {
    const { twin } = this;
    const { core, registers } = twin;
    const parts = [...this.parts, ...entry.parts];
    const accesses = this.placeAccesses(shape);
    const hasAddresses = accesses.every(({ base }) => registers.isKnown(base));
    const known = this.knownAfter(shape, hasAddresses);
    const before = [...known.keys()].map((register) => [register, core.low(register), core.high(register)] as const);
    const replaced = accesses.map(({ address, bytes }) => this.bytesAt(address, bytes));
    this.parts = [];
    this.trap = hasAddresses ? core.step() : undefined;
    if (this.trap) return undefined;
    if (!hasAddresses) this.passOver(shape, pc, accesses);

    for (const [register, isKnown] of known) registers.setKnown(register, isKnown);
    const returnsThrough = shape.flow === "indirect-jump" ? (shape.decoded?.steps?.at(-1)?.rs1 as number) : NONE;
    this.wasKnown = registers.isKnown(returnsThrough);
    const mismatch = this.compare(parts, [...known.keys()], hasAddresses ? accesses : undefined);
    if (mismatch) return mismatch;

    for (const [register, low, high] of before) {
      const isShown = parts.some(({ write }) => write?.register === register);
      if (!isShown) twin.leniency.omittedResults++;
      registers.recordWrite(register, entry.line, pc, isShown, low, high);
    }
    for (const [index, { address, bytes, from, value }] of accesses.entries()) {
      for (let byte = 0; from && hasAddresses && byte < bytes; byte++)
        twin.memory.record(
          address + byte,
          value === undefined ? Writer.nobody : entry.line,
          pc | 0,
          replaced[index]?.[byte],
        );
    }
    return undefined;
  }

  private placeAccesses({ decoded }: Shape): PlacedAccess[] {
    const { twin } = this;
    return effectsOf(decoded as Decoded).accesses.map((access) => ({
      ...access,
      address: twin.accessAddress({ rs1: access.base, imm: access.offset }),
      value: access.from && twin.registers.isKnown(access.from.index) ? twin.value(access.from.index) : undefined,
    }));
  }

  private bytesAt(address: number, length: number): Uint8Array | undefined {
    return this.twin.machine.isMemory(address, length) ? this.twin.machine.readMemory(address, length) : undefined;
  }

  /** Each register that it writes, and whether the twin will know the value. */
  private knownAfter({ decoded }: Shape, hasAddresses: boolean): Map<number, boolean> {
    const { twin } = this;
    const known = new Map<number, boolean>();
    for (const step of decoded?.steps ?? []) {
      const [written] = effectsOf(step).writes;
      if (!written) continue;
      const [address, bytes] = [twin.accessAddress(step), step.base.bytes ?? 0];
      const isLoadKnown =
        kindOf(step) !== "load" || (twin.machine.isMemory(address, bytes) && twin.memory.isKnown(address, bytes));
      known.set(written.index, hasAddresses && twin.registers.isKnown(step.rs1) && isLoadKnown);
    }
    return known;
  }

  /** In place of a step whose addresses the twin does not know. */
  private passOver({ length }: Shape, pc: number, accesses: readonly PlacedAccess[]): void {
    const { twin } = this;
    if (accesses.some(({ from }) => from)) twin.memory.forgetEverything();
    twin.pc = pc + length;
    twin.core.stop = undefined;
  }

  private compare(parts: Part[], writes: number[], accesses: PlacedAccess[] | undefined): Mismatch | undefined {
    const { twin } = this;
    const unseen = new Set(accesses);
    for (const { line, text, write, access } of parts) {
      const mismatch =
        (access && accesses && this.compareAccess(access, accesses, unseen)) ??
        (write && this.compareWrite(write, writes));
      if (mismatch) return { ...mismatch, line, text };
    }
    // A trace that has room for only one result says nothing by leaving the others out.
    if (parts.length < 2) return undefined;
    const register = writes.find((each) => !parts.some(({ write }) => write?.register === each));
    if (register !== undefined && parts.some(({ write }) => write))
      return { kind: "result", expected: twin.value(register), actual: undefined, bits: twin.xlen, register };
    const store = parts.some(({ access }) => access?.data) ? [...unseen].find(({ from }) => from) : undefined;
    return (
      store && { kind: "store-data", expected: twin.value(store.from?.index ?? 0), actual: undefined, bits: twin.xlen }
    );
  }

  private compareWrite({ register, value }: NonNullable<Part["write"]>, writes: number[]): Mismatch | undefined {
    const { twin } = this;
    if (!writes.includes(register))
      return { kind: "destination", expected: BigInt(writes.at(-1) ?? 0), actual: BigInt(register), bits: 8 };
    twin.comparedValue ||= twin.registers.isKnown(register);
    if (twin.registers.isKnown(register))
      return twin.holds(register, value)
        ? undefined
        : valueMismatch("result", twin.value(register), value, twin.xlen, register);
    twin.adopt(register, value);
    twin.leniency.unwrittenValues++;
    return undefined;
  }

  private compareAccess(
    { address, data, strobes }: NonNullable<Part["access"]>,
    accesses: readonly PlacedAccess[],
    unseen: Set<PlacedAccess>,
  ): Mismatch | undefined {
    const { twin } = this;
    // With strobes, the address may be that of a wider bus word, and the data is in its lanes.
    const lane = strobes > 0 ? 31 - Math.clz32(strobes & -strobes) : 0;
    const shown = twin.addressIn(address);
    const expected = accesses.find((each) => each.address === shown || (lane > 0 && each.address === shown + lane));
    if (!expected) {
      const next = [...unseen][0]?.address;
      return valueMismatch(
        "address",
        next === undefined ? twin.value(Slot.accessAddress) : BigInt(next),
        address,
        twin.xlen,
      );
    }
    unseen.delete(expected);
    if (!data) return undefined;
    const bits = 8 * expected.bytes;
    const inLanes = (value: bigint): bigint => BigInt.asUintN(bits, value >> BigInt(8 * lane));
    const [actual, undefinedBits] = [inLanes(data.value), inLanes(data.undefinedBits)];
    const isRight = expected.from && (expected.value === undefined || (expected.value === actual && !undefinedBits));
    return isRight ? undefined : { kind: "store-data", expected: expected.value, actual, undefinedBits, bits };
  }
}
