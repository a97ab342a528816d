// What one line of a CoreMark log says. A label may have any prefix, such as a time stamp or UVM's.
import type { LogLine, Place } from "./log.js";

export interface Field extends Place {
  readonly text: string;
  /** What a port has put between the label and its colon, such as `(ms)` or `x1000`. */
  readonly qualifier?: string;
}

const QUALIFIER = String.raw`(?:[ _]*(?:\([^()]{1,24}\)|\[[^\]]{1,24}\]|[x*×/] ?\d[\de^,]*k?|in [a-zµμ]+|(?:[,/] ?)?(?:[mµμun]|milli|micro)?s(?:ec(?:ond)?s?)?\b|(?:hex|hi|high|lo|low)\b)){0,3}`;
const figureAfter = (label: string): RegExp =>
  new RegExp(`(?<label>${label})(?<qualifier>${QUALIFIER})[ *]*[:=][ *]*(?<text>.*)`, "i");

/** In the order that they are tried. Ports print several of them under other names. */
const LABELS = {
  heading: /(?<text>(?:\dk (?:performance|validation)|profile generation) run) parameters for coremark/i,
  compiler: /Compiler version *: *(?<text>.*)/i,
  flags: /Compiler flags *: *(?<text>.*)/i,
  memory: /Memory location *: *(?<text>.*)/i,
  size: /CoreMark Size *: *(?<text>.*)/i,
  perMHz: figureAfter(String.raw`(?:CoreMarks?|\bIterat(?:ions)?(?: ?/ ?Sec)?) *(?:/|per) *MHz(?: 1\.0| score)?`),
  score: figureAfter(String.raw`CoreMark 1\.0`),
  ownScore: figureAfter(String.raw`CoreMark(?: score|(?= *\(?[x*×] ?10))`),
  ticks: figureAfter("Total[ _][kM]?ticks"),
  cycles: figureAfter("(?:Total|timed|ROI|clock|CPU|CoreMark)[ _][kM]?cycles|Total clocks"),
  seconds: figureAfter("(?:Total|Elapsed)[ _]time|Total(?= [mun]?secs)"),
  rate: figureAfter(
    String.raw`\b(?:1000 ?[x*] ?|milli-?)?Iterations(?: ?[x*] ?1000)?(?: ?/ ?| per )(?:1000 ?|k)?Sec(?:ond)?s?`,
  ),
  iterations: /\bIterations *: *(?<text>.*)/i,
  parallel: /\bParallel (?<text>\S+ *: *\d+)/i,
  seedcrc: /seedcrc *: *(?<text>.*)/i,
  verdict: /(?<text>Correct operation validated|Errors detected|Cannot validate operation)/i,
  portTimer: /Port timer *: *(?<text>.*)/i,
} as const;
const CRC = /(?:\[(\d+)\] *)?crc(list|matrix|state|final) *: *(.*)/i;
const COMPLAINT = /(?:\[\d+\])?ERROR[!:] (?:(?:list|matrix|state) crc|ee_\w+ is not|Please (?:define|modify)).*/i;

export type Label = keyof typeof LABELS;

export const COREMARK_LINE = new RegExp(
  [...Object.values(LABELS), CRC, COMPLAINT].map(({ source }) => source.replace(/\(\?<\w+>/g, "(?:")).join("|"),
  "i",
);

export type Entry = {
  readonly field: Field;
  /** What stands before the label. */
  readonly prefix: string;
} & (
  | { readonly kind: "label"; readonly key: Label }
  /** By part and context, as in `list 0`. */
  | { readonly kind: "crc"; readonly key: string }
  | { readonly kind: "complaint"; readonly key: "complaint" }
);

/** With the multiplier that some ports put inside the label, as in `Iterations*1000/Sec` and `Total kticks`. */
function qualifierOf({ label = "", qualifier }: Record<string, string | undefined> = {}): string | undefined {
  const inside = /1000|milli|ksec/i.test(label) ? "x1000" : /[kM](?:ticks|cycles)/.exec(label)?.[0];
  return (inside ? `${inside} ${qualifier}` : qualifier)?.trim();
}

const SCORES: readonly Label[] = ["score", "ownScore", "rate"];
const IS_PER_MHZ = /^[\d.,]+ *(?:CoreMarks? *)?(?:\/|per ) ?MHz/i;

export function entryOf({ text: whole, ...place }: LogLine): Entry | undefined {
  const found = (match: RegExpExecArray, text = "") => ({
    field: { ...place, text: text.trim(), qualifier: qualifierOf(match.groups) },
    prefix: whole.slice(0, match.index),
  });
  const [complaint, crc] = [COMPLAINT.exec(whole), CRC.exec(whole)];
  if (complaint) return { kind: "complaint", key: "complaint", ...found(complaint, complaint[0]) };
  if (crc) return { kind: "crc", key: `${crc[2]?.toLowerCase()} ${Number(crc[1] ?? 0)}`, ...found(crc, crc[3]) };
  for (const [key, pattern] of Object.entries(LABELS) as [Label, RegExp][]) {
    const match = pattern.exec(whole);
    if (!match) continue;
    const text = match.groups?.text ?? "";
    return {
      kind: "label",
      key: SCORES.includes(key) && IS_PER_MHZ.test(text) ? "perMHz" : key,
      ...found(match, text),
    };
  }
  return undefined;
}
