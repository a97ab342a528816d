import { isDeepStrictEqual } from "node:util";
import { UsageError } from "../errors.js";
import type { Printed } from "./console.js";
import { State } from "./layout.js";
import { GRANULE_WORDS, type MemoryHistory, type MemoryImage } from "./memory-history.js";
import type { Scheduler } from "./scheduler.js";

/** The whole state of a machine at one moment. It is opaque, and only that machine can restore it. */
export interface Snapshot {
  readonly instructions: number;
}

interface Contents {
  readonly registers: Int32Array;
  readonly memory: MemoryImage;
  readonly printed: Printed | undefined;
  readonly parts: readonly object[];
}

/** Which differences do not matter. */
export interface Leniency {
  /** x0 to x31, then f0 to f31. */
  register(slot: number): boolean;
  byte(offsetInArena: number): boolean;
}

const REGISTER_WORDS = State.pc / 4;

type Fields = Record<string, unknown>;

function sameFields(a: Fields, b: Fields): boolean {
  for (const key in a) if (a[key] !== b[key] && !isDeepStrictEqual(a[key], b[key])) return false;
  return true;
}

/** In place, since V8 is slow to copy objects of many shapes, and few fields differ. */
function copyChanged(from: Fields, to: Fields): void {
  for (const key in from) if (to[key] !== from[key]) to[key] = from[key];
}

export class Snapshots {
  private readonly contents = new WeakMap<Snapshot, Contents>();
  private readonly registers: Int32Array;

  constructor(private readonly scheduler: Scheduler) {
    this.registers = new Int32Array(scheduler.memory.bytes.buffer, 0, State.end / 4);
  }

  take(): Snapshot {
    const { memory, console, stateful, hart } = this.scheduler;
    const snapshot = { instructions: hart.retired };
    this.contents.set(snapshot, {
      registers: this.registers.slice(),
      memory: memory.capture(),
      printed: console.capture(),
      parts: stateful.map(({ state }) => ({ ...state })),
    });
    return snapshot;
  }

  restore(snapshot: Snapshot): void {
    const contents = this.contentsOf(snapshot);
    const { memory, console, stateful, hart, bus } = this.scheduler;
    this.registers.set(contents.registers);
    memory.restore(contents.memory);
    console.restore(contents.printed);
    hart.retiredBeforeSlice = snapshot.instructions;
    for (let index = 0; index < stateful.length; index++)
      copyChanged(contents.parts[index] as Fields, stateful[index]?.state as Fields);
    bus.forgetDebugStop();
  }

  /** Whether the machine is as it was at a snapshot, apart from what it has printed. */
  matches(snapshot: Snapshot, lenient: Leniency): boolean {
    const { registers, memory: image, parts } = this.contentsOf(snapshot);
    const { memory, stateful, hart } = this.scheduler;
    if (hart.retired !== snapshot.instructions) return false;
    // Downwards, so that the pc comes before the registers.
    for (let word = registers.length - 1; word >= 0; word--) {
      if (this.registers[word] !== registers[word] && !(word < REGISTER_WORDS && lenient.register(word >> 1)))
        return false;
    }
    const history = memory.history as MemoryHistory;
    const sameMemory = history.everyCandidate(image, (granule, content) => {
      for (let word = 0; ; word++) {
        word = history.firstDifference(granule, content, word);
        if (word === GRANULE_WORDS) return true;
        const at = granule * GRANULE_WORDS + word;
        const flipped = (history.words[at] as number) ^ (content[word] as number);
        for (let byte = 0; byte < 4; byte++)
          if ((flipped >>> (8 * byte)) & 0xff && !lenient.byte(4 * at + byte)) return false;
      }
    });
    return sameMemory && stateful.every(({ state }, index) => sameFields(state as Fields, parts[index] as Fields));
  }

  private contentsOf(snapshot: Snapshot): Contents {
    const contents = this.contents.get(snapshot);
    if (contents) return contents;
    throw new UsageError("That snapshot is not of this machine. Restore it on the machine that took it.");
  }
}
