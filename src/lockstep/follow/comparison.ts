import type { Entry } from "../trace/entry.js";
import type { TraceFormat } from "../trace/format.js";
import type { TraceConsumer } from "../trace/reader.js";
import { DebugVisits } from "./debug-visits.js";
import { type FirstDifference, foundAt, undefinedMismatch } from "./finding.js";
import { TraceFollower } from "./follower.js";
import { Start } from "./start.js";
import { Survey } from "./survey.js";
import type { Twin } from "./twin.js";

const SPIKE_BOOT_ROM = 0x1000;

/** Takes a trace through its stages: before the program, in step with it, and a little way past a wrong fetch. */
export class Comparison implements TraceConsumer {
  compared = 0;
  lastLine = 0;
  endsInGap = false;
  /** The last line showed less of a store than the tracer is known to. That shows that the line was cut off. */
  endsInShortStore = false;
  private fewestDataDigits = Number.POSITIVE_INFINITY;
  finding: FirstDifference | undefined;
  survey: Survey | undefined;
  started = false;
  readonly start: Start;
  readonly follower: TraceFollower;
  readonly debugVisits: DebugVisits;

  constructor(
    readonly twin: Twin,
    readonly format: TraceFormat,
  ) {
    this.start = new Start(twin);
    this.follower = new TraceFollower(twin, format);
    this.debugVisits = new DebugVisits(this.follower);
  }

  instruction(entry: Entry, next: Entry | undefined): boolean {
    if (this.survey) return this.survey.add(entry);
    if (!this.started && !this.startsAt(entry)) return !this.finding && !this.start.joined;
    const { debugVisits } = this;
    if (debugVisits.isActive || debugVisits.mayStartAt(entry, next))
      return this.followAll(debugVisits.add(entry), next);
    return this.follow(entry, next);
  }

  /** To be called at the end of the trace. */
  flush(): void {
    this.followAll(this.debugVisits.release(), undefined);
  }

  private startsAt(entry: Entry): boolean {
    const { start, format } = this;
    this.started = start.isAt(entry);
    this.finding = start.finding;
    if (this.started && format.mayOpenPmp) this.follower.pmp.open(start.firstPc === SPIKE_BOOT_ROM);
    return this.started;
  }

  private followAll(entries: readonly Entry[], next: Entry | undefined): boolean {
    return entries.every((entry, index) =>
      this.survey ? this.survey.add(entry) : this.follow(entry, entries[index + 1] ?? next),
    );
  }

  private follow(entry: Entry, next: Entry | undefined): boolean {
    this.lastLine = entry.line;
    this.endsInGap = entry.afterGap;
    const finding = this.follower.follow(entry, next);
    if (finding) return this.found(finding, entry);
    if (this.follower.ending?.kind !== "lost") this.compared++;
    if (this.twin.core.stored) {
      const { digits } = entry.data;
      this.endsInShortStore = Number.isFinite(this.fewestDataDigits) && digits < this.fewestDataDigits;
      this.fewestDataDigits = Math.min(this.fewestDataDigits, digits);
    } else this.endsInShortStore = false;
    return !this.follower.ending;
  }

  writeBack(entry: Entry): boolean {
    if (!this.started || this.survey || this.debugVisits.isActive) return true;
    const { late, recent } = this.follower.executor;
    const last = entry.undefinedField && recent.all.at(-1);
    this.finding =
      entry.undefinedField && last
        ? foundAt(entry, undefinedMismatch(entry.undefinedField), last, false)
        : late.writeBack(entry, entry.lateRegister, entry.lateValue);
    return !this.finding;
  }

  private found(finding: FirstDifference, entry: Entry): boolean {
    this.finding = finding;
    if (finding.kind === "instruction" && !finding.undefinedField)
      this.survey = new Survey(this.twin, finding, this.compared);
    return this.survey?.add(entry) ?? false;
  }
}
