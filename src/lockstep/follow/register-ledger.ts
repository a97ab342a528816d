import { joinHalves } from "../trace/word.js";

const REGISTERS = 64;

export interface RegisterHistory {
  /** The instruction that wrote the register last. */
  readonly line: number;
  readonly pc: number;
  /** How many instructions ago; 1 is the one before. */
  readonly age: number;
  /** Whether the trace showed that result. */
  readonly shown: boolean;
  readonly previous: bigint;
}

/** Which registers have a value that the core must agree with, and where each came from. */
export class RegisterLedger {
  /** Shifted by one, so that NONE has a place and counts as known. */
  private readonly unknown = new Uint8Array(REGISTERS + 1).fill(1, 2);
  private readonly lines = new Float64Array(REGISTERS);
  private readonly pcs = new Float64Array(REGISTERS);
  private readonly times = new Float64Array(REGISTERS);
  private readonly shown = new Uint8Array(REGISTERS);
  private readonly previous = new Int32Array(2 * REGISTERS);
  /** Counts instructions. */
  time = 0;

  isKnown(register: number): boolean {
    return this.unknown[register + 1] === 0;
  }

  setKnown(register: number, known: boolean): void {
    if (register > 0) this.unknown[register + 1] = known ? 0 : 1;
  }

  recordWrite(register: number, line: number, pc: number, shown: boolean, oldLow: number, oldHigh: number): void {
    this.lines[register] = line;
    this.pcs[register] = pc;
    this.times[register] = this.time;
    this.shown[register] = shown ? 1 : 0;
    this.previous[2 * register] = oldLow;
    this.previous[2 * register + 1] = oldHigh;
  }

  history(register: number): RegisterHistory | undefined {
    const line = this.lines[register];
    if (!line) return undefined;
    return {
      line,
      pc: this.pcs[register] as number,
      age: this.time - (this.times[register] as number),
      shown: this.shown[register] === 1,
      previous: joinHalves(this.previous[2 * register] as number, this.previous[2 * register + 1] as number),
    };
  }
}
