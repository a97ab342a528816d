// The five standard runs of CoreMark, and the CRCs that each must give.
import finals from "./coremark-finals.json" with { type: "json" };

export interface SeedSet {
  readonly name: string;
  /** The bytes of each of the three parts. */
  readonly size: number;
  readonly seedcrc: number;
  readonly list: number;
  readonly matrix: number;
  readonly state: number;
}

export const PERFORMANCE: SeedSet = {
  name: "2K performance",
  size: 666,
  seedcrc: 0xe9f5,
  list: 0xe714,
  matrix: 0x1fd7,
  state: 0x8e3a,
};
export const VALIDATION: SeedSet = {
  name: "2K validation",
  size: 666,
  seedcrc: 0x18f2,
  list: 0xe3c1,
  matrix: 0x0747,
  state: 0x8d84,
};

export const SEED_SETS: readonly SeedSet[] = [
  PERFORMANCE,
  VALIDATION,
  { name: "profile", size: 400, seedcrc: 0x4eaf, list: 0x6a79, matrix: 0x5608, state: 0xe5a4 },
  { name: "6K performance", size: 2000, seedcrc: 0x8a02, list: 0xd4b0, matrix: 0xbe52, state: 0x5e47 },
  { name: "6K validation", size: 2000, seedcrc: 0x7b05, list: 0x3340, matrix: 0x1199, state: 0x39bf },
];

export const PARTS = ["list", "matrix", "state"] as const;

/**
 * By `seedcrc`: `crcfinal` after 1, 2, 3 ... iterations, as EEMBC's CoreMark (commit d5fad6b) gives it. Each value
 * depends only on the one before, so after the last the sequence goes on from iteration `again`.
 */
const FINALS = new Map(
  Object.entries(finals).map(([seedcrc, { again, values }]) => {
    const crcs = values.flatMap((row) => row.split(" ")).map((digits) => Number.parseInt(digits, 16));
    return [Number(seedcrc), { again, crcs }];
  }),
);

/** `crcfinal` after this many iterations in one context. Undefined for what is no count. */
export function finalAfter({ seedcrc }: SeedSet, iterations: number): number | undefined {
  const known = FINALS.get(seedcrc);
  if (!known || !Number.isSafeInteger(iterations) || iterations < 1) return undefined;
  const { again, crcs } = known;
  const period = crcs.length - again + 1;
  return crcs[(iterations < again ? iterations : again + ((iterations - again) % period)) - 1];
}

/** The fewest iterations that give this `crcfinal`, if any do. */
export function iterationsGiving({ seedcrc }: SeedSet, final: number): number | undefined {
  return (FINALS.get(seedcrc)?.crcs.indexOf(final) ?? -1) + 1 || undefined;
}
