// Finds in an image the places and variables that --from, --until, --detected, --goal and --result name.
import { basename } from "node:path";
import { UsageError } from "../../errors.js";
import { sourceLines } from "../../image/dwarf-lines.js";
import type { Elf, ElfSymbol } from "../../image/elf.js";
import type { Range } from "../../sim/injector.js";
import { didYouMean } from "../../suggest.js";
import type { Firmware } from "../campaign/plan-file.js";

const ROLES = ["from", "until", "detected", "goal"] as const;

/** A place in the code whose visits are counted. */
export interface Landmark {
  readonly role: (typeof ROLES)[number];
  /** As the user wrote it, with any count. */
  readonly text: string;
  readonly name: string;
  /** Several if files have static functions of one name, or the compiler has made copies. */
  readonly addresses: readonly number[];
  /** The visit that counts, numbered from reset. Without one, it is the first once faults can strike. */
  readonly visit: number | undefined;
}

export interface NamedRange extends Range {
  readonly name: string;
}

const ADDRESS = /^0x[0-9a-f]+$/i;
/** What GCC and LLVM add to the name of a specialised or renamed copy. */
const COPY_SUFFIX = /(\.(constprop|isra|lto_priv|llvm|specialized)\.\d+)+$/;
const MOST_RESULT_BYTES = 16 << 20;
const KEEP_FUNCTION = "mark it __attribute__((noinline))";

function split(flag: string, text: string, example: string): { name: string; count: number | undefined } {
  const [, name, digits] = /^([^:]+)(?::(\d+))?$/.exec(text) ?? [];
  const count = digits === undefined ? undefined : Number(digits);
  if (name !== undefined && (count === undefined || (count >= 1 && Number.isSafeInteger(count))))
    return { name, count };
  throw new UsageError(`--${flag} cannot be ${JSON.stringify(text)}. Give a name, or ${example}.`);
}

const isCode = ({ kind, section }: ElfSymbol): boolean =>
  kind === "function" || (kind === "label" && section?.executable !== false);

const symbolsCalled = ({ symbols }: Elf, name: string): ElfSymbol[] =>
  symbols.filter(
    (symbol) => symbol.name.startsWith(name) && [symbol.name, symbol.name.replace(COPY_SUFFIX, "")].includes(name),
  );

function missing(
  elf: Elf,
  flag: string,
  name: string,
  fits: (symbol: ElfSymbol) => boolean,
  remedy: string,
): UsageError {
  const known = elf.symbols.filter(fits).map((symbol) => symbol.name);
  const hint = elf.symbols.length === 0 ? " It is stripped, so give an address." : didYouMean(name, known) || remedy;
  return new UsageError(`--${flag}: ${basename(elf.name)} has no symbol ${JSON.stringify(name)}.${hint}`);
}

function addressesOf(elf: Elf, role: string, name: string): number[] {
  if (ADDRESS.test(name)) {
    const address = Number(name);
    const isLoaded = elf.segments.some(
      ({ virtualAddress: start, bytes }) => address >= start && address < start + bytes.length,
    );
    if (isLoaded && address % 2 === 0) return [address];
    throw new UsageError(`--${role}: the image has no instruction at ${name}. Check the address.`);
  }
  const found = symbolsCalled(elf, name);
  if (found.length === 0)
    throw missing(elf, role, name, isCode, ` If the compiler has inlined or removed it, ${KEEP_FUNCTION}.`);
  if (!found.some(isCode))
    throw new UsageError(`--${role}: ${name} is data. Name a function or a label, or give it to --result.`);
  return [...new Set(found.filter(isCode).map(({ address }) => address))];
}

export function landmarksIn(elf: Elf, firmware: Firmware | undefined): Landmark[] {
  return ROLES.flatMap((role) =>
    (firmware?.[role] ?? []).map((text) => {
      const { name, count } = split(role, text, "one with the number of a visit, such as idle:3");
      return { role, text, name, addresses: addressesOf(elf, role, name), visit: count };
    }),
  );
}

export function resultsIn(elf: Elf, firmware: Firmware | undefined): NamedRange[] {
  return (firmware?.result ?? []).flatMap((text) => {
    const { name, count } = split("result", text, "one with a size in bytes, such as buffer:16");
    const symbols = symbolsCalled(elf, name);
    const found = ADDRESS.test(name)
      ? [{ address: Number(name), size: 0 }]
      : symbols.filter(({ kind }) => kind !== "function");
    if (found.length === 0 && symbols.length > 0)
      throw new UsageError(`--result: ${name} is a function. Name the variable that holds what it computes.`);
    if (found.length === 0)
      throw missing(
        elf,
        "result",
        name,
        (each) => !isCode(each),
        " Make it a volatile global, so that the compiler keeps it.",
      );
    return found.map(({ address, size: own }) => {
      const size = count ?? own;
      if (size === 0) throw new UsageError(`--result: ${name} has no size. Give one in bytes, such as ${name}:4.`);
      if (size > MOST_RESULT_BYTES)
        throw new UsageError(`--result: ${text} is over 16 MB. Name a part of it, such as ${name}:4096.`);
      return { name, address, size };
    });
  });
}

/** Another function that has code from this one's source lines, which the line table shows. */
function inlinerOf(elf: Elf, own: ElfSymbol): ElfSymbol | undefined {
  const lineAt = sourceLines(elf);
  const first = lineAt(own.address);
  if (!first || first.line === 0) return undefined;
  const linesOf = ({ address, size }: ElfSymbol): number[] =>
    Array.from({ length: size / 2 }, (_, index) => lineAt(address + 2 * index)).flatMap((each) =>
      each?.path === first.path ? each.line : [],
    );
  const others = elf.symbols.filter(
    ({ kind, name, address }) => kind === "function" && address !== own.address && !name.startsWith(`${own.name}.`),
  );
  const starts = others
    .map(({ address }) => lineAt(address))
    .flatMap((each) => (each?.path === first.path && each.line >= first.line ? each.line : []));
  // Lines outside this stretch belong to functions that were inlined into it.
  const end = starts.reduce((least, line) => Math.min(least, line), Infinity);
  const lines = new Set(linesOf(own).filter((line) => line >= first.line && line < end));
  return lines.size === 0 ? undefined : others.find((other) => linesOf(other).some((line) => lines.has(line)));
}

/** An inlined copy has no symbol, so a run passes through it unseen. */
export function inliningWarnings(elf: Elf, landmarks: readonly Landmark[]): string[] {
  return [...new Set(landmarks.map(({ name }) => name))].flatMap((name) => {
    const own = elf.symbol(name);
    const inliner = own?.kind === "function" ? inlinerOf(elf, own) : undefined;
    return inliner
      ? `${name} seems to be inlined into ${inliner.name}, where reaching it cannot be seen. To count those visits, ${KEEP_FUNCTION}.`
      : [];
  });
}
