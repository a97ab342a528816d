// Runs somebody else's ELF on the twin first, to learn what it needs and how it says that it has ended.
import type { Elf } from "../../image/elf.js";
import { Cause, Csr } from "../../isa/csrs.js";
import { effectsOf } from "../../isa/effects.js";
import type { Commit } from "../../sim/commit.js";
import type { Machine } from "../../sim/machine.js";
import { simulate } from "../../sim/simulate.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { Stop } from "../../sim/stop.js";
import type { RiscvTarget } from "../../target/riscv.js";
import type { Observation, RunRequest } from "../observation.js";
import { observe, simulateOnTwin } from "../runners/builtin.js";
import type { LastAct } from "./endings.js";
import type { LastTrap } from "./fit.js";

/** HTIF takes a request a few instructions after the store. */
const LAST_STEPS = 64;

export interface Rehearsal {
  readonly observation: Observation;
  readonly lastTrap: LastTrap | undefined;
  /** Undefined if it never said how it ended. */
  lastAct(): Promise<(LastAct & { readonly needsHost: boolean }) | undefined>;
}

function lastTrapOf(machine: Machine, stop: Stop): LastTrap | undefined {
  const [cause, pc] = [Csr.mcause, Csr.mepc].map((number) => machine.readCsr(number));
  const trap = stop.kind === "trap" ? stop.trap : cause && pc !== undefined ? { cause, pc } : undefined;
  if (!trap) return undefined;
  const at = machine.physicalAddress(trap.pc, "execute") ?? Number(trap.pc);
  const start = machine.codeAddress(at);
  const halfAt = (address: number) =>
    machine.isMemory(address, 2) ? Buffer.from(machine.readMemory(address, 2)).readUInt16LE() : undefined;
  const low = Number(trap.cause) === Cause.illegalInstruction ? halfAt(start) : undefined;
  const bits = low !== undefined && (low & 3) === 3 ? low + 0x10000 * (halfAt(start + 2) ?? 0) : low;
  return { cause: Number(trap.cause), pc: Number(trap.pc), bits };
}

function actOf({ pc, store, decoded, stop }: Commit, elf: Elf, { exit }: RiscvTarget): LastAct | undefined {
  if (stop?.kind === "exit" && !store && decoded?.base.name === "ebreak")
    return { kind: "semihosting", pc: Number(pc) };
  const from = decoded && effectsOf(decoded).accesses[0]?.from;
  if (!store || !decoded || from?.file !== "x") return undefined;
  const address = Number(store.address);
  const isExit = "address" in exit && address === exit.address;
  if (!isExit && (address !== elf.symbol("tohost")?.address || !(store.value & 1n))) return undefined;
  const operands = { source: from.index, base: decoded.rs1, offset: decoded.imm };
  return { kind: isExit ? "exit" : "htif", pc: Number(pc), ...operands, address, bytes: store.bytes };
}

/** The twin serves HTIF and semihosting for any such program. A bench serves only what its target file names. */
function asDescribed(spec: MachineSpec, { console, exit }: RiscvTarget): MachineSpec {
  const names = (kind: string): boolean => console.kind === kind || exit.kind === kind;
  return {
    ...spec,
    semihosting: names("semihosting"),
    devices: spec.devices.filter(({ kind }) => kind !== "htif" || names("htif")),
  };
}

async function findLastAct(ended: Machine, elf: Elf, target: RiscvTarget, signal: AbortSignal | undefined) {
  const runTo = async (spec: MachineSpec, maxInstructions: number) =>
    (await simulate(spec, elf, { maxInstructions, signal })).machine;
  const replay = await runTo(ended.spec, Math.max(0, ended.instructions - LAST_STEPS));
  let last: { act: LastAct; instructions: number; printed: number } | undefined;
  for (let steps = 0, isOver = false; !isOver && steps < 4 * LAST_STEPS; steps++) {
    const before = { instructions: replay.instructions, printed: replay.outputLength };
    const commit = replay.step();
    const act = actOf(commit, elf, target);
    if (act) last = { act, ...before };
    isOver = commit.stop !== undefined;
  }
  // With paging on, the store's address may not be the symbol's.
  if (!last) return undefined;
  const alone = await runTo(asDescribed(ended.spec, target), last.instructions);
  return { ...last.act, needsHost: Number(alone.pc) !== last.act.pc || alone.outputLength !== last.printed };
}

/** `request` is for the twin. */
export async function rehearse(request: RunRequest): Promise<Rehearsal> {
  const { machine, stop } = await simulateOnTwin(request);
  const [elf, target] = [request.image.elf as Elf, request.target as RiscvTarget];
  return {
    observation: await observe(machine, stop, request),
    lastTrap: lastTrapOf(machine, stop),
    lastAct: async () => (stop.kind === "exit" ? findLastAct(machine, elf, target, request.signal) : undefined),
  };
}
