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
    const culprit = { line: entry.line, pc: twin.pc, shape: first };
    const atOtherPc = (): FirstDifference =>
      foundAt(entry, valueMismatch("pc", BigInt(twin.pc), entry.pc, twin.xlen), culprit, false);
    if (!entry.pc.isDefined) {
      this.finding = atOtherPc();
      return false;
    }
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
    this.misplaced = showsFirst ? atOtherPc() : undefined;
    this.skipped++;
    this.firstPc ??= pc;
    if (!this.ranOtherCode) this.addresses.add(pc);
    return false;
  }
}
