// What the rules about paging share. guest/system/paging.h has the other half.
//
// The arena has two pages of data, a spare table, and then a table for each level from the last up. In each table but
// the last, the entry at the spine's index points to the next one down. The entry under test is beside it.
import { Cause, Status } from "../../../isa/csrs.js";
import { PAGE_BITS, PAGE_BYTES, type PagingMode, Pte, SATP_FIELDS } from "../../../isa/paging.js";
import { type Code, DETAIL } from "../code.js";
import type { SystemCore } from "../core.js";
import { type Case, type Rule, using } from "../rule.js";
import { forSupervisor, SUPERVISOR } from "./supervisor.js";

/** Flipping one bit of the spine's index, or of the test's, gives an index that nothing uses. */
export const Index = { spine: 10, test: 21, code: 24, window: 28 } as const;
export const Page = { first: 0, second: 1, spareTable: 2 } as const;
export const tableAt = (level: number): number => Page.spareTable + 1 + level;
/** Where in a page of data the word lies that accesses aim at. */
const WORD_OFFSET = 0xa58;

/** Added to a cause: the access may also go ahead; or its address cannot be valid, so a core may report another. */
export const [MAY_PASS, ANY_ADDRESS] = [0x100, 0x200];

export const pagingMacros = ({ supervisor }: SystemCore): Record<string, number> => ({
  ...{ SPINE_INDEX: Index.spine, TEST_INDEX: Index.test, CODE_INDEX: Index.code, WINDOW_INDEX: Index.window },
  ...{ SPARE_TABLE: Page.spareTable, ARENA_PAGES: tableAt(supervisor?.pagingModes.at(-1)?.levels ?? 0) },
  ...{ WORD_OFFSET, MAY_PASS, ANY_ADDRESS },
});

export const USED = Pte.valid | Pte.accessed | Pte.dirty;
export const [READ_WRITE, EVERYTHING] = [USED | Pte.read | Pte.write, USED | Pte.read | Pte.write | Pte.execute];
export const FENCE = "sfence.vma";

export interface Accessor {
  readonly name: string;
  /** Its bits of mstatus. */
  readonly status: number;
}

export function accessor(isUser: boolean, ...fields: ("sum" | "mxr" | "mprv")[]): Accessor {
  const mode = isUser ? "user mode" : "supervisor mode";
  const switches = fields.filter((field) => field !== "mprv").map((field) => field.toUpperCase());
  return {
    name:
      (fields.includes("mprv") ? `MPRV for ${mode}` : mode) +
      (switches.length > 0 ? ` with ${switches.join(" and ")}` : ""),
    status: fields.reduce((bits, field) => bits | Status[field], isUser ? 0 : SUPERVISOR.mpp),
  };
}

export const [KERNEL, APPLICATION] = [accessor(false), accessor(true)];

export const ACCESSES = {
  load: { text: "a load", pageFault: Cause.loadPageFault, accessFault: Cause.loadFault },
  reserve: { text: "lr.w", pageFault: Cause.loadPageFault, accessFault: Cause.loadFault },
  store: { text: "a store", pageFault: Cause.storePageFault, accessFault: Cause.storeFault },
  conditional: { text: "sc.w", pageFault: Cause.storePageFault, accessFault: Cause.storeFault },
  swap: { text: "amoswap.w", pageFault: Cause.storePageFault, accessFault: Cause.storeFault },
  fetch: { text: "a fetch", pageFault: Cause.fetchPageFault, accessFault: Cause.fetchFault },
} as const;
export type Access = keyof typeof ACCESSES;

/** One access at the place that was mapped last. A number is the cause that it must trap with. */
export function tries(access: Access, outcome: boolean | number, by = KERNEL, step = ""): Code {
  const { text, pageFault } = ACCESSES[access];
  const cause = outcome === true ? 0 : outcome || pageFault;
  return `li a3, ${by.status}; li a4, ${cause}; li t2, {{${text} at ${DETAIL} by ${by.name}${step}}}; jal try_paged_${access}`;
}

export interface Mapping {
  readonly flags: number | bigint;
  readonly level?: number;
  readonly index?: number;
  /** The page of the arena that it leads to, and the offset there. */
  readonly page?: number;
  readonly offset?: number;
  /** How many bits of the address it leaves as they are, if that is not what its level says. */
  readonly offsetBits?: number;
  /** The index at each level above, from the root down. The default is the spine's. */
  readonly path?: readonly number[];
  /** The page of the arena that holds the entry. The default is its level's table. */
  readonly table?: number;
}

