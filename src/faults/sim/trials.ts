// Finds the outcome of one fault after another, by the shortest way that is sure to give it.
import { hex } from "../../hex.js";
import type { Stop } from "../../sim/stop.js";
import { Causes } from "../analysis/source.js";
import type { FaultRecord } from "../campaign/shard.js";
import type { Accesses } from "./accesses.js";
import { cellOfFault, type Fault, isDead, strike } from "./fault.js";
import { type Golden, runFor } from "./golden.js";
import { type Judgement, judge, NO_EFFECT } from "./judge.js";
import { lineBefore, placesIn } from "./places.js";
import type { Place } from "./replay-record.js";
import { isInMemory } from "./sites.js";

/** Stopping to compare costs as much as thousands of instructions, so each look is this much further off than the last. */
const LOOKS = { first: 256, growth: 8 };
/** A short class is seldom drawn twice. */
const REMEMBERED = { leastMoments: 16, most: 2 ** 19 };
const NO_ALERTS: readonly string[] = [];

export class Trials {
  /** How each fault's outcome was found. */
  readonly counts = { foreseen: 0, rejoined: 0, ran: 0 };
  private readonly byClass = new Map<number, Judgement>();
  /** One copy of each interrupt's judgement, for the classes to share. */
  private readonly byDetail = new Map<string | null, Judgement>();
  private readonly placeOf: (pc: number | bigint) => Place;

  /** Without `accesses` there is no shortcut: each fault runs from reset to its end. */
  constructor(
    private readonly golden: Golden,
    private readonly accesses: Accesses | undefined,
  ) {
    this.placeOf = placesIn(golden.elf);
  }

  async run(fault: Fault, signal?: AbortSignal, known = this.foresee(fault)): Promise<FaultRecord> {
    const { golden, accesses } = this;
    const { id, site, time, weight } = fault;
    await golden.goTo(time, signal, !accesses);
    const place = this.placeOf(golden.machine.pc);
    const { before, after } = strike(golden.machine, fault, !known);
    if (known) this.counts.foreseen++;
    const { outcome, cause, detail } = known ?? this.remember(fault, await this.finish(signal));
    return {
      id,
      register: site.path,
      bit: site.kind === "skip" ? null : fault.bit,
      time,
      weight,
      outcome,
      cause,
      detail,
      before,
      after,
      address: isInMemory(site) ? hex(this.golden.machine.guestAddress(fault.address), 8) : null,
      pc: place.pc,
      function: place.function,
      line: place.line ?? (cause === Causes.goal ? lineBefore(golden.elf, this.placeOf, Number(place.pc)) : null),
      alerts: NO_ALERTS,
    };
  }

  /** The outcome of a fault that needs no run: it is dead, or another of its def/use class has run. */
  foresee(fault: Fault): Judgement | undefined {
    if (!this.accesses) return undefined;
    if (isDead(fault, this.accesses)) return NO_EFFECT;
    const key = this.classOf(fault);
    return key === undefined ? undefined : this.byClass.get(key);
  }

  private classOf(fault: Fault): number | undefined {
    const { accesses } = this;
    const cell = accesses && cellOfFault(fault, accesses);
    const access = cell === undefined ? undefined : accesses?.nextAccess(cell, fault.time);
    if (access === undefined || (accesses as Accesses).classLength(cell as number, access) < REMEMBERED.leastMoments)
      return undefined;
    return 64 * access + fault.bit;
  }

  private remember(fault: Fault, judgement: Judgement): Judgement {
    const key = this.classOf(fault);
    if (key === undefined || this.byClass.size >= REMEMBERED.most) return judgement;
    const { detail } = judgement;
    if (detail !== null && !this.byDetail.has(detail)) this.byDetail.set(detail, judgement);
    this.byClass.set(key, this.byDetail.get(detail) ?? judgement);
    return judgement;
  }

  private async finish(signal?: AbortSignal): Promise<Judgement> {
    const { golden, accesses } = this;
    const { machine, checkpoints } = golden;
    golden.leave();
    const printedBefore = machine.outputLength;
    for (let distance = LOOKS.first; accesses; distance *= LOOKS.growth) {
      const index = golden.checkpointAt(machine.instructions + distance) + 1;
      const checkpoint = checkpoints[index];
      if (!checkpoint) break;
      const time = checkpoint.instructions;
      const stop = await runFor(machine, time - machine.instructions, signal);
      if (stop.kind !== "limit") return this.ended(stop);
      const isSame = golden.injector.matches(
        checkpoint,
        (slot) => accesses.isDead(slot, time),
        (address) => accesses.isByteDead(address, time),
      );
      if (!isSame) continue;
      const expected = golden.facts.printed.subarray(printedBefore, golden.printedAt[index]);
      if (!expected.equals(machine.output(printedBefore))) break;
      this.counts.rejoined++;
      return NO_EFFECT;
    }
    return this.ended(await runFor(machine, golden.limit - machine.instructions, signal));
  }

  private ended(stop: Stop): Judgement {
    this.counts.ran++;
    return judge(this.golden, stop);
  }
}
