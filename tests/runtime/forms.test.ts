import { execa } from "execa";
import { expect, test } from "vitest";
import { Builder } from "../../src/build/builder.js";
import { libminFormOf } from "../../src/build/libmin-form.js";
import { BuildTools } from "../../src/build/tools.js";
import { loadProgram } from "../../src/program/program.js";
import { loadTarget } from "../../src/target/load.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { build, outputOf } from "./support/programs.js";

const space = workspace();

test.for(["-O0", "-O2"])(
  "%s: the memory routines do what the host's do, within their bounds",
  async (level, context) => {
    expect(await outputOf(context, "sanitized", "host/memory.c", { level })).toBe("");
  },
);

test("the fast maths gives the small form's bits, with an FPU and without", async (context) => {
  const samples = async (...cflags) => {
    const options = { cflags, defines: { ROUNDS: 4_000 } };
    return (await execa((await build(context, "host", "portable/maths.c", options)).path)).stdout.split("\n");
  };
  const small = await samples("-DLIBMIN_SMALL=1");
  expect(small.length).toBeGreaterThan(130_000);
  for (const fast of [await samples(), await samples("-DLIBMIN_SOFT_DOUBLE")])
    expect(small.filter((line, index) => line !== fast[index]).slice(0, 5)).toEqual([]);
});

test.each([
  ["rv32imc", ["-O2"], "fast"],
  ["rv32imc", ["-O2", "-Os"], "small"],
  ["rv32imc", ["-O0"], "small"],
  ["rv32imc", ["-O2", "-DLIBMIN_SMALL"], "small"],
  ["rv32imc", ["-Os", "-DLIBMIN_SMALL=0"], "fast"],
  ["atmega1284p", ["-O2"], "small"],
])("%s with %j has the %s form", (target, flags, form) => {
  expect(libminFormOf(loadTarget(target), flags)).toBe(form);
});

test("the ladder gets the small form from a builder that gives other programs the fast one", async () => {
  const builder = await Builder.create(new BuildTools({ cacheFolder }), loadTarget("rv32imc"));
  const folder = space.program("copies", "static char a[99];\nreturn !libmin_memcpy(a, a + 50, a[0]);");
  const isFast = async (suite) => {
    const { image } = await builder.build(loadProgram(folder, suite));
    return image.elf.symbols.some(({ name }) => name === "libmin__move_upwards");
  };
  expect([await isFast("ladder"), await isFast("apps")]).toEqual([false, true]);
});
