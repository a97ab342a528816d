// Plays the host for a program behind a GDB stub: serves its semihosting calls and its HTIF requests.
import type { Elf } from "../../../image/elf.js";
import { HTIF } from "../../../sim/devices/htif.js";
import { SemihostingCalls } from "../../../sim/devices/semihosting-calls.js";
import { type Ending, exitedWith } from "../../observation.js";
import { htifEnding } from "../../prebuilt/endings.js";
import type { RemoteCore } from "./core.js";

/** Memory is read in blocks of this size, so that a string does not cost a packet for each character. */
const BLOCK_BYTES = 64;
const LONGEST_WRITE_BYTES = 16 << 20;

/** A call wants memory that has not been read yet. */
class Unread extends Error {
  constructor(readonly blocks: readonly number[]) {
    super();
  }
}

export class Host {
  readonly printed: Uint8Array[] = [];
  printedBytes = 0;
  ending: Ending | undefined;
  private readonly blocks = new Map<number, Buffer>();
  private readonly writes: [address: number, bytes: Uint8Array][] = [];
  private readonly semihosting: SemihostingCalls;

  constructor(
    private readonly core: RemoteCore,
    private readonly elf: Elf,
  ) {
    const started = process.hrtime.bigint();
    this.semihosting = new SemihostingCalls({
      wordBytes: elf.bits / 8,
      peek: (address, length) => this.peek(address, length),
      poke: (address, bytes) => this.writes.push([address, bytes]),
      print: (bytes) => this.print(bytes),
      input: () => new Uint8Array(),
      microseconds: () => (process.hrtime.bigint() - started) / 1000n,
      exit: (code) => {
        this.ending = exitedWith(code);
      },
    });
  }

  private print(bytes: Uint8Array): void {
    this.printed.push(bytes);
    this.printedBytes += bytes.length;
  }

  private peek(address: number, length: number): Uint8Array {
    if (length <= 0 || length > LONGEST_WRITE_BYTES) return new Uint8Array();
    const first = address - (address % BLOCK_BYTES);
    const wanted = Array.from(
      { length: Math.ceil((address + length - first) / BLOCK_BYTES) },
      (_, at) => first + at * BLOCK_BYTES,
    );
    const unread = wanted.filter((block) => !this.blocks.has(block));
    if (unread.length > 0) throw new Unread(unread);
    return Buffer.concat(wanted.map((block) => this.blocks.get(block) as Buffer)).subarray(
      address - first,
      address - first + length,
    );
  }

  /** The call is tried again until all that it reads is here. */
  async call(number: number, parameter: number): Promise<number> {
    this.blocks.clear();
    for (;;) {
      try {
        const result = this.semihosting.call(number, parameter);
        for (const [address, bytes] of this.writes.splice(0)) await this.core.write(address, bytes);
        return result;
      } catch (error) {
        if (!(error instanceof Unread)) throw error;
        for (const block of error.blocks) this.blocks.set(block, await this.core.read(block, BLOCK_BYTES));
      }
    }
  }

  /** What `tohost` holds; 0 for a program that has none. */
  async request(): Promise<bigint> {
    const tohost = this.elf.symbol("tohost")?.address;
    return tohost === undefined ? 0n : (await this.core.read(tohost, 8)).readBigUInt64LE();
  }

  async setWord(symbol: string | number, value: bigint): Promise<void> {
    const address = typeof symbol === "number" ? symbol : this.elf.symbol(symbol)?.address;
    if (address !== undefined) await this.core.write(address, new Uint8Array(BigInt64Array.of(value).buffer));
  }

  async serve(request: bigint): Promise<void> {
    this.ending = htifEnding(request);
    if (this.ending) return;
    await this.setWord("tohost", 0n);
    if (request >> 48n === HTIF.putCharacter) this.print(Uint8Array.of(Number(request & 0xffn)));
    if (request >> 48n !== 0n) return;
    const block = await this.core.read(Number(request), 32);
    const [number, first, buffer = 0n, length = 0n] = [0, 8, 16, 24].map((at) => block.readBigUInt64LE(at));
    if (number === HTIF.exit) this.ending = exitedWith(block.readInt32LE(8));
    const prints = number === HTIF.write && (first === 1n || first === 2n) && length <= LONGEST_WRITE_BYTES;
    if (prints) this.print(await this.core.read(Number(BigInt.asUintN(this.elf.bits, buffer)), Number(length)));
    await this.setWord(Number(request), prints ? length : -HTIF.noSuchCall);
    await this.setWord("fromhost", 1n);
  }
}
