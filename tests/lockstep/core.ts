// A stand-in for somebody's core: it differs from the twin in every way that a correct core may.
import { lockstep } from "../../src/diagnose/lockstep.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { Machine } from "../../src/sim/machine.js";
import { machineModeVirtSpec } from "../../src/sim/virt.js";
import { RAM } from "../sim/guest.js";
import { observeStep } from "./tracers.js";

export const STACK = RAM + 0x10000;
const junk = (seed) => BigInt.asUintN(64, BigInt(seed + 1) * 0x9e3779b97f4a7c15n);

export const specOf = (elf, changes = {}) => ({ ...machineModeVirtSpec(parseIsa(elf.isa), elf), ...changes });

/** Runs to the exit, and returns a commit for each step, with the operands that it read. */
export function runCore(elf, { spec = {}, before = () => {}, limit = 5000 } = {}) {
  const machine = new Machine(specOf(elf, { cycleCosts: { load: 3, alu: 2 }, cyclesPerTick: 1, ...spec }), elf);
  for (let index = 0; index < 32; index++) {
    machine.writeRegister("x", index, junk(index));
    machine.writeRegister("f", index, junk(index + 32));
  }
  if (machine.isMemory(STACK - 256, 256))
    machine.writeMemory(
      STACK - 256,
      Uint8Array.from({ length: 256 }, (_, index) => Number(junk(index) >> 56n)),
    );
  const commits = [];
  while (commits.length < limit) {
    before(machine);
    const commit = observeStep(machine);
    commits.push(commit);
    if (commit.stop && commit.stop.kind !== "asleep") break;
  }
  return commits;
}

export const check = (elf, text, options = {}) => lockstep(elf, [Buffer.from(text)], options);

/** The index of the first commit at a label. */
export const indexAt = (commits, elf, label) => commits.findIndex(({ pc }) => pc === BigInt(elf.symbol(label).address));
