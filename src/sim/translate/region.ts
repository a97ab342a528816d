// Stage one: find the instructions that one WebAssembly function will hold, as a graph.

import { isJump, kindOf } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import { LINK_REGISTERS } from "../codegen.js";
import { innerLoopAround, type PcRange } from "./inner-loop.js";

export interface CodeSource {
  /** Undefined where only the interpreter can go. */
  instructionAt(pc: number): Decoded | undefined;
  /** Where the indirect jump at this pc has been seen to go. */
  targetsOf(pc: number): readonly number[];
  hasRun(pc: number): boolean;
  /** Whether a branch has ever led to this pc. */
  isReached(pc: number): boolean;
  /** In how many of its last eight runs the branch at this pc was taken. Undefined if nothing is known. */
  timesTaken(pc: number): number | undefined;
}

export type StepKind =
  | "plain"
  /** `next` is the fall-through, then the taken side. */
  | "branch"
  /** A jump that stays in the region: a plain one, an inlined call, or the return from one. */
  | "jump"
  /** `next` is the return site. */
  | "call"
  | "return"
  /** An indirect jump. `next`, if its targets are known, is the dispatch. */
  | "computed"
  /** Chooses among a jump table's targets. It is no instruction; nor are the two ways out below. */
  | "dispatch"
  | "interpret"
  /** Goes on in the region that starts at this pc. */
  | "chain";

export interface Step {
  kind: StepKind;
  readonly pc: number;
  decoded?: Decoded;
  /** For a step of a sequence but its last: the instruction has not retired yet, and can still be run afresh. */
  isUnfinished?: boolean;
  /** For the last step of a sequence: those before it. */
  earlier?: readonly Decoded[];
  /** Where a jump or call is expected to go. */
  target?: number;
  /** For a branch: see `CodeSource`. */
  timesTaken?: number;
  /** For the side of a branch that has never been taken. */
  isUnreached?: boolean;
  next: Step[];
}

/** A copy of the code: the region's own, or that of one inlined call. */
interface Frame {
  readonly steps: Map<number, Step>;
  readonly caller?: { readonly frame: Frame; readonly returnPc: number };
  readonly depth: number;
}

interface Pending {
  readonly step: Step;
  readonly frame: Frame;
}

const MAX_INSTRUCTIONS = 1200;
const MAX_INLINED_INSTRUCTIONS = 64;
const MAX_INLINE_DEPTH = 2;
const MAX_CASES = 255;
const MAX_CASE_SPAN = 2 ** 16;

const isReturn = (decoded: Decoded): boolean =>
  kindOf(decoded) === "indirect-jump" && decoded.rd === 0 && LINK_REGISTERS.includes(decoded.rs1);

/** The step that decides where control goes. It stands for the whole instruction, so it has the whole one's length. */
const lastStepOf = (whole: Decoded): Decoded =>
  whole.steps ? { ...(whole.steps.at(-1) as Decoded), length: whole.length } : whole;

/** Puts a sequence's other steps in a row from `first`, and returns the step that follows them. */
function unfold(first: Step, steps: readonly Decoded[]): Step {
  const earlier = steps.slice(0, -1);
  const last = earlier.reduce((step, decoded) => {
    const next: Step = { kind: "plain", pc: first.pc, next: [] };
    Object.assign(step, { kind: "plain", decoded, isUnfinished: true, next: [next] });
    return next;
  }, first);
  return Object.assign(last, { earlier });
}

class RegionFinder {
  private readonly pending: Pending[] = [];
  private readonly dispatches: Step[] = [];

  private readonly own: Frame = { steps: new Map(), depth: 0 };

  constructor(
    private readonly code: CodeSource,
    private readonly bounds?: PcRange,
  ) {}

  /** The steps of the region's own code. None if it has a jump table, whose cases may lie anywhere. */
  get ownSteps(): ReadonlyMap<number, Step> {
    return this.dispatches.length === 0 ? this.own.steps : new Map();
  }

  find(entry: number): Step {
    const first = this.stepAt(entry, this.own);
    // Breadth first, so that what is cut off at the limit is what lies furthest from the entry.
    for (let index = 0; index < Math.min(this.pending.length, MAX_INSTRUCTIONS); index++) {
      const { step, frame } = this.pending[index] as Pending;
      this.expand(step, frame);
    }
    return first;
  }

  private stepAt(pc: number, frame: Frame): Step {
    let step = frame.steps.get(pc);
    if (!step) {
      step = { kind: "chain", pc, next: [] };
      frame.steps.set(pc, step);
      const isCutOff = frame === this.own && this.bounds && (pc < this.bounds.first || pc > this.bounds.last);
      if (!isCutOff) this.pending.push({ step, frame });
    }
    return step;
  }

