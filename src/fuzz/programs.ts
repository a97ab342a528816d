// The numbered programs of one seed. Their instructions depend on nothing that is measured: only their passes do.
import { MissingInstruction } from "./code/forms.js";
import type { CoverageModel } from "./coverage.js";
import type { Abilities } from "./generate/draft.js";
import { generate, type Order } from "./generate/generate.js";
import { isTight } from "./image/frame.js";
import type { Linked } from "./image/link.js";
import { withPasses } from "./program.js";
import type { Watch } from "./reference.js";
import { type Tester, type Trial, tooLittleMemory } from "./tester.js";

/** Steering starts afresh every so many programs, so that a cluster's tasks can each make their own. */
export const ROUND = 64;
/** In lines. Reporting the results takes longer than a program of `slowest` does, however slow the simulator. */
const LENGTHS = { first: 150, slowest: 2500, most: 12_000 } as const;
const MOST_PASSES = 256;
/** Following a program on the twin takes as long as making it. It stops for the round once this many reach nothing new. */
const MOST_FRUITLESS = 4;
const MOST_ATTEMPTS = 200;
/** Counters, the pass loop and the signature have no other way to do what these do. */
const INDISPENSABLE = /^(addi|jal|beq|bne|f?[ls][wd]|csrr[sw])$/;
/** The first programs of a search make one pass, since most bugs show in those. */
const QUICK_PROGRAMS = 20;
/** With no time limit nothing may depend on a measurement, so a program takes this long at the runner's stated speed. */
const STATED_SECONDS = 0.25;

export interface Made {
  readonly index: number;
  readonly order: Order;
  readonly passes: number;
  readonly trial: Trial;
  /** A 1 for each point of the coverage model that its first pass was seen to reach. */
  readonly reached: Uint8Array;
}

export class Programs {
  /** Lowered for a simulator that gives up on long runs. */
  mostInstructions = Infinity;
  private readonly steering: Uint8Array;
  /** What a pass executes for each of its lines. */
  private density = 2;
  private fruitless = 0;

  constructor(
    private readonly seed: number,
    private readonly abilities: Abilities,
    private readonly model: CoverageModel,
  ) {
    this.steering = new Uint8Array(model.points.length);
  }

  /** They must be asked for in order, from the start of a round. `leftMs` is the time that the search still has. */
  make(index: number, tester: Tester, leftMs: number): Made {
    const { model, steering } = this;
    if (index % ROUND === 0) {
      steering.fill(0);
      this.fruitless = 0;
    }
    const holes = this.fruitless < MOST_FRUITLESS ? model.points.filter((_, point) => !steering[point]) : [];
    const { frame, pace } = tester;
    const room = frame.code.size / (isTight(frame) ? 8 : 5);
    const bearable = Math.max(LENGTHS.slowest, 2 * pace.statedSpeed);
    const length = Math.min(LENGTHS.first * 1.5 ** index, LENGTHS.most, room, bearable);
    const made = this.fill(index, { name: `${this.seed} ${index}`, length, holes }, tester, leftMs);
    this.fruitless++;
    for (let point = 0; point < steering.length; point++) {
      if (!made.reached[point] || steering[point]) continue;
      steering[point] = 1;
      this.fruitless = 0;
    }
    return made;
  }

  /** The same program, or a shorter one, under the limit and the harness that hold now. */
  again({ index, order }: Made, tester: Tester, leftMs: number): Made {
    return this.fill(index, order, tester, leftMs);
  }

  /** A program from the same seed with none of these instructions, but for those that hold it together. */
  remake({ order, passes }: Made, avoided: ReadonlySet<string>, tester: Tester): Trial | undefined {
    const { abilities } = this;
    const drawn = abilities.drawn.filter(({ name }) => !avoided.has(name));
    const forms = abilities.forms.without([...avoided].filter((name) => !INDISPENSABLE.test(name)));
    try {
      return tester.prepare(this.fitting(order, passes, { ...abilities, drawn, forms }, tester).linked.program);
    } catch (error) {
      if (error instanceof MissingInstruction) return undefined;
      throw error;
    }
  }

  private fill(index: number, wanted: Order, tester: Tester, leftMs: number): Made {
    const length = Math.min(wanted.length, this.mostInstructions / 3);
    const passes = this.passesFor(index, length, tester, leftMs);
    const { order, linked } = this.fitting({ ...wanted, length }, passes, this.abilities, tester);
    const reached = new Uint8Array(this.steering.length);
    const expectation = tester.reference.run(linked, order.holes.length > 0 ? this.watch(linked, reached) : undefined);
    if (!expectation) throw new Error(`Program ${index} of seed ${this.seed} does not run on the twin`);
    this.density = 0.8 * this.density + (0.2 * expectation.instructions) / (passes * order.length);
    return { index, order, passes, trial: { ...linked, ...expectation }, reached };
  }

  /** Notes the points that the first pass reaches. */
  private watch({ program: { lines, passCounter } }: Linked, reached: Uint8Array): Watch {
    const observe = this.model.observer(reached);
    const endOfPass = lines.findLastIndex((line) => line.form && line.rd === passCounter);
    return {
      before: (line) => line !== endOfPass,
      after(executed) {
        observe(executed);
        return true;
      },
    };
  }

  private fitting(
    first: Order,
    passes: number,
    abilities: Abilities,
    tester: Tester,
  ): { order: Order; linked: Linked } {
    for (let [order, attempt] = [first, 1]; attempt < MOST_ATTEMPTS; attempt++) {
      const linked = tester.link(withPasses(generate(order, abilities, this.model, tester.frame), passes));
      if (linked) return { order, linked };
      order = { ...order, name: `${first.name} ${attempt}`, length: 0.85 * order.length };
    }
    throw tooLittleMemory(tester);
  }

  private passesFor(index: number, length: number, { pace }: Tester, leftMs: number): number {
    const isTimed = leftMs !== Infinity;
    const worthwhile = isTimed ? pace.worthwhileInstructions(leftMs) : STATED_SECONDS * pace.statedSpeed;
    const passes = Math.min(worthwhile, this.mostInstructions / 2) / (length * (isTimed ? this.density : 2));
    return Math.max(1, Math.floor(Math.min(passes, MOST_PASSES, 2 ** ((index - QUICK_PROGRAMS) / 2))));
  }
}
