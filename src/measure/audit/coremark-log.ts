// Finds CoreMark's runs among a log's lines.
import { separateHarts } from "./coremark-harts.js";
import { type Entry, entryOf, type Field, type Label } from "./coremark-lines.js";
import { SEED_SETS, type SeedSet } from "./coremark-seeds.js";
import { countFigureIn, countIn, crcIn } from "./coremark-values.js";
import type { LogLine, Place } from "./log.js";

export interface CoremarkRun extends Place {
  readonly fields: Partial<Record<Label, Field>>;
  /** By part and context, as in `list 0`. */
  readonly crcs: Map<string, Field>;
  /** CoreMark's own error lines, but for that about the ten seconds. */
  readonly complaints: Field[];
  /** Further times, rates and counts of cycles. They may be another program's, so they count only where they fit. */
  readonly extras: { readonly label: Label; readonly field: Field }[];
  /** Its lines were mixed with those of other runs, and nothing tells whose time is whose. */
  isMixedUp?: boolean;
}

/** Labels that other programs print too, and which therefore never start a run. */
const COMMONPLACE: readonly Label[] = ["iterations", "compiler", "flags", "parallel", "memory", "verdict"];
const CLOSING: readonly Label[] = ["verdict", "score", "ownScore", "portTimer", "perMHz"];
const EXTRAS: readonly Label[] = ["seconds", "rate", "cycles"];

function isEvidence({ fields, crcs }: CoremarkRun): boolean {
  return crcs.size > 0 || [fields.heading, fields.size, fields.seedcrc, fields.score].some(Boolean);
}

/** Of one hart, whose runs follow one another. */
function runsOf(entries: readonly Entry[]): CoremarkRun[] {
  const runs: CoremarkRun[] = [];
  const begin = ({ file, line }: Place): CoremarkRun => {
    const run = { file, line, fields: {}, crcs: new Map(), complaints: [], extras: [] };
    runs.push(run);
    return run;
  };
  for (const { kind, key, field } of entries) {
    const run = runs.at(-1);
    const hasResults = run !== undefined && (run.crcs.size > 0 || run.fields.seedcrc !== undefined);
    if (kind === "complaint") (run && !hasResults ? run : begin(field)).complaints.push(field);
    else if (kind === "crc") (run && !run.crcs.has(key) ? run : begin(field)).crcs.set(key, field);
    else {
      const isLate = key === "heading" ? Object.keys(run?.fields ?? {}).length > 0 : hasResults;
      // A port's banner may give the iterations of one context, before CoreMark gives those of all.
      const isFree = run && (!run.fields[key] || (key === "iterations" && !hasResults));
      if (isFree && (CLOSING.includes(key) || !isLate)) run.fields[key] = field;
      else if (run && EXTRAS.includes(key)) run.extras.push({ label: key, field });
      // Scripts echo the score again after a run.
      else if (!COMMONPLACE.includes(key) && !(run && CLOSING.includes(key))) begin(field).fields[key] = field;
    }
  }
  return runs.filter(isEvidence);
}

/** A port may print its ticks on two lines: the high and the low word, or the same count in two forms. */
function joinedTicks(first: Field, second: Field): Field {
  const [high, low] = [/hi|upper/i, /lo(?!ck)|lower/i].map((word) =>
    [first, second].find(({ qualifier = "" }) => word.test(qualifier)),
  );
  if (high && low) return { ...first, qualifier: "", text: `${(countIn(high) ?? 0) * 2 ** 32 + (countIn(low) ?? 0)}` };
  const count = countFigureIn(first);
  return (count && count.low === count.high) || !countFigureIn(second) ? first : second;
}

function withTicksJoined(entries: readonly Entry[]): Entry[] {
  const joined: Entry[] = [];
  for (const entry of entries) {
    const last = joined.at(-1);
    const isPair = entry.key === "ticks" && last?.key === "ticks" && last.field.qualifier !== entry.field.qualifier;
    if (isPair) joined[joined.length - 1] = { ...last, field: joinedTicks(last.field, entry.field) };
    else joined.push(entry);
  }
  return joined;
}

export function parseCoremark(lines: readonly LogLine[]): CoremarkRun[] {
  return [...new Set(lines.map(({ file }) => file))].flatMap((file) => {
    const entries = lines.flatMap((line) => (line.file === file && entryOf(line)) || []);
    return separateHarts(withTicksJoined(entries))
      .flatMap(({ entries: own, isMixedUp }) => runsOf(own).map((run) => ({ ...run, isMixedUp })))
      .sort((a, b) => a.line - b.line);
  });
}

export const seedSetOf = ({ fields }: CoremarkRun): SeedSet | undefined =>
  SEED_SETS.find(({ seedcrc }) => seedcrc === crcIn(fields.seedcrc));

/** As many as the run says that it had, or as it printed CRCs for. */
export function contextsOf({ fields, crcs }: CoremarkRun): number {
  const stated = Number(/\d+$/.exec(fields.parallel?.text ?? "")?.[0] ?? 1);
  return [...crcs.keys()].reduce((most, key) => Math.max(most, Number(key.split(" ")[1]) + 1), Math.max(1, stated));
}
