/** With no more items than this, every smaller set of one or two is tried as well. */
const MOST_TRIED = { singles: 40, pairs: 10 };

/** The least length, up to `most`, that fails. `most` is known to, and 0 is known not to. */
export async function shortestFailing(most: number, fails: (length: number) => Promise<boolean>): Promise<number> {
  let [passing, failing] = [0, most];
  while (failing - passing > 1) {
    const middle = (passing + failing) >>> 1;
    if (await fails(middle)) failing = middle;
    else passing = middle;
  }
  return failing;
}

/**
 * The fewest of `items` that still fail, in their own order; all of them together are known to. It takes about
 * k log n trials to find k of n. The result always fails, and never does without any one of its items.
 */
export async function fewest<Item>(
  items: readonly Item[],
  test: (chosen: readonly Item[]) => Promise<boolean>,
): Promise<Item[]> {
  const all = items.map((_, index) => index);
  const itemsAt = (indices: readonly number[]): Item[] => items.filter((_, index) => indices.includes(index));
  const known = new Map([[all.join(), true]]);
  const fails = async (indices: readonly number[]): Promise<boolean> => {
    const key = indices.toSorted((a, b) => a - b).join();
    known.set(key, known.get(key) ?? (await test(itemsAt(indices))));
    return known.get(key) as boolean;
  };

  let kept: number[] = [];
  for (let rest = all; !(await fails(kept)); ) {
    const length = await shortestFailing(rest.length, (count) => fails([...kept, ...rest.slice(0, count)]));
    [kept, rest] = [[...kept, rest[length - 1] as number], rest.slice(0, length - 1)];
  }
  // One optimisation can hide another's fault, so an item that was needed once may be needed no longer.
  for (let at = 0; at < kept.length; at++) {
    if (await fails(kept.toSpliced(at, 1))) [kept, at] = [kept.toSpliced(at, 1), -1];
  }
  const smaller = [
    ...(kept.length > 1 && items.length <= MOST_TRIED.singles ? all.map((one) => [one]) : []),
    ...(kept.length > 2 && items.length <= MOST_TRIED.pairs
      ? all.flatMap((b) => all.slice(0, b).map((a) => [a, b]))
      : []),
  ];
  for (const indices of smaller) if (await fails(indices)) return itemsAt(indices);
  return itemsAt(kept);
}
