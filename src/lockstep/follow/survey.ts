// After wrong instruction bits: reads on a little, to tell a fault in fetching from a trace of another program.
import type { Entry } from "../trace/entry.js";
import type { FirstDifference } from "./finding.js";
import type { Twin } from "./twin.js";
import { type FetchOrigin, isBlank } from "./wrong-fetch.js";

const SURVEYED_ADDRESSES = 64;
const SURVEYED_LINES = 20_000;

export class Survey {
  private readonly shown = new Map<number, number>();
  private readonly differences: number[] = [];
  /** One address has given two instructions, which no program's own trace would show. */
  private isUnsteady: boolean;
  private lines = 0;

  /** `agreed` is how many instructions came before the wrong one. */
  constructor(
    private readonly twin: Twin,
    { culprit }: FirstDifference,
    private readonly agreed: number,
  ) {
    this.isUnsteady = culprit.shape?.lastPc === culprit.pc;
  }

  /** Returns whether it wants more. */
  add({ pc: word, bits }: Entry): boolean {
    const { twin, shown } = this;
    const pc = twin.addressIn(word);
    const shape = twin.shapeAt(pc);
    if (shape && bits.digits > 0 && bits.isDefined && twin.memory.lastWrite(twin.codeAddress(pc)).writer <= 0) {
      const isExpanded = shape.length === 2 && twin.shapes.of(bits.low).name === shape.name && (bits.low & 3) === 3;
      const difference = isExpanded ? 0 : shape.bits ^ bits.low;
      const earlier = shown.get(pc);
      this.isUnsteady ||= earlier === undefined ? difference !== 0 && shape.lastPc === pc : earlier !== bits.low;
      if (earlier === undefined && difference !== 0 && !isBlank(bits.low)) this.differences.push(difference);
      shown.set(pc, bits.low);
    }
    return shown.size < SURVEYED_ADDRESSES && ++this.lines < SURVEYED_LINES;
  }

  /**
   * Set if too many differ, and in too many ways for one bad wire. But a core that ran this program for a while, and
   * then gave bits from elsewhere in it or two instructions for one address, has a fault in its fetch.
   */
  foreign(origin: FetchOrigin | undefined): { differing: number; surveyed: number } | undefined {
    const { differences, shown } = this;
    if (this.agreed > 0 && (this.isUnsteady || origin)) return undefined;
    const isForeign = new Set(differences).size >= 3 && 3 * differences.length >= shown.size;
    return isForeign ? { differing: differences.length, surveyed: shown.size } : undefined;
  }
}
