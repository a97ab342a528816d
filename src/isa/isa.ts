import { aboutExtension, EXTENSIONS, type Extension, isExtension, partsOf, withImplied } from "./extensions.js";

export type Xlen = 32 | 64;

export interface Isa {
  readonly xlen: Xlen;
  /** RV32E or RV64E: sixteen integer registers. */
  readonly embedded: boolean;
  /**
   * The modelled ones, closed under implication: `d` brings `f`, and `f` brings `zicsr`. A whole stands in place of
   * its parts, `c` for `zca` and `a` for `zaamo` and `zalrsc`, so ask for a part through `hasExtension`.
   */
  readonly extensions: ReadonlySet<Extension>;
  /** The privileged ones, the harmless ones and those that are not modelled, if the core has any. */
  readonly others?: readonly string[];
  /** For a core that has only some of these extensions' instructions: their names, in the table's order. */
  readonly only?: readonly string[];
}

const WHOLES = EXTENSIONS.filter((name) => aboutExtension(name).parts);

/** The names, what they imply, and the parts of each whole among them. */
export function withParts(xlen: Xlen, names: Iterable<string>): Set<string> {
  const all = withImplied(names);
  for (const whole of WHOLES) if (all.has(whole)) for (const part of partsOf(whole, xlen, all)) all.add(part);
  return all;
}

export function makeIsa(xlen: Xlen, embedded: boolean, names: Iterable<string>): Isa {
  const stated = [...new Set(names)];
  const extensions = new Set([...withImplied(stated)].filter(isExtension));
  for (const whole of WHOLES) {
    const parts = partsOf(whole, xlen, extensions) as Extension[];
    if (parts.every((part) => extensions.has(part))) extensions.add(whole);
    if (extensions.has(whole)) for (const part of parts) extensions.delete(part);
  }
  const others = stated.filter((name) => !isExtension(name));
  return { xlen, embedded, extensions, ...(others.length > 0 && { others }) };
}

const closures = new WeakMap<Isa, ReadonlySet<string>>();

/** Every extension that the core has, of any kind, whether it was named, is implied, or is a part of another. */
export function everyExtensionOf(isa: Isa): ReadonlySet<string> {
  const all = closures.get(isa) ?? withParts(isa.xlen, [...isa.extensions, ...(isa.others ?? [])]);
  closures.set(isa, all);
  return all;
}

export const hasExtension = (isa: Isa, name: string): boolean => everyExtensionOf(isa).has(name);

export function withExtensions(isa: Isa, names: readonly string[]): Isa {
  return makeIsa(isa.xlen, isa.embedded, [...isa.extensions, ...(isa.others ?? []), ...names]);
}

/**
 * The modelled rest of an ISA. What implies one of the names goes with it: without `f` there is no `d`.
 * A whole that loses one part keeps the others.
 */
export function withoutExtensions({ xlen, embedded, extensions }: Isa, names: readonly string[]): Isa {
  const partsIn = (name: string): readonly string[] => aboutExtension(name).parts ?? [name];
  const dropped = names.flatMap(partsIn);
  const kept = [...withParts(xlen, extensions)].filter(
    (name) => !aboutExtension(name).parts && !dropped.some((each) => withImplied([name]).has(each)),
  );
  return makeIsa(xlen, embedded, kept);
}

/** What the core has and Firstlight neither builds for nor tests. */
export function unmodelledIn({ others = [] }: Isa): string[] {
  return others.filter((name) => aboutExtension(name).kind === "not modelled");
}

/** The first pair among these that no core can have together. */
export function conflictAmong(names: ReadonlySet<string>): [string, string] | undefined {
  for (const name of names) {
    const other = aboutExtension(name).excludes?.find((each) => names.has(each));
    if (other) return [name, other];
  }
  return undefined;
}

/** The ISA with every further modelled extension that it has room for. Of two that exclude each other, the usual one. */
export function widened(isa: Isa): Isa {
  return EXTENSIONS.reduce((so, name) => {
    const fits = (aboutExtension(name).xlen ?? isa.xlen) === isa.xlen;
    const wider = withExtensions(so, [name]);
    return fits && !conflictAmong(everyExtensionOf(wider)) ? wider : so;
  }, isa);
}

/** The width of a floating-point register; 0 where there are none. */
export const floatRegisterBits = ({ extensions }: Isa): 0 | 32 | 64 =>
  extensions.has("d") ? 64 : extensions.has("f") ? 32 : 0;

/** Whether an instruction may start at any even address. */
export const hasCompressed = (isa: Isa): boolean => hasExtension(isa, "zca");
