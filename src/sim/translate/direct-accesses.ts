// Loads and stores where neither paging nor PMP could object. One check covers all the accesses that follow from the
// same base register.
import { type InstructionKind, kindOf, traitsOf } from "../../isa/effects.js";
import { type Int, i32 } from "../../isa/expression.js";
import type { Decoded } from "../../isa/instruction.js";
import { GRANULE, GRANULE_BITS, STORE_MAP } from "../layout.js";
import type { Memory, PlacedRegion } from "../memory.js";
import type { Extent } from "../plain-range.js";
import { type Label, loadFrom } from "../wasm/function.js";
import { Accesses, type Location } from "./accesses.js";
import type { RegionFrame } from "./frame.js";
import type { CheckedRange } from "./knowledge.js";
import type { Sweep } from "./stretch.js";
import type { Node } from "./structure.js";

const LOOKAHEAD = 48;
/** Keeps a pointer from wrapping where the base register is just below the RAM, and the offset reaches into it. */
const BIAS = 4096;

/** The span of the accesses of one kind, from this node on, that are sure to follow from its base register. */
function spanAhead(first: Node, kind: InstructionKind): CheckedRange | undefined {
  const { rs1: base } = first.step.decoded as Decoded;
  let span: CheckedRange | undefined;
  let [node, moved]: [Node | undefined, number] = [first, 0];
  for (let count = 0; count < LOOKAHEAD && node?.step.kind === "plain"; count++, node = node.next[0]) {
    const later = node.step.decoded as Decoded;
    const { access, destination } = traitsOf(later.base);
    if (access && kindOf(later) === kind && later.rs1 === base) {
      const at = moved + later.imm;
      const [low, high] = [Math.min(span?.low ?? at, at), Math.max(span?.high ?? at, at + access.bytes)];
      if (high - low <= GRANULE) span = { low, high };
    }
    if (later.rd !== base || destination?.file !== "x") continue;
    if (later.base.name !== "addi" || later.rs1 !== base || base === 0) break;
    moved += later.imm;
  }
  return span;
}

export class DirectAccesses extends Accesses {
  private readonly main: PlacedRegion;
  private readonly plain: Extent | undefined;

  constructor(
    frame: RegionFrame,
    private readonly memory: Memory,
  ) {
    super(frame);
    this.main = memory.main;
    this.plain = memory.promisePlainRange();
  }

  widestSweep(isStore: boolean): number {
    const extent = this.extentFor(isStore);
    return extent ? (extent.to - extent.from) / 8 : 0;
  }

  checkSweep({ bytes, isStore }: Sweep, _index: number, ends: readonly Int[], unfit: Label): void {
    for (const end of ends) this.frame.f.brIf(this.isOutside(end, bytes, this.extentFor(isStore) as Extent), unfit);
  }

  /** The part of the main RAM in which an access needs nothing but a check of its address. */
  private extentFor(writing: boolean): Extent | undefined {
    return writing ? this.plain : { from: 0, to: this.main.size };
  }

  /** Whether any of the bytes from `low` up to `high` past a base lies outside an extent of the main RAM. */
  private isOutside(base: Int, { low, high }: CheckedRange, { from, to }: Extent): Int {
    const starts = Math.max(0, to - from - (high - low) + 1);
    const first = this.main.base + from - low;
    if (base.constant !== undefined) {
      const distance = BigInt.asUintN(base.bits, base.constant - BigInt(first));
      return i32(distance < starts ? 0 : 1);
    }
    // V8 puts no constant of 2^31 or more into an instruction.
    const { ramOrigin } = this.frame;
    if (ramOrigin && first >= 2 ** 31)
      return base
        .add(ramOrigin)
        .add(low - from)
        .geUnsigned(starts);
    if (base.bits === 32 && first === 2 ** 31 && starts < 2 ** 31) return base.ge(first + starts);
    return base.add(-first).geUnsigned(starts);
  }

  protected find(node: Node, base: Int, bytes: number, writing: boolean): Location {
    const { rs1, imm } = node.step.decoded as Decoded;
    const fixed = !writing && base.constant !== undefined && this.fixedLocation(base.add(imm), bytes);
    if (fixed) return fixed;
    const range = this.checkedAhead?.has(node)
      ? undefined
      : (this.frame.known.rangeCovering(rs1, imm, bytes, writing) ?? this.check(node, base, bytes, writing));
    if (range?.pointer) return { pointer: range.pointer, offset: imm - range.low };
    return { pointer: base.low32().add(BIAS - this.main.base), offset: imm - BIAS };
  }

