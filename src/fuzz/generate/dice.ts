import { Random } from "../../program/isa/random.js";

export class Dice extends Random {
  chance(probability: number): boolean {
    return this.below(1024) < 1024 * probability;
  }

  /** Both ends are possible. */
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0] as T);
  }
}
