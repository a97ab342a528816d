// One program, built so that it can be run, timed and verified with any parameters.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Builder, BuildSettings, Image } from "../build/builder.js";
import { firstError } from "../build/messages.js";
import { type ImageSize, imageSize } from "../build/needs.js";
import { parseElf } from "../image/elf.js";
import { steadyPart, VARYING_BYTES } from "../image/varying.js";
import { type Expected, expectedOf, MAX_OUTPUT_BYTES, readExpected } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { attempt, resultOf } from "../run/attempt.js";
import { estimateFor } from "../run/golden.js";
import type { Observation } from "../run/observation.js";
import { requireExpected } from "../run/run.js";
import { runImage } from "../run/run-image.js";
import { unescapeBraces } from "../run/runners/placeholders.js";
import { timingLines, withoutTimings } from "../run/timings.js";
import { judge } from "../run/verdict.js";
import type { Target } from "../target/load.js";
import { hasParameters, type Parameters, withParameters } from "./parameters.js";
import { HARNESS_FAILURES, printedOneOf, type Reading, readProgram, readWorkload, Unmeasured } from "./reading.js";
import type { Rig } from "./rig.js";
import { type Counted, runCounting, runWithProtectedTimer } from "./twin-counter.js";

export interface Trial {
  readonly parameters: Parameters;
  /** Undefined where only the workload's own `verify` can tell. */
  readonly expected: Expected | undefined;
  /** The default suits one iteration. */
  readonly timeLimitMs?: number;
  readonly icountShift?: number;
  /** Another runner for the same image. */
  readonly target?: Target;
  /** On the twin: what the timer is to count, in place of its own ticks. */
  readonly counted?: Counted;
  /** On the twin: the timer ignores the program's writes. */
  readonly protectsTimer?: boolean;
  /** Only the built-in simulator can count them. */
  readonly maxInstructions?: number;
  /** Instructions to put in the place of the image's own. */
  readonly patches?: readonly { readonly address: number; readonly harmless: readonly number[] }[];
}

/** Later runs are given time in proportion to the first. */
const FIRST_TIME_LIMIT_MS = 60_000;
const UNKNOWN_OUTPUT_BYTES = 8 << 10;

async function build(builder: Builder, program: Program): Promise<Image> {
  if (program.prebuilt) throw new Unmeasured("skipped", "is built already, and bench must link its harness");
  const built = await builder.build(program);
  if (built.status === "built") return built.image;
  if (built.status === "skipped") throw new Unmeasured("skipped", built.reason);
  throw new Unmeasured("build-error", firstError(built.message), built.message);
}

/** The harness keeps the output of a program whose lines vary, and leaves those lines out of its hash. */
function varyingDefines(program: Program): BuildSettings["harnessDefines"] {
  if (!program.varies?.length) return undefined;
  const steadyBytes = readExpected(program)?.outputs.at(-1)?.length ?? UNKNOWN_OUTPUT_BYTES;
  const texts = Buffer.from(program.varies.map((text) => `${text}\0`).join(""));
  return { BENCH_VARIES: texts.join(","), BENCH_KEPT_BYTES: steadyBytes + VARYING_BYTES };
}

function contextArguments({ runner }: Target, contexts: number): string[] {
  if (contexts === 1 || runner.kind !== "command") return [];
  return runner.context_arguments.map((word) => unescapeBraces(word.replaceAll("{contexts}", `${contexts}`)));
}

export class MeasuredProgram {
  private constructor(
    readonly rig: Rig,
    readonly program: Program,
    readonly isWorkload: boolean,
    /** Of the image that `build` gives. */
    readonly size: ImageSize | undefined,
    readonly image: Image,
    private readonly bytes: Buffer,
  ) {}

  static async build(rig: Rig, program: Program): Promise<MeasuredProgram> {
    const plain = await build(rig.builder, program);
    const size = plain.elf && imageSize(plain.elf);
    const bytes = readFileSync(plain.path);
    if (hasParameters(bytes)) return new MeasuredProgram(rig, program, true, size, plain, bytes);
    const wrapped = await build(await rig.wrapper(varyingDefines(program)), program);
    return new MeasuredProgram(rig, program, false, size, wrapped, readFileSync(wrapped.path));
  }

