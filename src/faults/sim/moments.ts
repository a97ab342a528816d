// When a fault can strike. Moment t is just before the instruction that would be the (t + 1)th to retire.
import { UsageError } from "../../errors.js";
import type { Elf } from "../../image/elf.js";
import { Slot, type Stepper } from "../../sim/stepper.js";
import { didYouMean } from "../../suggest.js";
import { Spread } from "../campaign/sampling.js";
import { type Golden, keepStepping } from "./golden.js";
import type { Selection } from "./setup.js";

const MOST_STRETCHES = 4e6;

export function addressIn(stepper: Stepper, slot: number, xlen: number): number {
  return (stepper.low(slot) >>> 0) + (xlen === 32 ? 0 : (stepper.high(slot) >>> 0) * 2 ** 32);
}

/** Stretches of time, in order: each from `starts[i]` up to `ends[i]`. */
export class Moments {
  private readonly spread: Spread;

  constructor(
    readonly starts: readonly number[],
    readonly ends: readonly number[],
  ) {
    this.spread = new Spread(starts.map((start, index) => (ends[index] as number) - start));
  }

  get count(): number {
    return this.spread.total;
  }

  at(position: number): number {
    const { index, offset } = this.spread.locate(position);
    return (this.starts[index] as number) + offset;
  }
}

function checkFunctions({ symbols }: Elf, wanted: readonly string[]): void {
  const known = new Set(
    symbols.filter((each) => each.kind !== "object" && each.section?.executable).map(({ name }) => name),
  );
  const unknown = wanted.find((name) => !known.has(name));
  if (unknown === undefined) return;
  const hint = didYouMean(unknown, known) || " If it was inlined, try --config debug.";
  throw new UsageError(`The program has no function ${JSON.stringify(unknown)}.${hint}`);
}

export async function selectMoments(golden: Golden, selection: Selection, signal?: AbortSignal): Promise<Moments> {
  const { machine, elf, facts, spec } = golden;
  const { functions } = selection;
  const from = Math.max(selection.from, facts.start);
  const to = Math.min(selection.to ?? Infinity, facts.instructions);
  if (from >= to && from === facts.start)
    throw new UsageError(`--from is only reached after ${from} instructions. End --time after that.`);
  if (from >= to)
    throw new UsageError(`The program ends after ${facts.instructions} instructions. Start --time before that.`);
  if (functions.length === 0) return new Moments([from], [to]);

  checkFunctions(elf, functions);
  await golden.goTo(from, signal);
  const stepper = machine.stepper();
  const [starts, ends]: [number[], number[]] = [[], []];
  await keepStepping(() => {
    const time = machine.instructions;
    const name = elf.functionAt(addressIn(stepper, Slot.pc, spec.isa.xlen))?.name;
    if (name !== undefined && functions.includes(name)) {
      if (ends.at(-1) === time) ends.pop();
      else starts.push(time);
      ends.push(time + 1);
    }
    while (machine.instructions === time && !stepper.stop) stepper.step();
    return time + 1 < to && starts.length <= MOST_STRETCHES;
  }, signal);
  golden.leave();
  const list = functions.join(" or ");
  if (starts.length > MOST_STRETCHES) throw new UsageError(`${list} is entered over 4 million times. Add --time.`);
  if (starts.length === 0) throw new UsageError(`${list} never runs in that time. Name another function.`);
  return new Moments(starts, ends);
}
