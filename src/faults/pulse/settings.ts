import { dirname, isAbsolute, join } from "node:path";
import { UsageError } from "../../errors.js";
import { isFile, isFolder } from "../../files/folders.js";
import { didYouMean } from "../../suggest.js";
import { readIni, type Section } from "./ini.js";

/** A value's name, and the text that comes before it in a log. */
export interface Marker {
  readonly name: string;
  readonly text: string;
}

const DATA_KEYS = ["directory", "golden", "seu", "vpi", "timeout", "read_optional", "cpu_cycles", "vpi_bits"];
const DEBUG_KEYS = [
  "error_utf_parsing",
  "percent_failed_reads",
  "percent_register_tree_populated",
  "loading_bar_on_data_parsing",
];
const SECTIONS = ["DATA", "DEBUG", "COMPARISON_DATA", "SEU_METADATA", "OPTIONAL_DATA"];
const MOST_MARKERS = 200;

export interface PulseSettings {
  readonly directory: string;
  readonly golden: string;
  readonly registerList: string;
  /** The name of the log in each run's folder. */
  readonly log: string;
  readonly timeoutSeconds: number | undefined;
  readonly cycles: number | undefined;
  readonly bits: number | undefined;
  readonly reportsBadUtf8: boolean;
  readonly showsProgress: boolean;
  readonly delimiter: string;
  readonly compared: readonly Marker[];
  readonly metadata: readonly Marker[];
  readonly optional: readonly Marker[];
  readonly warnings: readonly string[];
}

export function iniError(path: string, section: string, key: string, complaint: string): UsageError {
  return new UsageError(`${path}: [${section}] ${key} ${complaint}`);
}

