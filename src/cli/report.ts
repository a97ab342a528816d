import { spawn } from "node:child_process";
import { extname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Command, Option } from "commander";
import { UsageError } from "../errors.js";
import { writeText } from "../files/text-sink.js";
import type { ReportAnswer } from "../records/answers.js";
import { latestRecord, prepareFolder, recordsFolder } from "../records/saved.js";
import { when } from "../report/document/cells.js";
import { FORMATS, gather, type ReportFormat, report } from "../report/report.js";
import { printable } from "../report/text.js";
import { interruptSignal } from "./exit.js";
import { withExamples } from "./help.js";
import { JUNIT_FILE, withJunit } from "./keeping.js";
import { print, printJson, withRunsRead } from "./output.js";
import { declareOutput } from "./overwrite.js";
import { isPartOfPulse } from "./pulse-inputs.js";

interface ReportFlags {
  readonly out?: string;
  readonly format?: ReportFormat;
  readonly junit?: string;
  readonly title?: string;
  readonly node?: string;
  readonly open: boolean;
  readonly json?: boolean;
}

const FORMAT_NAMES = Object.keys(FORMATS) as ReportFormat[];

/** A page, Markdown, CSV or JUnit XML. */
const REPORT_START = /^(<!doctype html|# .*\n\n## |record,table,|<\?xml.*\s*<testsuites)/i;

function formatOf({ out, format }: ReportFlags): ReportFormat {
  if (format !== undefined || out === undefined) return format ?? "html";
  const found = FORMAT_NAMES.find((name) => FORMATS[name].endings.includes(extname(out).toLowerCase()));
  if (found) return found;
  const endings = FORMAT_NAMES.map((name) => FORMATS[name].endings[0]).join(", ");
  throw new UsageError(`${printable(out)} does not say its format. End it in one of ${endings}, or add --format.`);
}

function latest(): string {
  const path = latestRecord();
  if (path) return relative("", path);
  throw new UsageError(
    `No record is saved in ${printable(recordsFolder())}. Use \`firstlight run\` or \`bench\` here first, or name a record.`,
  );
}

/** Only for someone at a desktop. The link has been printed, so a failure loses nothing. */
function openInBrowser(url: string): void {
  const { platform, env, stdout } = process;
  const opener = platform === "darwin" ? "open" : platform === "win32" ? "explorer" : "xdg-open";
  const hasDesktop = opener !== "xdg-open" || Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
  if (!stdout.isTTY || !hasDesktop || env.CI || env.SSH_CONNECTION) return;
  spawn(opener, [url], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}

async function action(given: string[], flags: ReportFlags): Promise<void> {
  const { out, junit, title, node, json } = flags;
  const format = formatOf(flags);
  const goesToOutput = out === undefined && format !== "html";
  if (goesToOutput && json) throw new UsageError("Standard output can hold the report or the JSON. Add --out FILE.");

  const signal = interruptSignal();
  const read = () =>
    withRunsRead((onProgress) =>
      gather(given.length > 0 ? given : [latest()], {
        node,
        signal,
        onProgress,
      }),
    );
  const inputs = await withJunit(junit, read, (records) => records);
  if (goesToOutput) return print(await report(inputs, { format, title }));

  const isJunitAlone = junit !== undefined && out === undefined && flags.format === undefined;
  const file = resolve(isJunitAlone ? junit : (out ?? join(prepareFolder(recordsFolder()), "report.html")));
  if (!isJunitAlone) await writeText(file, await report(inputs, { format, title }));
  const records = inputs.map(({ name, record: { kind, createdAt } }) => ({ path: name, kind, createdAt }));
  const written: ReportAnswer = { schema: 1, kind: "report", file, format: isJunitAlone ? "junit" : format, records };
  if (json) return printJson(written);
  for (const { path, kind, createdAt } of records) print(`${printable(path)}: ${kind} of ${when(createdAt)}\n`);
  const url = pathToFileURL(file).href;
  print(`Wrote ${url}\n`);
  if (flags.open && out === undefined && !isJunitAlone) openInBrowser(url);
}

export function define(command: Command): void {
  command
    .description(
      "Makes one file from any mix of records and campaigns: a page with charts, Markdown, CSV or JUnit XML.",
    )
    .argument("[record|campaign|ini...]", "what --json printed, or a campaign (default: the latest saved record)")
    .option("-o, --out <file>", "its ending gives the format (default: a page beside the saved records)")
    .addOption(
      new Option("--format <format>", "all but html go to standard output without --out").choices(FORMAT_NAMES),
    )
    .option("--junit <file>", "write the verdicts as JUnit XML, alone or beside --out")
    .option("--title <text>", "the report's heading")
    .option("--node <path>", "of a campaign, only this part of the register tree")
    .option("--no-open", "without --out, do not open the page in a browser")
    .option("--json", "print what was written as JSON")
    .action(action);
  const endings = FORMAT_NAMES.flatMap((name) => FORMATS[name].endings);
  declareOutput(command, "--out", { endings, start: REPORT_START, isReadThrough: isPartOfPulse });
  declareOutput(command, "--junit", { ...JUNIT_FILE, isReadThrough: isPartOfPulse });
  withExamples(
    command,
    "report",
    "report runs.json bench.json campaign --out report.html",
    'report --format markdown >> "$GITHUB_STEP_SUMMARY"',
    "report before.json after.json --out figures.csv",
  );
}
