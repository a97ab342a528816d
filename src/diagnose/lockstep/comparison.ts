import type { Entry } from "../trace/entry.js";
import type { TraceFormat } from "../trace/format.js";
import type { TraceConsumer } from "../trace/reader.js";
import type { FirstDifference } from "./finding.js";
import { TraceFollower } from "./follower.js";
import { Start, Survey } from "./start.js";
import type { Twin } from "./twin.js";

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

  constructor(
    readonly twin: Twin,
    readonly format: TraceFormat,
  ) {
    this.start = new Start(twin);
    this.follower = new TraceFollower(twin, format);
  }

  instruction(entry: Entry, next: Entry | undefined): boolean {
    if (this.survey) return this.survey.add(entry);
    this.started ||= this.start.isAt(entry);
    if (!this.started) {
      this.finding = this.start.finding;
      return !this.finding && !this.start.joined;
    }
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
    if (!this.started || this.survey) return true;
    this.finding = this.follower.executor.late.writeBack(entry, entry.lateRegister, entry.lateValue);
    return !this.finding;
  }

  private found(finding: FirstDifference, entry: Entry): boolean {
    this.finding = finding;
    if (finding.kind === "instruction") this.survey = new Survey(this.twin);
    return this.survey?.add(entry) ?? false;
  }
}
