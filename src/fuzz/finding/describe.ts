// Puts a shrunk failure into words, with lockstep's view of it where the core writes a trace.
import { lockstep } from "../../diagnose/lockstep.js";
import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { needsMinimalPrograms } from "../../program/minimal/core.js";
import type { FinishedRun } from "../../run/observation.js";
import { machineSpecFor } from "../../run/twin.js";
import { causeName } from "../../sim/stop.js";
import { isTight, printedWords } from "../image/frame.js";
import { bytesOf, describeMode, isSamePlace, lengthOf, nameOf } from "../program.js";
import type { Found } from "../record.js";
import { opsOf } from "../shrink/edits.js";
import type { Result } from "../shrink/relocation.js";
import type { Failing } from "../shrink/shrinker.js";
import type { Failure, Tester, WrongValue } from "../tester.js";
import { causeOf } from "./cause.js";
import { describeSetting, imageListing, labelNames, listLines } from "./listing.js";
import { sourceOf } from "./source.js";

type Mismatch = Pick<Found, "kind" | "place" | "expected" | "actual" | "summary">;
type Pinning = Pick<Found, "lockstep" | "lockstepError">;

/** For a word of memory: which of its bytes are wrong. */
function wrongBytes({ place, expected, actual }: WrongValue): string {
  const lanes = [0, 1, 2, 3, 4, 5, 6, 7].filter((lane) => ((expected ^ actual) >> BigInt(8 * lane)) & 0xffn);
  return place.kind === "memory" ? ` (byte${lanes.length > 1 ? "s" : ""} ${lanes.join(", ")})` : "";
}

/** Of several wrong values, it names one that is among `checked`. */
export function mismatchOf(failure: Failure, { target }: Tester, checked: readonly Result[] = []): Mismatch {
  const { kind } = failure;
  if (failure.kind === "trap") {
    const actual = `trap: ${causeName(failure.cause)}`;
    return { kind, place: null, expected: "no trap", actual, summary: `The core takes a ${actual}.` };
  }
  if (failure.kind === "diverged")
    return {
      kind,
      place: null,
      expected: "the twin's trace",
      actual: failure.how,
      summary: `The trace goes wrong: ${failure.how}.`,
    };
  if (failure.kind === "no-result")
    return {
      kind,
      place: null,
      expected: "the program ends",
      actual: failure.how,
      summary: `The program gives no result: ${failure.how}.`,
    };
  const isChecked = ({ place }: WrongValue): boolean => checked.some((result) => isSamePlace(result.place, place));
  const wrong = failure.values.find(isChecked) ?? (failure.values[0] as WrongValue);
  const [place, digits] = [nameOf(wrong.place), 2 * bytesOf(wrong.place, target.isa)];
  const [expected, actual] = [hex(wrong.expected, digits), hex(wrong.actual, digits)];
  return {
    kind,
    place,
    expected,
    actual,
    summary: `${place} is ${actual}, and should be ${expected}${wrongBytes(wrong)}.`,
  };
}

export async function pin(tester: Tester, { trial }: Failing): Promise<Pinning> {
  const { target } = tester;
  const name = target.runner.kind === "command" ? target.runner.trace : undefined;
  let pinning: Pinning = {};
  const inspect = async ({ trace, image }: FinishedRun): Promise<void> => {
    try {
      if (!trace) throw new UsageError(`${name} was never written. Check runner.trace and runner.trace_arguments.`);
      const elf = image.elf as Elf;
      const pattern = target.runner.kind === "command" ? target.runner.trace_pattern : undefined;
      pinning = { lockstep: await lockstep(elf, trace, { spec: machineSpecFor(target, elf), name, pattern }) };
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      pinning = { lockstepError: error.message };
    }
  };
  if (name) await tester.run(trial, { trace: true, inspect, timeLimitMs: 3 * tester.pace.limitMs(trial.instructions) });
  return pinning;
}

/** Where the trace is all that there is, the values come from it. */
export function withPinning(found: Found, pinning: Pinning): Found {
  const wrong = found.kind === "diverged" ? pinning.lockstep?.divergence : undefined;
  const values = wrong && { expected: wrong.expected ?? "nothing", actual: wrong.actual ?? "nothing" };
  const summary = values && `The trace shows ${values.actual}, and should show ${values.expected}.`;
  return { ...found, ...pinning, ...values, summary: summary ?? found.summary };
}

export function describeFinding(
  tester: Tester,
  { trial, failure }: Failing,
  results: readonly Result[],
  origin: Pick<Found, "foundIn" | "shrunkFrom" | "isMinimal"> & { readonly seed: number },
): Found {
  const { isa, name } = tester.target;
  const { program, body } = trial;
  const { seed, ...history } = origin;
  const mismatch = mismatchOf(failure, tester, results);
  const heading = [
    `Found by \`firstlight fuzz --seed ${seed}\` on ${name}, in program ${history.foundIn}.`,
    mismatch.summary,
    "`firstlight run` takes this folder. It passes when every result is right.",
  ];
  // A first core cannot run the usual start-up code.
  const isLinkable = !needsMinimalPrograms(tester.target) && !isTight(tester.frame);
  return {
    instructions: lengthOf(program),
    ...mismatch,
    ...history,
    setUp: [
      ...(program.traps?.lower ? [describeMode(program.traps.lower)] : []),
      ...program.state.map((setting) => describeSetting(setting, isa, body, labelNames(trial))),
      ...(program.idle ? [`${program.idle} more nop${program.idle > 1 ? "s" : ""} first`] : []),
    ],
    listing: listLines(trial, isa).map(({ address, label, text }) => ({
      address: hex(address, 8),
      label: label ?? null,
      text,
    })),
    occurrences: 1,
    cause: causeOf(opsOf(program)),
    asSource: isLinkable ? { source: sourceOf(tester, trial, results, heading), output: "" } : undefined,
    asImage: {
      source: imageListing(trial, isa, heading),
      output: tester.frame.channel === "console" ? printedWords(trial.results) : "",
      imageBase64: Buffer.from(tester.imageOf(trial)).toString("base64"),
    },
  };
}
