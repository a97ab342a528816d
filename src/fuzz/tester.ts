// Runs a program on the user's core, and compares what it reports with what the twin does.
import type { Observation } from "../run/observation.js";
import type { ImageRun } from "../run/run-image.js";
import type { RiscvTarget } from "../target/riscv.js";
import type { Frame } from "./image/frame.js";
import { type HarnessStyle, type Linked, link } from "./image/link.js";
import type { Pace } from "./pace.js";
import { bytesOf, type FuzzProgram, type Place } from "./program.js";
import type { Expectation, Reference, Watch } from "./reference.js";

export interface WrongValue {
  readonly place: Place;
  readonly expected: bigint;
  readonly actual: bigint;
}

export type Failure =
  | { readonly kind: "wrong-value"; readonly values: readonly WrongValue[] }
  | { readonly kind: "trap"; readonly cause: number }
  /** It hung, or the simulator stopped, or what it sent cannot be read. */
  | { readonly kind: "no-result"; readonly how: string; readonly isTimeout: boolean; readonly log?: string };

/** A program, with its image and its right results. */
export interface Trial extends Linked, Expectation {}

export type CoreRunner = (run: ImageRun) => Promise<Observation>;

/** Enough for sending the results. */
const SENDING_INSTRUCTIONS = 200_000;

export const valueAt = (results: Buffer, offset: number, bytes: number): bigint =>
  bytes === 8 ? results.readBigUInt64LE(offset) : BigInt(results.readUInt32LE(offset));

export class Tester {
  readonly frame: Frame;

  constructor(
    readonly target: RiscvTarget,
    readonly reference: Reference,
    readonly style: HarnessStyle,
    readonly pace: Pace,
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

  imageOf({ code, spinsAt }: Linked): Uint8Array {
    return this.frame.image(code, spinsAt);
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
      maxInstructions: 2 * trial.instructions + SENDING_INSTRUCTIONS,
      maxOutputBytes: 1 << 14,
      ...more,
    });
    const failure = this.judge(trial, observation);
    pace.note(performance.now() - started, failure || more.trace ? undefined : trial.instructions);
    return failure;
  }

  private judge({ program, results, resultOffsets }: Trial, observation: Observation): Failure | undefined {
    const { ending, log } = observation;
    const received = this.frame.receive(observation);
    const lost = (how: string): Failure => ({ kind: "no-result", how, isTimeout: ending.kind === "hang", log });
    if (ending.kind === "trap") return { kind: "trap", cause: Number(ending.trap.cause ?? 0) };
    if (ending.kind === "failure") return lost(`it ended with exit code ${ending.code}`);
    if (ending.kind !== "success") return lost(ending.how.replace(/ \(--timeout.*/, ""));
    if (received.length >= 4 && received.readUInt32LE() > 0 && received.readUInt32LE() <= 64)
      return { kind: "trap", cause: received.readUInt32LE() - 1 };
    if (received.length !== results.length) return lost("it ended, but its results were garbled");
    if (received.equals(results)) return undefined;
    const values = program.state.flatMap((place, position) => {
      const read = (from: Buffer): bigint =>
        valueAt(from, resultOffsets[position] as number, bytesOf(place, this.target.isa));
      return read(received) === read(results) ? [] : [{ place, expected: read(results), actual: read(received) }];
    });
    return values.length > 0 ? { kind: "wrong-value", values } : lost("it ended, but its results were garbled");
  }
}
