// Loads and stores under paging or PMP. Each one looks in the software TLB, which the interpreter fills after a miss.
import { type Int, int } from "../../isa/expression.js";
import type { Decoded } from "../../isa/instruction.js";
import { Control, TLB_REACH, Tlb, Window } from "../layout.js";
import { probeWay, spanFor, tlbSetOf } from "../tlb-lookup.js";
import { type Label, loadFrom } from "../wasm/function.js";
import { Accesses, type Location } from "./accesses.js";
import type { Sweep } from "./stretch.js";
import type { Node } from "./structure.js";

export class TlbAccesses extends Accesses {
  widestSweep(): number {
    return TLB_REACH;
  }

  checkSweep({ bytes, anchor, isStore }: Sweep, index: number, ends: readonly [Int, ...Int[]], unfit: Label): void {
    const { f } = this.frame;
    const set = f.hold(tlbSetOf(ends[0].add(anchor)));
    const way = this.wayAt(isStore, 0);
    for (const end of ends)
      for (const edge of [bytes.low, bytes.high - 1])
        f.brIf(probeWay(end.add(edge), set, way, spanFor(1)).misses, unfit);
    f.set(this.shiftOf(index), loadFrom("i32", set, way + Tlb.shift));
  }

  protected find(node: Node, base: Int, bytes: number, writing: boolean): Location {
    const { frame } = this;
    const { f } = frame;
    const { rs1, imm } = node.step.decoded as Decoded;
    const sweep = this.checkedAhead?.get(node);
    if (sweep !== undefined) return { pointer: base.low32().add(this.shiftOf(sweep)).add(imm), offset: 0 };
    const known = frame.known.rangeCovering(rs1, imm, bytes, writing);
    if (known?.pointer) return { pointer: known.pointer, offset: imm - known.low };

    const kind = writing ? "writable" : "readable";
    const pointer = frame.namedLocal(`${kind}:${rs1}`, "i32") as Int;
    const address = f.hold(base.add(imm));
    const set = f.hold(tlbSetOf(address));
    const tryWay = (index: number, onMiss: () => void): void => {
      const probe = probeWay(address, set, this.wayAt(writing, index), spanFor(bytes));
      f.set(pointer, probe.pointer);
      frame.divert(probe.misses, onMiss, "rare");
    };
    tryWay(0, () =>
      tryWay(1, () => {
        // With its own window closed, the interpreter asks the bus, which fills the TLB.
        f.storeAt((writing ? Control.storeWindow : Control.loadWindow) + Window.span, int("i64", 0));
        frame.leave(frame.address(node.step.pc + 1));
      }),
    );
    frame.known.learn(rs1, { [kind]: { low: imm, high: imm + bytes, pointer } });
    return { pointer, offset: 0 };
  }

  private wayAt(isStore: boolean, index: number): number {
    return (this.frame.bank as number) + (isStore ? Tlb.stores : 0) + index * Tlb.wayBytes;
  }

  private shiftOf(sweep: number): Int {
    return this.frame.namedLocal(`shift:${sweep}`, "i32") as Int;
  }
}
