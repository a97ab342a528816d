import type { Suspects } from "../diagnose/run-schema.js";
import { count, type Paint, printable, table } from "./text.js";

const MOST_ROWS = 8;

export function suspectNotes({ shortestFailure: shortest, failOnTwinToo, kind }: Suspects): string[] {
  const shared = kind === "software" ? [] : failOnTwinToo;
  return [
    ...(shortest
      ? [`The shortest failing program is ${shortest.program}: ${count(shortest.instructions)} instructions.`]
      : []),
    ...(shared.length > 0 ? [`Left out, since the golden twin fails them too: ${shared.join(", ")}.`] : []),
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
