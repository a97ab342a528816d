// Makes a failing program as small as it can, asking the user's core about every change.
import { createHash } from "node:crypto";
import { destinationOf, type Op, opOf } from "../code/lines.js";
import { LINE_BYTES } from "../image/link.js";
import {
  bytesOf,
  type FuzzProgram,
  isFloatRegister,
  isSamePlace,
  lengthOf,
  passesOf,
  withPasses,
  withValue,
} from "../program.js";
import type { Failure, Tester, Trial } from "../tester.js";
import {
  inPlainerModes,
  isNop,
  opsOf,
  plainerOperands,
  plainerOps,
  plainerValues,
  pruned,
  replacing,
  without,
  withoutMoving,
  withPromptInterrupts,
} from "./edits.js";
import type { Relocation } from "./relocation.js";
import { bytesAccessed, soundness } from "./soundness.js";
import { stateAt } from "./state-at.js";

export interface Failing {
  readonly trial: Trial;
  readonly failure: Failure;
}

export interface ShrinkSettings {
  readonly tester: Tester;
  readonly relocation: Relocation;
  readonly misaligned: boolean;
  readonly signal?: AbortSignal;
  /** True once there is no time for another run. */
  isOver(): boolean;
  onShrink?(length: number): void;
}

/** A wrong value says most, and is quickest to try again. No change may lead to a failure that says less. */
const RANKS = { "no-result": 0, trap: 1, "wrong-value": 2, diverged: 2 } as const;
/** From this length down, every instruction gets several tries of its own. */
const SHORT = 24;

export class Shrinker {
  /** Whether time ran out before it had tried everything. */
  wasCutShort = false;
  private readonly tried = new Set<string>();
  private readonly tester: Tester;

  constructor(
    private readonly settings: ShrinkSettings,
    public best: Failing,
  ) {
    this.tester = settings.tester;
  }

  private get program(): FuzzProgram {
    return this.best.trial.program;
  }

  private get ops(): Op[] {
    return opsOf(this.program);
  }

  /** Finds where the failure first shows, and starts the program shortly before that. */
  async locate(): Promise<void> {
    const whole = this.program;
    await this.bisect(passesOf(whole), (passes) => withPasses(whole, passes), true);
    const [passes, [first]] = [passesOf(this.program), this.ops];
    for (const left of [1, 2, 4]) if (first && left < passes && (await this.startAt(first, passes - left + 1))) break;

    const [onePass, all] = [this.program, this.ops];
    await this.bisect(all.length, (length) => without(onePass, all.slice(length)));
    const { ops } = this;
    for (let length = 6; length < ops.length; length = Math.ceil(1.7 * length))
      if (await this.startAt(ops[ops.length - length] as Op)) break;
  }

  async minimise(): Promise<void> {
    // Code that must take a certain time cannot shrink.
    if (await this.attempt(...withPromptInterrupts(this.program, SHORT / 2))) await this.locate();
    await this.prune();
    for (let size = Math.floor(this.ops.length / 2); size > 1; size = Math.floor(size / 2)) await this.dropRuns(size);
    for (let round = 0, before: Failing | undefined; before !== this.best && round < 4; round++) {
      before = this.best;
      while (await this.dropOnce()) {}
      await this.attempt(...withPromptInterrupts(this.program, SHORT / 2));
      await this.prune();
      await this.simplifyOps();
      await this.simplifyState();
    }
    this.idleInSetUp();
  }

  /** Nops that come first are part of the set-up, as those before them are. The image stays the same. */
  private idleInSetUp(): void {
    const { ops, program, best } = this;
    const idle = ops.findIndex((op) => !isNop(op) || op.form.length === 2);
    const trial = idle > 0 ? this.tester.prepare({ ...withoutMoving(program, ops.slice(0, idle)), idle }) : undefined;
    if (trial?.code.equals(best.trial.code)) this.best = { ...best, trial };
  }

  /** Takes the first of these that still fails. */
  private async attempt(...candidates: (FuzzProgram | undefined)[]): Promise<boolean> {
    for (const candidate of candidates) if (candidate && (await this.fails(candidate))) return true;
    return false;
  }

