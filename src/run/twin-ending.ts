// How a run on the built-in simulator ended. `run`, `exec` and `inject` all ask here.

import type { OutputMode } from "../build/platform.js";
import type { Elf } from "../image/elf.js";
import { expectationsOf } from "../image/expectations.js";
import { Symbols } from "../image/symbols.js";
import { tagOf } from "../image/tag.js";
import { Csr } from "../isa/csrs.js";
import type { Machine } from "../sim/machine.js";
import type { Stop } from "../sim/stop.js";
import { type Dialect, readConsole, readProbe } from "./evidence.js";
import { compareExpectations, foundOnTwin } from "./expectations.js";
import { type Ending, exitedWith, type Limits, type Observation, stoppedAt } from "./observation.js";
import { endedInTrap } from "./riscv-test.js";
import { describeTrap } from "./trap-names.js";

/**
 * What the code given to the machine's exit proves. It proves only a failure in a program that must also print a marker,
 * and nothing where the exit is the same for success and failure.
 */
export type ExitProof = "either" | "failure" | "nothing";

/** The ways in which an image says how it ended. */
export interface Reporting {
  readonly mode: OutputMode;
  /** Whether a last line on the console may say so. */
  readonly marksEnd: boolean;
  readonly exitProves: ExitProof;
  readonly dialect?: Dialect;
}

/** The mode that an image was built in. Somebody else's image has only its console. */
export function outputModeOf(elf: Elf): OutputMode {
  if (!elf.symbol(Symbols.exitStatus)) return "console";
  return elf.symbol(Symbols.outputHash) ? "hash-alone" : "standalone";
}

export const hasOurPort = (elf: Elf): boolean => elf.symbol(Symbols.successSpin) !== undefined;

/** For an image of which nothing is known but its symbols. */
export function reportingOf(elf: Elf): Reporting {
  return { mode: outputModeOf(elf), marksEnd: hasOurPort(elf), exitProves: "either" };
}

/** What the program left on the console or in memory. It has an ending only if the program stated one there. */
export async function readEvidence(machine: Machine, elf: Elf, reporting: Reporting): Promise<Partial<Observation>> {
  const { mode, marksEnd, dialect } = reporting;
  const expected = expectationsOf(elf);
  if (expected && expected.channel !== "console") return compareExpectations(expected, foundOnTwin(expected, machine));
  if (expected) return readConsole(Buffer.from(machine.output()), true);
  // The twin has no bench that could print a last line of its own.
  const tagged: Dialect = { arch: "riscv", escapes: dialect?.escapes, tag: tagOf(elf), needsTag: true };
  if (mode === "console") return readConsole(Buffer.from(machine.output()), marksEnd, tagged);
  return readProbe(elf, mode, (address, length) => machine.readMemory(address, length));
}

/** The ending of a program that stated none, from the reason that the machine stopped. */
export function endingOfStop(stop: Stop, machine: Machine, exitProves: ExitProof, limits: Limits): Ending {
  switch (stop.kind) {
    case "exit":
      return exitProves === "either" || (exitProves === "failure" && stop.code !== 0)
        ? exitedWith(stop.code)
        : { kind: "unreported", how: "the exit was taken" };
    case "trap":
      return { kind: "trap", trap: { ...stop.trap, cause: BigInt(stop.trap.cause) } };
    case "spin":
      return { kind: "hang", how: "stuck in a jump to itself", pc: stop.pc };
    case "asleep":
      return { kind: "hang", how: "asleep in wfi with nothing to wake it", pc: stop.pc };
    case "time-limit":
    case "output-limit":
      return stoppedAt(stop.kind, limits, machine.pc);
    case "limit":
      return { kind: "hang", how: `still running after ${machine.instructions} instructions`, pc: machine.pc };
    default:
      return { kind: "unreported", how: `the simulator stopped at a ${stop.kind}` };
  }
}

/** Reads a machine that has stopped. What the program reported comes before the reason for the stop. */
export async function observeStopped(
  machine: Machine,
  stop: Stop,
  elf: Elf,
  reporting: Reporting,
  limits: Limits,
): Promise<Observation> {
  const seen = await readEvidence(machine, elf, reporting);
  const ending = seen.ending ?? endingOfStop(stop, machine, reporting.exitProves, limits);
  const { instructions } = machine;
  if (ending.kind !== "failure" || !endedInTrap(elf, ending.code)) return { ...seen, ending, instructions };
  const registers = [Csr.mcause, Csr.mepc, Csr.mtval].map((number) => machine.readCsr(number) ?? 0n);
  return { ...seen, ending: { ...ending, lastTrap: describeTrap("riscv", registers, elf.bits) }, instructions };
}
