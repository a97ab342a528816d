// Reads an ISA string as people paste it, and writes one as compilers and simulators take it.
import { UsageError } from "../errors.js";
import { didYouMean, editDistance } from "../suggest.js";
import { aboutExtension, EXTENSIONS, expandShorthand, isExtension, KNOWN_NAMES, withImplied } from "./extensions.js";
import { conflictAmong, hasExtension, type Isa, makeIsa, withoutExtensions, withParts, type Xlen } from "./isa.js";
import { PROFILES } from "./profiles.js";

const MAX_LENGTH = 2000;
const BASES = ["i", "e"];
const VERSION = /^\d+(p\d+)?/;
const EXAMPLES = "Write one like rv32imc_zicsr or rv64gc.";
const LONG_NAMES = KNOWN_NAMES.filter((name) => name.length > 1).sort((a, b) => b.length - a.length);
/** misa's letter `s`, as against the start of a name such as `sv32` or `smepmp`. */
const LETTER_S = /^s(\d|$|[abcfuxz]|[hvn]($|[uxz]))/;
/** What stands before the string in a compiler's flag, in Spike's, and in Linux's /proc/cpuinfo. */
const LABEL = /^(-march=|--isa=|isa\s*:\s*)/;
/** The letters that may stand together after a separator, as in `rv64i_mafdc`. */
const LETTER_RUN = /^([mafdcbg]+|m?a?f?d?q?c?b?k?v?h?s?u?h?x?)$/;

/** Known long names, each with or without a version, that make up the whole text: `zicsr2p0zifencei`. */
function splitLongNames(text: string, failed = new Set<string>()): string[] | undefined {
  if (text === "") return [];
  if (text[0] === "x") {
    const afterLetter = text[1] === "z" && splitLongNames(text.slice(1), failed);
    return afterLetter ? ["x", ...afterLetter] : [text.replace(/\d+p\d+$/, "")];
  }
  for (const name of failed.has(text) ? [] : LONG_NAMES) {
    const after = text.slice(name.length);
    // Otherwise `sv320` would be version 0 of sv32.
    const isWhole = text.startsWith(name) && !(/\d$/.test(name) && /^\d+($|[^p\d])/.test(after));
    const rest = isWhole && splitLongNames(after.replace(VERSION, ""), failed);
    if (rest) return [name, ...rest];
  }
  failed.add(text);
  return undefined;
}

/** The names in a stretch between two underscores: single letters, and then long ones. */
function splitPart(part: string): string[] {
  const names: string[] = [];
  for (let rest = part; rest !== ""; rest = rest.slice(1).replace(VERSION, "")) {
    const long = splitLongNames(rest);
    if (long) return [...names, ...long];
    if (rest[0] === "z" || (rest[0] === "s" && !LETTER_S.test(rest))) return [...names, rest.replace(/\d+p\d+$/, "")];
    names.push(rest[0] as string);
  }
  return names;
}

const isKnown = (name: string): boolean => BASES.includes(name) || KNOWN_NAMES.includes(name) || name[0] === "x";

/** Real names lie close together, so only the closest of slips counts. */
function nearMiss(name: string): string {
  const close = LONG_NAMES.filter((known) => editDistance(name, known) <= (name.length < 8 ? 1 : 2));
  const modelled = close.filter((known) => aboutExtension(known).kind === "modelled");
  return didYouMean(name, modelled.length > 0 ? modelled : close);
}

/** What is wrong with a part, if it is neither made of known names nor plausible as a new one. */
function faultIn(part: string): string | undefined {
  const unknown = splitPart(part).find((name) => !isKnown(name));
  if (unknown === undefined) return undefined;
  if (unknown.length === 1)
    return `has "${unknown}" in "${part}", and no extension has that letter.${nearMiss(part) || ` ${EXAMPLES}`}`;
  const joined = LONG_NAMES.find((known) => known.length > 3 && unknown.startsWith(`${known}z`));
  const suggestion =
    nearMiss(part) || nearMiss(unknown) || (joined && " Put an underscore between two names, and check the spelling.");
  if (!suggestion) return undefined;
  return `names "${unknown}", which is no known extension.${suggestion} If the core does have it, leave it out: it is not modelled.`;
}

/** A word such as `fpu` or `and` is made of extensions' letters, and would claim what the core may not have. */
function wordIn(part: string): string | undefined {
  const letters = splitPart(part).filter((name) => name.length === 1);
  if (letters.length < 3 || /\d/.test(part) || LETTER_RUN.test(letters.join(""))) return undefined;
  return `has "${part}", which is no extension.${nearMiss(part) || " Take it out, or put an underscore between its letters if each is one."}`;
}

