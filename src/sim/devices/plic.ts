// The platform-level interrupt controller (RISC-V PLIC Specification 1.0), for one hart with level-triggered sources.
// Context 0 is machine mode's, and context 1 supervisor mode's.
import { PLIC } from "../../isa/plic.js";
import type { Device, DeviceHost } from "./device.js";

const LINES = ["external", "supervisorExternal"] as const;
const bitOf = (source: number): bigint => 1n << BigInt(source);
const wordOf = (bits: bigint, offset: number): number => Number(BigInt.asUintN(32, bits >> BigInt(8 * offset)));

interface PlicState {
  /** A bit for each source. One that is `claimed` makes no new request until it is completed. */
  raised: bigint;
  pending: bigint;
  claimed: bigint;
  priorities: readonly number[];
  /** These have an element for each context. */
  enabled: readonly bigint[];
  thresholds: readonly number[];
  notified: readonly boolean[];
}

export class Plic implements Device {
  readonly size = PLIC.bytes;
  state: PlicState;

  constructor(
    readonly address: number,
    private readonly sources: number,
    contexts: 1 | 2,
    private readonly board: DeviceHost,
  ) {
    const each = <T>(value: T): T[] => Array(contexts).fill(value);
    this.state = {
      ...{ raised: 0n, pending: 0n, claimed: 0n, priorities: Array(sources + 1).fill(0) },
      ...{ enabled: each(0n), thresholds: each(0), notified: each(false) },
    };
  }

  isRaised(source: number): boolean {
    return (this.state.raised & bitOf(source)) !== 0n;
  }

  setSource(source: number, isRaised: boolean): void {
    if (isRaised === this.isRaised(source)) return;
    this.state.raised ^= bitOf(source);
    this.update();
  }

  /** Its registers are words, and the specification defines no other access. */
  read(offset: number, bytes: number): bigint {
    const low = BigInt(this.readWord(offset - (offset % 4)));
    return bytes === 8 ? low | (BigInt(this.readWord(offset + 4)) << 32n) : low >> BigInt(8 * (offset % 4));
  }

  write(offset: number, bytes: number, value: bigint): void {
    if (offset % 4 !== 0) return;
    for (let done = 0; done < bytes; done += 4) this.writeWord(offset + done, wordOf(value, done));
    this.update();
  }

  private readWord(offset: number): number {
    const { priorities, pending, enabled, thresholds } = this.state;
    if (offset < PLIC.pending) return priorities[offset / 4] ?? 0;
    if (offset < PLIC.enables) return wordOf(pending, offset - PLIC.pending);
    const { context, within } = contextAt(offset);
    if (context >= enabled.length) return 0;
    if (offset < PLIC.threshold) return wordOf(enabled[context] as bigint, within);
    if (within === 0) return thresholds[context] as number;
    return within === PLIC.claim - PLIC.threshold ? this.claim(context) : 0;
  }

  private writeWord(offset: number, word: number): void {
    const { state, sources } = this;
    if (offset > 0 && offset <= 4 * sources)
      state.priorities = state.priorities.with(offset / 4, word & PLIC.mostPriority);
    const { context, within } = contextAt(offset);
    const enabled = state.enabled[context];
    if (offset < PLIC.enables || enabled === undefined) return;
    if (offset < PLIC.threshold) {
      const changed = enabled ^ (BigInt((wordOf(enabled, within) ^ word) >>> 0) << BigInt(8 * within));
      state.enabled = state.enabled.with(context, changed & (bitOf(sources + 1) - 2n));
    } else if (within === 0) state.thresholds = state.thresholds.with(context, word & PLIC.mostPriority);
    // A completion counts only for a source that the context has enabled.
    else if (within === PLIC.claim - PLIC.threshold && word <= sources) state.claimed &= ~(bitOf(word) & enabled);
  }

  /** The threshold masks the interrupt, but not a claim. */
  private claim(context: number): number {
    const source = this.mostUrgent(context);
    if (source === 0) return 0;
    this.state.pending &= ~bitOf(source);
    this.state.claimed |= bitOf(source);
    this.update();
    return source;
  }

  /** Of two with the same priority, the lower number. 0 if there is none. */
  private mostUrgent(context: number): number {
    const { pending, enabled, priorities } = this.state;
    let best = 0;
    for (let [rest, source] = [pending & (enabled[context] as bigint), 0]; rest !== 0n; rest >>= 1n, source++)
      if (rest & 1n && (priorities[source] as number) > (priorities[best] as number)) best = source;
    return best;
  }

  private update(): void {
    const { state, board } = this;
    state.pending |= state.raised & ~state.claimed;
    const notified = state.thresholds.map(
      (threshold, context) => (state.priorities[this.mostUrgent(context)] as number) > threshold,
    );
    for (const [context, line] of LINES.entries()) {
      if (notified[context] === state.notified[context]) continue;
      board.privileged.setLine(line, notified[context] as boolean);
      board.hart.yield();
    }
    state.notified = notified;
  }
}

function contextAt(offset: number): { context: number; within: number } {
  const [start, stride] =
    offset < PLIC.threshold ? [PLIC.enables, PLIC.enablesStride] : [PLIC.threshold, PLIC.contextStride];
  return { context: Math.floor((offset - start) / stride), within: (offset - start) % stride };
}
