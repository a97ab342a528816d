import { expect, test } from "vitest";
import { requireTool } from "../support/tools.js";
import { assemble, runOnQemu, supervisorMachineFor } from "./guest.js";
import { randomSource } from "./random.js";
import { MODES, pagingProgram } from "./random-tables.js";

/** For a longer soak: FIRSTLIGHT_SEEDS=50 npx vitest run qemu-paging */
const SEEDS = Array.from({ length: Number(process.env.FIRSTLIGHT_SEEDS ?? 2) }, (_, index) => index + 1);
const CASES = Object.keys(MODES).flatMap((name) => SEEDS.map((seed) => [name, seed]));

test.for(CASES)("random %s tables give QEMU's faults, data, and A and D bits (seed %i)", ([name, seed], context) => {
  const { xlen } = MODES[name];
  requireTool(context, `qemu-system-riscv${xlen}`);
  const { source, probes, size } = pagingProgram(randomSource(seed), name, 250);
  const elf = assemble(source, `rv${xlen}gc`);
  const wordsOf = (bytes) =>
    Array.from({ length: bytes.length / size }, (_, index) =>
      Buffer.from(bytes.slice(size * index, size * (index + 1)))
        .reverse()
        .toString("hex"),
    );
  const theirs = wordsOf(Uint8Array.from(runOnQemu(elf, "-cpu", `rv${xlen},h=false`)));
  const describe = (words) => [
    ...probes.map(
      (probe, index) => `${probe.map((each) => each.toString(16))}: ${words.slice(3 * index, 3 * index + 3)}`,
    ),
    ...words.slice(3 * probes.length),
  ];
  for (const translation of ["never", "always"]) {
    const machine = supervisorMachineFor(elf, { translation });
    expect(machine.run(1e7)).toEqual({ kind: "exit", code: 0 });
    expect(describe(wordsOf(machine.output()))).toEqual(describe(theirs));
  }
  // No trap, a call from each mode, and each kind of page fault.
  const causes = new Set(probes.map((_, index) => Number.parseInt(theirs[3 * index], 16)));
  expect([...causes].sort((a, b) => a - b)).toEqual([0, 8, 9, 12, 13, 15]);
});