interface Spelling {
  readonly xlen: Xlen;
  readonly parts: readonly string[];
}

function spellingOf(text: string): Spelling | undefined {
  const [first = "", ...rest] = text
    .toLowerCase()
    .replace(/(\d)\.(\d)/g, "$1p$2")
    .trim()
    .replace(LABEL, "")
    .split(/[\s_,+]+|-(?=x)/);
  const [, width, names] =
    /^rv(32|64)_?([a-z][a-z0-9_]*)$/.exec([PROFILES.get(first) ?? first, ...rest].join("_")) ?? [];
  return names ? { xlen: width === "32" ? 32 : 64, parts: names.split("_").filter(Boolean) } : undefined;
}

function namesIn({ xlen, parts }: Spelling): string[] {
  const stated = parts.flatMap(splitPart);
  const names = [...(stated.includes("g") && !stated.includes("e") ? ["i"] : []), ...stated.flatMap(expandShorthand)];
  const hasZcf = stated.includes("zce") && xlen === 32 && withImplied(names).has("f");
  return hasZcf ? [...names, "zcf"] : names;
}

const isaFrom = (xlen: Xlen, names: readonly string[]): Isa =>
  makeIsa(
    xlen,
    names.includes("e"),
    names.filter((name) => !BASES.includes(name)),
  );

function contradictionIn(xlen: Xlen, names: readonly string[]): string | undefined {
  const bases = BASES.filter((base) => names.includes(base));
  if (bases.length === 0) return `is not a RISC-V ISA string: it has no base, i or e. ${EXAMPLES}`;
  if (bases.length > 1) return "has both bases, i and e. Keep e for a core with 16 registers, or else i.";
  const misfit = names.find((name) => (aboutExtension(name).xlen ?? xlen) !== xlen);
  if (misfit) return `names ${misfit}, which RV${xlen} cannot have. Take it out, or check the width.`;
  const [one, other] = conflictAmong(withParts(xlen, names)) ?? [];
  if (!other) return undefined;
  const isPartOfC = !names.includes(other) && aboutExtension("c").parts?.includes(other);
  const remedy = isPartOfC ? `Here c includes ${other}: write zca in place of c.` : "Take out the one that it lacks.";
  return `has both ${one} and ${other}, and no core can. ${remedy}`;
}

/** Reads an ISA string or a profile's name. Extensions that are not modelled are kept in `others`. */
export function parseIsa(text: string): Isa {
  if (text.length > MAX_LENGTH) throw new UsageError(`An ISA string has at most ${MAX_LENGTH} characters. ${EXAMPLES}`);
  const spelling = spellingOf(text);
  if (!spelling) {
    const profile = /^rv[abim]\d/i.test(text) && didYouMean(text.split("_")[0] as string, PROFILES.keys());
    throw new UsageError(`"${text}" is not a RISC-V ISA string.${profile || ` ${EXAMPLES}`}`);
  }
  const names = namesIn(spelling);
  const { xlen, parts } = spelling;
  const fault = [...parts.map(faultIn), ...parts.slice(1).map(wordIn)].find(Boolean) ?? contradictionIn(xlen, names);
  if (fault) throw new UsageError(`"${text}" ${fault}`);
  return isaFrom(xlen, names);
}

/** For a string that a tool wrote, such as an ELF's attribute: it is taken as it is, or not at all. */
export function readToolsIsa(text: string | undefined): Isa | undefined {
  const spelling = text !== undefined && text.length <= MAX_LENGTH ? spellingOf(text) : undefined;
  return spelling && isaFrom(spelling.xlen, namesIn(spelling));
}

/** The modelled extensions, in their shortest canonical spelling. */
export function extensionNames({ extensions }: Isa): string[] {
  return EXTENSIONS.filter((name) => extensions.has(name) && !(name === "zmmul" && extensions.has("m")));
}

export function formatIsa(isa: Isa): string {
  const names = extensionNames(isa).map((name) => (name.length > 1 ? `_${name}` : name));
  return `rv${isa.xlen}${isa.embedded ? "e" : "i"}${names.join("")}`;
}

/** For a target file: the ISA without these extensions and what implies them, but with all else that it names. */
export function formatIsaWithout(isa: Isa, names: readonly string[]): string {
  const rest = withoutExtensions(isa, names);
  const isGone = (name: string): boolean => isExtension(name) && !hasExtension(rest, name);
  const others = (isa.others ?? []).filter((name) => ![...withImplied([name])].some(isGone));
  const [letters, ...long] = formatIsa(rest).split("_");
  const ofLength = (isLetter: boolean): string[] => others.filter((name) => (name.length === 1) === isLetter);
  return [letters + ofLength(true).join(""), ...long, ...ofLength(false)].join("_");
}
