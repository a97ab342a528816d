// Stage three: walk the nested graph and write its code.
import { type CostClass, sequenceCycles, stallCycles } from "../../isa/costs.js";
import type { Int } from "../../isa/expression.js";
import type { Decoded } from "../../isa/instruction.js";
import type { CompiledCore } from "../codegen.js";
import { MAX_CALL_DEPTH } from "../layout.js";
import type { Memory } from "../memory.js";
import type { FunctionBuilder, Label } from "../wasm/function.js";
import type { Accesses } from "./accesses.js";
import { type Analysis, analyse } from "./analysis.js";
import { emitChoice, findChoice } from "./choice.js";
import { DirectAccesses } from "./direct-accesses.js";
import { RegionFrame } from "./frame.js";
import type { Knowledge } from "./knowledge.js";
import { LoopEmitter } from "./loops.js";
import { RegionHart } from "./region-hart.js";
import type { Node } from "./structure.js";
import { TlbAccesses } from "./tlb-accesses.js";
import { type Linker, TransferEmitter } from "./transfers.js";

/** A place that is reached by `br`, with what holds on every edge to it so far. */
interface Join {
  readonly label: Label;
  known?: Knowledge;
}

class RegionEmitter {
  private readonly f: FunctionBuilder;
  private readonly analysis: Analysis;
  private readonly joins = new Map<Node, Join>();
  private readonly loops: LoopEmitter;

  constructor(
    private readonly frame: RegionFrame,
    private readonly accesses: Accesses,
    private readonly transfers: TransferEmitter,
    private readonly nodes: readonly Node[],
  ) {
    this.f = frame.f;
    this.analysis = analyse(nodes);
    this.loops = new LoopEmitter(frame, accesses, this.analysis, (node) => this.checkBudget(node));
  }

  emit(): void {
    const entry = this.nodes[0] as Node;
    if (this.nodes.some(({ step }) => step.kind === "call"))
      this.frame.interpretIf(this.frame.depth.ge(MAX_CALL_DEPTH), entry.step.pc);
    if (!entry.isHeader) this.checkBudget(entry);
    this.emitTree(entry);
  }

  /** Emits a node and everything that it dominates. Control never falls out of the end. */
  private emitTree(root: Node | undefined): void {
    let node = root;
    while (node && !node.isHeader && node.followers.length === 0) node = this.emitStep(node);
    if (!node) return;
    const nested = node;
    const body = (): void => this.emitBefore(nested.followers, () => this.emitTree(this.emitStep(nested)));
    if (nested.isHeader) this.emitBefore(nested.loopExits, () => this.loops.emit(nested, body));
    else body();
  }

  /** Wraps `inner` in one block for each follower, and puts the follower's code after its block. */
  private emitBefore(followers: readonly Node[], inner: () => void, count = followers.length): void {
    const last = followers[count - 1];
    if (!last) {
      inner();
      return;
    }
    this.f.block((label) => {
      this.joins.set(last, { label });
      this.emitBefore(followers, inner, count - 1);
    });
    this.frame.known = this.joins.get(last)?.known as Knowledge;
    this.emitTree(last);
  }

  private checkBudget(node: Node): void {
    const needed = this.analysis.budgetNeeded[node.order] as number;
    const { frame, transfers } = this;
    if (needed > 0) frame.divert(frame.budget.lt(needed), () => frame.leave(transfers.pcAt(node.step).add(1)), "rare");
  }

  /** Emits an edge. Returns its target if that is to be emitted right here. */
  private follow(from: Node, to: Node): Node | undefined {
    const { frame } = this;
    if (to.order > from.order && to.inline) return to;
    if (to.order > from.order) {
      const join = this.joins.get(to) as Join;
      const isInStretch = this.loops.prepareJoin(to);
      frame.settle(join.known?.retired ?? frame.known.retired, isInStretch);
      if (join.known) join.known.meet(frame.known);
      else join.known = frame.known.fork();
      this.f.br(join.label);
    } else if (to.backEntries.includes(from)) this.loops.goRound(to);
    else this.transfers.chain(to.step);
    return undefined;
  }