/** To configparser, quotes and a comment after a value are part of it. Nobody means that. */
const unquoted = (value: string): string => /^(["'])(.+)\1(?:\s+[;#].*)?$/.exec(value)?.[2] ?? value;
const uncommented = (value: string): string => value.replace(/\s+[;#].*$/, "");

/** A marker may itself have a # or a ; in it, so what looks like a comment stays, and is named if the marker fails. */
export function markerRemedy({ text }: Marker, usual: string): string {
  return uncommented(text) === text ? usual : "A comment needs a line of its own.";
}

class Settings {
  readonly keys: Section;

  constructor(
    private readonly path: string,
    private readonly name: string,
    private readonly sections: Map<string, Section>,
  ) {
    this.keys = sections.get(name) ?? new Map();
  }

  wrong(key: string, complaint: string): UsageError {
    return iniError(this.path, this.name, key, complaint);
  }

  missing(key: string, meaning: string): UsageError {
    const [wanted, found] = this.sections.has(this.name) ? [key, this.keys] : [this.name, this.sections];
    const slip = [...found.keys()].find((name) => name !== wanted && didYouMean(name, [wanted]));
    return this.wrong(key, `is missing. ${slip ? `Is "${slip}" meant to be "${wanted}"?` : `Add it: ${meaning}.`}`);
  }

  text(key: string, meaning: string): string {
    const value = this.keys.get(key);
    if (!value) throw this.missing(key, meaning);
    return unquoted(value);
  }

  number(key: string, isRight: (value: number) => boolean, requirement: string): number | undefined {
    const text = this.keys.get(key);
    if (text === undefined) return undefined;
    const value = Number(unquoted(uncommented(text)).replace(/(?<=\d)_(?=\d)/g, "") || Number.NaN);
    if (Number.isFinite(value) && isRight(value)) return value;
    throw this.wrong(key, `must be ${requirement}, not "${text.slice(0, 60)}".`);
  }

  flag(key: string): boolean | undefined {
    const value = this.number(key, (number) => number === 0 || number === 1, "0 or 1");
    return value === undefined ? undefined : value === 1;
  }

  markers(except?: string): Marker[] {
    const names = [...this.keys.keys()].filter((name) => name !== except);
    const extra = names[MOST_MARKERS];
    if (extra) throw this.wrong(extra, `is one too many: a section may have ${MOST_MARKERS} keys. Remove some.`);
    // Such a marker would match nothing, and the eye cannot see why.
    const pasted = names.find((name) => /[\u00a0\u200b\ufffd]/.test(this.keys.get(name) ?? ""));
    if (pasted) throw this.wrong(pasted, "has a no-break space, or is not saved as UTF-8. Type it again.");
    return names.map((name) => ({ name, text: this.text(name, "the text that comes before its value in a log") }));
  }

  strangers(known: readonly string[]): string[] {
    const unknown = [...this.keys.keys()].filter((key) => !known.includes(key)).slice(0, 5);
    return unknown.map((key) => `[${this.name}] ${key} is not used.${didYouMean(key, known)}`);
  }
}

/** PULSE starts from the working folder. Looking beside the INI file first lets a campaign be read from anywhere. */
function findDirectory(path: string, data: Settings): string {
  const name = data.text("directory", "the folder of the logs");
  const places = [name, uncommented(name)].flatMap((each) =>
    isAbsolute(each) ? [each] : [join(dirname(path), each), each],
  );
  const found = places.find(isFolder);
  if (found !== undefined) return found;
  const where = isAbsolute(name) ? "" : " beside the INI file or in the working folder";
  throw data.wrong("directory", `is "${name}", and there is no such folder${where}. Correct it.`);
}

export function readSettings(path: string): PulseSettings {
  const sections = readIni(path);
  const section = (name: string): Settings => new Settings(path, name, sections);
  const [data, debug, comparison] = [section("DATA"), section("DEBUG"), section("COMPARISON_DATA")];
  const metadata = section("SEU_METADATA");
  const count = (key: string) => data.number(key, (value) => value >= 1, "a number from 1 up");
  const timeout = data.number("timeout", (value) => value === -1 || value > 0, "seconds, or -1 for no limit");
  const [reportsBadUtf8 = false, , , showsProgress = true] = DEBUG_KEYS.map((key) => debug.flag(key));
  if (comparison.keys.size === 0) {
    throw new UsageError(
      `${path}: [COMPARISON_DATA] is missing or empty. Add a key for each value to compare with the golden log.`,
    );
  }
  metadata.text("register", "the text that comes before the register's path in a log");
  const directory = findDirectory(path, data);
  const file = (key: string, meaning: string): string => {
    const name = data.text(key, meaning);
    const places = [name, uncommented(name)].map((each) => (isAbsolute(each) ? each : join(directory, each)));
    const found = places.find(isFile);
    if (!found) throw data.wrong(key, `is "${name}", and there is no file ${places[0]}. Correct it.`);
    return found;
  };
  const unknownSections = [...sections.keys()].filter((name) => !SECTIONS.includes(name)).slice(0, 5);
  const optional = section("OPTIONAL_DATA").markers();
  const readsOptional = data.flag("read_optional") ?? true;
  return {
    directory,
    golden: file("golden", "the name of the golden run's log"),
    registerList: file("vpi", "the name of the list of registers"),
    log: uncommented(data.text("seu", "the name of the log in each run's folder")),
    timeoutSeconds: timeout === -1 ? undefined : timeout,
    cycles: count("cpu_cycles"),
    bits: count("vpi_bits"),
    reportsBadUtf8,
    showsProgress,
    delimiter: unquoted(uncommented(metadata.keys.get("register_delimiter") || ".")),
    compared: comparison.markers(),
    metadata: metadata.markers("register_delimiter"),
    optional: readsOptional ? optional : [],
    warnings: [
      ...unknownSections.map((name) => `[${name}] is not used.${didYouMean(name, SECTIONS)}`),
      ...data.strangers(DATA_KEYS),
      ...debug.strangers(DEBUG_KEYS),
      ...(readsOptional || !optional[0] ? [] : ["[OPTIONAL_DATA] was not read, since [DATA] read_optional is 0."]),
    ],
  };
}
