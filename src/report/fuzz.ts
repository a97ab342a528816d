// What `fuzz` prints.
import { isAbsolute, relative } from "node:path";
import type { FuzzFinding, FuzzRecord } from "../fuzz/record.js";
import { count, counted, type Paint, plain, printable, printablePainted, table } from "./text.js";

const SET_UP_SHOWN = 12;
const LINES_SHOWN = 40;

function shortPath(path: string): string {
  const near = relative(".", path);
  return near.startsWith("..") || isAbsolute(near) ? path : near;
}

function lockstepLines({ lockstep, lockstepError }: FuzzFinding, paint: Paint): string[] {
  const wrong = lockstep?.divergence;
  if (!wrong) return lockstep || lockstepError ? [`Lockstep: ${lockstep?.reason ?? lockstepError}`] : [];
  return [`The first wrong instruction is ${paint("bold", wrong.disassembly)}, at ${wrong.pc}: ${wrong.summary}`];
}

/** The set-up, the instructions and what is wrong, not indented. */
export function findingLines(finding: FuzzFinding, paint: Paint = plain): string[] {
  const { setUp, listing, summary, lockstep, isMinimal, reproduces } = finding;
  const culprit = BigInt(lockstep?.divergence?.pc ?? -1);
  const rows = listing
    .slice(-LINES_SHOWN)
    .map(({ address, label, text }) => [
      text && BigInt(address) === culprit ? ">" : "",
      paint("dim", address),
      label ? `${label}:` : "",
      text,
    ]);
  const more = setUp.length > SET_UP_SHOWN ? `, and ${setUp.length - SET_UP_SHOWN} more` : "";
  return [
    ...(setUp.length > 0 ? [`With ${setUp.slice(0, SET_UP_SHOWN).join(", ")}${more}:`] : []),
    ...(listing.length > LINES_SHOWN ? [`(the last ${LINES_SHOWN} lines)`] : []),
    ...(listing.length > 0 ? table(rows, "llll") : ["Setting these values and reporting them is enough."]),
    paint("red", summary),
    ...lockstepLines(finding, paint),
    ...(isMinimal || listing.length === 0 ? [] : ["There was no time to finish shrinking it."]),
    ...(reproduces === false ? ["Its folder did not show the bug when it was tried with `run`."] : []),
  ].map(printablePainted);
}

export function findingTitle({ instructions, shrunkFrom, foundIn, occurrences }: FuzzFinding): string {
  const again = occurrences > 1 ? `; ${counted(occurrences - 1, "other failure")} shrank to the same cause` : "";
  return `${counted(instructions, "instruction")}, shrunk from ${count(shrunkFrom)} in program ${foundIn}${again}`;
}

export const unrepeatedLine = ({ foundIn, failures, runs, summary, image }: FuzzRecord["unrepeated"][number]): string =>
  `Program ${foundIn} failed in ${failures} of ${runs} runs. ${summary} Its image is ${shortPath(image)}.`;

export const UNREPEATED_HINT = "Look for state that reset leaves undefined, a race in the bench, or a noisy link.";
export const HARNESS_HINT =
  "The core gets even an empty program wrong, so nothing was fuzzed. `firstlight run ladder isa` names the instruction.";

/** A wrong value is wrong even if it came only once. A run that merely stopped once may have been killed. */
export const isFaulty = ({ findings, unrepeated }: FuzzRecord): boolean =>
  findings.length > 0 || unrepeated.some(({ kind }) => kind !== "no-result");

export function formatFuzz(record: FuzzRecord, paint: Paint = plain): string {
  const { findings, unrepeated, totals, coverage, notes, provenance, seed, seconds, stoppedBy } = record;
  const indented = (line: string): string => `  ${line}`;
  const share = ({ reached, total }: FuzzRecord["coverage"]["pairs"]): string => `${count(reached)} of ${count(total)}`;
  const failed = totals.failedPrograms > 0 ? `; ${count(totals.failedPrograms)} failed` : "";
  const verdict = findings.length > 0 ? counted(findings.length, "finding") : "No finding";
  const lines = [
    paint("bold", printable(`${provenance.target.name} (${provenance.target.isa}), seed ${seed}`)),
    ...notes.map((note) => `${paint("yellow", "note:")} ${note}`),
    "",
    ...findings.flatMap((finding, index) => [
      `${paint("red", `Finding ${index + 1}:`)} ${findingTitle(finding)}`,
      ...[...findingLines(finding, paint), `Regression test: ${shortPath(finding.program)}`].map(indented),
      "",
    ]),
    ...(unrepeated.length > 0
      ? [
          paint("red", "Failures that did not repeat:"),
          ...[...unrepeated.map(unrepeatedLine), UNREPEATED_HINT].map(indented),
          "",
        ]
      : []),
    ...(stoppedBy === "harness"
      ? [HARNESS_HINT]
      : [
          `${counted(totals.programs, "program")}, ${counted(totals.instructions, "instruction")}, in ${seconds} s${failed}.`,
          `Coverage: ${coverage.percent}% (${share(coverage.pairs)} pairs, ${share(coverage.triples)} triples).`,
        ]),
    paint(
      isFaulty(record) ? "red" : "green",
      `${verdict}${stoppedBy === "interrupt" ? " before it was interrupted" : ""}.`,
    ),
  ];
  return `${lines.map(printablePainted).join("\n")}\n`;
}
