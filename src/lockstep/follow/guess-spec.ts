// A twin for an ELF that comes with no target: memory where the program has it, and devices everywhere else.

import type { Elf } from "../../image/elf.js";
import { harvardRamOf } from "../../image/harvard.js";
import { hasSystemInstruction } from "../../image/scan.js";
import { Symbols } from "../../image/symbols.js";
import { effectsOf } from "../../isa/effects.js";
import { withExtensions } from "../../isa/isa.js";
import { Machine } from "../../sim/machine.js";
import type { MachineSpec, MemoryRegion } from "../../sim/spec.js";
import { isaOfElf, virtSpec } from "../../sim/virt.js";
import type { TraceFormat } from "../trace/format.js";

type Span = readonly [start: number, end: number];

const MEGABYTE = 2 ** 20;
/** Segments this close are in one memory, and so is a stack this far above the data. */
const [SEGMENT_GAP, STACK_GAP] = [MEGABYTE / 16, 16 * MEGABYTE];
/** The depth that a stack gets in a memory of its own. */
const LONE_STACK = MEGABYTE / 4;
const START_UP_INSTRUCTIONS = 5000;
const STACK_TOP = /^_*(stack_?(top|start|end)|estack|stack|sp|heap_end)$/i;
const SP = 2;

function toRegions(spans: readonly Span[]): MemoryRegion[] {
  const joined: [number, number][] = [];
  for (const [start, end] of spans.filter(([, end]) => Number.isSafeInteger(end)).toSorted((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1] + SEGMENT_GAP) last[1] = Math.max(last[1], end);
    else joined.push([start - (start % 8), end]);
  }
  return joined.map(([base, end]) => ({ base, size: Math.ceil((end - base) / 8) * 8, writable: true }));
}

/** Where sp points when the program first stores through it. */
function firstStackPointer(spec: MachineSpec, elf: Elf): number[] {
  const machine = new Machine(spec, elf, { openBus: true, ownInterrupts: false });
  let highest = 0;
  for (let step = 0; step < START_UP_INSTRUCTIONS; step++) {
    const { decoded, store, stop } = machine.step();
    // `auipc` and `lui` leave half an address, which may be above the top.
    if (!decoded?.base.syntax.includes("upper") || highest === 0)
      highest = Math.max(highest, Number(machine.readRegister("x", SP)));
    if (stop || (store && decoded && effectsOf(decoded).accesses[0]?.base === SP)) break;
  }
  return highest > 0 && Number.isSafeInteger(highest) ? [highest] : [];
}

function withStack(spans: readonly Span[], top: number, elf: Elf): Span {
  const heap = elf.symbol(Symbols.heapStart)?.address;
  const below = Math.max(...spans.filter(([start]) => start <= top).map(([, end]) => Math.min(end, top)));
  if (heap !== undefined && heap <= top) return [heap, top];
  return [top - below <= STACK_GAP ? below : Math.max(0, top - LONE_STACK), top];
}

/** Whether any instruction names pmpcfg0 to pmpcfg15. Without that, a twin with PMP would forbid user mode everything. */
const configuresPmp = (elf: Elf): boolean => hasSystemInstruction(elf, (bits) => bits >>> 24 === 0x3a);

export function guessSpec(elf: Elf, format: TraceFormat): MachineSpec {
  const virt = virtSpec(withExtensions(isaOfElf(elf), ["svnapot", "svpbmt"]), elf);
  const [ram] = virt.memory as [MemoryRegion];
  const onVirt = elf.entry >= ram.base && elf.entry < ram.base + ram.size;
  const spans = elf.segments.flatMap(({ address, virtualAddress, memorySize }): Span[] => [
    [address, address + memorySize],
    [virtualAddress, virtualAddress + memorySize],
  ]);
  if (onVirt) spans.push([ram.base, ram.base + ram.size]);
  const { devices: known = [], ...core } = format.core?.(elf) ?? {};
  const spec = {
    ...virt,
    ...core,
    memory: toRegions(spans),
    devices: [...known, ...virt.devices.filter(({ kind }) => kind === "htif" || (onVirt && kind === "finisher"))],
    pmpEntries: configuresPmp(elf) ? virt.pmpEntries : 0,
  };
  const dataMemory = harvardRamOf(elf);
  if (dataMemory) {
    const code = elf.segments.filter(({ executable }) => executable);
    const roms = toRegions(code.map(({ address, memorySize }): Span => [address, address + memorySize]));
    const fetched = roms.map((rom) => ({ ...rom, writable: false, fetchOnly: true }));
    return { ...spec, memory: [{ ...dataMemory, writable: true }, ...fetched] };
  }
  const named = elf.symbols.filter(({ name, address }) => STACK_TOP.test(name) && address > 0);
  const tops = [...named.map(({ address }) => address), ...firstStackPointer(spec, elf)];
  return { ...spec, memory: toRegions([...spans, ...tops.map((top) => withStack(spans, top, elf))]) };
}