  private retire({ step: { earlier = [] } }: Node, cost: CostClass): void {
    const { known, core } = this.frame;
    known.retired++;
    known.stall += stallCycles(core.costs, cost) + sequenceCycles(core.costs, earlier.length + 1);
    for (const { base } of earlier) known.stall += stallCycles(core.costs, base.cost);
  }

  /** Emits one step. Returns the node that comes next in the code, if there is one. */
  private emitStep(node: Node): Node | undefined {
    const { kind, pc, decoded } = node.step;
    this.f.releaseHeld();
    if (!decoded) {
      if (kind === "dispatch") this.emitDispatch(node, []);
      else if (kind === "chain") this.transfers.chain(node.step);
      else this.frame.leave(this.frame.address(pc + 1));
      return undefined;
    }
    const hart = new RegionHart(this.frame, this.accesses, node);
    hart.emit();
    if (hart.target) return this.emitJump(node, hart.target);
    const { 0: fallThrough, 1: taken } = node.next as [Node, Node];
    // With costs, the two sides would differ in their stalls as well.
    const choice = hart.condition && !this.frame.core.costs && findChoice(node);
    if (choice) {
      emitChoice(this.frame, choice, hart.condition as Int, (each) =>
        new RegionHart(this.frame, this.accesses, each).emit(),
      );
      this.retire(node, decoded.base.cost);
      return this.follow(choice.sides[0].at(-1) ?? node, choice.meeting);
    }
    if (hart.condition) {
      const takeBranch = (): void => {
        this.retire(node, "taken_branch");
        this.emitTree(this.follow(node, taken));
      };
      const odds = taken.step.isUnreached ? "rare" : fallThrough.step.isUnreached ? "usual" : undefined;
      this.frame.divert(hart.condition, takeBranch, odds);
    }
    if (!node.step.isUnfinished) this.retire(node, decoded.base.cost);
    return this.follow(node, fallThrough);
  }

  private emitJump(node: Node, target: Int): Node | undefined {
    const { frame, transfers } = this;
    const { kind, pc } = node.step;
    const { rd, length } = node.step.decoded as Decoded;
    const [next] = node.next;
    if (!frame.core.hasCompressed) frame.interpretIf(target.low32().and(2), pc);
    if (kind === "jump") {
      const expected = frame.address(node.step.target as number);
      // The earlier steps of a sequence have moved sp, so the interpreter must not run it again.
      const finishElsewhere = (): void => {
        this.retire(node, "jump");
        frame.leave(target);
      };
      if (node.step.earlier) frame.divert(target.ne(expected), finishElsewhere);
      else if (target.constant !== expected.constant) frame.interpretIf(target.ne(expected), pc);
    } else if (kind === "computed") {
      // The interpreter takes a jump to a new target, and so notes it for the next translation.
      const miss = (): void => {
        transfers.chainIfTranslated(target, () => this.retire(node, "jump"));
        frame.leave(frame.address(pc + 1));
      };
      frame.save(this.loops.carried(node));
      if (next) {
        transfers.findCase(next.step, target);
        frame.divert(transfers.caseNumber.isZero(), miss, "rare");
      } else miss();
    }

    frame.writeX(rd, frame.address(pc + length));
    this.retire(node, "jump");
    if (kind === "return") frame.leave(target);
    if (kind === "call" && next) {
      transfers.call(target, pc + length);
      if (!next.isHeader) this.checkBudget(next);
    }
    return next && this.follow(node, next);
  }

  private emitDispatch(node: Node, labels: readonly Label[]): void {
    const target = node.next[labels.length];
    if (!target) {
      this.f.brTable(this.transfers.caseNumber.sub(1), labels);
      return;
    }
    const known = this.frame.known.fork();
    this.f.block((label) => this.emitDispatch(node, [...labels, label]));
    this.frame.known = known;
    this.emitTree(this.follow(node, target));
  }
}

export function emitRegion(
  name: string,
  nodes: readonly Node[],
  core: CompiledCore,
  memory: Memory,
  bank: number | undefined,
  linker: Linker,
): FunctionBuilder {
  const frame = new RegionFrame(name, core, bank);
  const accesses = bank === undefined ? new DirectAccesses(frame, memory) : new TlbAccesses(frame);
  new RegionEmitter(frame, accesses, new TransferEmitter(frame, linker), nodes).emit();
  return frame.f;
}
