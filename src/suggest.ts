/** Edits between two words, where swapping neighbours counts as one. */
export function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (older[j - 2] ?? Infinity) : Infinity;
      const replaced = (previous[j - 1] ?? 0) - Number(a[i - 1] === b[j - 1]);
      row.push(1 + Math.min(previous[j] ?? 0, row[j - 1] ?? 0, replaced, swapped));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] ?? 0;
}

/** ` Did you mean "x"?`, or nothing when no name is close. */
export function didYouMean(typed: string, names: Iterable<string>): string {
  const word = typed.toLowerCase().slice(0, 100);
  // Among names as close as each other, slips are rarer in the first letter, and mostly keep the length.
  const oddness = (name: string): number => 2 * Number(name[0] !== word[0]) + Number(name.length !== word.length);
  const [best] = [...names]
    .map((name) => ({ name, edits: editDistance(word, name.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits || oddness(a.name) - oddness(b.name));
  return best && best.edits <= Math.ceil(word.length / 3) ? ` Did you mean "${best.name}"?` : "";
}
