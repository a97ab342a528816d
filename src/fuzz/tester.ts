// Runs a program on the user's core, and compares what it reports with what the twin does.

import { UsageError } from "../errors.js";
import type { Observation } from "../run/observation.js";
import type { ImageRun } from "../run/run-image.js";
import type { RiscvTarget } from "../target/riscv.js";
import { type Frame, readWords } from "./image/frame.js";
import { type HarnessStyle, type Linked, link } from "./image/link.js";
import { END_MARK } from "./image/results.js";
import type { SearchPace } from "./pace.js";
import { bytesOf, type FuzzProgram, nameOf, type Place } from "./program.js";
import type { Reference, RightResults, Watch } from "./reference.js";

export interface WrongValue {
  readonly place: Place;
  readonly expected: bigint;
  readonly actual: bigint;
}

export type Failure =
  | { readonly kind: "wrong-value"; readonly values: readonly WrongValue[] }
  | { readonly kind: "trap"; readonly cause: number }
  /** On a core that shows nothing but a trace. */
  | { readonly kind: "diverged"; readonly how: string }
  /** It hung, or the simulator stopped, or what it sent cannot be read. */
  | { readonly kind: "no-result"; readonly how: string; readonly isTimeout: boolean; readonly log?: string };

/** A program, with its image and its right results. */
export interface Trial extends Linked, RightResults {}

export type CoreRunner = (run: ImageRun) => Promise<Observation>;

/** The instructions that it takes to send the results: through a plain register, and through anything. */
const SENDING = { usually: 30_000, most: 200_000 } as const;
const MOST_OUTPUT_BYTES = 1 << 14;

const MOST_CAUSES = 64;

export class Tester {
  readonly frame: Frame;

  constructor(
    readonly target: RiscvTarget,
    readonly reference: Reference,
    readonly style: HarnessStyle,
    readonly pace: SearchPace,
    private readonly runner: CoreRunner,
  ) {
    this.frame = reference.frame;
  }

  withStyle(style: Partial<HarnessStyle>): Tester {
    return new Tester(this.target, this.reference, { ...this.style, ...style }, this.pace, this.runner);
  }

  link(program: FuzzProgram): Linked | undefined {
    return link(program, this.frame, this.style);
  }

  /** Undefined if the program does not fit, or is not sound. */
  prepare(program: FuzzProgram, watch?: Watch): Trial | undefined {
    const linked = this.link(program);
    const expectation = linked && this.reference.run(linked, watch);
    return expectation && { ...linked, ...expectation };
  }

  imageOf(trial: Trial): Uint8Array {
    const { code, spinsAt, locations, program, results } = trial;
    const { isa } = this.target;
    const checks = locations.map((location, position) => {
      const place = program.state[position];
      const bytes = place ? bytesOf(place, isa) : location.register ? isa.xlen / 8 : 4;
      const [what, value] = place
        ? [nameOf(place), this.valueIn(results, trial, position)]
        : position < locations.length - 1
          ? ["the mark of a trap", 0]
          : ["the mark of the program's end", END_MARK.value];
      return { ...location, what, digits: value.toString(16).padStart(2 * bytes, "0") };
    });
    return this.frame.image(code, spinsAt, checks);
  }

  /** Undefined for a pass. The default time limit is a few times what such a program has been taking. */
  async run(trial: Trial, more: Partial<ImageRun> = {}): Promise<Failure | undefined> {
    const { target, frame, pace } = this;
    const started = performance.now();
    const observation = await this.runner({
      image: { name: "fuzz", bytes: this.imageOf(trial) },
      target,
      mode: frame.mode,
      timeLimitMs: pace.limitMs(trial.instructions),
      maxInstructions: 2 * trial.instructions + SENDING.most,
      maxOutputBytes: MOST_OUTPUT_BYTES,
      // For a bench's limit on cycles, which would otherwise run the image on the twin again.
      length: async () => ({ instructions: trial.instructions + SENDING.usually, outputBytes: MOST_OUTPUT_BYTES }),
      ...more,
    });
    const failure = this.judge(trial, observation);
    pace.note(performance.now() - started, failure || more.trace ? undefined : trial.instructions);
    return failure;
  }

  private judge(trial: Trial, observation: Observation): Failure | undefined {
    const { ending, log, found } = observation;
    const { channel } = this.frame;
    const lost = (how: string): Failure => ({ kind: "no-result", how, isTimeout: ending.kind === "hang", log });
    if (ending.kind === "trap") return { kind: "trap", cause: Number(ending.trap.cause ?? 0) };
    if (ending.kind === "hang" || ending.kind === "unreported") return lost(ending.how.replace(/ \(--timeout.*/, ""));
    if (ending.kind === "success" && channel !== "console") return undefined;
    if (ending.kind === "failure" && !found)
      return channel === "trace" && ending.how
        ? { kind: "diverged", how: ending.how }
        : lost(`it ended with exit code ${ending.code}`);
    const printed = found ? undefined : readWords(observation);
    const dumped = found?.slice(trial.program.state.length, -1)[0] ?? "0";
    const status = printed && printed.length >= 4 ? printed.readUInt32LE() : Number(`0x${dumped}`);
    if (status > 0 && status <= MOST_CAUSES) return { kind: "trap", cause: status - 1 };
    const undefinedAt = found?.findIndex((digits) => digits.includes("x")) ?? -1;
    const place = trial.program.state[undefinedAt];
    if (place) return lost(`it left ${nameOf(place)} undefined (x)`);
    if (printed?.equals(trial.results)) return undefined;
    const isWhole = !printed || printed.length === trial.results.length;
    const values = (isWhole ? trial.program.state : []).flatMap((place, position) => {
      const expected = this.valueIn(trial.results, trial, position);
      const actual = printed ? this.valueIn(printed, trial, position) : BigInt(`0x${found?.[position]}`);
      return actual === expected ? [] : [{ place, expected, actual }];
    });
    return values.length > 0 ? { kind: "wrong-value", values } : lost("it ended, but its results were garbled");
  }

  /** The value of one place of a program's state. */
  valueIn(results: Buffer, { program, resultOffsets }: Linked, position: number): bigint {
    const [offset, bytes] = [resultOffsets[position], bytesOf(program.state[position] as Place, this.target.isa)];
    return bytes === 8 ? results.readBigUInt64LE(offset) : BigInt(results.readUInt32LE(offset));
  }
}

export function tooLittleMemory({ target, frame }: Tester): UsageError {
  const other =
    frame.channel === "console"
      ? ", or have its bench write a trace or a dump, which takes less code than printing"
      : "";
  return new UsageError(`${target.name} has too little memory for a fuzz program. Give it more${other}.`);
}
