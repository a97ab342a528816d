// Divides the cases of one instruction among programs that each fit the target's memory.
import type { CaseCode } from "./case-code.js";
import { assembledBytes, LOOP_BYTES, messageBytes } from "./size.js";
import { sharesCode } from "./source.js";
import type { TestedInstruction } from "./subject.js";

/** A run of cases, and the memory that they add to a program. */
export class Batch {
  readonly cases: CaseCode[] = [];
  bytes = 0;
  private readonly labels = new Set<string>();

  constructor(
    private readonly subject: TestedInstruction,
    cases: readonly CaseCode[] = [],
  ) {
    for (const each of cases) this.add(each);
  }

  /** Adds the case unless that would make the batch larger than `limit`, and says whether it did. */
  add(next: CaseCode, limit = Infinity): boolean {
    const bytes = this.bytes + assembledBytes(next.record, this.subject) + this.codeBytesOf(next);
    if (bytes > limit) return false;
    this.bytes = bytes;
    this.cases.push(next);
    for (const label of next.messages.keys()) this.labels.add(label);
    return true;
  }

  private codeBytesOf(next: CaseCode): number {
    if (sharesCode(this.cases.at(-1), next)) return sharesCode(this.cases.at(-2), next) ? 0 : LOOP_BYTES;
    let bytes = assembledBytes(next.code, this.subject);
    for (const [label, text] of next.messages) if (!this.labels.has(label)) bytes += messageBytes(text);
    return bytes;
  }
}

/** The bytes that cases may take in one program. */
export interface Capacity {
  /** In a program that is not split. */
  readonly whole: number;
  /** In a part. It is a little less, as a part's name is longer. */
  readonly part: number;
  /** Where parts are cut. A case that is larger than this has a part to itself. */
  readonly cut: number;
}

export interface Split {
  readonly parts: readonly (readonly CaseCode[])[];
  /** Jumps that go farther than the memory allows. No other case is ever left out. */
  readonly tooFar: readonly CaseCode[];
}

/** Keeps the cases in order. Those that fit nowhere make a last part, which the build skips with its reason. */
export function splitCases(subject: TestedInstruction, cases: readonly CaseCode[], capacity: Capacity): Split {
  const bytesOf = (some: readonly CaseCode[]): number => new Batch(subject, some).bytes;
  const unsplit = { parts: [cases], tooFar: [] };
  if (bytesOf(cases) <= capacity.whole) return unsplit;
  const oversized = new Set(cases.filter((each) => bytesOf([each]) > capacity.part));
  const fitting = cases.filter((each) => !oversized.has(each));
  if (fitting.length === 0) return unsplit;
  const tooFar = [...oversized].filter(({ jumpsFar }) => jumpsFar);
  const unplaced = [...oversized].filter(({ jumpsFar }) => !jumpsFar);
  if (unplaced.length === 0 && bytesOf(fitting) <= capacity.whole) return { parts: [fitting], tooFar };

  const batches: Batch[] = [];
  for (const each of fitting) if (!batches.at(-1)?.add(each, capacity.cut)) batches.push(new Batch(subject, [each]));
  return { parts: [...batches.map((batch) => batch.cases), ...(unplaced.length > 0 ? [unplaced] : [])], tooFar };
}
