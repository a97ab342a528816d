import fc from "fast-check";
import { expect, test } from "vitest";
import { fewest } from "../../src/bisect/fewest.js";

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const settings = { seed: 20, numRuns: 100 };

test("the items that a failure needs are found, in about k log n trials", async () => {
  const items = upTo(128);
  await fc.assert(
    fc.asyncProperty(fc.subarray(items, { maxLength: 4 }), async (needed) => {
      let trials = 0;
      const found = await fewest(
        items,
        async (chosen) => ++trials > 0 && needed.every((item) => chosen.includes(item)),
      );
      expect(found).toEqual(needed);
      expect(trials).toBeLessThanOrEqual(1 + 9 * needed.length);
    }),
    settings,
  );
});

test("whatever sets fail, the result is one of them, and so is no smaller set of one or two", async () => {
  const items = upTo(6);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.subarray(items), { maxLength: 20 }), async (sets) => {
      const failing = [...sets, items];
      const fails = (chosen) => failing.some((set) => set.join() === chosen.join());
      const found = await fewest(items, async (chosen) => fails(chosen));
      expect(fails(found)).toBe(true);
      expect(found.filter((item) => fails(found.filter((other) => other !== item)))).toEqual([]);
      const least = Math.min(...failing.map(({ length }) => length));
      if (least <= 2) expect(found).toHaveLength(least);
    }),
    settings,
  );
});
