import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mathTables } from "../../scripts/math-tables/tables.js";
import { build, libminSources, runtime } from "./support/programs.js";
import { expectAccurate } from "./support/ulps.js";

const defines = { ROUNDS: process.env.MATHS_ROUNDS ?? 10_000 };
const timeout = process.env.MATHS_ROUNDS ? 0 : undefined;

/** As a stream, because a long run prints gigabytes. A sanitizer's report cuts it short. */
const samplesFrom = (image) =>
  spawn(image.path, { stdio: ["ignore", "pipe", "inherit"], env: { ASAN_OPTIONS: "detect_leaks=0" } }).stdout;

test("binary64 is within 1 ulp, with Annex F's special cases, and clean under the sanitizers", {
  timeout,
}, async (context) => {
  const image = await build(context, "sanitized", "portable/maths.c", { level: "-O0", defines });
  await expectAccurate(context, () => samplesFrom(image), 53);
});

test("so is binary32", { timeout }, async (context) => {
  // The program's narrow copies of the maths functions take the place of libmin's own.
  const image = await build(context, "sanitized", ["portable/maths.c", ...libminSources("math")], {
    level: "-O0",
    defines,
    cflags: ["-fsingle-precision-constant"],
    header: "support/binary32.h",
  });
  await expectAccurate(context, () => samplesFrom(image), 24);
});

test("the tables are what their script derives", () => {
  for (const [name, text] of mathTables())
    expect(readFileSync(join(runtime, "libmin/math/tables", name), "utf8")).toBe(text);
});
