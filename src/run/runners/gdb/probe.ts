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

function breakpointBytes({ machine, flags }: Elf): number {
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

/** Returns the stop reply, and the ending if it was we who stopped the core. */
function runUntilStopped({ client }: RemoteCore, request: RunRequest): Promise<{ stop: string; late?: Ending }> {
  return Deadline.during(request, async (deadline) => {
    client.send("c");
    for (;;) {
      const stop = await client.nextStop(POLL_MS);
      if (stop !== undefined) return { stop };
      const late = deadline.check();
      if (!late) continue;
      client.interrupt();
      const halted = await client.nextStop();
      if (halted === undefined) throw new StubError("could not halt a program that had run out of time");
      return { stop: halted, late };
    }
  });
}

export async function runToEnd(core: RemoteCore, request: RunRequest, pcRegister?: number): Promise<Observation> {
  const elf = request.image.elf as Elf;
  const [success, failure] = [Symbols.successSpin, Symbols.failureSpin].map((name) => symbolAddress(elf, name));
  const removals: string[] = [];
  for (const address of [success, failure]) {
    if (address !== undefined) removals.push(await core.breakAt(address, breakpointBytes(elf)));
  }
  const { stop, late } = await runUntilStopped(core, request);
  if (/^[WX]/.test(stop)) throw new StubError(`reported that the target had gone (${stop.slice(0, 3)})`);
  if (!/^[ST]/.test(stop)) throw new StubError(`could not start the program (${stop.slice(0, 40) || "not supported"})`);
  for (const removal of removals) await core.client.ask(removal);

  const pc = pcRegister === undefined ? undefined : await core.readRegister(pcRegister);
  const mode = request.mode as Exclude<OutputMode, "console">;
  const { ending, ...seen } = await readProbe(elf, mode, (address, length) => core.read(address, length));
  // A stray store can write any status, so a success must also have arrived where successes do.
  if (ending && (ending.kind !== "success" || pc === undefined || Number(pc) === success)) return { ...seen, ending };
  if (late?.kind === "hang") return { ...seen, ending: { ...late, pc } };
  const where = pc === undefined ? "" : ` at pc ${hex(pc, 8)}`;
  const how = `the core halted${where} with signal ${Number.parseInt(stop.slice(1, 3), 16)}`;
  return { ...seen, ending: { kind: "unreported", how } };
}
