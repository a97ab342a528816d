// What the emitter needs to know ahead of a node: which registers a loop keeps in locals, and how much budget a path takes.
import { traitsOf } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import type { Node } from "./structure.js";

/** One bit a register, for the three ways in which a register can sit in a local. */
export type RegisterSets = Record<View, number>;
export type View = "x" | "f32" | "f64";
export const VIEWS: readonly View[] = ["x", "f32", "f64"];
export const noRegisters = (): RegisterSets => ({ x: 0, f32: 0, f64: 0 });

export interface LoopPlan {
  /** Registers that are in locals at the top of every iteration. */
  readonly cached: RegisterSets;
  /** Integer registers that the loop may change; all of them if it makes a call. */
  written: number;
  innermost: boolean;
  /** In order, without those of inner loops. */
  readonly nodes: Node[];
}

export interface Analysis {
  /** By node order: the most instructions that can retire before the budget is next checked. */
  readonly budgetNeeded: Int32Array;
  readonly loops: ReadonlyMap<Node, LoopPlan>;
  readonly overwritten: ReadonlyMap<Node, number>;
}

interface RegisterUse {
  readonly reads: Readonly<RegisterSets>;
  readonly writes: Readonly<RegisterSets>;
}

const NO_USE: RegisterUse = { reads: noRegisters(), writes: noRegisters() };
const uses = new WeakMap<Decoded, RegisterUse>();

export function registersOf({ step: { decoded } }: Node): RegisterUse {
  if (!decoded) return NO_USE;
  return uses.get(decoded) ?? (uses.set(decoded, findUse(decoded)).get(decoded) as RegisterUse);
}

function findUse(decoded: Decoded): RegisterUse {
  const reads = noRegisters();
  const writes = noRegisters();
  const { sources, destination } = traitsOf(decoded.base);
  for (const { file, operand, floatType = "f32" } of sources)
    reads[file === "x" ? "x" : floatType] |= 1 << decoded[operand];
  if (destination?.file === "x") writes.x = 1 << decoded.rd;
  if (destination?.file === "f") writes.f32 = writes.f64 = 1 << decoded.rd;
  reads.x &= ~1;
  return { reads, writes };
}

function include(sets: RegisterSets, more: RegisterSets, but: RegisterSets): void {
  sets.x |= more.x & ~but.x;
  sets.f32 |= more.f32 & ~but.f32;
  sets.f64 |= more.f64 & ~but.f64;
}

function planLoops(nodes: readonly Node[]): Map<Node, LoopPlan> {
  const plans = new Map<Node, LoopPlan>();
  // The registers that some path reads before writing them, without leaving this iteration or making a call.
  const exposed = nodes.map(noRegisters);
  for (const node of nodes)
    if (node.isHeader) plans.set(node, { cached: noRegisters(), written: 0, innermost: true, nodes: [] });
  for (const node of nodes) if (node.loop) plans.get(node.loop)?.nodes.push(node);
  for (const node of nodes.toReversed()) {
    if (!node.loop) continue;
    const { reads, writes } = registersOf(node);
    const isCall = node.step.kind === "call";
    const own = exposed[node.order] as RegisterSets;
    for (const successor of isCall ? [] : node.next) {
      if (successor.order <= node.order || !successor.isInLoop(node.loop)) continue;
      include(own, exposed[successor.order] as RegisterSets, writes);
    }
    include(own, reads, NO_USE.writes);
    for (let loop: Node | undefined = node.loop; loop; loop = loop.outerLoop)
      (plans.get(loop) as LoopPlan).written |= isCall ? -1 : writes.x;
    if (!node.isHeader) continue;
    Object.assign((plans.get(node) as LoopPlan).cached, own);
    if (node.outerLoop) (plans.get(node.outerLoop) as LoopPlan).innermost = false;
    // An outer loop leaves this one's registers alone, so as not to hold them in host registers all the way round.
    exposed[node.order] = noRegisters();
  }
  return plans;
}

/** The budget is checked on entry, at the top of each loop, and after each call. */
function measurePaths(nodes: readonly Node[]): Int32Array {
  const needed = new Int32Array(nodes.length);
  for (const node of nodes.toReversed()) {
    let longest = 0;
    for (const successor of node.step.kind === "call" ? [] : node.next) {
      if (successor.order > node.order && !successor.isHeader)
        longest = Math.max(longest, needed[successor.order] as number);
    }
    needed[node.order] = longest + (node.step.decoded && !node.step.isUnfinished ? 1 : 0);
  }
  return needed;
}

/** Whether a node's code has no way out of the region, given whether its access, if it has one, needs no check. */
export function isQuiet({ step: { decoded } }: Node, isChecked = false): boolean {
  if (!decoded) return false;
  const { kind, float } = traitsOf(decoded.base);
  if (float) return false;
  if (kind === "load" || kind === "store") return isChecked;
  return kind === "compute" || kind === "branch" || kind === "no-op" || (kind === "jump" && decoded.rd === 0);
}

/**
 * For each node: the integer registers that every path from it writes before reading them, and before it can leave
 * these nodes or come to the top of a loop. Their values there need never be saved.
 */
export function findOverwritten(nodes: readonly Node[], staysInside: (node: Node) => boolean): Map<Node, number> {
  const overwritten = new Map<Node, number>();
  for (const node of nodes.toReversed()) {
    if (!staysInside(node)) {
      overwritten.set(node, 0);
      continue;
    }
    let later = -1;
    for (const next of node.next) later &= next.isHeader ? 0 : (overwritten.get(next) ?? 0);
    const { reads, writes } = registersOf(node);
    overwritten.set(node, (later | writes.x) & ~reads.x & ~1);
  }
  return overwritten;
}

export function analyse(nodes: readonly Node[]): Analysis {
  return { budgetNeeded: measurePaths(nodes), loops: planLoops(nodes), overwritten: findOverwritten(nodes, isQuiet) };
}
