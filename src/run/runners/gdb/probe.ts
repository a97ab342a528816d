// Runs a program that has no I/O to its success or failure address, and reads its result out of memory.

import type { OutputMode } from "../../../build/platform.js";
import { hex } from "../../../hex.js";
import type { Elf } from "../../../image/elf.js";
import { Symbols } from "../../../image/symbols.js";
import { readProbe, symbolAddress } from "../../evidence.js";
import type { Ending, Observation, RunRequest } from "../../observation.js";
import { Deadline, POLL_MS } from "../deadline.js";
import { StubError } from "./client.js";
import type { RemoteCore } from "./core.js";

/** GDB's number for the program counter. */
export const PC_REGISTERS: Record<string, number | undefined> = { riscv: 32, arm: 15, avr: 34 };

const EF_RISCV_RVC = 1;

export function breakpointBytes({ machine, flags }: Elf): number {
  return machine === "arm" || machine === "avr" || (machine === "riscv" && flags & EF_RISCV_RVC) ? 2 : 4;
}

/** A board's RAM still holds the last run's result, which a program that never ran must not be given. */
export async function forgetLastResult(core: RemoteCore, elf: Elf): Promise<void> {
  const bufferBytes =
    (symbolAddress(elf, Symbols.outputBufferEnd) ?? 0) - (symbolAddress(elf, Symbols.outputBuffer) ?? 0);
  const sizes = { __exitstatus: 4, __hashval: 8, __outbuf_length: 4, __outbuf: bufferBytes };
  for (const [name, size] of Object.entries(sizes)) {
    const address = symbolAddress(elf, name);
    if (address !== undefined) await core.write(address, Buffer.alloc(size));
  }
}

/** Without breakpoints, the core is halted this often to see whether the program has ended. */
const LOOK_EVERY_MS = 200;
/** How often a run goes on from a halt at a fault handler. */
const MOST_CAUGHT_FAULTS = 100;
const FAULT_HANDLERS = [
  Symbols.trapHandler,
  ...["HardFault", "MemManage", "BusFault", "UsageFault", "SecureFault"].map((name) => `${name}_Handler`),
];

interface Halt {
  /** The stop reply. */
  readonly stop: string;
  readonly pc: bigint | undefined;
  /** The ending, if the program ran out of time. */
  readonly late?: Ending;
}

export function checkStop(stop: string | undefined): string {
  if (stop === undefined) throw new StubError("could not halt the program");
  if (/^[WX]/.test(stop)) throw new StubError(`reported that the target had gone (${stop.slice(0, 3)})`);
  if (!/^[ST]/.test(stop)) throw new StubError(`could not start the program (${stop.slice(0, 40) || "not supported"})`);
  return stop;
}

/** `ends` are the addresses at which the program spins, for a stub that could not put breakpoints there. */
function runUntilHalted(core: RemoteCore, request: RunRequest, pcRegister?: number, ends?: number[]): Promise<Halt> {
  const { client } = core;
  const elf = request.image.elf as Elf;
  const handlers = FAULT_HANDLERS.map((name) => symbolAddress(elf, name));
  return Deadline.during(request, async (deadline) => {
    for (let caught = 0; ; ) {
      client.send("c");
      let stop: string | undefined;
      let late: Ending | undefined;
      do {
        stop = await client.nextStop(ends ? LOOK_EVERY_MS : POLL_MS);
        late = stop === undefined ? deadline.check() : undefined;
      } while (stop === undefined && !late && !ends);
      const isOurHalt = stop === undefined;
      if (isOurHalt) client.interrupt();
      stop = checkStop(stop ?? (await client.nextStop()));
      const pc = pcRegister === undefined ? undefined : await core.registers.read(pcRegister);
      if (isOurHalt && !late && pc === undefined) throw new StubError("can neither set breakpoints nor read the pc");
      // pyOCD halts at a fault's handler, which has yet to record the cause.
      const goesOn = isOurHalt
        ? !ends?.includes(Number(pc))
        : handlers.includes(Number(pc)) && caught++ < MOST_CAUGHT_FAULTS;
      if (late || !goesOn) return { stop, pc, late };
    }
  });
}

export async function runToEnd(core: RemoteCore, request: RunRequest, pcRegister?: number): Promise<Observation> {
  const elf = request.image.elf as Elf;
  const [success, failure] = [Symbols.successSpin, Symbols.failureSpin].map((name) => symbolAddress(elf, name));
  const ends = [success, failure].filter((address) => address !== undefined);
  const removals: (string | undefined)[] = [];
  for (const address of ends) removals.push(await core.breakAt(address, breakpointBytes(elf)));
  const unwatched = removals.includes(undefined) ? ends : undefined;
  const { stop, pc, late } = await runUntilHalted(core, request, pcRegister, unwatched);
  for (const removal of removals) if (removal) await core.client.ask(removal);

  const mode = request.mode as Exclude<OutputMode, "console">;
  const { ending, ...seen } = await readProbe(elf, mode, (address, length) => core.read(address, length));
  // A stray store can write any status, so a success must also have arrived where successes do.
  if (ending && (ending.kind !== "success" || pc === undefined || Number(pc) === success)) return { ...seen, ending };
  if (late?.kind === "hang") return { ...seen, ending: { ...late, pc } };
  const where = pc === undefined ? "" : ` at pc ${hex(pc, 8)}`;
  const how = `the core halted${where} with signal ${Number.parseInt(stop.slice(1, 3), 16)}`;
  return { ...seen, ending: { kind: "unreported", how } };
}
