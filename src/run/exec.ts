import type { Readable } from "node:stream";
import { hex } from "../hex.js";
import { type Elf, readElf, requireMachine } from "../image/elf.js";
import { readsDeviceTree, usesSupervisorInstructions } from "../image/scan.js";
import { Symbols } from "../image/symbols.js";
import type { GdbOptions } from "../sim/gdb/server.js";
import { Machine } from "../sim/machine.js";
import { profileOf } from "../sim/profile.js";
import { runMachine, type SimulateOptions } from "../sim/simulate.js";
import type { MachineSpec } from "../sim/spec.js";
import type { Stop } from "../sim/stop.js";
import { isaOfElf, machineModeVirtSpec, virtSpec } from "../sim/virt.js";
import type { ExecRecord } from "./exec-schema.js";
import type { FirmwareFiles } from "./firmware.js";
import { DEFAULT_TIME_LIMIT_MS, type Ending } from "./observation.js";
import type { Verdict } from "./record.js";
import { hasOurPort, observeStopped, readEvidence, reportingOf } from "./twin-ending.js";
import { judgeEnding } from "./verdict.js";

const MAX_OUTPUT_BYTES = 64 << 20;
const ENDED_BY_GDB: Ending = { kind: "unreported", how: "GDB ended the run" };

export interface ExecOptions
  extends FirmwareFiles,
    Pick<SimulateOptions, "maxInstructions" | "onOutput" | "onCommit" | "onProgress" | "signal" | "profile"> {
  /** The default is 8 s, unless `maxInstructions` or `gdb` is given. */
  readonly timeLimitMs?: number;
  /** For the guest's console. Bytes wait there from the start, so the run repeats exactly; a stream's come when they come. */
  readonly input?: Uint8Array | Readable;
  /** Start halted, and wait for GDB. */
  readonly gdb?: Pick<GdbOptions, "port" | "onListening">;
}

/** One of our own images says how large its RAM is, as `-m` would tell QEMU. */
function withRoomForStack(spec: MachineSpec, elf: Elf): MachineSpec {
  const [start, top = 0] = [Symbols.ramStart, Symbols.stackTop].map((name) => elf.symbol(name)?.address);
  const memory = spec.memory.map((ram) =>
    ram.base === start ? { ...ram, size: Math.max(ram.size, top - start) } : ram,
  );
  return { ...spec, memory };
}

/** The golden twin of a target, given by name or path; with none, the ELF's own ISA on QEMU's virt board. */
export async function specForElf(elf: Elf, target?: string): Promise<MachineSpec> {
  requireMachine(elf, "riscv");
  if (target === undefined) return withRoomForStack(virtSpec(isaOfElf(elf), elf), elf);
  // Loaded on use: the schema library alone takes longer than the rest of a short run.
  const [{ loadTarget }, { machineSpecFor }] = await Promise.all([import("../target/load.js"), import("./twin.js")]);
  return machineSpecFor(loadTarget(target), elf);
}

/** The virt board has supervisor mode here only for an image that uses it, so that older campaigns keep their plans. */
export function campaignSpecFor(elf: Elf, mayHaveSupervisorMode: boolean): MachineSpec {
  requireMachine(elf, "riscv");
  const board = mayHaveSupervisorMode && usesSupervisorInstructions(elf) ? virtSpec : machineModeVirtSpec;
  return withRoomForStack(board(isaOfElf(elf), elf), elf);
}

async function drive(machine: Machine, options: ExecOptions & { timeLimitMs: number }): Promise<Stop | undefined> {
  if (options.gdb) {
    const { serveGdb } = await import("../sim/gdb/server.js");
    const ending = await serveGdb(machine, { ...options, ...options.gdb });
    if (ending.kind === "killed") return undefined;
    if (ending.kind !== "detached") return ending;
  }
  return runMachine(machine, options);
}

/** Runs one ELF on the built-in simulator. */
export async function exec(elf: Elf, spec: MachineSpec, options: ExecOptions = {}): Promise<ExecRecord> {
  const timeLimitMs =
    options.timeLimitMs ?? (options.maxInstructions || options.gdb ? Infinity : DEFAULT_TIME_LIMIT_MS);
  const limits = { timeLimitMs, maxOutputBytes: MAX_OUTPUT_BYTES };
  const machine = new Machine(spec, elf, {
    ...limits,
    profile: options.profile,
    fatalTrapHandler: elf.symbol(Symbols.trapHandler)?.address,
  });
  if (options.payload || options.deviceTree || (!hasOurPort(elf) && readsDeviceTree(elf)))
    (await import("./firmware.js")).prepareFirmware(machine, elf, options);
  if (options.input instanceof Uint8Array) machine.type(options.input);
  else options.input?.on("data", (bytes: Buffer) => machine.type(bytes));
  const stop = await drive(machine, { ...options, timeLimitMs });
  const reporting = reportingOf(elf);
  const { ending, output, hash } = stop
    ? await observeStopped(machine, stop, elf, reporting, limits)
    : { ...(await readEvidence(machine, elf, reporting)), ending: ENDED_BY_GDB };
  const verdict: Verdict =
    ending.kind === "success" ? { status: "pass", reason: null, exitCode: 0 } : judgeEnding(ending, elf);
  return {
    schema: 1,
    ...verdict,
    exitCode: verdict.exitCode ?? null,
    output: output?.toString() ?? "",
    hash: hash === undefined ? undefined : hex(hash, 16),
    instructions: machine.instructions,
    cycles: machine.cycles,
    cycleKind: "modelled",
    profile: options.profile ? profileOf(machine, elf) : undefined,
  };
}

export interface SimulateElfOptions extends ExecOptions {
  /** A name or a path. The default is the ELF's own ISA, on QEMU's virt board. */
  readonly target?: string;
}

/** Runs one ELF on a target's golden twin, as `firstlight exec` does. */
export async function simulateElf(program: string | Elf, options: SimulateElfOptions = {}): Promise<ExecRecord> {
  const elf = typeof program === "string" ? readElf(program) : program;
  return exec(elf, await specForElf(elf, options.target), options);
}
