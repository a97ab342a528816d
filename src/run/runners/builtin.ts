import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { expectationsOf } from "../../image/expectations.js";
import { Symbols } from "../../image/symbols.js";
import { tagOf } from "../../image/tag.js";
import { limiter } from "../../process/limit.js";
import type { Machine } from "../../sim/machine.js";
import { type SimulateOptions, type Simulation, type Stop, simulate } from "../../sim/simulate.js";
import { exitCarriesStatus } from "../../target/board.js";
import type { RiscvTarget } from "../../target/riscv.js";
import type { Observation, RunRequest } from "../observation.js";
import { signatureIn } from "../prebuilt/signature.js";
import { machineSpecFor } from "../twin.js";
import { type ExitProof, hasOurPort, observeStopped } from "../twin-ending.js";

/** Simulations share one thread, so side by side each would use up the other's time limit. */
const oneAtATime = limiter(1);

/** A program with a marker to print, or a status word to write, has not succeeded without it. */
function exitProofOf(
  target: RiscvTarget,
  machine: Machine,
  { mode, isForeign, image, prebuilt }: RunRequest,
): ExitProof {
  const expected = expectationsOf(image.elf);
  if (expected) return expected.channel === "console" && !expected.printsCode ? "either" : "nothing";
  if (mode !== "console") return "nothing";
  // Only our own port writes the same value to the exit after a failure.
  if (prebuilt && !hasOurPort(image.elf as Elf)) return "either";
  if (isForeign && machine.spec.devices.some(({ kind }) => kind === "htif")) return "either";
  if (!exitCarriesStatus(target)) return "nothing";
  return target.marksEnd && !isForeign ? "failure" : "either";
}

const STACK_POINTER = 2;
/** A stack that ran out of the bottom of RAM traps within one frame of it. */
const LARGEST_FRAME_BYTES = 1 << 16;

/** An overflow overwrites data and code, and the trap or hang that follows says nothing of its cause. */
function explainOverflow(machine: Machine, { port, memory }: RiscvTarget, elf: Elf): string | undefined {
  const dataEnd = elf.symbol(Symbols.heapStart)?.address;
  if (dataEnd === undefined || port.link_script) return undefined;
  const sp = Number(machine.readRegister("x", STACK_POINTER));
  if (sp >= dataEnd || sp <= Math.max(0, memory.ram.base - LARGEST_FRAME_BYTES)) return undefined;
  return `sp is ${hex(sp, 8)}, below the end of static data at ${hex(dataEnd, 8)}: the stack seems to have overflowed`;
}

export function twinOptions(request: RunRequest): SimulateOptions {
  const { image, timeLimitMs, maxInstructions, maxOutputBytes, signal } = request;
  // Stopping at the handler shows a trap even when the console is what caused it.
  const fatalTrapHandler = image.elf?.symbol(Symbols.trapHandler)?.address;
  return { timeLimitMs, maxInstructions, maxOutputBytes, signal, fatalTrapHandler };
}

/** Reads what a machine that has stopped was left with. */
export async function observe(machine: Machine, stop: Stop, request: RunRequest): Promise<Observation> {
  const [target, elf] = [request.target as RiscvTarget, request.image.elf as Elf];
  const exitProves = exitProofOf(target, machine, request);
  const reporting = {
    mode: request.mode,
    marksEnd: target.marksEnd || tagOf(elf) !== undefined,
    exitProves,
    dialect: target,
  };
  const seen = await observeStopped(machine, stop, elf, reporting, request);
  const { kind } = seen.ending;
  return {
    ...seen,
    ...(request.prebuilt && { signature: signatureIn(machine, elf) }),
    log: kind === "trap" || kind === "hang" ? explainOverflow(machine, target, elf) : undefined,
    modelledCycles: target.cycles && machine.cycles,
  };
}

export function simulateOnTwin(request: RunRequest): Promise<Simulation> {
  const elf = request.image.elf as Elf;
  const spec = machineSpecFor(request.target, elf);
  return oneAtATime(() => simulate(spec, elf, twinOptions(request)));
}

export async function runOnBuiltin(request: RunRequest): Promise<Observation> {
  const { machine, stop } = await simulateOnTwin(request);
  return observe(machine, stop, request);
}
