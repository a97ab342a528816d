import { UsageError } from "../../../errors.js";
import { hex } from "../../../hex.js";
import { type Elf, loadedPieces } from "../../../image/elf.js";
import { Symbols } from "../../../image/symbols.js";
import type { GdbRunner } from "../../../target/runner.js";
import { symbolAddress } from "../../evidence.js";
import type { Observation, RunRequest } from "../../observation.js";
import { observeInFolder } from "../folder.js";
import type { OutsideTarget } from "../outside.js";
import { GRACE_MS, Tool } from "../tool.js";
import { takeTurn } from "../turns.js";
import { StubError } from "./client.js";
import type { RemoteCore } from "./core.js";
import { load } from "./load.js";
import { withFreePort } from "./port.js";
import { runPrebuiltToEnd } from "./prebuilt.js";
import { forgetLastResult, PC_REGISTERS, runToEnd } from "./probe.js";
import { observeThroughStub } from "./session.js";

/** A stub that was never there is a mistake in the request. One that goes away is a verdict, and loses no results. */
const reached = new WeakSet<GdbRunner>();

/** GDB's number for a Cortex-M's xPSR, where the stub describes no registers. */
const XPSR_REGISTER = 25;
const SP_REGISTER = 13;
const THUMB_BIT = 1n << 24n;
/** The state of an `it` block that the core may have been halted in. */
const IT_BITS = 0x0600_fc00n;

/** A Cortex-M that was reset with no vector table has its Thumb bit clear, and faults on any instruction. */
async function enterThumbState({ registers }: RemoteCore): Promise<void> {
  const number = registers.numberOf("xpsr", "cpsr") ?? XPSR_REGISTER;
  const present = await registers.read(number);
  if (present === undefined) return;
  const wanted = (present & ~IT_BITS) | THUMB_BIT;
  if (wanted !== present) await registers.write(number, wanted, "set the Thumb bit");
}

/** Somebody else's start-up code counts on reset to have loaded sp from the first word of its vector table. */
async function setFirstStack({ registers }: RemoteCore, elf: Elf): Promise<void> {
  const [first] = loadedPieces(elf).sort((a, b) => a.address - b.address);
  const vectors = Buffer.from(first?.bytes.subarray(0, 8) ?? []);
  if (vectors.length < 8 || (vectors.readUInt32LE(4) ^ elf.entry) > 1) return;
  await registers.write(
    registers.numberOf("sp") ?? SP_REGISTER,
    BigInt(vectors.readUInt32LE(0)),
    "set the stack pointer",
  );
}

async function loadAndRun(core: RemoteCore, request: RunRequest, runner: GdbRunner): Promise<Observation> {
  reached.add(runner);
  const elf = request.image.elf as Elf;
  const pcRegister = runner.pc_register ?? core.registers.numberOf("pc") ?? PC_REGISTERS[elf.machine];
  if (pcRegister === undefined) {
    throw new UsageError(`GDB's number for the program counter of ${elf.machine} is unknown. Set runner.pc_register.`);
  }
  const warnings: (string | undefined)[] = [];
  for (const command of runner.monitor_before_load) warnings.push(await core.monitor(command));
  await forgetLastResult(core, elf);
  warnings.push(await load(core, elf, 1000 * runner.flash_seconds));
  for (const command of runner.monitor_after_load) warnings.push(await core.monitor(command));
  if (elf.machine === "arm") await enterThumbState(core);
  if (elf.machine === "arm" && request.prebuilt) await setFirstStack(core, elf);
  const entry = BigInt(
    request.prebuilt ? elf.entry - (elf.entry % 2) : (symbolAddress(elf, Symbols.entry) ?? elf.entry),
  );
  await core.registers.write(pcRegister, entry, "set the program counter");
  const pc = (await core.registers.read(pcRegister)) ?? entry;
  // On Arm the low bit only says that the code is Thumb, and a wider register may extend the sign.
  if (BigInt.asUintN(elf.bits, pc ^ entry) > 1n)
    throw new StubError(`left the program counter at ${hex(pc, 8)} when told to set it to ${hex(entry, 8)}`);
  return {
    ...(await (request.prebuilt ? runPrebuiltToEnd : runToEnd)(core, request, pcRegister)),
    setupFault: warnings.find(Boolean),
  };
}

async function runAt(port: number, request: RunRequest, folder: string): Promise<Observation> {
  const target = request.target as OutsideTarget<GdbRunner>;
  const { runner } = target;
  const { host } = runner;
  const server =
    runner.server && (await Tool.start("server", runner.server, { target, image: request.image, folder, port }));
  const onUnreachable = (): void => {
    if (server || reached.has(runner)) return;
    throw new UsageError(`No GDB stub listens at ${host}:${port}. Start it, or give its command as runner.server.`);
  };
  try {
    return await observeThroughStub(request, { host, port, server, onUnreachable }, (core) =>
      loadAndRun(core, request, runner),
    );
  } finally {
    await server?.process.stop(GRACE_MS);
  }
}

/** A board behind OpenOCD or pyOCD, or a simulator with a GDB stub. */
export function runOverGdb(request: RunRequest): Promise<Observation> {
  const { host, port, server, jobs } = request.target.runner as GdbRunner;
  return takeTurn(`${host}:${port ?? server}`, jobs, () => {
    request.signal?.throwIfAborted();
    return observeInFolder(request, (folder) =>
      port === undefined ? withFreePort((free) => runAt(free, request, folder)) : runAt(port, request, folder),
    );
  });
}
