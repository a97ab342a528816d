/** Bytes in WebAssembly's encodings. A plain array, because most of these are tiny and typed arrays are slow to make. */
export class ByteWriter {
  bytes: number[] = [];

  byte(value: number): void {
    this.bytes.push(value);
  }

  append(bytes: ArrayLike<number>): void {
    if (bytes.length > 64 && Array.isArray(bytes)) this.bytes = this.bytes.concat(bytes);
    else for (let index = 0; index < bytes.length; index++) this.bytes.push(bytes[index] as number);
  }

  unsigned(value: number): void {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.bytes.push((rest & 0x7f) | 0x80);
    this.bytes.push(rest);
  }

  signed(value: bigint): void {
    let rest = Number(value);
    for (let large = value; rest !== (rest | 0); rest = Number(large)) {
      this.bytes.push(Number(large & 0x7fn) | 0x80);
      large >>= 7n;
    }
    for (; rest < -0x40 || rest > 0x3f; rest >>= 7) this.bytes.push((rest & 0x7f) | 0x80);
    this.bytes.push(rest & 0x7f);
  }

  /** Leaves room for an index that is not known yet, and returns the function that fills it in. */
  placeholder(): (index: number) => void {
    const at = this.bytes.length;
    this.bytes.push(0, 0, 0);
    return (index) => {
      this.bytes[at] = (index & 0x7f) | 0x80;
      this.bytes[at + 1] = ((index >> 7) & 0x7f) | 0x80;
      this.bytes[at + 2] = index >> 14;
    };
  }

  sized(bytes: ArrayLike<number>): void {
    this.unsigned(bytes.length);
    this.append(bytes);
  }

  name(text: string): void {
    this.sized(Buffer.from(text));
  }

  vector<T>(items: readonly T[], write: (item: T) => void): void {
    this.unsigned(items.length);
    for (const item of items) write(item);
  }
}
