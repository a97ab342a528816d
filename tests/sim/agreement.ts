import { expect } from "vitest";
import { RAM } from "./guest.js";

export function stateOf(machine, bytes = 0x20000) {
  const registers = ["x", "f"].flatMap((file) =>
    Array.from({ length: 32 }, (_, index) => machine.readRegister(file, index)),
  );
  const { pc, instructions, cycles } = machine;
  const csrs = machine.csrNumbers.map((number) => machine.readCsr(number));
  const [memory, output] = [machine.readMemory(RAM, bytes), machine.output()].map((each) =>
    Buffer.from(each).toString("latin1"),
  );
  return { pc, instructions, cycles, registers: registers.join(), csrs: csrs.join(), memory, output };
}

/** Runs each machine for this many instructions, and expects the state of the first from them all. Returns the stop. */
export function runAlike(machines, count, bytes) {
  const [first, ...others] = machines.map((machine) => {
    const stop = machine.run(count);
    const { memory, ...rest } = stateOf(machine, bytes);
    return { memory, rest: { stop, ...rest } };
  });
  for (const { memory, rest } of others) {
    expect(rest).toEqual(first.rest);
    expect(memory === first.memory, `memory after ${rest.instructions} instructions`).toBe(true);
  }
  return first.rest.stop;
}