  /** Undefined if the program is not sound. */
  private async fails(program: FuzzProgram, isSound = false, leastRank?: number): Promise<boolean | undefined> {
    const { tester, settings, best } = this;
    this.wasCutShort ||= settings.isOver();
    if (this.wasCutShort) return false;
    const watch = soundness(program, tester.target.isa.xlen / 8, settings.misaligned, best.trial.instructions);
    const trial = tester.prepare(program, isSound ? undefined : watch);
    if (!trial) return undefined;
    const digest = createHash("sha1").update(trial.code).digest("base64");
    if (this.tried.has(digest)) return false;
    this.tried.add(digest);
    const failure = await tester.run(trial);
    if (!failure || RANKS[failure.kind] < (leastRank ?? RANKS[best.failure.kind])) return false;
    if (lengthOf(program) <= SHORT && !this.isRelocatable({ trial, failure }) && this.isRelocatable(best)) return false;
    this.best = { trial, failure };
    settings.onShrink?.(lengthOf(program));
    return true;
  }

  private isRelocatable({ trial, failure }: Failing): boolean {
    const results = lengthOf(trial.program) <= SHORT ? this.settings.relocation.resultsOf(this.tester, trial) : [];
    if (failure.kind !== "wrong-value") return results.length > 0;
    return failure.values.some(({ place }) => results.some((result) => isSamePlace(result.place, place)));
  }

  /** Looks for the least size that fails, where `most` does. */
  private async bisect(most: number, make: (size: number) => FuzzProgram, isSound = false): Promise<void> {
    for (let [passing, failing] = [0, most]; failing - passing > 1; ) {
      let size = Math.floor((passing + failing) / 2);
      let fails = await this.fails(make(size), isSound);
      // A cut through a jump's preparation may leave no sound program.
      while (fails === undefined && size + 1 < failing) fails = await this.fails(make(++size), isSound);
      if (fails) failing = size;
      else passing = size;
    }
  }

  /** Starts at an instruction, in the state that the program has when it gets there for the nth time. */
  private async startAt(first: Op, visit = 1): Promise<boolean> {
    let visits = 0;
    const lifted = stateAt(this.tester, this.best.trial, (op) => op === first && ++visits === visit);
    const { ops } = this;
    return this.attempt(lifted && withoutMoving(lifted, ops.slice(0, ops.indexOf(first))));
  }

  private async dropRuns(size: number): Promise<void> {
    for (let at = 0; at < this.ops.length; ) {
      const run = this.ops.slice(at, at + size);
      const next = this.ops[size];
      const dropped =
        (at === 0 && next && (await this.startAt(next))) || (await this.attempt(withoutMoving(this.program, run)));
      if (!dropped) at += size;
    }
  }

  /** Without an instruction, but with its result already in its register. */
  private hoisting(op: Op): FuzzProgram | undefined {
    let hasRun = false;
    const isAfter = (next: Op): boolean => {
      const answer = hasRun;
      hasRun ||= next === op;
      return answer;
    };
    const lifted = destinationOf(op) === 0 ? undefined : stateAt(this.tester, this.best.trial, isAfter);
    const result = lifted?.state.find(({ kind, index }) => kind === "register" && index === destinationOf(op));
    return (
      lifted && result && withoutMoving(withValue({ ...this.program, lines: lifted.lines }, result, result.value), [op])
    );
  }

  /** One sweep through the instructions. True if any went. */
  private async dropOnce(): Promise<boolean> {
    const before = this.ops.length;
    const runs = this.executed();
    for (const op of this.ops
      .filter((_, at) => at > 0)
      .slice(0, SHORT)
      .reverse())
      if (await this.startAt(op)) break;
    for (const op of this.ops.reverse()) {
      const { program, ops } = this;
      if (!ops.includes(op)) continue;
      const dropped = await this.attempt(withoutMoving(program, [op]));
      if (!dropped && ops.length <= SHORT) await this.attempt(without(program, [op]), this.hoisting(op));
    }
    // Later turns of a loop, and pairs that are only unneeded together, as a jump is with what it skips.
    const [first] = this.ops;
    for (let visit = runs.filter((op) => op === first).length; first && visit > 1; visit = Math.floor(visit / 2))
      if (await this.startAt(first, visit)) return true;
    if (this.ops.length === before && before <= SHORT)
      for (const size of [2, 3])
        for (let at = 0; at + size <= this.ops.length; at++)
          await this.attempt(without(this.program, this.ops.slice(at, at + size)));
    return this.ops.length < before;
  }

