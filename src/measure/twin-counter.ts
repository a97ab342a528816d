// Runs an image on the twin with another timer: one that counts only some instructions, or that it cannot disturb.
import type { Elf } from "../image/elf.js";
import type { Observation, RunRequest } from "../run/observation.js";
import { observe, twinOptions } from "../run/runners/builtin.js";
import { machineSpecFor } from "../run/twin.js";
import { Machine } from "../sim/machine.js";
import { runMachine, simulate } from "../sim/simulate.js";
import type { RiscvTarget } from "../target/riscv.js";
import { Unmeasured } from "./reading.js";

/** Whether the instruction at an address counts. */
export type Counted = (pc: number, elf: Elf) => boolean;

const REGISTERS = { returnAddress: 1, result: 10, resultHigh: 11 };
/** Each read stops the twin, and sums its profile. */
const MOST_READS = 5000;

function countSoFar(machine: Machine, elf: Elf, counted: Counted): number {
  return (machine.profile ?? []).reduce((total, { pc, count }) => total + (counted(pc, elf) ? count : 0), 0);
}

export async function runWithProtectedTimer(request: RunRequest): Promise<Observation> {
  const [target, elf] = [request.target as RiscvTarget, request.image.elf as Elf];
  const protectedTimer = target.timer.kind === "csr" ? "mcycle" : "mtime";
  const { machine, stop } = await simulate(
    { ...machineSpecFor(target, elf), protectedTimer },
    elf,
    twinOptions(request),
  );
  return observe(machine, stop, request);
}

/** Throws `Unmeasured` if the image cannot be counted so. */
export async function runCounting(request: RunRequest, counted: Counted): Promise<Observation> {
  const elf = request.image.elf as Elf;
  const timer = elf.symbol("libtarg_ticks");
  if (!timer) throw new Unmeasured("refused", "its reads of the timer were inlined");
  const options = { ...twinOptions(request), profile: true };
  const machine = new Machine(machineSpecFor(request.target, elf), elf, options);
  machine.setDebugStops([timer.address]);
  for (let reads = 0; reads < MOST_READS; reads++) {
    const stop = await runMachine(machine, options);
    if (stop.kind !== "breakpoint") return observe(machine, stop, request);
    // A count that stood still would be taken for a broken timer. The harness subtracts this tick as overhead.
    const count = BigInt(countSoFar(machine, elf, counted) + reads);
    machine.writeRegister("x", REGISTERS.result, count);
    if (elf.bits === 32) machine.writeRegister("x", REGISTERS.resultHigh, count >> 32n);
    machine.pc = machine.readRegister("x", REGISTERS.returnAddress);
  }
  throw new Unmeasured("refused", "it reads the timer too often to be counted");
}