/** The tables of one paging mode, as code that sets them. */
export class Tables {
  constructor(
    readonly mode: PagingMode,
    private readonly core: SystemCore,
  ) {}

  get levels(): number[] {
    return Array.from({ length: this.mode.levels }, (_, level) => level);
  }

  get top(): number {
    return this.mode.levels - 1;
  }

  /** How many bits a virtual address has. */
  get width(): number {
    return this.offsetBits(this.mode.levels);
  }

  offsetBits(level: number): number {
    return PAGE_BITS + level * this.mode.indexBits;
  }

  addressOf({ level = 0, index = Index.test, path = [] }: Omit<Mapping, "flags">): bigint {
    const above = this.levels.filter((each) => each > level);
    const bits = above.map((each) => BigInt(path[this.top - each] ?? Index.spine) << BigInt(this.offsetBits(each)));
    return BigInt.asIntN(
      this.width,
      bits.reduce((sum, each) => sum | each, BigInt(index) << BigInt(this.offsetBits(level))),
    );
  }

  entryOffset({ level = 0, index = Index.test, table = tableAt(level) }: Omit<Mapping, "flags">): number {
    return table * PAGE_BYTES + index * this.mode.entryBytes;
  }

  /** A target that names no mode has the larger ones left out where the core lacks them. */
  get begin(): Code {
    const { mode, core } = this;
    const { pagingIsStated, pagingModes = [] } = core.supervisor ?? {};
    const lacking = pagingIsStated ? "lacks_stated_mode" : mode === pagingModes[0] ? "lacks_paging" : "abandon_case";
    return [
      `li a1, ${mode.code}; slli a1, a1, ${SATP_FIELDS[mode.xlen].mode}; li a2, ${mode.levels}; lla a3, ${lacking}`,
      `li a4, ${this.addressOf({ index: Index.code })}; jal begin_paging`,
    ];
  }

  /** Neither of these fences. A fetch is aimed at the paged code, and any other access at a word of data. */
  map(mapping: Mapping, access: Access = "load"): Code {
    const { page = Page.first, offset = WORD_OFFSET, level = 0, offsetBits = this.offsetBits(level) } = mapping;
    return [
      [this.entry(mapping), `li a3, ${offsetBits}; li a4, ${this.addressOf(mapping)}`],
      access === "fetch" ? "jal map_code" : `li a0, ${page * PAGE_BYTES + offset}; jal map_data`,
    ];
  }

  point(mapping: Mapping & { readonly page: number }): Code {
    return [this.entry(mapping), `li a0, ${mapping.page * PAGE_BYTES}; jal map_table`];
  }

  /** A load, a store and a fetch through a mapping, each with nothing in the TLB. */
  triesEach(mapping: Mapping, outcome: (access: Access) => boolean | number, then: Code = ""): Code {
    return [
      [this.map(mapping), then, FENCE, tries("load", outcome("load")), FENCE, tries("store", outcome("store"))],
      [this.map(mapping, "fetch"), then, FENCE, tries("fetch", outcome("fetch"))],
    ];
  }

  private entry(mapping: Mapping): Code {
    return `li a1, ${this.entryOffset(mapping)}; li a2, ${this.core.signed(BigInt(mapping.flags))}`;
  }
}

type PagingCases = (tables: Tables, core: SystemCore) => readonly Case[];

function inModes(cases: PagingCases, count: number): Rule["cases"] {
  return forSupervisor((core, { pagingModes }) =>
    pagingModes.slice(0, count).flatMap((mode) => {
      const tables = new Tables(mode, core);
      const title = `Sv${mode.name.slice(2)}`;
      return using(["paging"], cases(tables, core)).map((each) => ({
        ...each,
        name: `${title}: ${each.name}`,
        code: [tables.begin, each.code],
      }));
    }),
  );
}

export const inEachMode = (cases: PagingCases): Rule["cases"] => inModes(cases, Infinity);
/** For a rule that does not depend on the shape of the tables. */
export const inFirstMode = (cases: PagingCases): Rule["cases"] => inModes(cases, 1);

export const pageName = (level: number): string => (level === 0 ? "a page" : `a superpage at level ${level}`);
