import { expect, test } from "vitest";
import { assemble, EXIT, machineFor } from "./guest.js";

const LOOP = "li a0, 10; 1: addi a0, a0, -1; bnez a0, 1b";
const LOAD = "auipc a0, 0; lw a1, 0(a0)";
const SPLIT = ".option rvc; c.nop; .option norvc";

/** The cycles beyond one an instruction. */
function stallsOf(source, cycleCosts) {
  const machine = machineFor(assemble(`${source}; .balign 4; ${EXIT}`), { spec: { cycleCosts } });
  expect(machine.run(1000)).toMatchObject({ kind: "exit", code: 0 });
  return machine.cycles - machine.instructions;
}

test.each([
  [`${LOAD}; add a2, a3, a1`, { load_use: 3 }, 3],
  [`${LOAD}; nop; add a2, a1, a1; add a2, a1, a1`, { load_use: 3 }, 2],
  [`${LOAD}; mul a2, a3, a3; add a2, a1, a1`, { load_use: 3, multiply: 5 }, 4],
  ["auipc a0, 0; lw zero, 0(a0); add a2, zero, zero", { load_use: 3 }, 0],
  ["li a1, 34; sll a1, a1, a1; srli a2, a2, 9; slli a2, a2, 1", { shift: [1, 2, 30, 4] }, 29 + 3 + 1],
  [LOOP, { mispredict: 5 }, 9 * 5],
  [LOOP, { predictor: "backward", mispredict: 5 }, 5],
  [LOOP, { predictor: "dynamic", mispredict: 5 }, 3 * 5],
  [`${SPLIT}; nop; j 1f; nop; 1: nop; ${SPLIT}`, { split: 1, split_target: 10 }, 1 + 1 + 10],
])("%s with %j stalls for %i cycles", (source, costs, stalls) => {
  expect(stallsOf(source, costs)).toBe(stalls);
});

test("a snapshot holds what the predictor has learnt", () => {
  const cycleCosts = { predictor: "dynamic", mispredict: 5 };
  const machine = machineFor(assemble(`${LOOP}; ${EXIT}`), { spec: { cycleCosts } });
  const start = machine.snapshot();
  const [first, second] = [0, 1].map(() => {
    machine.restore(start);
    machine.run(1000);
    return machine.cycles;
  });
  expect(second).toBe(first);
});
