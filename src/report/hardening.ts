import type { HardeningRecord, TrustedFunction } from "../checker/record.js";
import { count, type Paint, printable, table } from "./text.js";

const spoken = (kind: string): string => kind.replaceAll("-", " ");
const several = (number: number, noun: string): string =>
  `${count(number)} ${noun}${number === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;

const tally = (counts: TrustedFunction["counts"]): string =>
  Object.entries(counts)
    .map(([kind, number]) => several(number, spoken(kind)))
    .join(", ");

export function formatHardening(record: HardeningRecord, paint: Paint): string {
  const { provenance, verdict, defences, checked, instructions, findings, labelled, trusted } = record;
  const section = (titles: string[], rows: string[][], alignment: string): string[] => {
    const cells = [titles.map((title) => paint("bold", title)), ...rows.map((row) => row.map(printable))];
    return rows.length > 0 ? ["", ...table(cells, alignment)] : [];
  };
  const counts: TrustedFunction["counts"] = {};
  for (const { kind } of findings) counts[kind] = (counts[kind] ?? 0) + 1;
  const outcome = tally(counts) || "no findings";
  return [
    `${printable(provenance.image)}: ${defences.length > 0 ? `built with ${defences.join(", ")}` : "not a hardened build"}`,
    ...section(
      ["finding", "address", "encoding", "in", "source"],
      findings.map((each) => [spoken(each.kind), each.address, each.encoding, each.symbol ?? "", each.source ?? ""]),
      "lllll",
    ),
    ...section(
      ["trusted", "bytes", "holds"],
      trusted.map(({ name, bytes, counts }) => [name, count(bytes), tally(counts)]),
      "lrl",
    ),
    ...section(
      ["an indirect call may reach"],
      labelled.map((name) => [name]),
      "l",
    ),
    "",
    `${paint(verdict === "protected" ? "green" : "red", verdict)}: ${outcome} in ${several(instructions, "instruction")}, checked for ${checked.join(", ")}`,
    "",
  ].join("\n");
}
