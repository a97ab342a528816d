// Counts a workload's instructions and Ibex cycles one instruction at a time. It uses nothing of what `bench` does to
// time it: no timer, no calibration, no instruction table and no cycle model.
import { readFileSync } from "node:fs";
import { parseElf } from "../../src/image/elf.js";
import { withParameters } from "../../src/measure/parameters.js";
import { specForElf } from "../../src/run/exec.js";
import { Machine } from "../../src/sim/machine.js";
import { Slot } from "../../src/sim/stepper.js";

const RA = 1;

/** Ibex's costs with single-cycle memory and the fast multiplier, by the ISA manual's opcode maps. */
function ibexCycles(bits, isTaken) {
  const branch = isTaken ? 3 : 1;
  const quadrant = bits & 3;
  if (quadrant !== 3) {
    const funct3 = bits >> 13;
    if (quadrant === 1) return funct3 >= 6 ? branch : funct3 === 1 || funct3 === 5 ? 2 : 1;
    const jumpsToRegister = quadrant === 2 && funct3 === 4 && (bits & 0x7c) === 0;
    return funct3 === 2 || funct3 === 6 || jumpsToRegister ? 2 : 1;
  }
  const opcode = bits & 0x7f;
  if (opcode === 0x63) return branch;
  if (opcode === 0x03 || opcode === 0x23 || opcode === 0x67 || opcode === 0x6f) return 2;
  return opcode === 0x33 && bits >>> 25 === 1 ? [3, 4, 4, 4, 37, 37, 37, 37][(bits >> 12) & 7] : 1;
}

/** From the entry of the workload's `run` to its return. */
export async function countIteration(imagePath, small) {
  const parameters = { iterations: 1, batch: 1, contexts: 1, findStep: false, small };
  const elf = parseElf(withParameters(readFileSync(imagePath), parameters));
  const core = new Machine(await specForElf(elf, "ibex-model"), elf).stepper();
  const step = () => {
    if (core.step() || core.stop) throw new Error("The workload ended before its first iteration did.");
    return core.low(Slot.pc);
  };
  const entry = (elf.symbol("run") ?? elf.symbol("core_run")).address;
  let pc = step();
  while (pc !== entry) pc = step();
  const counts = { instructions: 0, cycles: 0 };
  for (const end = core.low(RA); pc !== end; ) {
    const bits = core.bitsAt(pc);
    const following = pc + ((bits & 3) === 3 ? 4 : 2);
    pc = step();
    counts.instructions++;
    counts.cycles += ibexCycles(bits, pc !== following);
  }
  return counts;
}
