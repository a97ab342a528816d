import type { BisectRecord, Listing, Side, UndefinedBehaviour } from "../bisect/record.js";
import { evidenceLines } from "./terminal.js";
import { counted, type Paint, printable, table } from "./text.js";

const sideText = ({ compiler, version, flags }: Side): string =>
  [compiler === "bundled" ? `bundled ${version}` : compiler, ...flags].join(" ");

const indented = (lines: readonly string[]): string[] => lines.map((line) => `    ${printable(line)}`);

function listingLines({ function: name, file, good, bad }: Listing, paint: Paint): string[] {
  if (good.length + bad.length === 0) return ["", printable(`Install objdump to see the two builds of ${name}.`)];
  const rows = Array.from({ length: Math.max(good.length, bad.length) }, (_, at) =>
    [good[at] ?? "", bad[at] ?? ""].map((line) => printable(line)),
  );
  const lines = table([["good", "bad"].map((title) => paint("bold", title)), ...rows], "ll");
  return ["", paint("bold", printable(`${name}, in ${file}`)), ...lines.map((line) => `    ${line}`)];
}

function undefinedBehaviourLines({ status, detail, curedBy }: UndefinedBehaviour, paint: Paint): string[] {
  const finding = {
    found: [
      paint("yellow", "The program has undefined behaviour, so the compiler may be right. Mend this first:"),
      ...indented(detail.split("\n")),
    ],
    "not-found": [printable(`The sanitizers find no fault in the program: ${detail}.`)],
    "not-checked": [printable(`The program could not be checked under the sanitizers: ${detail}`)],
  }[status];
  const cure = `The failure goes away with ${curedBy.join(" or ")}, which points to the program's own undefined behaviour.`;
  return ["", ...finding, ...(curedBy.length > 0 ? [paint("yellow", cure)] : [])];
}

function findingRows({ files, needsLink, flags, functions, variables, pass, options }: BisectRecord): string[][] {
  const passText = pass && `${pass.name} on ${pass.on} (-mllvm -opt-bisect-limit=${pass.limit} on ${pass.file})`;
  const rows = {
    files: [...files, ...(needsLink ? ["the link"] : [])].join(", "),
    flags: flags.join(" ") || "none is needed",
    functions: functions.join(", "),
    variables: variables.join(", "),
    pass: pass === null ? "none: it fails with every optional pass skipped" : passText,
    options: options && (options.join(" ") || "none: it fails with every option of its -O level turned off"),
  };
  return Object.entries(rows).flatMap(([title, text]) => (text ? [[title, printable(text)]] : []));
}

export function formatBisect(record: BisectRecord, paint: Paint): string {
  const { program, target, bad, good, failure, undefinedBehaviour, command, compileCommands } = record;
  if (!failure || !good)
    return printable(`${program} passes on ${target} with ${sideText(bad)}, so there is nothing to find.`).concat("\n");
  return [
    printable(`${program} fails on ${target} with ${sideText(bad)}, and passes with ${sideText(good)}.`),
    ...indented([`${failure.status}: ${failure.reason}`]),
    ...evidenceLines({ program, ...failure }, { paint }).map((line) => `    ${line}`),
    "",
    ...table(
      findingRows(record).map(([title = "", text = ""]) => [paint("bold", title), text]),
      "ll",
    ),
    ...record.listings.flatMap((listing) => listingLines(listing, paint)),
    ...(record.notes.length > 0 ? ["", ...record.notes.map((note) => printable(note))] : []),
    ...(undefinedBehaviour ? undefinedBehaviourLines(undefinedBehaviour, paint) : []),
    ...(compileCommands.length > 0 ? ["", "To compile the bad way:", ...indented(compileCommands)] : []),
    ...["", "To see the failure:", ...indented([command ?? ""])],
    ...["", `This took ${counted(record.trials, "build")}.`, ""],
  ].join("\n");
}
