import { GRANULE } from "./layout.js";

/** Offsets in the arena. */
export interface Extent {
  readonly from: number;
  readonly to: number;
}

/** Each loss costs all translations, so a program that keeps causing them goes without. */
const MOST_LOSSES = 4;

/**
 * A part of the main RAM in which nothing watches stores. Translated code has its bounds built in, and stores there
 * without a look at the store map.
 */
export class PlainRange {
  private promised: Extent | undefined;
  private losses = 0;
  private firstGranule = 0;

  constructor(
    private readonly granules: number,
    private readonly onLoss: () => void,
  ) {}

  /** Keeps the range above an offset, below which code is likely to be translated later. */
  startAbove(offset: number): void {
    if (offset <= (this.granules * GRANULE) / 2)
      this.firstGranule = Math.max(this.firstGranule, Math.ceil(offset / GRANULE));
  }

  /** The longest run between the watched granules. It holds until `onLoss` is called. */
  promise(watched: () => number[]): Extent | undefined {
    if (this.promised || this.losses >= MOST_LOSSES) return this.promised;
    let [first, longest] = [this.firstGranule, 0];
    const inRam = watched().filter((granule) => granule < this.granules);
    for (const end of [...inRam.sort((a, b) => a - b), this.granules]) {
      if (end - first > longest) [longest, this.promised] = [end - first, { from: first * GRANULE, to: end * GRANULE }];
      first = Math.max(first, end + 1);
    }
    return this.promised;
  }

  noticeWatch(granule: number): void {
    const { promised } = this;
    if (!promised || granule * GRANULE < promised.from || granule * GRANULE >= promised.to) return;
    this.promised = undefined;
    this.losses++;
    this.onLoss();
  }

  giveUp(): void {
    if (this.promised) this.onLoss();
    this.promised = undefined;
    this.losses = MOST_LOSSES;
  }
}
