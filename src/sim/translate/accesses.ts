// What loads and stores in translated code have in common. Whatever fails a check (a device, a fault, a store near
// code) goes to the interpreter.
import type { Int } from "../../isa/expression.js";
import type { Access } from "../../isa/hart.js";
import type { Decoded } from "../../isa/instruction.js";
import type { Label } from "../wasm/function.js";
import type { RegionFrame } from "./frame.js";
import type { Sweep } from "./stretch.js";
import type { Node } from "./structure.js";

/** An offset in the arena, as a value and a constant to add to it. */
export interface Location {
  readonly pointer: Int;
  readonly offset: number;
}

export abstract class Accesses {
  /** While a stretch is being emitted: its `covered`. */
  checkedAhead: ReadonlyMap<Node, number> | undefined;

  constructor(protected readonly frame: RegionFrame) {}

  /** Emits the checks that a node's access needs. */
  locate(node: Node, access: Access, writing: boolean): Location {
    const base = this.frame.read("x", (node.step.decoded as Decoded).rs1) as Int;
    if (this.frame.core.trapsMisaligned || access.atomic) this.requireAligned(node, base, access.bytes);
    return this.find(node, base, access.bytes, writing);
  }

  /** A sweep of more bytes would seldom fit. */
  abstract widestSweep(isStore: boolean): number;

  /** Goes to `unfit` unless the sweep's bytes, past each of these values, lie together where its accesses may go. */
  abstract checkSweep(sweep: Sweep, index: number, ends: readonly [Int, ...Int[]], unfit: Label): void;

  protected abstract find(node: Node, base: Int, bytes: number, writing: boolean): Location;

  private requireAligned(node: Node, base: Int, bytes: number): void {
    const { known } = this.frame;
    const { rs1, imm } = node.step.decoded as Decoded;
    const followsFromBase = imm % bytes === 0;
    if (followsFromBase && (known.facts.get(rs1)?.alignment ?? 1) >= bytes) return;
    const address = base.low32().add(followsFromBase ? 0 : imm);
    this.frame.interpretIf(address.and(bytes - 1), node.step.pc);
    if (followsFromBase) known.learn(rs1, { alignment: bytes });
  }
}
