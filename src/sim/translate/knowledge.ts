import type { Int } from "../../isa/expression.js";
import { noRegisters, type RegisterSets, VIEWS } from "./analysis.js";

/** The bytes from `low` up to `high` past a base register have been checked. */
export interface CheckedRange {
  readonly low: number;
  readonly high: number;
  /** Where they start in the arena. Without it they are in the main RAM, and their place follows from their address. */
  readonly pointer?: Int;
}

/** What is known of one integer register's present value. */
export interface Facts {
  readonly constant?: Int;
  readonly readable?: CheckedRange;
  readonly writable?: CheckedRange;
  readonly alignment?: number;
  /** For one in a 32-bit local: its top bit is clear. */
  readonly isPositive?: boolean;
}

/** What holds for a value plus an offset. Ranges with a pointer are dropped, because its local will be used again. */
export function movedBy({ readable, writable }: Facts, offset: number): Facts {
  const move = (range?: CheckedRange): CheckedRange | undefined =>
    range && !range.pointer ? { low: range.low - offset, high: range.high - offset } : undefined;
  return { readable: move(readable), writable: move(writable) };
}

function commonRange(a?: CheckedRange, b?: CheckedRange): CheckedRange | undefined {
  if (a === b) return a;
  if (!a || !b || a.pointer || b.pointer) return undefined;
  return { low: Math.max(a.low, b.low), high: Math.min(a.high, b.high) };
}

function commonFacts(a: Facts, b: Facts): Facts {
  return {
    constant: a.constant?.constant === b.constant?.constant ? a.constant : undefined,
    readable: commonRange(a.readable, b.readable),
    writable: commonRange(a.writable, b.writable),
    alignment: Math.min(a.alignment ?? 1, b.alignment ?? 1),
  };
}

/** What is known, at translation time, at one point of the emitted code. */
export class Knowledge {
  /** Registers whose value is in a local. */
  cached: RegisterSets = noRegisters();
  /** On RV64: those among them whose local has 32 bits, to be sign-extended. There are none where paths join. */
  narrow = 0;
  /** Integer registers whose local is newer than the register file. */
  unsaved = 0;
  /** Integer registers whose value is nowhere, because they are sure to be written before anything can look. */
  dropped = 0;
  /** Floating-point registers that hold a properly NaN-boxed single. */
  boxed = 0;
  floatReady = false;
  facts = new Map<number, Facts>();
  /** Instructions and stall cycles that have happened, but are not yet in the counters. */
  retired = 0;
  stall = 0;
  /** Whether most of the budget has been put by, so that the rest counts down one stretch of a loop. */
  isWithholding = false;

  fork(): Knowledge {
    const copy = Object.assign(new Knowledge(), this);
    copy.cached = { ...this.cached };
    copy.facts = new Map(this.facts);
    return copy;
  }

  learn(register: number, facts: Facts): void {
    this.facts.set(register, { ...this.facts.get(register), ...facts });
  }

  rangeCovering(register: number, offset: number, bytes: number, writing: boolean): CheckedRange | undefined {
    const facts = this.facts.get(register);
    const ifCovering = (range?: CheckedRange): CheckedRange | undefined =>
      range && range.low <= offset && offset + bytes <= range.high ? range : undefined;
    return (writing ? undefined : ifCovering(facts?.readable)) ?? ifCovering(facts?.writable);
  }

  /** Keeps what also holds on another path to the same place. */
  meet(other: Knowledge): void {
    for (const view of VIEWS) this.cached[view] &= other.cached[view];
    this.unsaved |= other.unsaved;
    this.dropped |= other.dropped;
    this.boxed &= other.boxed;
    this.floatReady &&= other.floatReady;
    for (const [register, facts] of this.facts) {
      const theirs = other.facts.get(register);
      if (!theirs) this.facts.delete(register);
      else if (theirs !== facts) this.facts.set(register, commonFacts(facts, theirs));
    }
  }

  /** Keeps the facts that hold in every turn of a loop that may write these registers. */
  keepUnwritten(written: number): void {
    for (const [register, facts] of this.facts) {
      if (written & (1 << register)) this.facts.delete(register);
      else this.facts.set(register, { ...facts, ...movedBy(facts, 0) });
    }
  }
}

export function forEachRegister(set: number, visit: (register: number) => void): void {
  for (let rest = set; rest !== 0; rest &= rest - 1) visit(31 - Math.clz32(rest & -rest));
}
