// What a TLB may lawfully keep (privileged manual, section 12.2.1). A walk may read any value that an entry has had
// since the last `sfence.vma` that covers it, valid or not, and a core may have walked to a page that it never used.
import { type AddressSpace, PAGE_BYTES, type PagingMode, PTE_PAGE_SHIFT, Pte, pagesAt } from "../../isa/paging.js";
import type { Machine } from "../../sim/machine.js";
import { type Leaf, type PageTables, type WalkFault, walk } from "../../sim/page-walk.js";

/** Something that was replaced at the moment `until`. */
interface Past<T> {
  readonly value: T;
  readonly until: number;
}

interface OldEntry extends Past<bigint> {
  readonly level: number;
  /** A fence for one address covers only leaves, and invalid entries whose place a leaf has taken. */
  readonly isLeaf: boolean;
}

/** These keep a long trace from using up time and memory. */
const [MOST_VALUES, MOST_SPACES, MOST_WALKS, MOST_FENCES] = [16, 64, 512, 2 ** 18];

const isPointer = (entry: bigint): boolean =>
  (Number(entry & 0xffn) & (Pte.valid | Pte.read | Pte.write | Pte.execute)) === Pte.valid;
const fenceKey = (asid: number | undefined, level?: number, index?: number): string => `${asid} ${level} ${index}`;

export class TableHistory {
  /** The bits of an ASID that the core is known to have. Address spaces that differ only in others may be one to it. */
  asidMask = 0;
  /** The numbers of the physical pages that satp has ever led to. */
  private readonly tablePages = new Set<number>();
  private readonly oldEntries = new Map<number, Past<bigint>[]>();
  private oldSpaces: Past<AddressSpace>[] = [];
  private space: AddressSpace | undefined;
  /** The last moment of each fence that did not cover everything. */
  private readonly fences = new Map<string, number>();
  private now = 0;

  constructor(
    private readonly machine: Machine,
    private readonly entryBytes: number,
  ) {}

  get isEmpty(): boolean {
    return this.oldEntries.size === 0 && this.oldSpaces.length === 0;
  }

  isTable(address: number): boolean {
    return this.tablePages.size > 0 && this.tablePages.has(Math.floor(address / PAGE_BYTES));
  }

  switchTo(space: AddressSpace): void {
    const { space: last } = this;
    const isOther = ({ mode, root, asid }: AddressSpace, other: AddressSpace): boolean =>
      mode !== other.mode || root !== other.root || asid !== other.asid;
    if (last?.mode && isOther(last, space)) {
      const others = this.oldSpaces.filter(({ value }) => isOther(value, last));
      this.oldSpaces = [...others.slice(1 - MOST_SPACES), { value: last, until: ++this.now }];
    }
    this.space = space;
    if (space.mode) this.addTable(space.root);
  }

  beforeStore(address: number): void {
    const at = address - (address % this.entryBytes);
    const value = this.entryAt(at);
    const others = this.oldEntries.get(at)?.filter((each) => each.value !== value) ?? [];
    this.oldEntries.set(at, [...others.slice(1 - MOST_VALUES), { value, until: ++this.now }]);
  }

  afterStore(address: number): void {
    this.follow(this.entryAt(address - (address % this.entryBytes)));
  }

  /** `page` and `asid` are undefined where the instruction names x0. */
  fence(page: number | undefined, asid: number | undefined): void {
    if (page === undefined && asid === undefined) {
      this.oldEntries.clear();
      this.oldSpaces = [];
    }
    if (this.isEmpty || this.fences.size > MOST_FENCES) this.fences.clear();
    if (this.isEmpty) return;
    const { mode } = this.space ?? {};
    if (page === undefined) this.fences.set(fenceKey(asid), ++this.now);
    else
      for (let level = 0; mode && level < mode.levels; level++)
        this.fences.set(fenceKey(asid, level, Math.floor(page / pagesAt(mode, level))), ++this.now);
  }

  /** What the walks give that use something old, which no fence has covered. */
  staleLeaves(page: number, tables: PageTables): (Leaf | WalkFault)[] {
    if (this.isEmpty || !this.space) return [];
    return [undefined, ...this.oldSpaces].flatMap((old) => this.walksFrom(old, page, tables));
  }

  private walksFrom(old: Past<AddressSpace> | undefined, page: number, tables: PageTables): (Leaf | WalkFault)[] {
    const current = this.space as AddressSpace;
    const { mode, root, asid } = old?.value ?? current;
    const found: (Leaf | WalkFault)[] = [];
    // Each is a choice at every level so far: 0 for the entry's present value, and otherwise one of its old ones.
    const paths: number[][] = [[]];
    for (const path of paths) {
      const used: OldEntry[] = [];
      let [depth, isGlobal] = [0, false];
      const read = (address: number, level: number): bigint | undefined => {
        const [present, values = []] = [tables.read(address, level), this.oldEntries.get(address)];
        if (present === undefined) return undefined;
        if (depth === path.length) {
          for (const [index, { value }] of values.entries())
            if (value !== present && paths.length < MOST_WALKS) paths.push([...path, index + 1]);
          path.push(0);
        }
        const past = values[(path[depth++] as number) - 1];
        const entry = past?.value ?? present;
        const isValid = (entry & 1n) !== 0n;
        if (past) used.push({ ...past, level, isLeaf: level === 0 || !isPointer(isValid ? entry : present) });
        isGlobal ||= isValid && (entry & BigInt(Pte.global)) !== 0n;
        return entry;
      };
      const leaf = walk(page, { ...tables, mode: mode as PagingMode, root, read });
      const isFencedSince = (until: number, level?: number): boolean => {
        const index = level === undefined ? undefined : Math.floor(page / pagesAt(mode as PagingMode, level));
        const keys = [
          fenceKey(undefined, level, index),
          ...(isGlobal ? [] : [fenceKey(asid), fenceKey(asid, level, index)]),
        ];
        return keys.some((key) => (this.fences.get(key) ?? 0) > until);
      };
      const isReachable = old
        ? (isGlobal || ((asid ^ current.asid) & this.asidMask) === 0) && !isFencedSince(old.until)
        : used.length > 0;
      if (isReachable && !used.some(({ until, level, isLeaf }) => isFencedSince(until, isLeaf ? level : undefined)))
        found.push(leaf);
    }
    return found;
  }

  private entryAt(address: number): bigint {
    const bytes = Buffer.from(this.machine.readMemory(address, this.entryBytes));
    return this.entryBytes === 4 ? BigInt(bytes.readUInt32LE()) : bytes.readBigUInt64LE();
  }

  private follow(entry: bigint): void {
    if (isPointer(entry)) this.addTable(Number(entry >> BigInt(PTE_PAGE_SHIFT)) * PAGE_BYTES);
  }

  private addTable(first: number): void {
    const waiting = [first];
    for (const table of waiting) {
      if (this.isTable(table) || !this.machine.isMemory(table, PAGE_BYTES)) continue;
      this.tablePages.add(table / PAGE_BYTES);
      for (let at = table; at < table + PAGE_BYTES; at += this.entryBytes) {
        const entry = this.entryAt(at);
        if (isPointer(entry)) waiting.push(Number(entry >> BigInt(PTE_PAGE_SHIFT)) * PAGE_BYTES);
      }
    }
  }
}
