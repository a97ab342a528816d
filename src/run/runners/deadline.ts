import { varyingIn } from "../../image/varying.js";
import { Stopwatch } from "../../process/stopwatch.js";
import { type Allowance, type Ending, type RunRequest, stoppedAt } from "../observation.js";
import { LifeSigns, type Watched } from "./life-signs.js";

/** How often a runner looks at what it is waiting for. */
export const POLL_MS = 20;
/** A run may be quiet for this many times the longest pause that it has come back from. */
const PAUSES = 4;

const seconds = (ms: number): string => `${Math.round(ms / 100) / 10} s`;

/**
 * A run's time limit. The user's own is final. The default one counts from the last sign of progress, and is worked out
 * only once its first part has passed, so most runs need no run on the twin.
 */
export class Deadline {
  private readonly stopwatch = new Stopwatch();
  private readonly signs: LifeSigns;
  private allowance: Allowance | undefined;
  private dueMs: number;
  private review: Promise<void> | undefined;
  private isOver = false;
  private failure: { readonly error: unknown } | undefined;
  private readonly over = new AbortController();

  private constructor(
    private readonly request: RunRequest,
    watched: Watched,
  ) {
    this.dueMs = request.timeLimitMs;
    this.signs = new LifeSigns(watched, request.rightOutputs ?? [], varyingIn(request.image.elf));
  }

  static async during<T>(
    request: RunRequest,
    use: (deadline: Deadline) => Promise<T>,
    watched: Watched = {},
  ): Promise<T> {
    const deadline = new Deadline(request, watched);
    try {
      return await use(deadline);
    } finally {
      request.onRan?.(deadline.stopwatch.elapsedMs());
      deadline.over.abort();
      await deadline.review;
    }
  }

  /** The ending of a run whose time is up. Throws once the user has interrupted. */
  check(pc?: bigint): Ending | undefined {
    const { request, signs } = this;
    request.signal?.throwIfAborted();
    if (this.failure) throw this.failure.error;
    const nowMs = this.stopwatch.elapsedMs();
    signs.look(nowMs);
    if (nowMs < this.dueMs) return undefined;
    if (request.allowance && !this.isOver) {
      this.review ??= this.reconsider(request.allowance);
      return undefined;
    }
    const { atMs, what } = signs.lastProgress(this.allowance?.length);
    const { how } = stoppedAt("time-limit", { ...request, timeLimitMs: Math.round(this.dueMs) });
    const progress = this.allowance && what && `its ${what} last grew ${seconds(nowMs - atMs)} before that`;
    const tried = [this.allowance?.basis, progress].filter(Boolean).join("; ");
    return { kind: "hang", how, pc, wait: { quietMs: nowMs - atMs, longestPauseMs: signs.longestPauseMs, tried } };
  }

  /** Other programs may have ended meanwhile, and shown the simulator to be slower than was thought. */
  private async reconsider(allow: NonNullable<RunRequest["allowance"]>): Promise<void> {
    try {
      const allowance = await allow(this.over.signal);
      const { atMs } = this.signs.lastProgress(allowance.length);
      const quietMs = Math.max(allowance.ms, atMs > 0 ? PAUSES * this.signs.longestPauseMs : 0);
      const dueMs = 100 * Math.ceil((atMs + quietMs) / 100);
      if (!this.allowance && allowance.expectedMs !== undefined) this.request.onExpectedTime?.(allowance.expectedMs);
      this.allowance = allowance;
      this.isOver = dueMs <= this.dueMs;
      this.dueMs = Math.max(dueMs, this.dueMs);
      this.review = undefined;
    } catch (error) {
      this.failure = { error };
    }
  }
}