  /** What the program must print. With only a hash to go by, an ordinary run that passes supplies the text. */
  async expected(): Promise<Expected> {
    const expected = (this.isWorkload ? requireExpected : expectedOf)(this.program);
    if (this.isWorkload || expected.outputs.length > 0) return expected;
    return {
      ...expected,
      outputs: [steadyPart(await this.runPlainly(expected), this.program.varies)],
      varies: this.program.varies,
    };
  }

  /** Throws unless the run is right. */
  async run(trial: Trial): Promise<Reading> {
    const { parameters, expected, icountShift } = trial;
    const started = performance.now();
    const observation = await this.observe(trial);
    const hostSeconds = (performance.now() - started) / 1000;
    const lines = timingLines(observation.output);
    const seen = withoutTimings(observation);
    const output = seen.output ?? Buffer.alloc(0);
    const { ending } = seen;
    const known = ending.kind === "failure" ? HARNESS_FAILURES[ending.code] : undefined;
    if (known) throw new Unmeasured(...known, output.toString().trim() || undefined);
    if (observation.overflowedAt !== undefined) {
      throw new Unmeasured("refused", "its reports do not fit in the output buffer. Make fewer, or use a console");
    }
    const wanted = this.isWorkload && expected ? expected : { outputs: [output], hashes: [] };
    const { status, reason, detail } = judge(seen, wanted, this.image.elf);
    if (status !== "pass") throw new Unmeasured(status, reason ?? "", detail);
    if (!this.isWorkload && expected && !printedOneOf(lines, expected.outputs)) {
      await this.runPlainly(expected);
      throw new Unmeasured("wrong-output", "it prints something else when it is timed than in an ordinary run");
    }
    const timing = (this.isWorkload ? readWorkload : readProgram)(lines, parameters);
    const totalCycles = observation.modelledCycles ?? observation.instructions;
    return { ...timing, hostSeconds, totalCycles, icountShift, output: output.toString() };
  }

  private async runPlainly(expected: Expected): Promise<Buffer> {
    const tried = await attempt(this.rig.builder, this.program, expected, undefined, { waitStates: false });
    const { status, reason, detail } = resultOf(this.program, tried, expected);
    if (status !== "pass") throw new Unmeasured(status, reason ?? "", detail);
    return (tried.status === "ran" && tried.observation.output) || Buffer.alloc(0);
  }

  private observe(trial: Trial): Promise<Observation> {
    const { parameters, timeLimitMs, maxInstructions, icountShift, counted, patches = [], target: other } = trial;
    const { builder } = this.rig;
    const { tools, mode } = builder;
    const target = other ?? builder.target;
    const bytes = withParameters(this.bytes, parameters);
    for (const { address, harmless } of patches) {
      // A section's bytes are a view of the file's.
      const { section } = parseElf(bytes).functionAt(address) ?? {};
      section?.bytes.set(harmless, address - section.address);
    }
    return tools.cache.withScratch((scratch) => {
      const path = join(scratch, basename(this.image.path));
      writeFileSync(path, bytes, { mode: 0o755 });
      const image = { ...this.image, path, elf: this.image.elf && parseElf(bytes, this.program.name) };
      const limits = { timeLimitMs: FIRST_TIME_LIMIT_MS, maxOutputBytes: MAX_OUTPUT_BYTES };
      const onTwin = { target, mode, image, ...limits, signal: tools.signal };
      if (counted) return runCounting(onTwin, counted);
      if (trial.protectsTimer) return runWithProtectedTimer(onTwin);
      return runImage({
        ...{ target, mode, image, timeLimitMs, maxInstructions, signal: tools.signal, waitStates: false },
        ...estimateFor(builder, this.program, image),
        leastTimeMs: Math.max(FIRST_TIME_LIMIT_MS, 1000 * this.program.needs.seconds),
        moreArguments: [
          ...contextArguments(target, parameters.contexts),
          // QEMU takes the last value of an option.
          ...(icountShift === undefined ? [] : ["-icount", `shift=${icountShift}`]),
        ],
      });
    });
  }
}
