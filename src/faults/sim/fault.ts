// One fault, and what it does to a machine.
import { hex } from "../../hex.js";
import type { Machine } from "../../sim/machine.js";
import type { Accesses } from "./accesses.js";
import { FLOAT_CELLS } from "./cells.js";
import { type CoreSite, isInMemory, type Site } from "./sites.js";

export interface Fault {
  readonly id: number;
  readonly site: Site;
  /** Of the byte, for a fault in memory; otherwise 0. */
  readonly address: number;
  readonly bit: number;
  readonly burst: number;
  readonly time: number;
  readonly weight: number;
}

/** The cell of a register that only instructions use. Traps and interrupts use the CSRs unseen, so those have none. */
export function cellOfRegister({ kind, number }: CoreSite): number | undefined {
  return kind === "register" ? number : kind === "float" ? FLOAT_CELLS + number : undefined;
}

export const bytesOfBurst = (bit: number, burst: number): number => Math.ceil((bit + burst) / 8);

/** The one cell that a fault changes, if there is one. */
export function cellOfFault({ site, address, bit, burst }: Fault, { cells }: Accesses): number | undefined {
  if (!isInMemory(site)) return cellOfRegister(site);
  return bytesOfBurst(bit, burst) === 1 ? cells.at(address) : undefined;
}

/** Whether nothing comes to depend on any flipped bit. */
export function isDead({ site, address, bit, burst, time }: Fault, accesses: Accesses): boolean {
  if (!isInMemory(site)) {
    const cell = cellOfRegister(site);
    return cell !== undefined && accesses.isDead(cell, time);
  }
  for (let byte = 0; byte < bytesOfBurst(bit, burst); byte++)
    if (!accesses.isByteDead(address + byte, time)) return false;
  return true;
}

export interface Change {
  readonly before: string;
  readonly after: string;
}

function changeMemory(machine: Machine, { site, address, bit, burst }: Fault, mask: bigint, write: boolean): Change {
  let length = bytesOfBurst(bit, burst);
  while (!machine.isMemory(address, length)) length--;
  const old = machine.readMemory(address, length);
  const flipped = old.map((byte, index) => byte ^ Number((mask >> BigInt(8 * index)) & 0xffn));
  if (write && site.kind === "code") machine.injector().guardCode(address, length);
  if (write) machine.writeMemory(address, flipped);
  const text = (bytes: Uint8Array): string => `0x${Buffer.from(bytes).reverse().toString("hex")}`;
  return { before: text(old), after: text(flipped) };
}

function skip(machine: Machine): Change {
  const { pc, spec } = machine;
  const at = machine.codeAddress(Number(pc));
  const isFull = !machine.isMemory(at, 1) || ((machine.readMemory(at, 1)[0] as number) & 3) === 3;
  machine.injector().retireNothing();
  machine.pc = pc + (isFull ? 4n : 2n);
  return { before: hex(pc, spec.isa.xlen / 4), after: hex(machine.pc, spec.isa.xlen / 4) };
}

/** Makes the fault, on a machine that is at its moment. For a dead one, `write` may be false. */
export function strike(machine: Machine, fault: Fault, write = true): Change {
  const { site, bit, burst } = fault;
  const mask = ((1n << BigInt(burst)) - 1n) << BigInt(bit);
  if (isInMemory(site)) return changeMemory(machine, fault, mask, write);
  const { kind, number, width } = site;
  const change = (before: bigint, after = before ^ mask): Change => ({
    before: hex(before, width / 4),
    after: hex(after, width / 4),
  });
  if (kind === "skip") return skip(machine);
  if (kind === "pc") {
    const { pc } = machine;
    machine.pc = pc ^ mask;
    return change(pc);
  }
  if (kind === "csr") {
    const before = machine.readCsr(number) as bigint;
    machine.writeCsr(number, before ^ mask);
    return change(before, machine.readCsr(number));
  }
  const file = kind === "float" ? "f" : "x";
  const before = BigInt.asUintN(width, machine.readRegister(file, number));
  if (write) machine.writeRegister(file, number, before ^ mask);
  return change(before);
}
