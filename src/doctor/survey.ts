// Finds out which instructions a core runs, and what its loads reach, with programs that need only a few of them.
import { outputModeFor } from "../build/builder.js";
import type { BuildTools } from "../build/tools.js";
import { parseElf } from "../image/elf.js";
import { baseName } from "../isa/instruction.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import { mapLimited } from "../process/limit.js";
import { minimalCoreOf } from "../program/minimal/core.js";
import type { Block } from "../program/minimal/parts.js";
import { MinimalPlanner } from "../program/minimal/plan.js";
import { imagesOf, loadFromCode, loadFromImage, oneValue, someCases } from "../program/minimal/samples.js";
import { runImage } from "../run/run-image.js";
import { judgeEnding } from "../run/verdict.js";
import type { RiscvTarget } from "../target/riscv.js";

export interface Survey {
  /** Why not even the shortest program passes, if it does not. Nothing else is then known. */
  readonly nothingPasses?: Failure;
  readonly working: readonly string[];
  /** By instruction. */
  readonly failures: ReadonlyMap<string, Failure>;
  readonly loadsMissCode?: boolean;
  readonly ramIsNotLoaded?: boolean;
}

export interface Failure {
  readonly reason: string;
  readonly log?: string;
}

type Outcome = Failure | "passes" | "cannot be built";
type Blocks = (planner: MinimalPlanner) => readonly Block[];

/** What a program may need beside the instruction under test: one way to compare, one to end, one to print. */
const HELPER_SETS = [[], ["lui", "sb", "lbu", "andi"]].flatMap((printing) =>
  [["beq", "jal"], ["bne", "jal"], ["beq"], ["bne"]].map((control) => [
    ...["addi", "add", "lw", "sw"],
    ...control,
    ...printing,
  ]),
);

const isFailure = (outcome: Outcome): outcome is Failure => typeof outcome === "object";

export class Surveyor {
  constructor(
    private readonly tools: BuildTools,
    private readonly target: RiscvTarget,
    private readonly timeLimitMs?: number,
  ) {}

  /** Extensions have a check of their own, unless the target lists its instructions. */
  private get claimed(): string[] {
    const { subjects } = new MinimalPlanner(minimalCoreOf(this.target));
    const tried = subjects.filter(({ instruction }) => this.target.isa.only || instruction.needs.length === 0);
    return tried.map(({ instruction }) => instruction.name);
  }

  async survey(): Promise<Survey> {
    const { claimed, tools } = this;
    const all = await this.attempt(claimed, (planner) => planner.subjects.flatMap((each) => someCases(planner, each)));
    if (all === "passes") return { working: claimed, failures: new Map(), ...(await this.memories(claimed)) };

    const sets = HELPER_SETS.map((set) => set.filter((name) => claimed.includes(name)));
    // All at once, since on a bench that shows nothing each takes the whole time limit.
    const starts = await Promise.all(sets.map((set) => this.attempt(set, () => [oneValue])));
    let helpers = sets[starts.indexOf("passes")];
    if (!helpers) {
      const nothingPasses = [...starts, all].find(isFailure) ?? {
        reason: "no program can be built that shows a result",
      };
      return { nothingPasses, working: [], failures: new Map() };
    }
    if (claimed.includes("lui") && (await this.tryOne(helpers, "lui")) === "passes") helpers = [...helpers, "lui"];
    const outcomes = await mapLimited(claimed, tools.jobs, (name) => this.tryOne(helpers, name));
    const failures = new Map(
      claimed.flatMap((name, index) => {
        const outcome = outcomes[index] as Outcome;
        return isFailure(outcome) ? [[name, outcome] as const] : [];
      }),
    );
    const working = claimed.filter((_, index) => outcomes[index] === "passes");
    return { working, failures, ...(await this.memories(helpers.filter((name) => !failures.has(name)))) };
  }

  private tryOne(helpers: readonly string[], name: string): Promise<Outcome> {
    const entry = instructionSetFor(this.target.isa).named(name);
    return this.attempt([...helpers, name, baseName(entry)], (planner) =>
      planner.subjects
        .filter(({ instruction }) => instruction.name === name)
        .flatMap((each) => someCases(planner, each)),
    );
  }

  private async memories(helpers: readonly string[]): Promise<Pick<Survey, "loadsMissCode" | "ramIsNotLoaded">> {
    const { harvard, ram } = this.target.memory;
    const fails = async (block: Block): Promise<boolean> => isFailure(await this.attempt(helpers, () => [block]));
    return harvard
      ? { ramIsNotLoaded: ram.preloaded && (await fails(loadFromImage)) }
      : { loadsMissCode: await fails(loadFromCode) };
  }

  /** Builds with only these instructions. */
  private async attempt(names: readonly string[], blocks: Blocks): Promise<Outcome> {
    const { target, timeLimitMs, tools } = this;
    const core = minimalCoreOf({ ...target, isa: { ...target.isa, only: [...new Set(names)].sort() } });
    const images = imagesOf(core, blocks(new MinimalPlanner(core)));
    for (const bytes of images) {
      const image = { name: "doctor-core", bytes };
      const { ending, log } = await runImage({
        image,
        target,
        timeLimitMs,
        mode: outputModeFor(target),
        signal: tools.signal,
      });
      if (ending.kind !== "success") return { reason: judgeEnding(ending, parseElf(bytes)).reason ?? "", log };
    }
    return images.length > 0 ? "passes" : "cannot be built";
  }
}
