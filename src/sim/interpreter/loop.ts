// The fetch-decode-execute loop, which also hands control to translated regions.
import { modelsPipeline } from "../../isa/costs.js";
import { type Int, i32, int, select } from "../../isa/expression.js";
import type { CompiledCore } from "../codegen.js";
import { pcTableEntry } from "../codegen.js";
import { HOST } from "../host.js";
import {
  ARENA,
  Control,
  DecodeCache,
  Entry,
  Event,
  MAX_CALL_DEPTH,
  ProfileEntry,
  REGION_KEY_LIMIT,
  State,
} from "../layout.js";
import { FunctionBuilder, type Label, loadAt, loadFrom } from "../wasm/function.js";
import { HANDLER_SIGNATURE } from "./handler.js";
import { timeFetch } from "./pipeline.js";
import { throughWindow } from "./window.js";

const GOLDEN_RATIO_HASH = 0x9e3779b1;
const event = loadAt("i32", Control.event);

class LoopBuilder {
  readonly f: FunctionBuilder;
  private readonly pc: Int;
  private readonly budget: Int;
  private readonly depth: Int;
  private readonly until: Int;

  constructor(
    private readonly core: CompiledCore,
    private readonly profiling: boolean,
  ) {
    this.f = new FunctionBuilder(core.interpret.name, core.interpret.signature);
    [this.pc, this.budget, this.depth, this.until] = this.f.params as [Int, Int, Int, Int];
    const { f, pc, budget } = this;
    f.block((suspend) => {
      f.brIf(this.depth.ge(MAX_CALL_DEPTH - 1), suspend);
      f.loop((arrive) => {
        f.if(
          pc.low32().and(1),
          () => f.set(pc, pc.add(-1)),
          () => this.arriveByJump(arrive, suspend),
        );
        f.loop((next) => this.executeOne(next, arrive, suspend));
      });
    });
    // With no budget, every caller up the host stack returns at once.
    f.storeAt(Control.leftover, loadAt("i32", Control.leftover).add(budget));
    f.return(pc.or(1), i32(0));
  }

  private arriveByJump(arrive: Label, suspend: Label): void {
    const { f, pc, budget } = this;
    f.if(pc.eq(this.until), () => f.return(pc, budget));
    f.if(loadAt("i32", Control.translating), () => {
      const { entry, found, region } = this.core.findRegion(f, pc);
      f.if(found, () => {
        f.call(region, [budget, this.depth.add(1)], [pc, budget]);
        f.br(arrive);
      });
      const heat = f.hold(loadFrom("i32", entry, Entry.start + Entry.heat, 2, false).add(1));
      f.storeTo(entry, Entry.start + Entry.heat, heat, 2);
      // A region that was published under another key may well hold under this one.
      const tag = f.hold(loadFrom(pc.type, entry, Entry.start + Entry.tag));
      const hasOtherKey = tag.ne(0).and(tag.xor(pc).ltUnsigned(REGION_KEY_LIMIT));
      f.if(heat.ge(loadAt("i32", Control.hotThreshold)).or(hasOtherKey), () => {
        f.storeAt(State.pc, pc);
        f.call(HOST.hot);
        f.br(suspend);
      });
    });
  }

  private executeOne(next: Label, arrive: Label, suspend: Label): void {
    const { f, pc, budget } = this;
    const nextPc = loadAt(pc.type, Control.nextPc);
    const stopIf = (condition: Int): void =>
      f.if(condition, () => {
        f.set(pc, nextPc);
        f.br(suspend);
      });

    f.brIf(budget.isZero(), suspend);
    f.storeAt(State.pc, pc);
    f.storeAt(Control.budget, budget);
    const bits = f.local("i32");
    const { inside, offset } = throughWindow(f, Control.fetchWindow, pc);
    f.if(
      inside,
      () => f.set(bits, loadFrom("i32", offset, ARENA)),
      () => {
        f.call(HOST.fetch, [], [bits]);
        stopIf(event);
      },
    );
    const isFull = f.hold(bits.and(3).eq(3));
    f.set(bits, select(isFull, bits, bits.and(0xffff)));
    f.storeAt(Control.bits, bits);
    const following = f.hold(pc.add(isFull.shl(1).add(2).unsignedTo(pc.type)));
    f.storeAt(Control.nextPc, following);

    const entry = f.hold(
      bits
        .mul(GOLDEN_RATIO_HASH)
        .shr(32 - DecodeCache.indexBits)
        .mul(DecodeCache.entryBytes),
    );
    f.if(loadFrom("i32", entry, DecodeCache.start + DecodeCache.bits).ne(bits), () => f.call(HOST.decode, [entry]));
    f.call(
      {
        table: 1,
        signature: HANDLER_SIGNATURE,
        slot: loadFrom("i32", entry, DecodeCache.start + DecodeCache.handler, 2),
      },
      [entry],
    );
    stopIf(event.eq(Event.abort));

    f.set(budget, budget.sub(1));
    if (modelsPipeline(this.core.costs)) timeFetch(f, this.core.costs, { pc, following, isFull });
    if (this.profiling) this.count(bits);
    stopIf(event);
    f.if(nextPc.eq(following), () => {
      f.set(pc, following);
      f.br(next);
    });
    f.if(nextPc.eq(pc), () => {
      f.call(HOST.jumpedToSelf);
      stopIf(event);
    });
    f.set(pc, nextPc);
    f.br(arrive);
  }

  private count(bits: Int): void {
    const { f, pc } = this;
    const entry = f.hold(pcTableEntry(pc));
    const count = loadFrom("i32", entry, ProfileEntry.start + ProfileEntry.count);
    const otherPc = loadFrom(pc.type, entry, ProfileEntry.start + ProfileEntry.pc).ne(pc);
    const otherBits = loadFrom("i32", entry, ProfileEntry.start + ProfileEntry.bits).ne(bits);
    const nearOverflow = count.lt(0);
    f.if(otherPc.or(otherBits).or(nearOverflow), () => f.call(HOST.claimProfileEntry, [entry]));
    f.storeTo(entry, ProfileEntry.start + ProfileEntry.count, count.add(1));
  }
}

export function buildLoop(core: CompiledCore, profiling: boolean): FunctionBuilder {
  return new LoopBuilder(core, profiling).f;
}

/** `runSlice(budget)` runs from the stored pc and returns the budget that it did not use. */
export function buildRunSlice(core: CompiledCore): FunctionBuilder {
  const f = new FunctionBuilder("runSlice", { params: ["i32"], results: ["i32"] });
  const [budget, pc, never] = [f.params[0] as Int, f.local(core.xType), int(core.xType, 1)];
  f.storeAt(Control.event, i32(Event.none));
  f.storeAt(Control.leftover, i32(0));
  f.call(core.interpret, [loadAt(core.xType, State.pc), budget, i32(0), never], [pc, budget]);
  f.storeAt(State.pc, pc.and(-2));
  f.return(loadAt("i32", Control.leftover));
  return f;
}
