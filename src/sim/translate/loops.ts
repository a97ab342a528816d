// The top of a loop, and the edges back to it.
import type { Int } from "../../isa/expression.js";
import type { Label } from "../wasm/function.js";
import type { Accesses } from "./accesses.js";
import { type Analysis, type LoopPlan, VIEWS } from "./analysis.js";
import type { RegionFrame } from "./frame.js";
import { forEachRegister } from "./knowledge.js";
import type { Linear } from "./linear.js";
import { planStretch, type Stretch, type Sweep } from "./stretch.js";
import type { Node } from "./structure.js";

/** Small enough that a stretch's steps cannot wrap round the address space. */
const LONGEST_STRIDE = 2 ** 20;

export class LoopEmitter {
  private readonly labels = new Map<Node, Label>();
  /** The stretch that is being emitted: where a turn starts, and where the next stretch is checked. */
  private running: { header: Node; stretch: Stretch; turn: Label; again: Label } | undefined;

  constructor(
    private readonly frame: RegionFrame,
    private readonly accesses: Accesses,
    private readonly analysis: Analysis,
    private readonly checkBudget: (node: Node) => void,
  ) {}

  /** An innermost loop may be emitted twice: in stretches, and with every check for when a stretch would not fit. */
  emit(header: Node, body: () => void): void {
    const { frame } = this;
    const { cached, written } = this.planOf(header);
    this.prepareTurn(header);
    const { known } = frame;
    known.cached = { ...cached };
    known.unsaved = this.carried(header);
    known.boxed = 0;
    known.floatReady &&= written !== -1;
    known.keepUnwritten(written);
    const stretch = this.stretchFor(header);
    if (stretch) {
      frame.known = known.fork();
      frame.f.block((unfit) => this.emitStretches(header, stretch, unfit, body));
      frame.known = known;
    }
    frame.f.loop((label) => {
      this.labels.set(header, label);
      this.checkBudget(header);
      body();
    });
  }

  goRound(header: Node): void {
    const { frame, running } = this;
    if (running?.header !== header) {
      this.prepareTurn(header);
      frame.f.br(this.labels.get(header) as Label);
      return;
    }
    frame.settle(0, true);
    const endStretch = (): void => {
      this.prepareTurn(header);
      frame.f.br(running.again);
    };
    frame.divert(frame.budget.lt(0), endStretch, "rare");
    frame.drop(running.stretch.overwritten.get(header) as number);
    this.cacheForTurn(header);
    frame.narrowOnly(running.stretch.words);
    frame.f.br(running.turn);
  }

  /** Puts the registers where every edge to a join has them. Returns whether the join is in the running stretch. */
  prepareJoin(join: Node): boolean {
    const { frame, running } = this;
    const inStretch = running?.stretch.overwritten.get(join);
    if (join.isHeader) frame.save();
    else {
      frame.drop(inStretch ?? (this.analysis.overwritten.get(join) as number));
      // By here every path has written the registers that a turn starts without, or is yet to write them.
      const perTurn = inStretch === undefined ? 0 : running?.stretch.overwritten.get(running.header);
      frame.save(this.carried(join) | (perTurn as number));
    }
    frame.narrowOnly(0);
    return inStretch !== undefined;
  }

  /** The registers that go round this node's loop in locals alone, and are written back only on the way out. */
  carried({ loop }: Node): number {
    const plan = loop && this.planOf(loop);
    return plan?.innermost && plan.written !== -1 ? plan.cached.x & plan.written : 0;
  }

  private planOf(header: Node): LoopPlan {
    return this.analysis.loops.get(header) as LoopPlan;
  }

  private prepareTurn(header: Node): void {
    this.frame.settle();
    this.cacheForTurn(header);
    this.frame.narrowOnly(0);
  }

  private cacheForTurn(header: Node): void {
    const { cached } = this.planOf(header);
    this.frame.save(this.carried(header));
    for (const view of VIEWS) forEachRegister(cached[view], (register) => this.frame.read(view, register));
  }

  private stretchFor(header: Node): Stretch | undefined {
    const plan = this.planOf(header);
    if (!plan.innermost || plan.written === -1) return undefined;
    const { set, trapsMisaligned } = this.frame.core;
    const widestSweep = (isStore: boolean): number => this.accesses.widestSweep(isStore);
    return planStretch(plan.nodes, plan, { xlen: set.isa.xlen, trapsMisaligned, widestSweep });
  }

  private emitStretches(header: Node, stretch: Stretch, unfit: Label, body: () => void): void {
    const { frame, accesses } = this;
    const { f } = frame;
    // A turn starts while this is not used up, so there are at most `turns` of them.
    const allowance = (stretch.turns - 1) * stretch.shortestTurn;
    forEachRegister(stretch.words, (register) => {
      const value = frame.read("x", register) as Int;
      f.brIf(value.low32().signedTo("i64").ne(value), unfit);
    });
    f.loop((again) => {
      f.brIf(frame.budget.lt(allowance + (this.analysis.budgetNeeded[header.order] as number)), unfit);
      for (const [index, sweep] of stretch.sweeps.entries()) this.checkSweep(sweep, index, stretch.turns, unfit);
      frame.withholdAllBut(allowance);
      frame.narrowOnly(stretch.words);
      frame.known.dropped = stretch.overwritten.get(header) as number;
      f.loop((turn) => {
        this.running = { header, stretch, turn, again };
        accesses.checkedAhead = stretch.covered;
        body();
        accesses.checkedAhead = undefined;
        this.running = undefined;
      });
    });
  }

  private checkSweep(sweep: Sweep, index: number, turns: number, unfit: Label): void {
    const ends: [Int, ...Int[]] = [this.valueOf(sweep.bytes.factors)];
    if (sweep.stride.size > 0) {
      const step = this.valueOf(sweep.stride);
      this.frame.f.brIf(step.add(LONGEST_STRIDE).geUnsigned(2 * LONGEST_STRIDE), unfit);
      ends.push(ends[0].add(step.mul(turns - 1)));
    }
    this.accesses.checkSweep(sweep, index, ends, unfit);
  }

  private valueOf(factors: Linear["factors"]): Int {
    let sum = this.frame.address(0);
    for (const [register, factor] of factors) {
      const value = this.frame.read("x", register) as Int;
      sum = sum.add(factor === 1 ? value : value.mul(factor));
    }
    return sum;
  }
}
