import type { Counts } from "./record.js";

export const noCounts = (): Counts => ({ ne: 0, sdc: 0, sefi: 0 });
export const failuresIn = ({ sdc, sefi }: Counts): number => sdc + sefi;
export const faultsIn = ({ ne, sdc, sefi }: Counts): number => ne + sdc + sefi;

export function addCounts(sum: Counts, { ne, sdc, sefi }: Counts): Counts {
  sum.ne += ne;
  sum.sdc += sdc;
  sum.sefi += sefi;
  return sum;
}

export const sumOf = (all: readonly Counts[]): Counts => all.reduce(addCounts, noCounts());

export function countsAt<Key>(map: Map<Key, Counts>, key: Key): Counts {
  let counts = map.get(key);
  if (!counts) {
    counts = noCounts();
    map.set(key, counts);
  }
  return counts;
}

export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** Most failures first; then most silent ones, since nothing else reveals those; then the higher rate. */
export function byHarm(a: Counts, b: Counts): number {
  const harm = failuresIn(b) - failuresIn(a) || b.sdc - a.sdc;
  return harm || (failuresIn(a) > 0 ? faultsIn(a) - faultsIn(b) : faultsIn(b) - faultsIn(a));
}