  private executed(words?: Set<number>): Op[] {
    const [ops, wordBytes] = [[] as Op[], this.tester.target.isa.xlen / 8];
    this.tester.reference.runPart(this.best.trial, {
      after(executed) {
        const { offset } = executed;
        for (let byte = offset; byte < offset + bytesAccessed(executed, wordBytes); byte++)
          words?.add(byte - (byte % wordBytes));
        return ops.push(executed.op) > 0;
      },
    });
    return ops;
  }

  private async prune(): Promise<void> {
    while (await this.attempt(...inPlainerModes(this.program))) {}
    const { traps } = this.program;
    if (traps?.interrupts && !this.ops.some(({ group, form }) => group !== undefined && form.family === "store"))
      await this.attempt({ ...this.program, traps: { ...traps, interrupts: undefined } });
    // Without the handler, a trap that it had been skipping shows as what it is.
    if (
      traps &&
      !traps.lower &&
      !this.ops.some(({ group, form }) => form.family === "trap" || (group !== undefined && form.family === "store"))
    )
      await this.fails(
        { ...this.program, traps: undefined },
        false,
        Math.min(RANKS.trap, RANKS[this.best.failure.kind]),
      );
    const [words, { failure }, { isa }] = [new Set<number>(), this.best, this.tester.target];
    this.executed(words);
    const wrong = failure.kind === "wrong-value" ? failure.values.map(({ place }) => place) : [];
    const { program } = this;
    const allWords = new Set(program.state.flatMap(({ kind, index }) => (kind === "memory" ? [index] : [])));
    await this.attempt(
      pruned(program, isa, words, []),
      pruned(program, isa, words, wrong),
      pruned(program, isa, allWords, wrong),
    );
    const { offset } = this.program;
    await this.attempt(
      ...[0, offset % 4, offset % LINE_BYTES]
        .filter((each) => each < offset)
        .map((each) => ({ ...this.program, offset: each })),
    );
  }

  /** An `addi` that leaves its register as this instruction first does, which may have to be an address. */
  private asSum(op: Op): Op[] {
    const { reference, style, target } = this.tester;
    const place = { kind: "register", index: destinationOf(op) } as const;
    if (op.group !== undefined || op.form.base.name === "addi" || place.index === 0 || isFloatRegister(place))
      return [];
    const values: bigint[] = [];
    const before = (line: number): boolean => {
      if (values.length > 0 || this.program.lines[line] === op) values.push(reference.read(place));
      return values.length < 2;
    };
    reference.runPart(this.best.trial, { before });
    const [old, made] = values;
    const sum = old === undefined || made === undefined ? 0 : Number(BigInt.asIntN(target.isa.xlen, made - old));
    return sum === 0 || Math.abs(sum) >= 2048 ? [] : [opOf(style.forms.first("addi"), op.rd, op.rd, 0, sum)];
  }

  private async simplifyOps(): Promise<void> {
    const { forms } = this.tester.style;
    for (let at = 0; at < Math.min(this.ops.length, 2 * SHORT); at++) {
      const swaps = (make: (op: Op) => Op[]): FuzzProgram[] => {
        const op = this.ops[at] as Op;
        return make(op).map((plainer) => replacing(this.program, op, plainer));
      };
      if (forms.has("addi"))
        await this.attempt(...swaps((op) => [...plainerOps(op, forms, this.program), ...this.asSum(op)]));
      await this.attempt(...swaps(plainerOperands));
    }
  }

  private async simplifyState(): Promise<void> {
    const { isa } = this.tester.target;
    for (const setting of this.program.state) {
      const values = plainerValues(setting, 8 * bytesOf(setting, isa));
      await this.attempt(...values.map((value) => without(withValue(this.program, setting, value), [])));
    }
  }
}
