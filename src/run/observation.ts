import type { Image } from "../build/builder.js";
import type { OutputMode } from "../build/platform.js";
import type { Target } from "../target/load.js";
import type { LastAct } from "./prebuilt/endings.js";
import type { Verdict } from "./record.js";

/** Short enough that a command whose program hangs is over within ten seconds. */
export const DEFAULT_TIME_LIMIT_MS = 8000;

/** How a reason speaks of an x or a z. */
export const UNDEFINED_VALUE = "an undefined value (x)";

export interface TrapReport {
  /** Such as "illegal instruction". */
  readonly name: string;
  readonly cause?: bigint;
  readonly pc?: bigint;
  /** The faulting address or instruction, where the core gives it. */
  readonly value?: bigint;
}

export interface Hang {
  readonly kind: "hang";
  readonly how: string;
  readonly pc?: bigint;
  /** For a run whose time was up: how long it had shown no progress, and in words what the limit came from. */
  readonly wait?: { readonly quietMs: number; readonly longestPauseMs: number; readonly tried: string };
  /** The bench ended the run at a limit of its own. */
  readonly isBenchLimit?: true;
  /** For a trace that was right as far as it went: the instructions in it. */
  readonly tracedInstructions?: number;
}

export interface GoldenLength {
  readonly instructions: number;
  readonly outputBytes: number;
  readonly output?: Uint8Array;
}

/** How long a run may go without progress. */
export interface Allowance {
  readonly ms: number;
  /** Where that comes from, in words. */
  readonly basis: string;
  readonly expectedMs?: number;
  readonly length?: GoldenLength;
}

/** How a run ended. It is a `success` only if the program reported one. */
export type Ending =
  | { readonly kind: "success" }
  /** With `how`, it is we who found the failure, in a dump or a trace. */
  | { readonly kind: "failure"; readonly code: number; readonly how?: string; readonly lastTrap?: TrapReport }
  | { readonly kind: "trap"; readonly trap: TrapReport }
  | Hang
  /** The run is over, and the program never said how it went. With `isFlagged`, the bench failed it whatever it said. */
  | { readonly kind: "unreported"; readonly how: string; readonly isFlagged?: true };

/** What a runner saw, with no judgement yet. */
export interface Observation {
  readonly ending: Ending;
  /** Undefined in hash-alone mode. */
  readonly output?: Buffer;
  /** `__hashval`, in hash-alone mode. */
  readonly hash?: bigint;
  /** What a prebuilt ELF left between the symbols of its signature. */
  readonly signature?: Buffer;
  /** The verdict, if that is not the reference's. */
  readonly onSignature?: Verdict;
  /** When an image's expectations were not met: the digits that each of their places held. */
  readonly found?: readonly string[];
  /** How much the program printed in all, when that is more than the standalone buffer held. */
  readonly overflowedAt?: number;
  readonly instructions?: number;
  /** Only where the target has a cycle model. */
  readonly modelledCycles?: number;
  /** As the test bench printed them. */
  readonly cycles?: number;
  /** The simulator's command, as it was started in the run's folder. */
  readonly command?: readonly string[];
  /** What the runner itself had to say, such as a sanitizer's report. */
  readonly log?: string;
  /** What the program wrote to standard error, once it has been taken out of a console's output. */
  readonly errorLines?: readonly string[];
  /** What went wrong with the simulator, stub or board. A failure then says nothing about the core. */
  readonly setupFault?: string;
  /** The same, unless another program shows that the simulator does run them. */
  readonly setupDoubt?: string;
  /** The run's own folder, if it was kept. */
  readonly folder?: string;
}

/** A run that is over, with its files still in place. */
export interface FinishedRun {
  readonly folder: string;
  /** The retirement trace, if the runner names one and the simulator wrote it. */
  readonly trace: string | undefined;
  readonly image: Image;
  readonly observation: Observation;
}

/** For the runners that work in a folder: command, serial and GDB. */
export interface RunExtras {
  /** Each run's folder is made inside this one, and stays. */
  readonly keep?: string;
  /** Whether to pass the runner's `trace_arguments`. The default is to do so only with `keep`. */
  readonly trace?: boolean;
  /** Whether to pass the runner's `wave_arguments`. */
  readonly wave?: boolean;
  /** Waits a little for the bench to print its count of cycles. */
  readonly wantsCycles?: boolean;
  /** False leaves out the runner's `wait_arguments`. */
  readonly waitStates?: boolean;
  /** For a command runner's simulator, such as a fault to inject. They hold no placeholders. */
  readonly moreArguments?: readonly string[];
  /** Told how long the whole run should take, once it has outlasted the runner's `startup_seconds`. */
  readonly onExpectedTime?: (ms: number) => void;
  /** Ends this run alone. It then rejects with the signal's reason. */
  readonly stop?: AbortSignal;
  /** Called with the run's empty folder, before the simulator starts. */
  readonly onFolder?: (folder: string) => void;
  /** Called once the simulator has gone, and before its folder does. */
  readonly inspect?: (run: FinishedRun) => Promise<void> | void;
}

/** For an ELF that was built elsewhere, and prints no end marker. */
export interface Prebuilt {
  /** Where a runner outside shows how it ended. */
  readonly watch?: "stub" | "memory" | "trace";
  readonly lastAct?: LastAct;
}

export interface RunRequest extends RunExtras {
  readonly prebuilt?: Prebuilt;
  readonly target: Target;
  readonly image: Image;
  readonly mode: OutputMode;
  readonly timeLimitMs: number;
  /** The real limit, which is only worked out once `timeLimitMs` has passed. */
  readonly allowance?: (signal: AbortSignal) => Promise<Allowance>;
  /** A run that is still printing one of these is making progress. */
  readonly rightOutputs?: readonly Buffer[];
  /** Told how long the program ran, without the wait for its turn or the loading of a board. */
  readonly onRan?: (ms: number) => void;
  readonly maxOutputBytes: number;
  readonly maxInstructions?: number;
  /** The image has none of our start-up code, so it cannot be expected to print an end marker. */
  readonly isForeign?: boolean;
  readonly signal?: AbortSignal;
}

export type Limits = Pick<RunRequest, "timeLimitMs" | "maxOutputBytes">;

export type Runner = (request: RunRequest) => Promise<Observation>;

export function exitedWith(code: number): Ending {
  return code === 0 ? { kind: "success" } : { kind: "failure", code };
}

export function stoppedAt(limit: "time-limit" | "output-limit", request: Limits, pc?: bigint): Hang {
  const how =
    limit === "time-limit"
      ? `still running after ${request.timeLimitMs / 1000} s (--timeout allows longer)`
      : `still printing after ${request.maxOutputBytes} bytes`;
  const wait = limit === "time-limit" ? { quietMs: request.timeLimitMs, longestPauseMs: 0, tried: "" } : undefined;
  return { kind: "hang", how, pc, wait };
}
