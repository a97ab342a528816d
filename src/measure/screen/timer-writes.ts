// Finds the instructions of a program's own code that write the timer's count, or its controls.
import { basename } from "node:path";
import { hex } from "../../hex.js";
import { sourceLines } from "../../image/dwarf-lines.js";
import type { Elf } from "../../image/elf.js";
import { Csr, csrName } from "../../isa/csrs.js";
import type { BareTarget } from "../../target/load.js";
import { counterOf } from "../../target/timer.js";
import { avrSteps } from "./avr-steps.js";
import { riscvSteps } from "./riscv-steps.js";
import type { Step } from "./steps.js";
import { thumbSteps } from "./thumb-steps.js";

export interface TimerWrite {
  readonly address: number;
  readonly harmless: readonly number[];
  /** The register that it writes, and the function. */
  readonly what: string;
  readonly where: string;
}

const COUNTER_CSRS: readonly number[] = [Csr.mcycle, Csr.mcycleh, Csr.mcountinhibit];
const HARNESS_FUNCTION = /^(bench_(?!main)|libtarg_|workload_(main|split)$|_)/;
const SHIPPED_PORT = /(^|[\\/])guest[\\/](ports|bench)[\\/]/;
const LARGEST_DEVICE_BYTES = 4096;
/** How many calls deep a constant argument is followed. */
const MOST_DEPTH = 2;

/** Where a driver's handle may keep the address of its device. */
const HANDLE_OFFSETS = [0, 4, 8, 12];

/** A device's registers lie together, and the target file names only some: not the one that stops it, for example. */
function timerAddresses(target: BareTarget): (address: number) => boolean {
  const { address, bits, setup, latch, overflow, coarse } = counterOf(target);
  if (address === undefined) return () => false;
  const counts = [address, coarse?.address ?? address].flatMap((start) => [start, start + Math.ceil(bits / 8) - 1]);
  const named = [...counts, ...[...setup, ...(overflow?.restart ?? [])].map((write) => write.address)];
  const [low, high] = [Math.min(...named), Math.max(...named)];
  const isOneDevice = target.arch !== "avr" && high - low < LARGEST_DEVICE_BYTES;
  const isCount = (at: number): boolean => at >= address && at < address + bits / 8;
  return (at) => at !== latch?.address && (isOneDevice ? at >= low && at <= high : named.includes(at) || isCount(at));
}

function stepsOf(elf: Elf, target: BareTarget): Step[] {
  if (target.arch === "riscv") return riscvSteps(elf, target.isa);
  return target.arch === "arm" ? thumbSteps(elf) : target.arch === "avr" ? avrSteps(elf) : [];
}

type Known = Map<number, number>;

function addressOf({ base, upperBase, offset }: NonNullable<Step["stores"]>, known: Known): number {
  const held = (register: number | undefined): number =>
    register === undefined ? 0 : (known.get(register) ?? Number.NaN);
  const address = held(base) + 0x100 * held(upperBase) + offset;
  return Number.isNaN(address) ? address : address >>> 0;
}

/** What the image starts with. A program seldom changes a pointer to a device. */
function initialValue({ sections }: Elf, address: number, bytes: number): number | undefined {
  const section = sections.find(
    (each) => each.allocated && address >= each.address && address + bytes <= each.address + each.bytes.length,
  );
  const held = section?.bytes.subarray(address - section.address, address - section.address + bytes);
  return held?.reduceRight((value, byte) => 0x100 * value + byte, 0);
}

function advance({ sets, loads, spoils = [] }: Step, known: Known, elf: Elf): void {
  if (loads) {
    const value = initialValue(elf, addressOf(loads, known), loads.bytes);
    if (value === undefined) known.delete(loads.to);
    else known.set(loads.to, value);
    return;
  }
  const from = sets?.isUpperHalf ? known.get(sets.to) : sets?.from === undefined ? 0 : known.get(sets.from);
  for (const register of [...spoils, ...(sets ? [sets.to] : [])]) known.delete(register);
  if (!sets || from === undefined) return;
  known.set(sets.to, sets.isUpperHalf ? (from & 0xffff) + 0x1_0000 * sets.offset : from + sets.offset);
}

/** The port starts the timer. A line table may give its path from any folder, or be missing. */
function isPortCode(name: string, path: string | undefined, { port }: BareTarget): boolean {
  if (path === undefined || name.startsWith("libtarg_")) return HARNESS_FUNCTION.test(name);
  const ownFiles = [port.hooks, port.startup].flatMap((file) => (file ? basename(file) : []));
  return SHIPPED_PORT.test(path) || ownFiles.includes(basename(path));
}

/** It follows constants and initial data down each function in the order of its code, and into the functions that they are passed to. */
export function timerWritesIn(elf: Elf, target: BareTarget): TimerWrite[] {
  const functions = new Map<number | undefined, Step[]>();
  for (const step of stepsOf(elf, target)) {
    const start = elf.functionAt(step.address)?.address;
    functions.get(start)?.push(step) ?? functions.set(start, [step]);
  }
  const isTimer = timerAddresses(target);
  const leadsToTimer = (value: number): boolean =>
    isTimer(value >>> 0) ||
    HANDLE_OFFSETS.some((at) => isTimer(initialValue(elf, (value >>> 0) + at, 4) ?? Number.NaN));
  const found = new Map<Step, string>();
  function follow(start: number | undefined, known: Known, depth: number): void {
    for (const step of functions.get(start) ?? []) {
      const { stores, writesCsr = -1, calls } = step;
      if (stores && isTimer(addressOf(stores, known)))
        found.set(step, `its register at ${hex(addressOf(stores, known))}`);
      if (target.timer.kind === "csr" && COUNTER_CSRS.includes(writesCsr)) found.set(step, csrName(writesCsr));
      if (calls !== undefined && calls !== start && depth < MOST_DEPTH && [...known.values()].some(leadsToTimer))
        follow(calls, new Map(known), depth + 1);
      advance(step, known, elf);
    }
  }
  for (const start of functions.keys()) follow(start, new Map(), 0);
  const lineAt = found.size > 0 ? sourceLines(elf) : undefined;
  return [...found].flatMap(([{ address, harmless = [] }, what]) => {
    const where = elf.functionAt(address)?.name ?? "";
    return isPortCode(where, lineAt?.(address)?.path, target) ? [] : { address, harmless, what, where };
  });
}
