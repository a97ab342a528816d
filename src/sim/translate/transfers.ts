// Jumps whose target is not simply another place in the region: calls, returns and jump tables.
import { choose, type Int, i32 } from "../../isa/expression.js";
import { type Callee, loadFrom } from "../wasm/function.js";
import type { RegionFrame } from "./frame.js";
import type { Step } from "./region.js";

/** What a region may ask of the translator around it. */
export interface Linker {
  /** The function for the region at this pc, if it has one or is about to. */
  regionAt(pc: number): Callee | undefined;
  /** Keeps a table in the machine's memory and returns its offset. */
  storeTable(bytes: Uint8Array): number;
}

export class TransferEmitter {
  private readonly caseTables = new Map<Step, { low: number; length: number; offset: number }>();

  constructor(
    private readonly frame: RegionFrame,
    private readonly linker: Linker,
  ) {}

  /** The case that a dispatch is to take, counted from 1. */
  get caseNumber(): Int {
    return this.frame.namedLocal("case", "i32") as Int;
  }

  /** Where control is at a step. A dispatch has no pc of its own: it is on the way to the jump's target. */
  pcAt({ kind, pc }: Step): Int {
    return kind === "dispatch"
      ? (this.frame.namedLocal("target", this.frame.core.xType) as Int)
      : this.frame.address(pc);
  }

  /**
   * A guest call is a host call, so that the host predicts its return. If the callee comes back anywhere but the
   * return site, the interpreter carries on from there until the guest does get to it.
   */
  call(target: Int, returnPc: number): void {
    const { frame } = this;
    const { f, budget, core } = frame;
    const pc = frame.namedLocal("pc", core.xType) as Int;
    const [args, results, returnSite] = [[budget, frame.depth.add(1)], [pc, budget], frame.address(returnPc)];
    frame.save();
    frame.settle();
    const direct =
      target.constant === undefined
        ? undefined
        : this.linker.regionAt(Number(target.bits === 32 ? BigInt.asUintN(32, target.constant) : target.constant));
    if (direct) f.call(direct, args, results);
    else {
      const { found, region } = core.findRegion(f, target, frame.regionKey);
      f.if(
        found.isZero(),
        () => f.set(pc, target),
        () => f.call(region, args, results),
        "rare",
      );
    }
    f.ifRare(pc.ne(returnSite), () => {
      f.call(core.interpret, [pc, ...args, returnSite], results);
      f.if(pc.ne(returnSite), () => f.return(pc, budget));
    });
    frame.startAfresh();
  }

  /** Goes on in the target's region if it has one. Otherwise control falls through. */
  chainIfTranslated(target: Int, beforeLeaving?: () => void): void {
    const { frame } = this;
    const { found, region } = frame.core.findRegion(frame.f, target, frame.regionKey);
    frame.divert(
      found,
      () => {
        beforeLeaving?.();
        frame.save();
        frame.settle();
        frame.f.tailCall(region, [frame.budget, frame.depth]);
      },
      "usual",
    );
  }

  chain(step: Step): void {
    this.frame.save();
    this.chainIfTranslated(this.pcAt(step));
    this.frame.leave(this.pcAt(step));
  }

  /** Sets `caseNumber` for a jump to this target: 0 if the dispatch has no such case. */
  findCase(dispatch: Step, target: Int): void {
    const { low, length, offset } = this.caseTables.get(dispatch) ?? this.buildCaseTable(dispatch);
    this.frame.f.set(this.pcAt(dispatch), target);
    const distance = this.frame.f.hold(target.add(-low));
    this.frame.f.set(
      this.caseNumber,
      choose(distance.geUnsigned(length), i32(0), loadFrom("i32", distance.low32(), offset, 1)),
    );
  }

  private buildCaseTable(dispatch: Step): { low: number; length: number; offset: number } {
    const pcs = dispatch.next.map(({ pc }) => pc);
    const low = Math.min(...pcs);
    const bytes = new Uint8Array(Math.max(...pcs) - low + 1);
    for (const [index, pc] of pcs.entries()) bytes[pc - low] = index + 1;
    const table = { low, length: bytes.length, offset: this.linker.storeTable(bytes) };
    this.caseTables.set(dispatch, table);
    return table;
  }
}
