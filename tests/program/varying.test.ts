import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inject } from "../../src/faults/inject.js";
import { bench } from "../../src/measure/bench.js";
import { run } from "../../src/run/run.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const space = workspace();

const SOURCE = `#include "libmin.h"
#include "libtarg_timer.h"
volatile unsigned delay = 64;
int main(void) {
  uint64_t start = libtarg_ticks();
  for (unsigned i = 0; i < (delay & 255); i++) __asm__ volatile("nop");
  libmin_printf("first\\n%u ticks in all\\n", (unsigned)(libtarg_ticks() - start));
  libmin_puts("last");
}`;

function timed(name, expected, settings = 'varies = ["ticks in all"]') {
  const folder = space.program(name, "", {
    [`${name}.c`]: SOURCE,
    [`${name}.out`]: expected,
    "program.toml": settings,
  });
  return { programs: [folder], cacheFolder };
}

test.each([
  ["first\nlast\n", {}, "pass"],
  ["first\r\n7 ticks in all\r\nlast\r\n", { mode: "standalone" }, "pass"],
  ["first\n7 ticks in all\nlost\n", {}, "wrong-output"],
  ["first\nlast\n", { mode: "hash-alone" }, "skipped"],
])("only the other lines of %j are checked, with %j", async (expected, options, status) => {
  expect((await run({ ...timed("timed", expected), ...options })).results[0].status).toBe(status);
});

test("bench still checks the other lines", async () => {
  expect((await bench(timed("timed", "first\nlast\n"))).workloads[0].status).toBe("pass");
  expect((await bench(timed("timed", "first\nlost\n"))).workloads[0].status).toBe("wrong-output");
});

test("a fault that changes only such a line has no effect, even in the image alone", async () => {
  const [folder] = timed("timed", "first\nlast\n").programs;
  const faults = {
    cacheFolder,
    symbols: ["delay"],
    kinds: ["memory"],
    functions: ["main"],
    faults: 40,
    seed: 1,
    jobs: 1,
  };
  const outcomesOf = async (name, out) => (await inject(name, { ...faults, out: join(space.root, out) })).outcomes;
  expect(await outcomesOf(folder, "named")).toEqual({ ne: 40, sdc: 0, sefi: 0 });
  expect(await outcomesOf(join(space.root, "named", "image.elf"), "image")).toEqual({ ne: 40, sdc: 0, sefi: 0 });
  const unnamed = space.program("unnamed", "", { "unnamed.c": SOURCE });
  rmSync(join(unnamed, "unnamed.out"));
  expect((await outcomesOf(unnamed, "plain")).sdc).toBeGreaterThan(0);
});
