// Warns of a run that tested little. It still exits with 0, so its last line must not read as a clean pass.
import { askedAs } from "../program/parts.js";
import { printable } from "./text.js";

export interface Outcome {
  readonly program: string;
  readonly suite?: string | null;
  readonly status: string;
  readonly reason?: string | null;
}

/** Records keep a reason only as words, so its kind is found from those. The first that matches counts. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/--max-instructions/, "Raise --max-instructions, or leave it out."],
  [/core\.instructions lacks/, "Add those instructions to the core, and to the list."],
  [/ of ROM;/, "Raise memory.rom.size if the core has more, or try --config size or smaller programs."],
  [/ of RAM \(/, "Raise memory.ram.size if the core has more, or try --config size or smaller programs."],
  [/ of heap; the link script/, "Leave more room for the heap in the link script."],
  [/hardened_stack/, "Raise hardened_stack in the target file."],
  [/output buffer/, "Record the expected output with run --bless, on a target that has a console."],
];
const OTHER_REMEDY = "Choose a --target that has what they need, or other programs.";

const remedyFor = ({ reason }: Outcome): string | undefined =>
  REMEDIES.find(([pattern]) => pattern.test(reason ?? ""))?.[1];

function groupBy(outcomes: readonly Outcome[], keyOf: (outcome: Outcome) => string): Outcome[][] {
  const groups = new Map<string, Outcome[]>();
  for (const outcome of outcomes) groups.set(keyOf(outcome), [...(groups.get(keyOf(outcome)) ?? []), outcome]);
  return [...groups.values()];
}

/** Undefined unless more than half was skipped. A program that is split counts once, and as skipped if any part was. */
export function mostlySkipped(outcomes: readonly Outcome[]): string | undefined {
  const asked = groupBy(outcomes, (outcome) => `${outcome.suite}/${askedAs(outcome)}`);
  const skips = asked.flatMap((parts) => parts.find(({ status }) => status === "skipped") ?? []);
  if (2 * skips.length <= asked.length) return undefined;
  const kinds = groupBy(skips, (skip) => remedyFor(skip) ?? `${skip.reason}`.replace(/\d[\d.,]*/g, ""));
  const commonest = kinds.reduce((most, kind) => (kind.length > most.length ? kind : most));
  const example = commonest[0] as Outcome;
  const share = `${skips.length} of ${asked.length} program${asked.length === 1 ? "" : "s"}`;
  const counting = asked.length < outcomes.length ? ", counting a split one once" : "";
  const lead = skips.length > 1 ? `The commonest reason (${commonest.length}): ` : "";
  const remedy = remedyFor(example) ?? OTHER_REMEDY;
  return printable(`skipped ${share}${counting}. ${lead}${example.program} ${example.reason}. ${remedy}`);
}
