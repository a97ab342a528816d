import { type Ending, type RunRequest, stoppedAt } from "../observation.js";

/** How often a runner looks at what it is waiting for. */
export const POLL_MS = 20;

/** A run's time limit. Most runs are over before the first part of it is, and so need no run on the twin. */
export class Deadline {
  private readonly startedAt = performance.now();
  private limitMs: number;
  private extension: Promise<void> | undefined;
  private isFinal: boolean;
  private failure: { readonly error: unknown } | undefined;
  private readonly over = new AbortController();

  private constructor(private readonly request: RunRequest) {
    this.limitMs = request.timeLimitMs;
    this.isFinal = !request.scaledTimeLimitMs;
  }

  static async during<T>(request: RunRequest, use: (deadline: Deadline) => Promise<T>): Promise<T> {
    const deadline = new Deadline(request);
    try {
      return await use(deadline);
    } finally {
      deadline.over.abort();
      await deadline.extension;
    }
  }

  /** The ending of a run whose time is up. Throws once the user has interrupted. */
  check(pc?: bigint): Ending | undefined {
    this.request.signal?.throwIfAborted();
    if (this.failure) throw this.failure.error;
    if (performance.now() - this.startedAt < this.limitMs) return undefined;
    if (this.isFinal) return stoppedAt("time-limit", { ...this.request, timeLimitMs: this.limitMs }, pc);
    this.extension ??= this.extend();
    return undefined;
  }

  private async extend(): Promise<void> {
    try {
      this.limitMs = (await this.request.scaledTimeLimitMs?.(this.over.signal)) ?? this.limitMs;
      this.isFinal = true;
    } catch (error) {
      this.failure = { error };
    }
  }
}
