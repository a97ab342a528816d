/** A loop, since `Array.from` is ten times slower and the generator calls this for every case. */
export function upTo(count: number): number[] {
  const numbers: number[] = [];
  for (let index = 0; index < count; index++) numbers.push(index);
  return numbers;
}

export const roundDown = (value: number, unit: number): number => value - (value % unit);
