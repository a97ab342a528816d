// A sample of what `npm run matrix:hardened` covers, and the forms that compilers seldom write.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bench } from "../../src/measure/bench.js";
import { compareConfigs } from "../../src/measure/compare-setups.js";
import { formatCompare } from "../../src/report/compare.js";
import { plain } from "../../src/report/text.js";
import { runForOutput } from "../../src/run/print.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";
import { WITH_CLANG, WITH_GCC } from "./builds.js";
import { storeCases } from "./store-cases.js";

const { program, write } = workspace();
const CONTROL = readFileSync(new URL("control.c", import.meta.url));

// Each size of stack costs a runtime, so one compiler tries the near shadow stack and the other the far one.
const SAMPLES = [
  { options: WITH_CLANG, stack: "4K", shipped: ["13-printf", "forth", "pratt-parser", "fft"] },
  { options: WITH_GCC, stack: "8K", shipped: ["lisp", "ackermann"] },
];

describe.each(SAMPLES)(
  "hardened with $options.cc and $stack of stack",
  { timeout: 300_000 },
  ({ options, stack, shipped }) => {
    const needs = { "program.toml": `needs.stack = "${stack}"` };
    const tools = ["qemu-system-arm", ...(options.cc === "bundled" ? [] : [options.cc])];

    test("programs give their right output", async (context) => {
      requireTool(context, ...tools);
      const programs = [...shipped, program("control", "", { ...needs, "control.c": CONTROL })];
      const results = await runAll(programs, { ...options, config: "hardened" });
      expect(results.filter(({ status }) => status !== "pass")).toEqual([]);
      expect(results).toHaveLength(programs.length);
    });

    test("random stores leave memory, registers and flags as QEMU's own stores do", async (context) => {
      requireTool(context, ...tools);
      const { cases, files } = storeCases(250, 10, options.target === "mps2-an386");
      const folder = program("stores", "", { ...needs, ...files });
      const unhardened = await runForOutput({
        programs: [folder],
        target: options.target,
        cacheFolder,
        timeLimitMs: 60_000,
      });
      const lines = unhardened.output.toString().trimEnd().split("\n");
      expect(lines.map((line) => Number.parseInt(line.split(" ")[1], 16))).toEqual(cases.map(({ flags }) => flags));
      write("stores/stores.out", unhardened.output);
      const { status, reason, difference } = await runOne(folder, { ...options, config: "hardened" });
      expect({ status, reason, wrong: cases[difference?.line - 1] }).toEqual({ status: "pass", reason: null });
    });
  },
);

test("a program that declares no stack gets the whole of the target's", async (context) => {
  requireTool(context, "qemu-system-arm", WITH_GCC.cc);
  const deep = program("deep", 'volatile char big[7000]; volatile int i = 0; big[i] = 1; libmin_puts("ok"); return 0;');
  expect(await runOne(deep, { ...WITH_GCC, config: "hardened" })).toMatchObject({ status: "pass" });
});

test("a program that exits from inside a function with a variable-length array can be repeated", async (context) => {
  requireTool(context, "qemu-system-arm", WITH_GCC.cc);
  const body =
    'volatile int n = 9; volatile char a[n]; a[0] = 1; libmin_puts("ok"); if (a[0]) libmin_success(); return 1;';
  const options = { ...WITH_GCC, config: "hardened", programs: [program("leaving", body)], iterations: 3, cacheFolder };
  expect((await bench(options)).workloads).toMatchObject([{ status: "pass" }]);
});

test("compare gives the cost of each defence and of all three", { timeout: 300_000 }, async (context) => {
  requireTool(context, "qemu-system-arm", WITH_GCC.cc);
  const record = await compareConfigs("baseline", "hardened", { ...WITH_GCC, programs: ["lisp"], cacheFolder });
  expect(record.metric).toBe("instructions");
  expect(record.parts.map(({ b }) => b.record.provenance.defences)).toEqual([
    ["shadow-stack"],
    ["store-hardening"],
    ["cfi"],
  ]);
  // Lisp calls, stores and jumps through pointers, so no part is free.
  const [shadow, stores, cfi] = record.parts.map(({ mean }) => mean.ratio.value);
  expect(Math.min(shadow, stores, cfi)).toBeGreaterThan(1);
  // Store hardening alone also splits each push, so it may cost more than all three.
  expect(Math.max(shadow, cfi)).toBeLessThan(record.mean.ratio.value);
  expect(formatCompare(record, { paint: plain })).toMatch(/^store-hardening +1\.\d+ +1\.\d+$/m);
});
