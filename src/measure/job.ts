// Takes one program from its build to its rows of results. Whatever goes wrong becomes a row too.
import { resolve, sep } from "node:path";
import { isFile } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { type Expected, readExpected } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { instructionsPerTick } from "./clock.js";
import { figuresOf, NO_FIGURES, samplesOf } from "./figures.js";
import { type GoldenRun, goldenRunOf } from "./golden.js";
import { hasHelpers, isInHelper } from "./helper-routines.js";
import { Measurement } from "./measurement.js";
import { MOST_ITERATIONS, VALIDATION_SEEDS } from "./parameters.js";
import type { MeasurementPlan } from "./plan.js";
import { type Reading, Unmeasured } from "./reading.js";
import type { Warning, WorkloadResult } from "./record.js";
import { verdictsOf } from "./reportable.js";
import type { Rig } from "./rig.js";
import { checkLaterIterations, optimisedAway } from "./screen/lost-work.js";
import { checkLeavesTimerAlone, checkNoHiddenWrites } from "./screen/own-timer.js";
import { MeasuredProgram, type Trial } from "./subject.js";

/** Where guest/bench/restart.h cannot unwind the stack, each repetition uses more of it. */
const MOST_NESTED_REPEATS = 8;

/** `<name>.small.out` or `<name>.validation.out`. */
export function variantFile({ stem }: Program, variant: "small" | "validation"): string | undefined {
  const path = `${stem}.${variant}.out`;
  return isFile(path) ? path : undefined;
}

function variantExpected(program: Program, variant: "small" | "validation"): Expected | undefined {
  return readExpected({ ...program, outFile: variantFile(program, variant), hashFile: undefined });
}

export class Job {
  private subject: MeasuredProgram | undefined;
  private measurement: Measurement | undefined;
  private failure: Unmeasured | undefined;
  private validated = false;
  private lostWork = new Map<string, Unmeasured | Warning>();
  /** Its ticks are the instructions in helper routines. */
  private inHelpers: Reading | "none" | undefined;

  constructor(
    readonly rig: Rig,
    readonly program: Program,
    readonly plan: MeasurementPlan,
    /** The job with several contexts, for which this one gives the single-context figure. */
    private readonly partner?: Job,
  ) {}

  withOneContext(): Job {
    const parameters = { ...this.plan.parameters, contexts: 1 };
    return new Job(this.rig, this.program, { ...this.plan, parameters }, this);
  }

  build(): Promise<void> {
    return this.step(async () => {
      this.subject = await MeasuredProgram.build(this.rig, this.program);
      if (!this.subject.isWorkload && this.plan.parameters.contexts > 1) {
        throw new Unmeasured("skipped", "needs a workload_t to run in several contexts");
      }
    });
  }

  calibrate(): Promise<void> {
    return this.step(async () => {
      const { plan, program, rig } = this;
      const subject = this.subject as MeasuredProgram;
      const standard = plan.parameters.small ? variantExpected(program, "small") : await subject.expected();
      const expected = plan.customData ? undefined : standard;
      const fixed = { ...plan.parameters, findStep: !rig.clock.deterministic };
      const once = { parameters: { ...fixed, iterations: 1, batch: 1 }, expected, timeLimitMs: plan.timeLimitMs };
      // These checks take further builds and runs, and shipped and generated programs are written to pass them.
      const ours = [shippedPath("guest"), resolve(rig.builder.tools.cache.folder)];
      const isUsers = !ours.some((folder) => program.folder.startsWith(folder + sep));
      if (isUsers) await checkLeavesTimerAlone(subject, once);
      const golden = goldenRunOf(subject);
      const { target } = rig.builder;
      const isOwnGolden =
        target.runner.kind === "builtin" && instructionsPerTick(rig.clock) === 1 && rig.clock.timerBits === 64;
      const unwinds = target.arch === "host" ? process.platform === "linux" : ["riscv", "arm"].includes(target.arch);
      this.measurement = new Measurement(
        {
          onTarget: ({ iterations, batch, ...how }) =>
            subject.run({ parameters: { ...fixed, iterations, batch }, expected, ...how }),
          onGolden: async (iterations) =>
            isOwnGolden ? undefined : golden({ parameters: { ...fixed, iterations, batch: 1 }, expected }),
          mostRepeats: unwinds ? MOST_ITERATIONS : MOST_NESTED_REPEATS,
        },
        rig.clock,
        plan,
      );
      await this.measurement.calibrate();
      await this.validate(subject);
      if (isUsers) {
        await checkNoHiddenWrites(golden, once, this.measurement.golden ?? this.measurement.first);
        await checkLaterIterations(subject, this.measurement, once);
        this.lostWork = await optimisedAway(subject, this.measurement, once);
      }
      await this.countHelpers(subject, golden, once);
    });
  }

