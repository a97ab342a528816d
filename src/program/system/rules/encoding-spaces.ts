// Which encodings a core may have through extensions that the instruction table does not hold.
import { aboutExtension, KNOWN_NAMES, withImplied } from "../../../isa/extensions.js";
import { decodeOnAnyCore, instructionSetFor } from "../../../isa/instruction-set.js";
import { everyExtensionOf, withExtensions } from "../../../isa/isa.js";
import type { SystemCore } from "../core.js";

export const Opcode = {
  load: 0x03,
  loadFloat: 0x07,
  fence: 0x0f,
  immediate: 0x13,
  immediateWord: 0x1b,
  store: 0x23,
  storeFloat: 0x27,
  atomic: 0x2f,
  register: 0x33,
  registerWord: 0x3b,
  float: 0x53,
  vector: 0x57,
  branch: 0x63,
  jalr: 0x67,
  system: 0x73,
  vectorCrypto: 0x77,
} as const;

export const CUSTOM_OPCODES = [0x0b, 0x2b, 0x5b, 0x7b];
export const FLOAT_OPCODES = [Opcode.loadFloat, Opcode.storeFloat, 0x43, 0x47, 0x4b, 0x4f, Opcode.float];

type Space = (word: number) => boolean;

const opcodes =
  (list: readonly number[], ...funct3s: number[]): Space =>
  (word) =>
    list.includes(word & 0x7f) && (funct3s.length === 0 || funct3s.includes((word >> 12) & 7));
const matching =
  (mask: number, ...matches: number[]): Space =>
  (word) =>
    matches.includes((word & mask) >>> 0);
const either =
  (...spaces: Space[]): Space =>
  (word) =>
    spaces.some((space) => space(word));

const FLOAT_MEMORY = [Opcode.loadFloat, Opcode.storeFloat];
const SUPERVISOR = either(matching(0xffffffff, 0x10200073), matching(0xfe007fff, 0x12000073));

/** By the names of extensions. A space may be larger than what its extensions use. */
const SPACES: readonly (readonly [RegExp, Space])[] = [
  [/^(q|zfa|zfbfmin|zfh|zfhmin|zdinx|zhinx|zhinxmin)$/, opcodes(FLOAT_OPCODES)],
  [/^(v|zv(?!kt$).*)$/, either(opcodes([Opcode.vector, Opcode.vectorCrypto]), opcodes(FLOAT_MEMORY, 0, 5, 6, 7))],
  [/^zk[ns].+/, either(opcodes([Opcode.register], 0), opcodes([Opcode.immediate], 1))],
  [/^(zabha|zacas|zalasr|zicfiss)$/, opcodes([Opcode.atomic])],
  [/^zicbo[mz]$/, opcodes([Opcode.fence], 2)],
  [/^(s|s[sv].+)$/, SUPERVISOR],
  [/^(h|n|zawrs|svinval|smrnmi|smctr|ssctr)$/, opcodes([Opcode.system], 0)],
  [/^(h|zimop)$/, opcodes([Opcode.system], 4)],
  [/^zcmop$/, matching(0xf0ff, 0x6081)],
  [/^zcmt$/, matching(0xfc03, 0xa002)],
  [/^zilsd$/, opcodes([Opcode.load, Opcode.store], 3)],
  [/^zclsd$/, matching(0x6001, 0x6000)],
];

/** An extension that may have taken any encoding at all: a vendor's, a draft, or one that is new to Firstlight. */
export function boundlessExtension({ wholeIsa }: SystemCore): string | undefined {
  return wholeIsa.others?.find(
    (name) =>
      aboutExtension(name).kind === "not modelled" && (!KNOWN_NAMES.includes(name) || /^(x|p|z[bp].*)$/.test(name)),
  );
}

/** Whether the target file gives these bits no meaning. Many files leave out `zifencei`, once part of the base. */
export function reservedTest({ wholeIsa }: SystemCore): (word: number) => boolean {
  const set = instructionSetFor(withExtensions(wholeIsa, ["zifencei"]));
  const names = [...everyExtensionOf(wholeIsa)];
  const spaces = SPACES.filter(([pattern]) => names.some((name) => pattern.test(name)));
  return (word) => !set.decode(word) && !spaces.some(([, space]) => space(word));
}

const LETTERS: Record<string, string> = { zmmul: "m", zaamo: "a", zalrsc: "a", zca: "c", zba: "b", zbb: "b", zbs: "b" };

/** The letters of misa under which a core could have this encoding after all. */
export function excusingLetters(word: number, core: SystemCore): string {
  const decoded = decodeOnAnyCore(word, core.isa);
  const lacking = [...withImplied(decoded?.instruction.needs ?? [])].filter((name) => !core.has(name));
  const letters = [
    ...lacking.map((name) => LETTERS[name] ?? name).filter((name) => name.length === 1),
    ...[..."qvshn"].filter((letter) => SPACES.some(([pattern, space]) => pattern.test(letter) && space(word))),
    ...(CUSTOM_OPCODES.includes(word & 0x7f) ? ["x"] : []),
    ...((word & 3) !== 3 && !core.hasCompressed ? ["c"] : []),
    ...(core.isa.embedded && decoded && lacking.length === 0 ? ["i"] : []),
  ];
  return [...new Set(letters)].sort().join("");
}
