// Tells how a run ended, by the same evidence as `run`: the console, or words in memory on a target without one.

import { UsageError } from "../../errors.js";
import type { Elf } from "../../image/elf.js";
import { type Expectations, expectationsOf } from "../../image/expectations.js";
import { Symbols } from "../../image/symbols.js";
import { tagOf } from "../../image/tag.js";
import { steadyPart, varyingIn } from "../../image/varying.js";
import { type Dialect, EXIT_STATUS, readConsole } from "../../run/evidence.js";
import { compareExpectations, foundOnTwin } from "../../run/expectations.js";
import { type Ending, exitedWith } from "../../run/observation.js";
import { withoutTimings } from "../../run/timings.js";
import { endingOfStop } from "../../run/twin-ending.js";
import type { Range } from "../../sim/injector.js";
import type { Machine } from "../../sim/machine.js";
import type { Stop } from "../../sim/stop.js";

export interface Result {
  readonly ending: Ending;
  /** The output, or what stands for it in memory. */
  readonly bytes: Buffer;
}

const HANGS: Partial<Record<Stop["kind"], string>> = {
  spin: "stuck in a jump to itself",
  asleep: "asleep with nothing to wake it",
  "output-limit": "still printing",
};

const NO_LIMITS = { timeLimitMs: Infinity, maxOutputBytes: Infinity };

/** In words that hold no count or limit, so that a campaign can tally them. */
function endingOf(stop: Stop, machine: Machine, needsWord: boolean): Ending {
  const ending = endingOfStop(stop, machine, needsWord ? "failure" : "either", NO_LIMITS);
  if (ending.kind === "trap") return { kind: "trap", trap: { name: ending.trap.name, pc: ending.trap.pc } };
  if (ending.kind === "hang") return { kind: "hang", how: HANGS[stop.kind] ?? "still running" };
  return ending.kind === "unreported" ? { kind: "unreported", how: "exit without success" } : ending;
}

const [NOTHING, MARKER_SIGN] = [Buffer.alloc(0), "@".charCodeAt(0)];
const WORDS = { __exitstatus: 4, __hashval: 8, __outbuf_length: 4 };

export class ResultReader {
  /** Whether an exit only counts after the program's closing line. */
  private marksEnd: boolean;
  private readonly inMemory: boolean;
  private readonly dialect: Dialect;
  /** A changed time is no corruption. */
  private readonly varies: readonly string[];
  /** Those of a minimal program that leaves its results in memory or registers. */
  private readonly expected: Expectations | undefined;

  constructor(private readonly elf: Elf) {
    this.marksEnd = elf.symbol(Symbols.successSpin) !== undefined;
    this.dialect = { arch: "riscv", tag: tagOf(elf), needsTag: true };
    const expected = expectationsOf(elf);
    if (expected?.channel === "trace") {
      throw new UsageError(
        `${elf.name} shows its results only in a trace, so no corruption could be seen. Use a copy of the target with no [runner].`,
      );
    }
    this.expected = expected?.channel === "console" ? undefined : expected;
    this.varies = varyingIn(elf);
    this.inMemory = elf.symbol(Symbols.exitStatus) !== undefined;
  }

  /** Only the golden run shows whether this image prints that line. */
  learnFrom(goldenOutput: Uint8Array): void {
    this.marksEnd &&= readConsole(Buffer.from(goldenOutput), true, this.dialect).ending !== undefined;
  }

  /** Whether it reads words that a minimal program leaves, in place of anything printed. */
  get readsChecks(): boolean {
    return this.expected !== undefined;
  }

  /** The integer registers that `read` looks at. */
  get registersRead(): number[] {
    return this.expected?.checks.flatMap(({ register }) => register ?? []) ?? [];
  }

  /** The memory that `read` looks at, the status word first. */
  rangesRead(machine: Machine): Range[] {
    if (this.expected)
      return this.expected.checks.flatMap(({ address, digits }) =>
        address === undefined ? [] : { address, size: digits.length / 2 },
      );
    if (!this.inMemory) return [];
    const at = (name: string): number | undefined => this.elf.symbol(name)?.address;
    const words = Object.entries(WORDS).flatMap(([name, size]) => {
      const address = at(name);
      return address === undefined ? [] : [{ address, size }];
    });
    const [lengthAt, start = 0, end = 0] = [
      at(Symbols.outputLength),
      at(Symbols.outputBuffer),
      at(Symbols.outputBufferEnd),
    ];
    const length = lengthAt === undefined ? 0 : Buffer.from(machine.readMemory(lengthAt, 4)).readUInt32LE();
    const size = Math.min(length, end - start);
    return size > 0 ? [...words, { address: start, size }] : words;
  }

  read(machine: Machine, stop: Stop): Result {
    if (this.expected) {
      const found = foundOnTwin(this.expected, machine);
      const hasEnded = compareExpectations(this.expected, found).ending !== undefined && stop.kind !== "limit";
      return {
        ending: hasEnded ? { kind: "success" } : endingOf(stop, machine, true),
        bytes: Buffer.from(found.join("")),
      };
    }
    if (!this.inMemory) {
      const printed = machine.outputLength === 0 ? NOTHING : Buffer.from(machine.output());
      // Most runs print no marker and no timing line, and looking for each kind costs as much as a short run.
      if (!printed.includes(MARKER_SIGN))
        return { ending: endingOf(stop, machine, this.marksEnd), bytes: steadyPart(printed, this.varies) };
      const { output, ending } = readConsole(printed, this.marksEnd, this.dialect);
      const seen = withoutTimings({ ending: ending ?? endingOf(stop, machine, this.marksEnd), output });
      return { ending: seen.ending, bytes: steadyPart(seen.output as Buffer, this.varies) };
    }
    const parts = this.rangesRead(machine).map(({ address, size }) => Buffer.from(machine.readMemory(address, size)));
    const all = Buffer.concat(parts);
    const status = all.readUInt32LE();
    // The buffer's length varies with its lines.
    const bytes = this.varies.length > 0 ? steadyPart(parts.at(-1) as Buffer, this.varies) : all.subarray(4);
    const code = status - EXIT_STATUS.failure;
    if (status === EXIT_STATUS.success || (code > 0 && code < 256))
      return { ending: exitedWith(status === EXIT_STATUS.success ? 0 : code), bytes };
    const trapped = status === EXIT_STATUS.trap && stop.kind !== "trap";
    return {
      ending: trapped ? { kind: "trap", trap: { name: "trap handler entered" } } : endingOf(stop, machine, true),
      bytes,
    };
  }
}
