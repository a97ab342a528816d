// Every RISC-V extension that Firstlight knows by name, and what it does about each.

export interface ExtensionFacts {
  /** A core that has it has these too. */
  readonly implies?: readonly string[];
  /** No core has it beside one of these: they use the same encodings or the same state. */
  readonly excludes?: readonly string[];
  /** Set when it exists at only one width. */
  readonly xlen?: 32 | 64;
  /** It is the sum of these smaller extensions, or of those among them that the rest of the ISA allows. */
  readonly parts?: readonly string[];
  /** Older toolchains count it as part of the base ISA: they refuse its name, and leave it out of an ELF's. */
  readonly onceInBase?: boolean;
  /** For a harmless one: it has instructions, though only assembly code uses them. */
  readonly hasInstructions?: boolean;
}

/** The twin runs these, and the suites test them. They are in the canonical order of an ISA string. */
const MODELLED = {
  m: { implies: ["zmmul"] },
  a: { parts: ["zaamo", "zalrsc"] },
  f: { implies: ["zicsr"] },
  d: { implies: ["f"] },
  c: { parts: ["zca", "zcf", "zcd"] },
  zicntr: { implies: ["zicsr"], onceInBase: true },
  zicond: {},
  zicsr: { onceInBase: true },
  zifencei: { onceInBase: true },
  zihintntl: {},
  zihintpause: {},
  zmmul: {},
  zaamo: {},
  zalrsc: {},
  zfinx: { implies: ["zicsr"], excludes: ["f"] },
  zca: {},
  zcb: { implies: ["zca"] },
  zcd: { implies: ["zca", "d"] },
  zcf: { implies: ["zca", "f"], xlen: 32 },
  zcmp: { implies: ["zca"], excludes: ["zcd"] },
  zba: {},
  zbb: {},
  zbc: {},
  zbkb: {},
  zbkc: {},
  zbkx: {},
  zbs: {},
} as const satisfies Record<string, ExtensionFacts>;

export type Extension = keyof typeof MODELLED;
export const EXTENSIONS = Object.keys(MODELLED) as readonly Extension[];

type Group = Record<string, ExtensionFacts>;

const each = (names: string, facts: ExtensionFacts = {}): Group =>
  Object.fromEntries(names.split(" ").map((name) => [name, facts]));
const implying = (names: string): ExtensionFacts => ({ implies: names.split(" ") });

/** These add no instruction that a compiler emits, so programs are built and judged as they would be without them. */
const HARMLESS: Group = {
  ...each("za64rs za128rs zama16b zic64b zicbop ziccamoa ziccamoc ziccif zicclsm ziccrse ziccid"),
  ...each("zkt ztso zvkt zam sspm supm"),
  ...each("zawrs zicbom zicboz zimop", { hasInstructions: true }),
  zcmop: { implies: ["zca"], hasInstructions: true },
  ...each("smctr smrnmi ssctr svinval", { implies: ["zicsr"], hasInstructions: true }),
  ...each("zihpm zkr zicfilp sdext sdtrig sm smaia smclic smcntrpmf smcsrind smdbltrp", implying("zicsr")),
  ...each("smepmp smpmp smmpm smnpm smstateen smcdeleg ssstrict", implying("zicsr")),
  ...each("ss ssaia ssccfg ssccptr sscofpmf sscounterenw sscsrind ssdbltrp ssnpm ssqosid", implying("zicsr")),
  ...each("ssclic suclic sspmp sstvecv", implying("zicsr")),
  ...each("ssstateen sstvala sstvecd ssu64xl svukte", implying("zicsr")),
  ...each("svvptc shcounterenw shgatpa shlcofideleg shtvala shvsatpa shvstvala shvstvecd", implying("zicsr")),
};

/** The twin has these, and the system suite tests them. Compilers need not hear of them. */
const PRIVILEGED: Group = {
  u: implying("zicsr"),
  s: implying("u"),
  sv32: { implies: ["s"], xlen: 32 },
  ...each("sv39 sv48 sv57", { implies: ["s"], xlen: 64 }),
  sstc: implying("s zicntr"),
  ...each("svade svadu svbare svnapot svpbmt", implying("s")),
};

