import { ARENA, GRANULE, GRANULE_BITS } from "./layout.js";

/** The granules that differ from the first snapshot, in chunks that snapshots share. Never changed once made. */
export type MemoryImage = ReadonlyMap<number, ReadonlyMap<number, Int32Array>>;

const CHUNK_BITS = 6;
export const GRANULE_WORDS = GRANULE / 4;
/** Most of what a program writes after a fault was empty before, and so takes no copy. */
const ZEROS = new Int32Array(GRANULE_WORDS);
const Flag = { written: 1, copied: 2, dirty: 4 } as const;

/** What a snapshot needs to know of memory. Nothing is tracked until the first one is taken. */
export class MemoryHistory {
  /** Granules that may have been written since `current` was true. */
  dirty: number[] = [];
  /** The arena. */
  readonly words: Int32Array;
  private readonly flags: Uint8Array;
  /** Each `copied` granule as it was at the first snapshot. */
  private readonly original = new Map<number, Int32Array>();
  private current: MemoryImage = new Map();

  constructor({ buffer }: Uint8Array) {
    this.words = new Int32Array(buffer, ARENA);
    this.flags = new Uint8Array((buffer.byteLength - ARENA) >>> GRANULE_BITS);
  }

  isDirty(granule: number): boolean {
    return ((this.flags[granule] as number) & Flag.dirty) !== 0;
  }

  beforeWrite(granule: number): void {
    let flags = this.flags[granule] as number;
    if (flags & Flag.dirty) return;
    if (!(flags & Flag.written) && this.firstDifference(granule, ZEROS) < GRANULE_WORDS) {
      this.original.set(granule, this.copy(granule));
      flags |= Flag.copied;
    }
    this.flags[granule] = flags | Flag.written | Flag.dirty;
    this.dirty.push(granule);
  }

  /** Takes these granules, which are as the current image has them, off the dirty list. */
  clean(isChosen: (granule: number) => boolean, onClean: (granule: number) => void): void {
    this.dirty = this.dirty.filter((granule) => {
      if (!isChosen(granule)) return true;
      (this.flags[granule] as number) &= ~Flag.dirty;
      onClean(granule);
      return false;
    });
  }

  capture(): MemoryImage {
    const image = new Map(this.current);
    const ownChunks = new Map<number, Map<number, Int32Array>>();
    for (const granule of this.dirty) {
      const key = granule >> CHUNK_BITS;
      const chunk = ownChunks.get(key) ?? new Map(image.get(key));
      ownChunks.set(key, chunk.set(granule, this.copy(granule)));
      image.set(key, chunk);
    }
    this.current = image;
    return image;
  }

  /** Every granule that has been written on the way from the first snapshot. */
  get written(): Set<number> {
    return new Set([...this.dirty, ...[...this.current.values()].flatMap((chunk) => [...chunk.keys()])]);
  }

  /** Whether it was written before the current image was taken. */
  isInImage(granule: number): boolean {
    return this.current.get(granule >> CHUNK_BITS)?.has(granule) === true;
  }

  /** The first word from `from` on in which a granule differs from this content; `GRANULE_WORDS` if none does. */
  firstDifference(granule: number, content: Int32Array, from = 0): number {
    const { words } = this;
    const start = granule * GRANULE_WORDS;
    let word = from;
    while (word < GRANULE_WORDS && words[start + word] === content[word]) word++;
    return word;
  }

  /** Calls `put` with the image's content for each granule that may differ from it. It must return true. */
  rewind(image: MemoryImage, put: (granule: number, content: Int32Array) => true): void {
    this.everyCandidate(image, put);
    this.current = image;
  }

  /** Whether `test` holds for each granule that may differ from the image, given the image's content. */
  everyCandidate(image: MemoryImage, test: (granule: number, content: Int32Array) => boolean): boolean {
    const { current } = this;
    for (const granule of this.dirty)
      if (!test(granule, image.get(granule >> CHUNK_BITS)?.get(granule) ?? this.originalOf(granule))) return false;
    if (image === current) return true;
    for (const [key, wanted] of image) {
      const present = current.get(key);
      if (wanted === present) continue;
      for (const granule of wanted.keys()) {
        if (this.isDirty(granule)) continue;
        const content = wanted.get(granule) as Int32Array;
        if (present?.get(granule) !== content && !test(granule, content)) return false;
      }
    }
    for (const [key, present] of current) {
      const wanted = image.get(key);
      if (wanted === present) continue;
      for (const granule of present.keys())
        if (!this.isDirty(granule) && !wanted?.has(granule) && !test(granule, this.originalOf(granule))) return false;
    }
    return true;
  }

  private originalOf(granule: number): Int32Array {
    return (this.flags[granule] as number) & Flag.copied ? (this.original.get(granule) as Int32Array) : ZEROS;
  }

  private copy(granule: number): Int32Array {
    return this.words.slice(granule * GRANULE_WORDS, (granule + 1) * GRANULE_WORDS);
  }
}