  private fixedLocation(address: Int, bytes: number): Location | undefined {
    const at = Number(BigInt.asUintN(address.bits, address.constant as bigint));
    const region = this.memory.regions.find(({ base, size }) => at >= base && at + bytes <= base + size);
    return region && { pointer: i32(0), offset: region.offset + (at - region.base) };
  }

  private check(node: Node, base: Int, bytes: number, writing: boolean): CheckedRange {
    const decoded = node.step.decoded as Decoded;
    const span = spanAhead(node, kindOf(decoded)) ?? { low: decoded.imm, high: decoded.imm + bytes };
    // What is loaded and then stored again needs only the store's check.
    const stored = writing ? span : spanAhead(node, "store");
    const isStored = stored && stored.low <= span.low && span.high <= stored.high;
    const range = isStored ? this.checkWritable(node, base, stored) : this.checkReadable(node, base, span);
    this.frame.known.learn(decoded.rs1, isStored ? { writable: range } : { readable: range });
    return range;
  }

  private checkReadable(node: Node, base: Int, span: CheckedRange): CheckedRange {
    const { frame, main } = this;
    const { regions } = this.memory;
    if (regions.length === 1) {
      frame.interpretIf(this.isOutside(base, span, { from: 0, to: main.size }), node.step.pc);
      return span;
    }
    const { low, high } = span;
    const pointer = frame.namedLocal(`readable:${node.step.decoded?.rs1}`, "i32") as Int;
    const tryRegion = (index: number): void => {
      const region = regions[index] as PlacedRegion;
      const distance = frame.f.hold(base.add(low - region.base));
      const outside = distance.geUnsigned(Math.max(0, region.size - (high - low) + 1));
      frame.f.set(pointer, distance.low32().add(region.offset));
      if (index + 1 < regions.length) frame.f.if(outside, () => tryRegion(index + 1));
      else frame.interpretIf(outside, node.step.pc);
    };
    tryRegion(0);
    return { low, high, pointer };
  }

  private checkWritable(node: Node, base: Int, span: CheckedRange): CheckedRange {
    const top = this.memory.regions.find(({ isTopOfMain }) => isTopOfMain);
    if (top) return this.checkWritableInEnds(node, base, span, top);
    const { frame, main, plain } = this;
    const askStoreMap = (): void => {
      const distance = frame.f.hold(base.add(span.low - main.base));
      // The store map covers every 32-bit distance, so RV32 needs no range check unless its memory is in pieces.
      if (distance.bits === 64 || this.memory.placement.zeroPageOffset !== undefined)
        frame.interpretIf(this.isOutside(base, span, { from: 0, to: main.size }), node.step.pc);
      this.requireOpen(node, distance.low32(), span);
    };
    if (plain) frame.divert(this.isOutside(base, span, plain), askStoreMap, "rare");
    else askStoreMap();
    return span;
  }

  /** For a RAM so large that only its two ends have a fixed place. */
  private checkWritableInEnds(node: Node, base: Int, span: CheckedRange, top: PlacedRegion): CheckedRange {
    const { frame, main } = this;
    const pointer = frame.namedLocal(`writable:${node.step.decoded?.rs1}`, "i32") as Int;
    const distance = frame.f.hold(base.add(span.low - main.base));
    frame.f.set(pointer, distance.low32());
    frame.f.if(distance.geUnsigned(main.size), () => {
      const intoTop = frame.f.hold(base.add(span.low - top.base));
      frame.interpretIf(intoTop.geUnsigned(top.size), node.step.pc);
      frame.f.set(pointer, intoTop.low32().add(top.offset));
    });
    this.requireOpen(node, pointer, span);
    return { ...span, pointer };
  }

  /** A span is no longer than a granule, so it lies in two at most. */
  private requireOpen(node: Node, start: Int, { low, high }: CheckedRange): void {
    const isOpen = (offset: Int): Int => loadFrom("i32", offset.shr(GRANULE_BITS), STORE_MAP, 1);
    const bothOpen = high - low === 1 ? isOpen(start) : isOpen(start).and(isOpen(start.add(high - low - 1)));
    this.frame.interpretIf(bothOpen.isZero(), node.step.pc);
  }
}
