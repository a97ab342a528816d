/**
 * A 64-bit value as two 32-bit halves, which the hot path can compare without making a bigint.
 * A four-state simulator can leave some of its bits undefined.
 */
export class Word {
  low = 0;
  high = 0;
  undefinedLow = 0;
  undefinedHigh = 0;
  /** How many digits the trace printed. */
  digits = 0;

  get isDefined(): boolean {
    return (this.undefinedLow | this.undefinedHigh) === 0;
  }

  get value(): bigint {
    return joinHalves(this.low, this.high);
  }

  /** An RV32 trace may print 16 digits, with zeros or copies of the sign above the value. */
  equals(low: number, high: number, bits: number): boolean {
    if (this.low !== low || !this.isDefined) return false;
    return bits === 64 ? this.high === high : this.high === 0 || this.high === low >> 31;
  }

  /** -1 if any of its bits is undefined. */
  byte(index: number): number {
    const shift = 8 * (index & 3);
    if (((index < 4 ? this.undefinedLow : this.undefinedHigh) >>> shift) & 255) return -1;
    return ((index < 4 ? this.low : this.high) >>> shift) & 255;
  }

  hasBytes(first: number, count: number): boolean {
    for (let index = first; index < first + count; index++) if (index > 7 || this.byte(index) < 0) return false;
    return true;
  }

  /** The value as a `bits`-bit machine means it. Upper digits that are no mere padding stay. */
  narrowed(bits: number): bigint {
    return bits === 32 && this.high === this.low >> 31 ? BigInt(this.low >>> 0) : this.value;
  }

  shiftUp(bits: number): void {
    const [value, undefinedBits] = [this.value << BigInt(bits), this.undefinedBits << BigInt(bits)];
    const half = (whole: bigint, shift: bigint): number => Number(BigInt.asIntN(32, whole >> shift));
    [this.low, this.high] = [half(value, 0n), half(value, 32n)];
    [this.undefinedLow, this.undefinedHigh] = [half(undefinedBits, 0n), half(undefinedBits, 32n)];
  }

  copy(): Word {
    return Object.assign(new Word(), this);
  }

  get undefinedBits(): bigint {
    return joinHalves(this.undefinedLow, this.undefinedHigh);
  }
}

export function joinHalves(low: number, high: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}
