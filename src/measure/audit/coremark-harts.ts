// Separates the lines of harts that each ran their own CoreMark, and printed at the same time.
import type { Entry } from "./coremark-lines.js";
import { finalAfter, PARTS, SEED_SETS } from "./coremark-seeds.js";
import { countIn, crcIn, decimalIn } from "./coremark-values.js";
import { senderOf } from "./sender.js";

export interface HartLines {
  readonly entries: readonly Entry[];
  /** Which time belongs to these CRCs is unknown. */
  readonly isMixedUp?: boolean;
}

/** Every run prints these once, in this order. */
const MILESTONES = ["heading", "size", "ticks", "seedcrc", "list 0", "matrix 0", "state 0", "final 0"];
const LAST = "final 0";

/**
 * Cuts the lines into stretches in each of which every run that starts also ends. A stretch with one run is a plain log.
 * A run that was cut short never ends, and shares its stretch with all that follow.
 */
function stretchesOf(entries: readonly Entry[]): { entries: Entry[]; runs: number; isWhole: boolean }[] {
  const stretches = [{ entries: [] as Entry[], runs: 0, isWhole: false }];
  let seen = new Map<string, number>();
  for (const entry of entries) {
    const isMilestone = MILESTONES.includes(entry.key);
    if (isMilestone && stretches.at(-1)?.isWhole) {
      stretches.push({ entries: [], runs: 0, isWhole: false });
      seen = new Map();
    }
    const stretch = stretches.at(-1) as (typeof stretches)[number];
    stretch.entries.push(entry);
    if (!isMilestone) continue;
    seen.set(entry.key, (seen.get(entry.key) ?? 0) + 1);
    stretch.runs = Math.max(...seen.values());
    stretch.isWhole = seen.get(LAST) === stretch.runs;
  }
  return stretches;
}

function groupedBy(entries: readonly Entry[], keyOf: (entry: Entry) => string): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) groups.get(keyOf(entry))?.push(entry) ?? groups.set(keyOf(entry), [entry]);
  return groups;
}

/** By the prefixes of the lines, if that leaves every sender with runs that follow one another. */
function bySender(entries: readonly Entry[]): HartLines[] | undefined {
  const senders = [...groupedBy(entries, ({ prefix }) => senderOf(prefix).trim()).values()];
  const harts = senders.filter((own) => own.some(({ key }) => MILESTONES.includes(key)));
  const isHart = (own: Entry[]): boolean =>
    own.some(({ key }) => key === "size" || key === "heading") && stretchesOf(own).every(({ runs }) => runs === 1);
  const hasWholeRun = harts.some((own) => own.some(({ key }) => key === LAST));
  if (harts.length < 2 || !hasWholeRun || !harts.every(isHart)) return undefined;
  // A port may put its own words before its closing lines.
  for (const own of senders.filter((each) => !harts.includes(each))) {
    const sender = senderOf(own[0]?.prefix ?? "");
    harts.find(([first]) => sender.startsWith(senderOf(first?.prefix ?? "").trimEnd() || "\n"))?.push(...own);
  }
  return harts.map((own) => ({ entries: own.sort((a, b) => a.field.line - b.field.line) }));
}

/** The longer a run, the higher the first group of figures, and the lower the second. */
const GROWING = ["ticks", "cycles", "seconds", "portTimer"];
const SHRINKING = ["rate", "score", "ownScore", "perMHz"];

/** With nothing to name the harts, each run takes one line of every label: one that fits it, where there is one. */
function byFigures(entries: readonly Entry[], runs: number): HartLines[] {
  const left = groupedBy(entries, ({ key, field }) => `${key}${field.qualifier ? ` ${field.qualifier}` : ""}`);
  const size = ({ key, field }: Entry): number =>
    (GROWING.includes(key) ? 1 : -1) * ((key === "ticks" ? countIn(field) : decimalIn(field)?.value) ?? 0);
  for (const lines of left.values())
    if ([...GROWING, ...SHRINKING].includes(lines[0]?.key ?? "")) lines.sort((a, b) => size(a) - size(b));
  const differs = (key: string): boolean => new Set(left.get(key)?.map(({ field }) => field.text)).size > 1;
  const isMixedUp = ["seedcrc", "iterations", "flags"].some(differs);
  const take = (key: string, fits: (entry: Entry) => boolean = () => true): Entry[] => {
    const lines = left.get(key) ?? [];
    return lines.splice(Math.max(0, lines.findIndex(fits)), 1);
  };
  const harts = Array.from({ length: runs }, (): Entry[] => {
    const seedLine = take("seedcrc");
    const seeds = SEED_SETS.find(({ seedcrc }) => seedcrc === crcIn(seedLine[0]?.field));
    const isFinalOf = (count: Entry | undefined, final: Entry): boolean =>
      seeds !== undefined && crcIn(final.field) === finalAfter(seeds, countIn(count?.field) ?? 0);
    const count = take("iterations", (each) => (left.get(LAST) ?? []).some((final) => isFinalOf(each, final)));
    const matched = [
      ...[...seedLine, ...count, ...take(LAST, (final) => isFinalOf(count[0], final))],
      ...PARTS.flatMap((part) => take(`${part} 0`, ({ field }) => crcIn(field) === seeds?.[part])),
      ...take("size", ({ field }) => countIn(field) === seeds?.size),
    ];
    const isMatched = (key: string): boolean => key === "iterations" || /^(size|seedcrc|\w+ 0)$/.test(key);
    const rest = [...left.keys()].flatMap((key) => (isMatched(key) || key === "complaint" ? [] : take(key)));
    return [...matched, ...rest];
  });
  harts[0]?.push(...(left.get("complaint") ?? []));
  const order = [...left.keys()].map((key) => left.get(key) && key.replace(/ (?!\d).*/, ""));
  const rank = ({ kind, key }: Entry): number => (kind === "complaint" ? 0.5 : order.indexOf(key));
  return harts.map((own) => ({ entries: own.sort((a, b) => rank(a) - rank(b)), isMixedUp }));
}

/** The lines of one file, as lists in each of which the runs follow one another. */
export function separateHarts(entries: readonly Entry[]): HartLines[] {
  const stretches = stretchesOf(entries);
  if (stretches.every(({ runs }) => runs <= 1)) return [{ entries }];
  return (
    bySender(entries) ??
    stretches.flatMap(({ entries: own, runs, isWhole }) =>
      runs > 1 && isWhole ? byFigures(own, runs) : [{ entries: own }],
    )
  );
}