  needsSample(): boolean {
    return !this.failure && (this.measurement?.needsSample() ?? false);
  }

  sample(): Promise<void> {
    return this.step(async () => this.measurement?.sample());
  }

  results(): WorkloadResult[] {
    const labels = this.failure ? [""] : (this.measurement?.first.rows.map(({ label }) => label) ?? []);
    return labels.map((label) => {
      const result = this.resultOf(label);
      const { reportableSeconds } = this.plan;
      if (reportableSeconds === undefined) return result;
      return { ...result, verdicts: verdictsOf(result, this.rig.clock, this.validated, reportableSeconds) };
    });
  }

  /** One iteration with the other seeds, which a compiler or a core that is tuned to the first would get wrong. */
  private async validate(subject: MeasuredProgram): Promise<void> {
    const { parameters, customData, timeLimitMs } = this.plan;
    const expected = subject.isWorkload && !customData ? variantExpected(this.program, "validation") : undefined;
    if (!expected) return;
    const once = { iterations: 1, batch: 1, contexts: 1, small: false, findStep: false, seeds: VALIDATION_SEEDS };
    if (parameters.small) return;
    await subject.run({ parameters: { ...parameters, ...once }, expected, timeLimitMs }).catch((error: unknown) => {
      if (!(error instanceof Unmeasured)) throw error;
      throw new Unmeasured(error.status, `with the validation seeds, ${error.message}`, error.detail);
    });
    this.validated = true;
  }

  private async countHelpers({ image }: MeasuredProgram, golden: GoldenRun, once: Trial): Promise<void> {
    if (image.elf?.machine !== "riscv") return;
    this.inHelpers = hasHelpers(image.elf) ? await golden({ ...once, counted: isInHelper }) : "none";
  }

  private helperInstructions(label: string): number | undefined {
    if (this.inHelpers === "none") return 0;
    const row = this.inHelpers?.rows.find((each) => each.label === label);
    return row && Number(row.ticks) / row.iterations;
  }

  private resultOf(label: string): WorkloadResult {
    const { program, plan, subject, measurement, failure } = this;
    const first = failure ? undefined : measurement?.first;
    const row: WorkloadResult = {
      name: label ? `${program.name}: ${label}` : program.name,
      ...{ program: program.name, suite: program.suite ?? null, status: "pass", reason: null, verified: !failure },
      ...{
        unit: program.bench.unit,
        unitsPerIteration: first?.unitsPerIteration ?? 1,
        contexts: plan.parameters.contexts,
      },
      ...NO_FIGURES,
      ...{ codeBytes: subject?.size?.codeBytes ?? null, dataBytes: subject?.size?.dataBytes ?? null },
      samples: first && measurement ? samplesOf(measurement, label) : [],
      timer: first ? { stepTicks: `${first.stepTicks}`, overheadTicks: `${first.overheadTicks}` } : null,
      notComparable: plan.notComparable,
      custom: plan.customData ? { data: plan.customData, output: first?.output ?? "" } : undefined,
    };
    try {
      if (failure) throw failure;
      const lost = this.lostWork.get(label);
      if (lost instanceof Unmeasured) throw lost;
      const figures = figuresOf(measurement as Measurement, label);
      const { cyclesPerIteration: cycles, instructionsPerIteration: instructions } = figures;
      const hasRatio = cycles && instructions && this.rig.clock.counts !== "instructions";
      return {
        ...row,
        ...figures,
        warnings: [...figures.warnings, ...(lost ? [lost] : [])],
        helperInstructionsPerIteration: this.helperInstructions(label),
        cyclesPerInstruction: hasRatio ? cycles / instructions : undefined,
      };
    } catch (error) {
      if (!(error instanceof Unmeasured)) throw error;
      return { ...row, status: error.status, reason: error.message, detail: error.detail };
    }
  }

  private async step(work: () => Promise<void>): Promise<void> {
    // Where several contexts give a wrong answer, whether one does too is still worth knowing.
    const theirs = this.partner?.failure;
    if (theirs?.status === "skipped" || theirs?.status === "refused") this.failure ??= theirs;
    if (this.failure) return;
    // With everything cached nothing else yields to the event loop, and Ctrl-C would not be handled.
    await new Promise(setImmediate);
    this.rig.builder.tools.signal?.throwIfAborted();
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Unmeasured)) throw error;
      this.failure = error;
    }
  }
}
