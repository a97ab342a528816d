// The lines before the program starts: a boot ROM, or signs that the trace is not of this ELF.
import type { Entry } from "../trace/entry.js";
import { type FirstDifference, foundAt, valueMismatch } from "./finding.js";
import type { Twin } from "./twin.js";

/** A trace with fewer different addresses than this may be a boot ROM that was cut short. */
const BOOT_ROM_SIZE = 16;

export class Start {
  skipped = 0;
  /** Set if the trace joins the program in its middle. */
  joined: { readonly line: number; readonly pc: number } | undefined;
  finding: FirstDifference | undefined;
  firstPc: number | undefined;
  private readonly addresses = new Set<number>();
  /** The last line, if it had the bits of the first instruction at another address. */
  private misplaced: FirstDifference | undefined;

  constructor(private readonly twin: Twin) {}

  get ranOtherCode(): boolean {
    return this.addresses.size >= BOOT_ROM_SIZE;
  }

  /** Whether the program starts on this line. */
  isAt(entry: Entry): boolean {
    const { twin } = this;
    const pc = twin.addressIn(entry.pc);
    if (pc === twin.pc) return true;
    const first = twin.shapeAt(twin.pc);
    const showsFirst = first !== undefined && entry.bits.digits > 0 && entry.bits.equals(first.bits, 0, 32);
    const code = twin.elf.sections.filter(({ executable, allocated }) => executable && allocated);
    const isOurs =
      code.some(({ address, size }) => pc >= address && pc < address + size) &&
      twin.shapeAt(pc)?.bits === entry.bits.low;
    // Many link scripts put the reset vector first, and name some other entry point or none.
    if (isOurs && !this.misplaced && !showsFirst && code.every(({ address }) => address >= pc)) {
      twin.pc = pc;
      return true;
    }
    if (isOurs && !showsFirst) {
      this.finding = this.misplaced;
      this.joined = this.misplaced ? undefined : { line: entry.line, pc };
    }
    const culprit = { line: entry.line, pc: twin.pc, shape: first };
    this.misplaced = showsFirst
      ? foundAt(entry, valueMismatch("pc", BigInt(twin.pc), entry.pc, twin.xlen), culprit, false)
      : undefined;
    this.skipped++;
    this.firstPc ??= pc;
    if (!this.ranOtherCode) this.addresses.add(pc);
    return false;
  }
}

const SURVEYED_ADDRESSES = 64;
const SURVEYED_LINES = 20_000;

/** After wrong instruction bits: reads on a little, to tell a fault in fetching from a trace of another program. */
export class Survey {
  private readonly differences = new Map<number, number>();
  private lines = 0;

  constructor(private readonly twin: Twin) {}

  /** Returns whether it wants more. */
  add({ pc: word, bits }: Entry): boolean {
    const { twin, differences } = this;
    const pc = twin.addressIn(word);
    const shape = twin.shapeAt(pc);
    const isExpanded = shape?.length === 2 && twin.shapes.of(bits.low).name === shape.name && (bits.low & 3) === 3;
    if (shape && bits.digits > 0 && bits.isDefined && twin.memory.lastWrite(twin.machine.codeAddress(pc)).writer <= 0)
      differences.set(pc, isExpanded ? 0 : shape.bits ^ bits.low);
    return differences.size < SURVEYED_ADDRESSES && ++this.lines < SURVEYED_LINES;
  }

  /** Set if too many differ, and in too many ways for one bad wire. */
  get foreign(): { differing: number; surveyed: number } | undefined {
    const wrong = [...this.differences.values()].filter((difference) => difference !== 0);
    const isForeign = new Set(wrong).size >= 3 && 3 * wrong.length >= this.differences.size;
    return isForeign ? { differing: wrong.length, surveyed: this.differences.size } : undefined;
  }
}
