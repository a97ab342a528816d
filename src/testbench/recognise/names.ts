// Takes port names apart: into the word for a signal's role, the side that it serves, and whatever else is left.
import type { Port } from "../ports/port.js";

/** Which accesses a bus carries. `memory` is both kinds, or an unknown one. */
export type Side = "fetch" | "data" | "memory";

const FETCH_WORDS =
  "instruction|instr|inst|insn|ins|ifetch|fetch|imem|ibus|icache|iram|irom|iport|iwb|itcm|ifu|if|im|rom|pmem|program|prog|code|i";
const DATA_WORDS = "data|dmem|dbus|dcache|dram|dport|dwb|dtcm|lsu|ldst|ls|dm|ram|d";
/** They say nothing about which bus a port belongs to. F and M are a textbook's pipeline stages. */
const EMPTY_WORDS =
  "memory|mem|bus|port|master|mst|cpu|core|ext|native|cmd|request|req|response|resp|rsp|payload|bits|from|to|m|f";

const is = (words: string, word: string): boolean => new RegExp(`^(?:${words})$`).test(word);

export function wordsIn(name: string): string[] {
  const spaced = name.replace(/([a-z0-9])([A-Z])/g, "$1_$2");
  return spaced
    .toLowerCase()
    .split(/[^a-z0-9]+/)
    .filter(Boolean);
}

export interface NamedPort {
  readonly port: Port;
  /** Without those for its direction or polarity. */
  readonly words: readonly string[];
  readonly isActiveLow: boolean;
}

/** An `i` at one end of the names means "input", unless an output has it there too. Then it means "instruction". */
export function namePorts(ports: readonly Port[]): NamedPort[] {
  const outputs = ports
    .filter(({ direction }) => direction === "output")
    .map(({ name }) => wordsIn(name.split(".")[0] ?? ""));
  const marksInput = (at: number): boolean => !outputs.some((words) => words.at(at) === "i");
  const [first, last] = [marksInput(0), marksInput(-1)];
  return ports.map((port) => {
    const [own = [], ...members] = port.name.split(".").map(wordsIn);
    const isMark = (word: string, at: number): boolean =>
      is("o|in|out|io|input|output", word) ||
      (word === "i" && ((at === 0 && first) || (at === own.length - 1 && last)));
    const words = [...own.filter((word, at) => !isMark(word, at)), ...members.flat()];
    const plain = words.filter((word) => !is("n|ni|no", word));
    return { port, words: plain, isActiveLow: plain.length < words.length };
  });
}

export interface Reading {
  readonly side: Side;
  /** The words that tell this bus from another on the same side, or that make the port something else. */
  readonly stem: string;
  /** Lower is better, member by member. */
  readonly doubt: readonly number[];
}

/** Splits a piece such as "dmemory" into known words. Undefined if that cannot be done. */
function knownWordsIn(piece: string, known: string): string[] | undefined {
  if (!new RegExp(`^(?:${known})*$`).test(piece)) return undefined;
  const first = new RegExp(`^(?:${known})(?=(?:${known})*$)`).exec(piece)?.[0] ?? "";
  return piece ? [first, ...(knownWordsIn(piece.slice(first.length), known) ?? [])] : [];
}

/** Each way to find `synonym` in a name. It may span words, or be glued to known ones, as in "iaddr". */
export function readingsOf(words: readonly string[], synonym: string, protocolWords: string): Reading[] {
  const empty = `${protocolWords}|${EMPTY_WORDS}`;
  const known = `${FETCH_WORDS}|${DATA_WORDS}|${empty}`;
  return [...words.join("").matchAll(new RegExp(`(?=${synonym})`, "g"))].flatMap(({ index: start }): Reading[] => {
    const [before, after]: [string[], string[]] = [[], []];
    let at = 0;
    for (const word of words) {
      const pieces = [word.slice(0, Math.max(0, start - at)), word.slice(Math.max(0, start + synonym.length - at))];
      at += word.length;
      for (const [index, piece] of pieces.entries()) {
        // Single letters would otherwise make "irq" an i, an r and a q.
        const split = knownWordsIn(piece, known);
        const parts = split && split.filter((part) => part.length === 1).length < 2 ? split : undefined;
        if (piece !== word && (!parts || (piece && synonym.length === 1))) return [];
        (index === 0 ? before : after).push(...(parts ?? [word]));
      }
    }
    const rest = [...before, ...after];
    const others = rest.filter((word) => !is(known, word));
    const has = (list: string): boolean => rest.some((word) => is(list, word));
    const side = has(FETCH_WORDS) ? "fetch" : has(DATA_WORDS) ? "data" : "memory";
    return [{ side, stem: others.join("_"), doubt: [others.length, after.length, -synonym.length] }];
  });
}
