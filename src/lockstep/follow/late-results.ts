// Results that are written back after their instruction has retired.
import type { Entry } from "../trace/entry.js";
import type { Word } from "../trace/word.js";
import { type FirstDifference, foundAt, type Place, valueMismatch } from "./finding.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

/** More than any core has in flight. The write-back of an older result will never come. */
const MAX_PROMISES = 64;

interface PromisedResult extends Place {
  readonly register: number;
  /** Undefined for a value that only the core can know. */
  readonly value: bigint | undefined;
}

export class LateResults {
  private readonly promised: PromisedResult[] = [];
  /** Wrong values that may only be placeholders, in order. Each stands unless a write-back comes in time. */
  private readonly doubts = new Map<number, FirstDifference>();

  constructor(private readonly twin: Twin) {}

  get firstDoubt(): FirstDifference | undefined {
    return this.doubts.size === 0 ? undefined : this.doubts.values().next().value;
  }

  promise(place: Place, register: number, isKnown: boolean): void {
    // It counts as left out until its write-back comes, which may be never.
    this.twin.leniency.omittedResults++;
    const value = isKnown ? this.twin.value(register) : undefined;
    if (this.promised.push({ ...place, register, value }) > MAX_PROMISES) this.promised.shift();
  }

  doubt(register: number, finding: FirstDifference): void {
    this.doubts.set(register, finding);
  }

  /** A wrong value that cannot be a placeholder, since this instruction uses its register before any write-back. */
  confirmedBy({ rd, rs1, rs2 }: Shape): FirstDifference | undefined {
    const { doubts } = this;
    return doubts.size === 0 ? undefined : (doubts.get(rs1) ?? doubts.get(rs2) ?? doubts.get(rd));
  }

  writeBack(entry: Entry, register: number, word: Word): FirstDifference | undefined {
    const { twin } = this;
    this.doubts.delete(register);
    const { line = entry.line, pc = twin.pc } = twin.registers.history(register) ?? {};
    const index = this.promised.findIndex((each) => each.register === register);
    const [promise] = index < 0 ? [] : this.promised.splice(index, 1);
    if (promise) twin.leniency.omittedResults--;
    const current = twin.registers.isKnown(register) ? twin.value(register) : undefined;
    const expected = promise ? promise.value : current;
    if (expected === undefined) {
      if (!promise || promise.line === line) twin.adopt(register, word);
      return undefined;
    }
    const bits = twin.widthOf(register);
    twin.comparedValue = true;
    if (expected === current ? twin.holds(register, word) : word.isDefined && word.narrowed(bits) === expected)
      return undefined;
    const culprit = promise ?? { line, pc, shape: twin.shapeAt(pc) };
    return foundAt(entry, valueMismatch("result", expected, word, bits, register), culprit, false);
  }
}
