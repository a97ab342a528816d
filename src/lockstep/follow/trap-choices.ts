// What mcause and mtval, or scause and stval, may hold after a trap, besides the twin's own values.
import { csrName } from "../../isa/csrs.js";
import { Cause, type Trap } from "../../sim/stop.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

/** What else a trap may have been, when the trace shows only that the core went to its handler. */
export interface TrapDoubts {
  /** The instruction that trapped, or that the interrupt came before. */
  readonly shape?: Shape;
  readonly interrupts: readonly number[];
  readonly exception?: readonly [cause: number, value: bigint];
}

/** A misaligned access may raise either of a pair. */
const PAIRED_CAUSES = new Map<number, number>([
  [Cause.misalignedLoad, Cause.loadFault],
  [Cause.loadFault, Cause.misalignedLoad],
  [Cause.misalignedStore, Cause.storeFault],
  [Cause.storeFault, Cause.misalignedStore],
  [Cause.loadPageFault, Cause.misalignedLoad],
  [Cause.storePageFault, Cause.misalignedStore],
]);

export class TrapChoices {
  /** Whether the last trap was an `ecall` whose mode was in doubt. */
  wasCall = false;
  private causes: bigint[] = [];
  /** The values of mtval that say something of the last trap. */
  private values: bigint[] = [];
  /** The last trap's cause, while it is certain. */
  private cause: bigint | undefined;
  /** For each cause, whether the core fills mtval in or leaves it 0. */
  private readonly habits = new Map<bigint, { readonly fills: boolean; readonly line: number }>();

  constructor(
    private readonly twin: Twin,
    private readonly csrs: { readonly cause: number; readonly value: number },
  ) {}

  /** To be called once the twin has taken the trap. */
  open({ cause, interrupt }: Pick<Trap, "cause" | "interrupt">, doubts: TrapDoubts, callCauses: bigint[]): void {
    const { machine, xlen } = this.twin;
    const { shape, interrupts, exception } = doubts;
    const own = machine.readCsr(this.csrs.value) ?? 0n;
    this.wasCall = callCauses.length > 0;
    this.causes = [...callCauses, ...interrupts.map((other) => BigInt(other) | (1n << BigInt(xlen - 1)))];
    this.values = [own];
    if (exception) {
      this.causes.push(BigInt(exception[0]));
      this.values.push(exception[1]);
    }
    if (!interrupt && shape && shape.bytes > 0 && PAIRED_CAUSES.has(cause)) this.openForAccess(cause, shape);
    // The half of an instruction that could not be fetched.
    if (!interrupt && (cause === Cause.fetchFault || cause === Cause.fetchPageFault)) this.values.push(own + 2n);
    this.values = this.values.filter((value) => value !== 0n);
    this.cause = this.causes.length === 0 ? machine.readCsr(this.csrs.cause) : undefined;
  }

  forget(number: number): void {
    if (number === this.csrs.cause) [this.causes, this.wasCall] = [[], false];
    if (number === this.csrs.value) this.values = [];
  }

  isOpen(number: number): boolean {
    return number === this.csrs.cause ? this.causes.length > 0 : number === this.csrs.value && this.values.length > 0;
  }

  /** Whether the core may choose this value. If so, the choice is made. */
  accepts(number: number, shown: bigint, line: number): boolean {
    if (number === this.csrs.cause) {
      const isLawful =
        this.causes.includes(shown) || (this.isOpen(number) && shown === this.twin.machine.readCsr(number));
      if (isLawful) [this.causes, this.cause] = [[], shown];
      return isLawful;
    }
    if (!this.isOpen(number)) return false;
    const fills = shown !== 0n;
    if ((fills && !this.values.includes(shown)) || this.habit?.fills === !fills) return false;
    if (this.cause !== undefined && !this.habit && this.cause < 64n) this.habits.set(this.cause, { fills, line });
    this.values = [];
    return true;
  }

  /** What a read must give that `accepts` has refused. */
  required(number: number, own: bigint): bigint {
    return number === this.csrs.value && this.isOpen(number) && this.habit?.fills === false ? 0n : own;
  }

  precedent(number: number): string | undefined {
    const { habit } = this;
    if (number !== this.csrs.value || !this.isOpen(number) || !habit) return undefined;
    const did = habit.fills ? `filled ${csrName(number)} in` : `left ${csrName(number)} 0`;
    return `For this cause the core ${did} at line ${habit.line}. It may do either, but always the same.`;
  }

  private get habit() {
    return this.cause === undefined ? undefined : this.habits.get(this.cause);
  }

  private openForAccess(cause: number, shape: Shape): void {
    const { twin } = this;
    const address = twin.virtualAddress(shape);
    if (address % BigInt(shape.bytes) === 0n) return;
    // A core that splits the access may name the part that faulted, and may have stored the other.
    if (this.values[0] !== 0n)
      this.values.push(...Array.from({ length: shape.bytes }, (_, byte) => address + BigInt(byte)));
    // The mode has changed by now, so a paged access's physical address is not at hand. `Traps` sees to its bytes.
    const start = Number(address);
    const isPlain = twin.machine.isMemory(start, shape.bytes) && (shape.kind === "load" || shape.kind === "store");
    const isFault = cause !== Cause.misalignedLoad && cause !== Cause.misalignedStore;
    if (isFault || !isPlain || !twin.described) this.causes.push(BigInt(PAIRED_CAUSES.get(cause) as number));
    if (shape.stores && (isFault || !isPlain)) twin.memory.forget(start, shape.bytes);
  }
}
