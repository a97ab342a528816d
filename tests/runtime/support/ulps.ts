import type { Readable } from "node:stream";
import { execa } from "execa";
import { expect } from "vitest";
import { build } from "./programs.js";

const ROUNDED = "exp exp2 log log2 log10 sin cos tan asin acos atan sinh cosh tanh pow atan2 hypot".split(" ");
const FUNCTIONS = 34;

/** Holds the output of portable/maths.c to 1 ulp, and to none for the functions that are exact. */
export async function expectAccurate(context, samples: () => string | Readable, precision) {
  const judge = await build(context, "host", "host/ulps.c", { defines: { PRECISION: precision } });
  const report = (await execa(judge.path, { input: samples() })).stdout;
  if (process.env.MATHS_ROUNDS) console.log(report);
  const worst = report.split("\n");
  expect(worst).toHaveLength(FUNCTIONS);
  const wrong = worst.filter((line) => {
    const [error, name] = line.split(" ");
    return !(ROUNDED.includes(name) ? Number(error) < 1 : Number(error) === 0);
  });
  expect(wrong).toEqual([]);
}
