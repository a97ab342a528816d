// Loads and stores under paging or PMP. Each one looks in the software TLB, which the interpreter fills after a miss.
import { type Int, int } from "../../isa/expression.js";
import type { Decoded } from "../../isa/instruction.js";
import { Control, Tlb, Window } from "../layout.js";
import { probeWay, spanFor, tlbSetOf } from "../tlb-lookup.js";
import { Accesses, type Location } from "./accesses.js";
import type { Node } from "./structure.js";

export class TlbAccesses extends Accesses {
  protected find(node: Node, base: Int, bytes: number, writing: boolean): Location {
    const { frame } = this;
    const { f } = frame;
    const { rs1, imm } = node.step.decoded as Decoded;
    const known = frame.known.rangeCovering(rs1, imm, bytes, writing);
    if (known?.pointer) return { pointer: known.pointer, offset: imm - known.low };

    const kind = writing ? "writable" : "readable";
    const pointer = frame.namedLocal(`${kind}:${rs1}`, "i32") as Int;
    const address = f.hold(base.add(imm));
    const set = f.hold(tlbSetOf(address));
    const tryWay = (index: number, onMiss: () => void): void => {
      const way = (frame.bank as number) + (writing ? Tlb.stores : 0) + index * Tlb.wayBytes;
      const probe = probeWay(address, set, way, spanFor(bytes));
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
}
