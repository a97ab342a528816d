// The numbered programs of one seed. Their instructions depend on nothing that is measured: only their passes do.
import { UsageError } from "../errors.js";
import { MissingInstruction } from "./code/forms.js";
import type { CoverageModel, Point } from "./coverage.js";
import type { Abilities } from "./generate/draft.js";
import { generate, type Order } from "./generate/generate.js";
import { isTight } from "./image/frame.js";
import type { Linked } from "./image/link.js";
import { withPasses } from "./program.js";
import type { Watch } from "./reference.js";
import type { Tester, Trial } from "./tester.js";

/** Steering starts afresh every so many programs, so that a cluster's tasks can each make their own. */
export const ROUND = 64;
const LENGTHS = { first: 150, most: 4000, tight: 16 } as const;
const MOST_PASSES = 256;
/** The first programs of a search make one pass, since most bugs show in those. */
const QUICK_PROGRAMS = 12;
/** With no time limit nothing may depend on a measurement, so a program takes this long at the runner's stated speed. */
const STATED_SECONDS = 0.25;

export interface Made {
  readonly index: number;
  readonly order: Order;
  readonly passes: number;
  readonly trial: Trial;
  /** A 1 for each point of the coverage model that its first pass reaches. */
  readonly reached: Uint8Array;
}

export class Programs {
  /** Lowered for a simulator that gives up on long runs. */
  mostInstructions = Infinity;
  private readonly steering: Uint8Array;
  /** What a pass executes for each of its lines. */
  private density = 2;

  constructor(
    private readonly seed: number,
    private readonly abilities: Abilities,
    private readonly model: CoverageModel,
    private readonly isTimed: boolean,
  ) {
    this.steering = new Uint8Array(model.points.length);
  }

  /** They must be asked for in order, from the start of a round. */
  make(index: number, tester: Tester): Made {
    const { model, steering } = this;
    if (index % ROUND === 0) steering.fill(0);
    const holes = model.points.filter((_: Point, point) => !steering[point]);
    const room = isTight(tester.frame)
      ? Math.min(LENGTHS.tight * (1 + (index % 4)), tester.frame.code.size / 16)
      : tester.frame.code.size / 5;
    const wanted = Math.min(
      LENGTHS.first * 1.5 ** index,
      LENGTHS.most,
      room,
      2 * tester.pace.statedSpeed,
      this.mostInstructions / 3,
    );
    const { order, linked } = this.fitting(
      { name: `${this.seed} ${index}`, length: wanted, holes },
      this.abilities,
      tester,
    );
    const passes = this.passesFor(index, order.length, tester);
    const reached = new Uint8Array(steering.length);
    const observe = model.observer(reached);
    // The first pass ends where the counter is first changed, three instructions from the end.
    const last =
      linked.program.passCounter === undefined
        ? -1
        : linked.program.lines.findLastIndex((line) => line.form && line.rd === linked.program.passCounter);
    let steps = 0;
    const watch: Watch = {
      before: (line) => line !== last,
      after(executed) {
        observe(executed);
        return ++steps > 0;
      },
    };
    const trial = tester.prepare(withPasses(linked.program, passes), watch);
    if (!trial) throw new Error(`Program ${index} of seed ${this.seed} does not run on the twin`);
    this.density = Math.max(1, steps / order.length);
    for (let point = 0; point < reached.length; point++) if (reached[point]) steering[point] = 1;
    return { index, order, passes, trial, reached };
  }

  /** A program from the same seed with none of these instructions, but for those that hold it together. */
  remake({ order, passes }: Made, avoided: ReadonlySet<string>, tester: Tester): Trial | undefined {
    const { abilities } = this;
    const drawn = abilities.drawn.filter(({ name }) => !avoided.has(name));
    const replaceable = [
      "add",
      "xor",
      "lui",
      "slli",
      "srli",
      "srai",
      "andi",
      "sub",
      "or",
      "mul",
      "div",
      "divu",
      "lr.w",
      "auipc",
    ];
    const forms = abilities.forms.without(replaceable.filter((name) => avoided.has(name)));
    try {
      return tester.prepare(
        withPasses(this.fitting(order, { ...abilities, drawn, forms }, tester).linked.program, passes),
      );
    } catch (error) {
      if (error instanceof MissingInstruction) return undefined;
      throw error;
    }
  }

  private fitting(first: Order, abilities: Abilities, tester: Tester): { order: Order; linked: Linked } {
    for (let [order, attempt] = [first, 1]; attempt < 200; attempt++) {
      const program = generate(order, abilities, this.model, tester.frame);
      const linked = tester.link(withPasses(program, MOST_PASSES));
      if (linked) return { order, linked };
      order = { ...order, name: `${first.name} ${attempt}`, length: 0.75 * order.length };
    }
    throw new UsageError(`${tester.target.name} has too little memory for a fuzz program. Give it more.`);
  }

  private passesFor(index: number, length: number, { pace }: Tester): number {
    const worthwhile = this.isTimed ? pace.worthwhileInstructions : STATED_SECONDS * pace.statedSpeed;
    const passes = Math.min(worthwhile, this.mostInstructions / 2) / (length * (this.isTimed ? this.density : 2));
    return Math.max(1, Math.floor(Math.min(passes, MOST_PASSES, 2 ** ((index - QUICK_PROGRAMS) / 2))));
  }
}
