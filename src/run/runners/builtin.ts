import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { Symbols } from "../../image/symbols.js";
import { limiter } from "../../process/limit.js";
import type { Machine } from "../../sim/machine.js";
import { type SimulateOptions, type Stop, simulate } from "../../sim/simulate.js";
import { exitCarriesStatus } from "../../target/board.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { readConsole, readProbe } from "../evidence.js";
import { type Ending, exitedWith, type Observation, type RunRequest, stoppedEnding } from "../observation.js";
import { machineSpecFor } from "../twin.js";

/** Simulations share one thread, so side by side each would use up the other's time limit. */
const oneAtATime = limiter(1);

function endingOf(machine: Machine, stop: Stop, target: RiscvTarget, request: RunRequest): Ending {
  if (stop.kind !== "exit") return stoppedEnding(stop, machine, request);
  // A program with a marker to print, or a status word to write, has not ended properly without it.
  if (request.mode === "console" && exitCarriesStatus(target) && (stop.code !== 0 || !target.marksEnd)) {
    return exitedWith(stop.code);
  }
  return { kind: "unreported", how: "the exit was taken" };
}

const STACK_POINTER = 2;
/** A stack that ran out of the bottom of RAM traps within one frame of it. */
const LARGEST_FRAME_BYTES = 1 << 16;

/** An overflow wrecks data and code, and the trap or hang that follows says nothing of its cause. */
function explainOverflow(machine: Machine, { port, memory }: RiscvTarget, elf: Elf): string | undefined {
  const dataEnd = elf.symbol(Symbols.heapStart)?.address;
  if (dataEnd === undefined || port.link_script) return undefined;
  const sp = Number(machine.readRegister("x", STACK_POINTER));
  if (sp >= dataEnd || sp <= Math.max(0, memory.ram.base - LARGEST_FRAME_BYTES)) return undefined;
  return `sp is ${hex(sp, 8)}, below the end of static data at ${hex(dataEnd, 8)}: the stack seems to have overflowed`;
}

export function twinOptions({ image, timeLimitMs, maxOutputBytes, signal }: RunRequest): SimulateOptions {
  // Stopping at the handler shows a trap even when the console is what caused it.
  return { timeLimitMs, maxOutputBytes, signal, fatalTrapHandler: image.elf?.symbol(Symbols.trapHandler)?.address };
}

/** Reads what a machine that has stopped was left with. */
export async function observe(machine: Machine, stop: Stop, request: RunRequest): Promise<Observation> {
  const [target, elf] = [request.target as RiscvTarget, request.image.elf as Elf];
  const seen =
    request.mode === "console"
      ? readConsole(Buffer.from(machine.output()), target.marksEnd, target)
      : await readProbe(elf, request.mode, (address, length) => machine.readMemory(address, length));
  const ending = seen.ending ?? endingOf(machine, stop, target, request);
  return {
    ...seen,
    ending,
    log: ending.kind === "trap" || ending.kind === "hang" ? explainOverflow(machine, target, elf) : undefined,
    instructions: machine.instructions,
    modelledCycles: target.cycles && machine.cycles,
  };
}

export async function runOnBuiltin(request: RunRequest): Promise<Observation> {
  const elf = request.image.elf as Elf;
  const spec = machineSpecFor(request.target, elf);
  const { machine, stop } = await oneAtATime(() => simulate(spec, elf, twinOptions(request)));
  return observe(machine, stop, request);
}
