/** Every user reads it many times a second, so a longer gap means that this process was not running. */
const LONGEST_GAP_MS = 500;

/** Measures time for a limit, and leaves out what passes while the process is suspended, as by Ctrl-Z. */
export class Stopwatch {
  private readAt = performance.now();
  private totalMs = 0;

  elapsedMs(): number {
    const now = performance.now();
    this.totalMs += Math.min(now - this.readAt, LONGEST_GAP_MS);
    this.readAt = now;
    return this.totalMs;
  }
}
