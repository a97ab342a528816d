import { opendirSync } from "node:fs";
import { join, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import { UsageError } from "../../errors.js";
import { isFolder } from "../../files/folders.js";
import { readText } from "../../files/text.js";
import { byName } from "../analysis/counts.js";
import { LIMITS } from "../analysis/record.js";
import type { Reading, ReadOptions, Run, Source } from "../analysis/source.js";
import { Classifier } from "./classify.js";
import { withoutColours } from "./colours.js";
import { LogReader } from "./log.js";
import { iniError, type Marker, markerRemedy, type PulseSettings, readSettings } from "./settings.js";

const MOST_LIST_BYTES = 64 << 20;
/** How long to read before Ctrl-C and the progress line get a turn. */
const TURN_MS = 100;
const COUNT_AFTER_MS = 1000;
/** So few runs may well all be corrupted. */
const FEWEST_TO_DOUBT = 10;

function* runFolders(directory: string): Generator<string> {
  const folder = opendirSync(directory, { bufferSize: 512 });
  try {
    for (let entry = folder.readSync(); entry; entry = folder.readSync()) {
      const isRun = entry.isDirectory() || (entry.isSymbolicLink() && isFolder(join(directory, entry.name)));
      if (isRun && !entry.name.startsWith(".")) yield entry.name;
    }
  } finally {
    folder.closeSync();
  }
}

function countRuns(directory: string): number {
  let runs = 0;
  for (const _ of runFolders(directory)) runs++;
  return runs;
}

/** Counts all, and keeps the first few by name, so that the order of a folder's entries does not show. */
class Few<Item extends { readonly id: string }> {
  count = 0;
  first: Item[] = [];

  add(item: Item): void {
    this.count++;
    this.first = [...this.first, item].sort((a, b) => byName(a.id, b.id)).slice(0, LIMITS.names);
  }
}

function markersInNoLog(settings: PulseSettings, { absences, raised }: Classifier, logs: number): string[] {
  const { compared, metadata, optional } = settings;
  const warning = (section: string, marker: Marker, result: string): string =>
    `[${section}] ${marker.name} is "${marker.text}", which no log has, so ${result}. ${markerRemedy(marker, "Check it.")}`;
  const required = [...compared, ...metadata].flatMap((marker, index) => {
    const section = index < compared.length ? "COMPARISON_DATA" : "SEU_METADATA";
    const result = marker.name === "register" ? "every run is counted apart" : "every run is a functional interrupt";
    return absences[index] === logs ? [warning(section, marker, result)] : [];
  });
  const silent = optional.filter(({ name }) => !raised.has(name));
  return [...required, ...silent.map((marker) => warning("OPTIONAL_DATA", marker, "its coverage shows as 0%"))];
}

/** Whatever else sets the runs' lines apart from the golden log's, such as a time stamp, shows in this way. */
function valuesNeverGolden({ compared }: PulseSettings, { absences, agreements }: Classifier, logs: number): string[] {
  return compared
    .filter((_, index) => agreements[index] === 0 && logs - (absences[index] ?? 0) >= FEWEST_TO_DOUBT)
    .map(
      ({ name }) =>
        `[COMPARISON_DATA] ${name} differs from the golden log's in every run, so none counts as no effect. Check that their lines end alike.`,
    );
}

function doubtfulNumbers({ misread, units }: Classifier): string[] {
  const unread = [...misread].map(
    ([name, { count, text }]) =>
      `[SEU_METADATA] ${name} is no clear number in ${count} of the logs, such as "${text}". The view by it leaves them out.`,
  );
  const mixed = `[SEU_METADATA] injection_cycle has several units (${[...units].sort().join(", ")}), so the view by time is wrong. Print it in one.`;
  return units.size > 1 ? [...unread, mixed] : unread;
}

function idleDelimiter(registers: readonly string[], delimiter: string): string[] {
  const likely = [".", "/", ":"].find((each) => registers.some((path) => path.includes(each)));
  if (!likely || registers.some((path) => path.includes(delimiter))) return [];
  return [
    `[SEU_METADATA] register_delimiter is "${delimiter}", which no register's path has, so the tree is flat. Is "${likely}" meant?`,
  ];
}

async function readLogs(
  path: string,
  settings: PulseSettings,
  classifier: Classifier,
  visit: (run: Run) => void,
  { signal, onProgress, sorted }: ReadOptions,
): Promise<Reading> {
  const { directory, log, compared, metadata, optional, timeoutSeconds = Infinity } = settings;
  const reader = new LogReader([...compared, ...metadata], optional, settings.reportsBadUtf8);
  const [unreadable, garbled] = [new Few<{ id: string; reason: string }>(), new Few<{ id: string }>()];
  const startedAt = performance.now();
  let [logs, turnAt, complete] = [0, startedAt, true];
  let total: number | undefined;
  for (const id of sorted ? [...runFolders(directory)].sort() : runFolders(directory)) {
    const now = performance.now();
    complete = logs === 0 || now - startedAt < timeoutSeconds * 1000;
    if (!complete) break;
    if (now >= turnAt) {
      turnAt = now + TURN_MS;
      if (settings.showsProgress && onProgress) {
        if (now - startedAt > COUNT_AFTER_MS) total ??= countRuns(directory);
        onProgress({ done: logs + unreadable.count, total });
      }
      await setImmediate();
      signal?.throwIfAborted();
    }
    let run: Run;
    try {
      const values = reader.read(directory + sep + id + sep + log);
      if (!values.isUtf8) garbled.add({ id });
      run = classifier.classify(id, values);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      unreadable.add({ id, reason: error.message });
      continue;
    }
    logs++;
    visit(run);
  }
  if (logs === 0) {
    const [example] = unreadable.first;
    if (example) throw iniError(path, "DATA", "seu", `is "${log}", and no run has a readable one: ${example.reason}`);
    throw iniError(path, "DATA", "directory", `leads to ${directory}, which has no folders of runs. Correct it.`);
  }
  const warnings = [
    ...markersInNoLog(settings, classifier, logs),
    ...valuesNeverGolden(settings, classifier, logs),
    ...doubtfulNumbers(classifier),
  ];
  if (!complete) warnings.push(`[DATA] timeout ended the reading after ${logs} of the logs. Set it to -1 to read all.`);
  if (garbled.count > 0) {
    const names = garbled.first.slice(0, 5).map(({ id }) => id);
    warnings.push(
      `Bytes that are not UTF-8 are in ${garbled.count} of the logs, such as ${names.join(", ")}. They are counted.`,
    );
  }
  return { complete, unreadable: { count: unreadable.count, first: unreadable.first }, warnings };
}

/** A campaign in PULSE's layout, by its INI file. */
export function openPulse(path: string): Source {
  const settings = readSettings(path);
  const { directory, golden, compared, optional, cycles, bits, delimiter } = settings;
  const expected = new LogReader(compared, optional).read(golden);
  const absent = compared.find((_, index) => expected.required[index] === undefined);
  if (absent)
    throw iniError(
      path,
      "COMPARISON_DATA",
      absent.name,
      `is "${absent.text}", which ${golden} lacks. ${markerRemedy(absent, "Correct it.")}`,
    );
  const falseAlarms = optional
    .filter((_, index) => expected.optional[index]?.length)
    .map(({ name }) => `[OPTIONAL_DATA] ${name} is in the golden log too, so it may be no sign of an upset.`);
  const lines = withoutColours(Buffer.from(readText(settings.registerList, MOST_LIST_BYTES)))
    .toString()
    .split("\n");
  const registers = lines.map((line) => line.trim()).filter(Boolean);
  const newClassifier = (): Classifier => new Classifier(settings, expected.required);
  return {
    path,
    format: "pulse",
    about: { directory, cycles, bits },
    sampling: "random",
    space: cycles && bits ? { size: cycles * bits, timeUnit: "cycles" } : undefined,
    registers,
    delimiter,
    alertNames: optional.map(({ name }) => name),
    detailNames: newClassifier().detailNames,
    async read(visit, options) {
      const reading = await readLogs(path, settings, newClassifier(), visit, options);
      return {
        ...reading,
        warnings: [...settings.warnings, ...idleDelimiter(registers, delimiter), ...falseAlarms, ...reading.warnings],
      };
    },
  };
}