  private expand(first: Step, frame: Frame): void {
    const whole = this.code.instructionAt(first.pc);
    if (!whole) {
      first.kind = "interpret";
      return;
    }
    const step = whole.steps ? unfold(first, whole.steps) : first;
    const decoded = lastStepOf(whole);
    step.decoded = decoded;
    if (isJump(kindOf(decoded))) {
      this.expandJump(step, decoded, frame);
    } else if (kindOf(decoded) === "branch") {
      // A side that has never been taken is left out, which keeps error paths from costing compile time.
      const side = (pc: number): Step =>
        this.code.isReached(pc) ? this.stepAt(pc, frame) : { kind: "chain", pc, isUnreached: true, next: [] };
      step.kind = "branch";
      step.timesTaken = this.code.timesTaken(step.pc);
      step.next = [side(step.pc + decoded.length), side(step.pc + decoded.imm)];
    } else {
      step.kind = "plain";
      step.next = [this.stepAt(step.pc + decoded.length, frame)];
    }
  }

  private expandJump(step: Step, decoded: Decoded, frame: Frame): void {
    const jumpTo = (pc: number, into: Frame): void => {
      Object.assign(step, { kind: "jump", target: pc, next: [this.stepAt(pc, into)] });
    };
    const target = step.earlier ? undefined : this.staticTarget(step.pc, decoded);
    const returnPc = step.pc + decoded.length;
    if (decoded.rd !== 0) {
      // A call through a pointer that has had only one target is a guess too.
      const seen = this.code.targetsOf(step.pc);
      const callee = target ?? (seen.length === 1 ? seen[0] : undefined);
      if (callee !== undefined && this.worthInlining(callee, frame)) {
        jumpTo(callee, { steps: new Map(), caller: { frame, returnPc }, depth: frame.depth + 1 });
      } else Object.assign(step, { kind: "call", target, next: [this.stepAt(returnPc, frame)] });
    } else if (target !== undefined) {
      jumpTo(target, frame);
    } else if (!isReturn(decoded)) {
      step.kind = "computed";
      step.next = this.dispatchFor(this.code.targetsOf(step.pc), frame);
    } else if (frame.caller) {
      jumpTo(frame.caller.returnPc, frame.caller.frame);
    } else step.kind = "return";
  }

  /** The target of `jal`, or of `auipc` followed by `jalr`. The second is a guess, which the emitted code checks. */
  private staticTarget(pc: number, { base, rs1, imm }: Decoded): number | undefined {
    if (kindOf({ base }) === "jump") return pc + imm;
    const before = this.code.instructionAt(pc - 4);
    const target = before?.base.name === "auipc" && before.rd === rs1 ? pc - 4 + before.imm + imm : undefined;
    return target !== undefined && target % 2 === 0 ? target : undefined;
  }

  private worthInlining(entry: number, frame: Frame): boolean {
    if (frame.depth >= MAX_INLINE_DEPTH || this.pending.length > MAX_INSTRUCTIONS / 2 || !this.code.hasRun(entry))
      return false;
    const seen = new Set([entry]);
    for (const pc of seen) {
      const whole = this.code.instructionAt(pc);
      if (!whole || seen.size > MAX_INLINED_INSTRUCTIONS) return false;
      const decoded = lastStepOf(whole);
      const kind = kindOf(decoded);
      const { rd, imm, length } = decoded;
      if (kind === "branch") {
        for (const side of [pc + length, pc + imm]) if (this.code.isReached(side)) seen.add(side);
      } else if (!isJump(kind)) seen.add(pc + length);
      else if (kind === "jump" && rd === 0) seen.add(pc + imm);
      else if (rd !== 0) seen.add(pc + length);
      else if (!isReturn(decoded)) return false;
    }
    return true;
  }

  /** Jumps with a target in common share one dispatch, which keeps a threaded interpreter's loop reducible. */
  private dispatchFor(targets: readonly number[], frame: Frame): Step[] {
    const cases = targets.map((pc) => this.stepAt(pc, frame));
    const shared = this.dispatches.find(({ next }) => next.some((step) => cases.includes(step)));
    const all = [...new Set([...(shared?.next ?? []), ...cases])];
    const pcs = all.map(({ pc }) => pc);
    if (all.length === 0 || all.length > MAX_CASES || Math.max(...pcs) - Math.min(...pcs) > MAX_CASE_SPAN)
      return shared ? [shared] : [];
    const dispatch = shared ?? { kind: "dispatch", pc: pcs[0] as number, next: [] };
    if (!shared) this.dispatches.push(dispatch);
    dispatch.next = all;
    return [dispatch];
  }
}

/** Follows branches, jumps, return sites and small callees from an entry. Returns the entry's step. */
export function findRegion(entry: number, code: CodeSource): Step {
  const finder = new RegionFinder(code);
  const whole = finder.find(entry);
  const inner = innerLoopAround(entry, finder.ownSteps);
  return inner ? new RegionFinder(code, inner).find(entry) : whole;
}
