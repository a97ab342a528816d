import { parse } from "smol-toml";
import { describe, expect, test } from "vitest";
import { bench } from "../../src/measure/bench.js";
import { benchTiming } from "../../src/measure/timing/timing.js";
import { formatBench } from "../../src/report/bench.js";
import { plain } from "../../src/report/text.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const space = workspace();

const INTEGER = { alu: 2, load: 3, store: 4, multiply: 5, multiply_high: 7, divide: 33, system: 6 };
const TRANSFERS = { jump: 4, branch: 2, taken_branch: 3 };
const SERIAL_SHIFTS = Array.from({ length: 32 }, (_, by) => 2 + by);

let targets = 0;
function targetWith(base, cycles) {
  const lines = Object.entries(cycles).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`);
  return space.write(`core-${targets++}.toml`, `extends = "${base}"\n[cycles]\n${lines.join("")}`);
}

describe("bench timing", () => {
  test.each([
    ["rv32imc", { shift: SERIAL_SHIFTS, indirect_jump: 6, split: 1, split_target: 3, prefetched: 1 }],
    ["rv32imc", { shift: 3, load_use: 2, multiply_use: 3, predictor: "backward", mispredict: 4 }],
    ["rv32imc", { alu_use: 4 }],
    [
      "rv64gc",
      { atomic: 9, float: 1, float_use: 3, float_divide: 20, alu_use: 1, predictor: "dynamic", mispredict: 7 },
    ],
  ])("prints the table that the core was given: %s with %j", async (base, more) => {
    const cycles = { ...INTEGER, ...TRANSFERS, ...more };
    const record = await benchTiming({ target: targetWith(base, cycles), cacheFolder });
    const text = formatBench(record, { paint: plain });
    expect(parse(text.slice(text.indexOf("[cycles]")))).toEqual({ cycles });
    expect(record.timing.cautions).toEqual([]);
    expect(record.timing.loadUse).toBeCloseTo(more.load_use ?? 0, 1);
  });

  test.each([
    ["host", "RISC-V alone"],
    ["qemu-rv32", "an emulator's"],
  ])("refuses %s", async (target, why) => {
    await expect(benchTiming({ target, cacheFolder })).rejects.toThrow(why);
  });
});

test("bench gives cycles for each instruction, where it counts cycles", async () => {
  const program = space.program("sum", 'for (volatile int i = 0; i < 500; i++);\nlibmin_puts("ok");');
  const everyClass = Object.fromEntries(Object.keys({ ...INTEGER, ...TRANSFERS }).map((name) => [name, 3]));
  const record = await bench({ programs: [program], target: targetWith("rv32imc", everyClass), cacheFolder });
  expect(record.workloads[0].cyclesPerInstruction).toBe(3);
  expect(formatBench(record, { paint: plain })).toMatch(/CPI.*\n.* 3\.00 /);
  const counted = await bench({ programs: [program], target: "rv32imc", cacheFolder });
  expect(counted.workloads[0].cyclesPerInstruction).toBeUndefined();
});