/** Programs are built for the rest of the ISA, and every run says that these were left out. */
const NOT_MODELLED: Group = {
  q: implying("d"),
  v: implying("zve64d"),
  h: implying("s"),
  // `x` alone is misa's bit for "some vendor's extensions". The others are drafts that cores have shipped.
  ...each("x n p zbe zbf zbm zbp zbr zbt zbpbo zpn zpsfoperand zalasr zvamo zvlsseg zvqdotq"),
  ...each("zknd zkne zknh zksed zksh"),
  ...each("zabha zacas", implying("zaamo")),
  ...each("zfa zfbfmin zfh zfhmin", implying("f")),
  ...each("zdinx zhinx zhinxmin zqinx", implying("zfinx")),
  zcmt: { implies: ["zca", "zicsr"], excludes: ["zcd"] },
  zilsd: { xlen: 32 },
  zclsd: { implies: ["zca", "zilsd"], excludes: ["zcf"], xlen: 32 },
  zicfiss: implying("zicsr zimop"),
  ...each("zve32x zve64x zvbb zvbc zvbc32e zvkb zvkg zvkgs zvkned zvknha zvknhb zvksed zvksh", implying("zicsr")),
  ...each("zvkn zvknc zvkng zvks zvksc zvksg", implying("zicsr")),
  ...each("zve32f zve64f zvfh zvfhmin zvfbfmin zvfbfwma", implying("f")),
  zve64d: implying("d"),
  ...each(Array.from({ length: 12 }, (_, power) => `zvl${32 << power}b`).join(" ")),
};

/** Names that stand for a list of others. `g` also gives the base. `zce` also has `zcf`, where the rest of the ISA allows that. */
const SHORTHANDS: ReadonlyMap<string, string> = new Map([
  ["g", "m a f d zicsr zifencei"],
  ["b", "zba zbb zbs"],
  ["k", "zk"],
  ["zce", "zca zcb zcmp zcmt"],
  ["zk", "zkn zkr zkt"],
  ["zkn", "zbkb zbkc zbkx zkne zknd zknh"],
  ["zks", "zbkb zbkc zbkx zksed zksh"],
  ["sha", "h ssstateen shcounterenw shvstvala shtvala shvstvecd shvsatpa shgatpa"],
]);

export const expandShorthand = (name: string): string[] =>
  SHORTHANDS.get(name)?.split(" ").flatMap(expandShorthand) ?? [name];

export type ExtensionKind = "modelled" | "privileged" | "harmless" | "not modelled";

const KNOWN = new Map<string, ExtensionFacts & { readonly kind: ExtensionKind }>(
  (
    [
      ["modelled", MODELLED],
      ["privileged", PRIVILEGED],
      ["harmless", HARMLESS],
      ["not modelled", NOT_MODELLED],
    ] as const
  ).flatMap(([kind, group]) => Object.entries(group).map(([name, facts]) => [name, { ...facts, kind }] as const)),
);

export const KNOWN_NAMES: readonly string[] = [...KNOWN.keys(), ...SHORTHANDS.keys()];

/** Nothing is known of a vendor's extension, or of one newer than this table, so those are not modelled. */
export function aboutExtension(name: string): ExtensionFacts & { readonly kind: ExtensionKind } {
  return KNOWN.get(name) ?? { kind: "not modelled" };
}

export const ONCE_IN_BASE: readonly string[] = EXTENSIONS.filter((name) => aboutExtension(name).onceInBase);

export function isExtension(name: string): name is Extension {
  return aboutExtension(name).kind === "modelled";
}

/** The names, and all that they imply. */
export function withImplied(names: Iterable<string>): Set<string> {
  const all = new Set(names);
  for (const name of all) for (const implied of aboutExtension(name).implies ?? []) all.add(implied);
  return all;
}

/** The parts that a whole has beside these other extensions: `c` has `zcd` only with `d`. */
export function partsOf(whole: string, xlen: 32 | 64, beside: ReadonlySet<string>): string[] {
  const parts = aboutExtension(whole).parts ?? [];
  return parts.filter((part) => {
    const { implies = [], xlen: only = xlen } = aboutExtension(part);
    return only === xlen && implies.every((name) => parts.includes(name) || beside.has(name));
  });
}

/** The letter that people know a part by: `c` for `zca`, and `m` for `zmmul`. Any other name is its own. */
export function familiarName(name: Extension): Extension {
  return name === "zmmul" ? "m" : (EXTENSIONS.find((whole) => aboutExtension(whole).parts?.includes(name)) ?? name);
}

/** Whether a core that has it runs instructions that the twin does not know. */
export function addsUnknownInstructions(name: string): boolean {
  const { kind, hasInstructions = false } = aboutExtension(name);
  return kind === "not modelled" || hasInstructions;
}
