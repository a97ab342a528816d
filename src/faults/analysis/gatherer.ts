import { countsAt, noCounts } from "./counts.js";
import { Histogram } from "./histogram.js";
import type { Counts } from "./record.js";
import { LIMITS } from "./record.js";
import { Causes, type Run } from "./source.js";
import { Spans } from "./spans.js";
import type { Node, RegisterTree } from "./tree.js";

/** Sums runs as they stream by. What it keeps grows with the design and the program, never with the campaign. */
export class Gatherer {
  unattributed = 0;
  /** Selected or not. */
  campaignFaults = 0;
  runs = 0;
  untimed = 0;
  readonly causes = new Map<string, number>();
  readonly goals = { faults: 0, count: 0, first: [] as Run[] };
  readonly bits = new Map<number, Counts>();
  readonly functions = new Map<string, Counts>();
  readonly lines = new Map<string, Counts>();
  readonly alerts = new Map<string, Counts>();
  readonly anyAlert = noCounts();
  readonly overTime = new Histogram<null>(LIMITS.timeBins);
  readonly heat = new Histogram<Node>(LIMITS.heatColumns);
  readonly spans = new Spans();

  constructor(
    private readonly tree: RegisterTree,
    private readonly tracesCode: boolean,
  ) {}

  /** False for a run on a register that was not asked for. */
  add(run: Run): boolean {
    const { register, outcome, weight, cause } = run;
    if (register === undefined) {
      this.unattributed += weight;
      return true;
    }
    this.campaignFaults += weight;
    const node = this.tree.nodeAt(register);
    if (!node.isSelected) return false;
    this.runs++;
    node.own[outcome] += weight;
    if (run.time === undefined) this.untimed++;
    this.overTime.add(null, run);
    this.heat.add(node, run);
    if (cause === Causes.goal && outcome === "sdc") this.addGoal(run);
    else if (cause !== undefined) this.causes.set(cause, (this.causes.get(cause) ?? 0) + weight);
    if (run.bit !== undefined) countsAt(this.bits, run.bit)[outcome] += weight;
    if (this.tracesCode && (run.span ?? 1) > 1) this.spans.add(run);
    else {
      if (run.function !== undefined) countsAt(this.functions, run.function)[outcome] += weight;
      if (run.line !== undefined) countsAt(this.lines, run.line)[outcome] += weight;
    }
    if (run.alerts.length > 0) this.anyAlert[outcome] += weight;
    for (const name of run.alerts) countsAt(this.alerts, name)[outcome] += weight;
    return true;
  }

  private addGoal(run: Run): void {
    const { goals } = this;
    goals.faults += run.weight;
    if (goals.count++ < LIMITS.goals) goals.first.push(run);
  }
}
