import type { HartState } from "./hart-state.js";

/** A deadline further off than this many cycles never comes: the counters would lose precision first. */
const HORIZON = 2n ** 52n;

/** mtime, mtimecmp and stimecmp, on simulated time. */
export class Timer {
  state = { offset: 0n, compare: 2n ** 64n - 1n, supervisorCompare: 2n ** 64n - 1n, earliestCycle: 0 };

  constructor(
    private readonly hart: HartState,
    private readonly cyclesPerTick: number,
    private readonly delayCycles = 0,
    private readonly ignoresWrites = false,
  ) {}

  private get elapsedTicks(): bigint {
    return BigInt(Math.floor(this.hart.cycles / this.cyclesPerTick));
  }

  get time(): bigint {
    return BigInt.asUintN(64, this.elapsedTicks + this.state.offset);
  }

  set time(ticks: bigint) {
    if (!this.ignoresWrites) this.state.offset = ticks - this.elapsedTicks;
  }

  set compare(ticks: bigint) {
    if (this.cyclesUntilDue > 0) this.state.earliestCycle = this.hart.cycles + this.delayCycles;
    this.state.compare = ticks;
  }

  /** 0 once the interrupt is pending; Infinity if it never will be. */
  get cyclesUntilDue(): number {
    return this.cyclesUntil(this.state.compare, this.delayCycles, this.state.earliestCycle);
  }

  get cyclesUntilSupervisorDue(): number {
    return this.cyclesUntil(this.state.supervisorCompare, this.delayCycles, 0);
  }

  private cyclesUntil(compare: bigint, delayCycles: number, earliestCycle: number): number {
    const ticks = compare - this.time;
    if (ticks <= 0n && delayCycles === 0) return 0;
    const deadline = (this.elapsedTicks + ticks) * BigInt(this.cyclesPerTick);
    if (deadline > HORIZON) return Infinity;
    return Math.max(0, Math.max(Number(deadline) + delayCycles, earliestCycle) - this.hart.cycles);
  }
}
