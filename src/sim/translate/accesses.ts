// Loads and stores in translated code. One check covers all the accesses that follow from the same base register;
// whatever fails it (a device, a fault, a store near code) goes to the interpreter.

import { kindOf, traitsOf } from "../../isa/effects.js";
import { type Int, i32 } from "../../isa/expression.js";
import type { Access } from "../../isa/hart.js";
import type { Decoded } from "../../isa/instruction.js";
import { GRANULE, GRANULE_BITS, STORE_MAP } from "../layout.js";
import type { PlacedRegion } from "../memory.js";
import { loadFrom } from "../wasm/function.js";
import type { RegionFrame } from "./frame.js";
import type { CheckedRange } from "./knowledge.js";
import type { Node } from "./structure.js";

/** An offset in the arena, as a value and a constant to add to it. */
export interface Location {
  readonly pointer: Int;
  readonly offset: number;
}

const LOOKAHEAD = 48;

/** The span of this access and of the later ones of its kind that are sure to run with the base unchanged. */
function spanAhead(first: Node, bytes: number): { low: number; high: number } {
  const decoded = first.step.decoded as Decoded;
  const { rs1: base, imm } = decoded;
  let [low, high] = [imm, imm + bytes];
  let node: Node | undefined = first;
  for (let count = 0; count < LOOKAHEAD && node?.step.kind === "plain"; count++, node = node.next[0]) {
    const later = node.step.decoded as Decoded;
    if (kindOf(later) === kindOf(decoded) && later.rs1 === base) {
      const [from, to] = [Math.min(low, later.imm), Math.max(high, later.imm + (later.base.bytes ?? 0))];
      if (to - from <= GRANULE) [low, high] = [from, to];
    }
    if (later.rd === base && traitsOf(later.base).destination?.file === "x") break;
  }
  return { low, high };
}

export class AccessEmitter {
  private readonly main: PlacedRegion;

  /** The first region is the main RAM, at the start of the arena. */
  constructor(
    private readonly frame: RegionFrame,
    private readonly regions: readonly PlacedRegion[],
  ) {
    this.main = regions[0] as PlacedRegion;
  }

  locate(node: Node, access: Access, writing: boolean): Location {
    const { frame } = this;
    const { rs1, imm } = node.step.decoded as Decoded;
    const base = frame.read("x", rs1) as Int;
    if (frame.core.trapsMisaligned || access.atomic) this.requireAligned(node, base, access.bytes);
    if (!writing && base.constant !== undefined) {
      const fixed = this.fixedLocation(base.add(imm), access.bytes);
      if (fixed) return fixed;
    }
    const { readable, writable } = frame.known.facts.get(rs1) ?? {};
    const covers = (range?: CheckedRange): boolean =>
      range !== undefined && range.low <= imm && imm + access.bytes <= range.high;
    const known = (writing ? [writable] : [readable, writable]).find(covers);
    const range =
      known ?? (writing ? this.checkWritable(node, base, access.bytes) : this.checkReadable(node, base, access.bytes));
    return { pointer: range.pointer, offset: imm - range.low };
  }

  private fixedLocation(address: Int, bytes: number): Location | undefined {
    const at = Number(BigInt.asUintN(address.bits, address.constant as bigint));
    const region = this.regions.find(({ base, size }) => at >= base && at + bytes <= base + size);
    return region && { pointer: i32(0), offset: region.offset + (at - region.base) };
  }

  private requireAligned(node: Node, base: Int, bytes: number): void {
    const { known } = this.frame;
    const { rs1, imm } = node.step.decoded as Decoded;
    const followsFromBase = imm % bytes === 0;
    if (followsFromBase && (known.facts.get(rs1)?.alignment ?? 1) >= bytes) return;
    this.frame.interpretIf(
      base
        .low32()
        .add(followsFromBase ? 0 : imm)
        .and(bytes - 1),
      node.step.pc,
    );
    if (followsFromBase) known.learn(rs1, { alignment: bytes });
  }

  private checkReadable(node: Node, base: Int, bytes: number): CheckedRange {
    const { frame } = this;
    const { rs1 } = node.step.decoded as Decoded;
    const { low, high } = spanAhead(node, bytes);
    const pointer = frame.namedLocal(`readable:${rs1}`, "i32") as Int;
    const tryRegion = (index: number): void => {
      const region = this.regions[index] as PlacedRegion;
      const distance = frame.f.hold(base.add(low - region.base));
      const outside = distance.geUnsigned(Math.max(0, region.size - (high - low) + 1));
      frame.f.set(pointer, distance.low32().add(region.offset));
      if (index + 1 < this.regions.length) frame.f.if(outside, () => tryRegion(index + 1));
      else frame.interpretIf(outside, node.step.pc);
    };
    tryRegion(0);
    const readable = { low, high, pointer };
    frame.known.learn(rs1, { readable });
    return readable;
  }

  private checkWritable(node: Node, base: Int, bytes: number): CheckedRange {
    const { frame } = this;
    const { rs1 } = node.step.decoded as Decoded;
    const { low, high } = spanAhead(node, bytes);
    const pointer = frame.namedLocal(`writable:${rs1}`, "i32") as Int;
    const distance = frame.f.hold(base.add(low - this.main.base));
    const isOpen = (offset: Int): Int => loadFrom("i32", offset.shr(GRANULE_BITS), STORE_MAP, 1);
    const top = this.regions.find(({ isTopOfMain }) => isTopOfMain);
    // The store map covers every 32-bit distance, so RV32 needs no range check unless its RAM is in pieces.
    if (!top && distance.bits === 64) frame.interpretIf(distance.geUnsigned(this.main.size), node.step.pc);
    frame.f.set(pointer, distance.low32());
    if (top) {
      frame.f.if(distance.geUnsigned(this.main.size), () => {
        const intoTop = frame.f.hold(base.add(low - top.base));
        frame.interpretIf(intoTop.geUnsigned(top.size), node.step.pc);
        frame.f.set(pointer, intoTop.low32().add(top.offset));
      });
    }
    const lone = high - low === bytes;
    // An aligned store lies in one granule, and any span that is no longer than a granule lies in two.
    if (lone) this.requireAligned(node, base, bytes);
    frame.interpretIf(
      (lone ? isOpen(pointer) : isOpen(pointer).and(isOpen(pointer.add(high - low - 1)))).isZero(),
      node.step.pc,
    );
    const writable = { low, high, pointer };
    frame.known.learn(rs1, { writable });
    return writable;
  }
}
