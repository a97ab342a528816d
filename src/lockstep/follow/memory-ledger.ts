import type { Elf, Segment } from "../../image/elf.js";

/** Who last wrote a byte. A positive number is the trace line of a store. */
export const Writer = { nobody: 0, image: -1, zeroed: -2, core: -3 } as const;

export interface LastWrite {
  readonly writer: number;
  /** For a store: the low half of its pc, and the byte that it replaced. */
  readonly pc: number;
  readonly replaced: number;
}

const PAGE_BYTES = 4096;
const MAX_LINE = 2 ** 31 - 1;

class Page {
  readonly writers = new Int32Array(PAGE_BYTES);
  readonly pcs = new Int32Array(PAGE_BYTES);
  readonly replaced = new Uint8Array(PAGE_BYTES);
}

/** Which bytes of memory have a value that the core must agree with, and where each came from. */
export class MemoryLedger {
  private readonly pages = new Map<number, Page>();
  private page = new Page();
  private pageStart = -PAGE_BYTES;
  /** Pages are filled in from these when first touched, so that a large image costs nothing. */
  private initial: { start: number; end: number; writer: number }[];

  constructor({ sections, segments }: Elf, addressOf = ({ address }: Segment): number => address) {
    // Other sections with no contents are stacks and heaps, which start-up code need not clear.
    const zeroed = sections.filter(({ name, allocated }) => allocated && /^\.s?bss$/.test(name));
    this.initial = [
      ...zeroed.map(({ address, size }) => ({ start: address, end: address + size, writer: Writer.zeroed })),
      ...segments.map((segment) => {
        const start = addressOf(segment);
        return { start, end: start + segment.bytes.length, writer: Writer.image };
      }),
    ];
  }

  isKnown(address: number, length: number): boolean {
    for (let at = address; at < address + length; at++) {
      const index = this.turnTo(at);
      if (this.page.writers[index] === Writer.nobody) return false;
    }
    return true;
  }

  record(address: number, writer: number, pc = 0, replaced = 0): void {
    const index = this.turnTo(address);
    this.page.writers[index] = Math.min(writer, MAX_LINE);
    this.page.pcs[index] = pc;
    this.page.replaced[index] = replaced;
  }

  forget(address: number, length: number): void {
    for (let at = address; at < address + length; at++) this.record(at, Writer.nobody);
  }

  /** After a store to an address that nobody knows. */
  forgetEverything(): void {
    this.pages.clear();
    this.pageStart = -PAGE_BYTES;
    this.initial = [];
  }

  lastWrite(address: number): LastWrite {
    const index = this.turnTo(address);
    const { writers, pcs, replaced } = this.page;
    return { writer: writers[index] as number, pc: pcs[index] as number, replaced: replaced[index] as number };
  }

  /** Makes the address's page the current one, and returns its index there. */
  private turnTo(address: number): number {
    const index = address - this.pageStart;
    if (index >= 0 && index < PAGE_BYTES) return index | 0;
    const number = Math.floor(address / PAGE_BYTES);
    this.pageStart = number * PAGE_BYTES;
    this.page = this.pages.get(number) ?? this.addPage(number);
    return (address - this.pageStart) | 0;
  }

  private addPage(number: number): Page {
    const page = new Page();
    for (const { start, end, writer } of this.initial)
      page.writers.fill(writer, Math.max(0, start - this.pageStart), Math.max(0, end - this.pageStart));
    this.pages.set(number, page);
    return page;
  }
}
