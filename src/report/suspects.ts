import type { Cause, Suspects } from "../diagnose/run-schema.js";
import { count, type Paint, printable, table } from "./text.js";

const MOST_ROWS = 8;

function causeLine({ instruction, basis, programs }: Cause): string {
  const more = programs.length > MOST_ROWS ? ` and ${programs.length - MOST_ROWS} more` : "";
  const how = basis === "own-test" ? "fails its own test, and explains" : "is the first wrong instruction in";
  return `${instruction} ${how} ${programs.slice(0, MOST_ROWS).join(", ")}${more}.`;
}

/** A failed test does not tell an instruction that is wrong from one that the core was never meant to have. */
function lackingNotes({ kind, instructions }: Suspects): string[] {
  const advice = "`firstlight doctor` prints the core.instructions line for the target file.";
  if (kind === "nothing-passes") return [`If the core is meant to have only some instructions, ${advice}`];
  const names = instructions.filter(({ passes, ownTest }) => passes === 0 && ownTest === "failed");
  if (names.length === 0) return [];
  return [
    `If the core is not meant to have ${names.map(({ instruction }) => `\`${instruction}\``).join(" or ")}, ${advice}`,
  ];
}

export function suspectNotes(found: Suspects): string[] {
  const { shortestFailure: shortest, failOnTwinToo, kind, causes = [] } = found;
  const shared = kind === "software" ? [] : failOnTwinToo;
  return [
    ...(causes.length > 1 ? causes.slice(0, MOST_ROWS).map(causeLine) : []),
    ...(shortest
      ? [`The shortest failing program is ${shortest.program}: ${count(shortest.instructions)} instructions.`]
      : []),
    ...(shared.length > 0 ? [`Left out, since the golden twin fails them too: ${shared.join(", ")}.`] : []),
    ...lackingNotes(found),
  ].map(printable);
}

export function suspectLines(found: Suspects, paint: Paint): string[] {
  const { summary, instructions } = found;
  const header = ["instruction", "in failures", "in passes", "own test"].map((title) => paint("bold", title));
  const rows = instructions
    .slice(0, MOST_ROWS)
    .map(({ instruction, compressedForms, failures, passes, ownTest }) => [
      [instruction, ...compressedForms].join(", "),
      count(failures),
      count(passes),
      ownTest ?? "not run",
    ]);
  const body = rows.length > 0 ? table([header, ...rows], "lrrl") : [];
  if (instructions.length > MOST_ROWS) body.push(`(--json lists ${instructions.length - MOST_ROWS} more)`);
  body.push(...suspectNotes(found));
  return ["", `${paint("bold", "Suspects.")} ${printable(summary)}`, ...body.map((line) => `    ${line}`)];
}
