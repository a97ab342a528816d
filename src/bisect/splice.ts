// Joins two builds of one source, so that each function and variable comes from the build of our choice.
import { type ObjectSymbol, RelocatableElf, SymbolType } from "../image/relocatable.js";

/** A function or a variable that both builds have. */
export interface Part {
  readonly name: string;
  readonly isFunction: boolean;
  readonly isGlobal: boolean;
}

/** Indices from here up stand for absolute and common symbols. */
const FIRST_SPECIAL_SECTION = 0xff00;
const START_UP_LISTS = /^\.(preinit_array|init_array|fini_array|ctors|dtors)/;
const UNWINDING = /^\.(eh_frame|ARM\.ex)/;

const isDefined = ({ section }: ObjectSymbol): boolean => section > 0 && section < FIRST_SPECIAL_SECTION;
const isWritable = (file: RelocatableElf, { section }: ObjectSymbol): boolean =>
  file.sections[section]?.writable === true;

/**
 * By name. A name with a dot is the compiler's own: a clone with other arguments, a table, or a function's static
 * variable. Only the last is the same thing in both builds, though GCC may number it otherwise.
 */
function namedSymbols(file: RelocatableElf): Map<string, ObjectSymbol> {
  const isPart = (symbol: ObjectSymbol): boolean =>
    isDefined(symbol) &&
    (symbol.type === SymbolType.function || symbol.type === SymbolType.object) &&
    (!symbol.name.includes(".") || (isWritable(file, symbol) && !symbol.name.startsWith(".")));
  const named = file.symbols.filter(isPart).map((symbol) => [symbol.name.replace(/\.\d+$/, ""), symbol] as const);
  const counts = new Map<string, number>();
  for (const [name] of named) counts.set(name, (counts.get(name) ?? 0) + 1);
  return new Map(named.filter(([name]) => counts.get(name) === 1));
}

/** Makes all that a file has that refers to these symbols refer to others. */
function redirect(file: RelocatableElf, moves: ReadonlyMap<ObjectSymbol, ObjectSymbol>): void {
  const sized = file.symbols.filter((symbol) => isDefined(symbol) && symbol.size > 0);
  // An assembler may refer to a local symbol by its section, and GCC by an anchor in it.
  const alone = [...moves.keys()].filter((from) =>
    sized.every((other) => other === from || other.section !== from.section),
  );
  const bySection = new Map(alone.map((from) => [from.section, from]));
  for (const relocation of file.relocations()) {
    const [place, { symbol }] = [file.sections[relocation.section], relocation];
    if (!place?.allocated || UNWINDING.test(place.name)) continue;
    const from = moves.has(symbol) ? symbol : bySection.get(symbol.section);
    if (!from) continue;
    const isInside = from.type === SymbolType.function && symbol !== from;
    if (isInside && (symbol.type !== SymbolType.section || relocation.section === from.section)) continue;
    relocation.redirect(moves.get(from) as ObjectSymbol, symbol.value - from.value);
  }
}

export class Splice {
  readonly parts: readonly Part[];
  /** Some variable is not the same in both builds, so functions from each may not see each other's writes. */
  readonly hasSplitState: boolean;

  private constructor(
    private readonly good: RelocatableElf,
    private readonly bad: RelocatableElf,
    /** Sets the names that it makes apart from another source's. */
    private readonly prefix: string,
  ) {
    const [ours, theirs] = [namedSymbols(good), namedSymbols(bad)];
    this.parts = [...theirs].flatMap(([name, { type, size, isGlobal }]) => {
      const [twin, isFunction] = [ours.get(name), type === SymbolType.function];
      return twin?.type === type && (isFunction || twin.size === size) ? [{ name, isFunction, isGlobal }] : [];
    });
    const isShared = (name: string): boolean => this.parts.some((part) => part.name === name);
    this.hasSplitState = [...ours].some(
      ([name, symbol]) => isWritable(good, symbol) && !isShared(name) && !name.includes("."),
    );
  }

  /** Undefined unless both are machine code in ELF. */
  static of(good: Uint8Array, bad: Uint8Array, prefix: string): Splice | undefined {
    const [ours, theirs] = [RelocatableElf.read(good), RelocatableElf.read(bad)];
    return ours && theirs && new Splice(ours, theirs, prefix);
  }

  sizeOf(name: string, side: "good" | "bad"): number {
    return namedSymbols(this[side]).get(name)?.size ?? 0;
  }

  /**
   * Two objects to link together. Of the `shared` parts there is then one copy, which is the bad build's for those in
   * `fromBad`. Each build keeps its own copy of any other local symbol.
   */
  objects(shared: readonly Part[], fromBad: readonly Part[]): Buffer[] {
    const sides = [this.good, this.bad].map((original) => {
      const file = RelocatableElf.read(original.write()) as RelocatableElf;
      return { file, named: namedSymbols(file), moves: new Map<ObjectSymbol, ObjectSymbol>() };
    });
    const [good, bad] = sides as [(typeof sides)[0], (typeof sides)[0]];
    for (const part of shared) {
      const [owner, other] = fromBad.includes(part) ? [bad, good] : [good, bad];
      const [kept, dropped] = [owner, other].map(({ named }) => named.get(part.name)) as [ObjectSymbol, ObjectSymbol];
      const name = `${this.prefix}${part.name}`;
      other.moves.set(dropped, other.file.addGlobal({ ...dropped, name, section: 0, value: 0, size: 0 }));
      owner.file.addGlobal({ ...kept, name });
    }
    for (const { file, moves } of sides) redirect(file, moves);
    const inGood = new Set(
      good.file.symbols.filter((each) => each.isGlobal && isDefined(each)).map(({ name }) => name),
    );
    const isTaken = (symbol: ObjectSymbol): boolean => fromBad.some(({ name }) => name === symbol.name);
    const unwanted = [
      ...good.file.symbols.filter(isTaken),
      ...bad.file.symbols.filter((symbol) => inGood.has(symbol.name) && !isTaken(symbol)),
    ];
    for (const symbol of unwanted) if (symbol.isGlobal) Object.assign(symbol, { section: 0, value: 0, size: 0 });
    // Constructors are to run once.
    for (const section of bad.file.sections) if (START_UP_LISTS.test(section.name)) bad.file.empty(section);
    return sides.map(({ file }) => file.write());
  }
}
