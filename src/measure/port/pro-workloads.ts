// How much memory each of CoreMark-PRO's workloads takes with our port, and whether a target has it.
import { formatSize } from "../../files/size.js";
import type { Target } from "../../target/load.js";
import type { WorkloadMemory } from "./record.js";

/** In kilobytes: code and constants, static data, the most heap, and the stack with room to spare. */
type Kilobytes = readonly [code: number, data: number, heap: number, stack: number];

/** By the width of a pointer. docs/coremark-pro.md says how they were measured. */
const MEASURED: Readonly<Record<string, Readonly<Record<32 | 64, Kilobytes>>>> = {
  "cjpeg-rose7-preset": { 32: [64, 36, 129, 8], 64: [59, 36, 130, 8] },
  core: { 32: [27, 4, 6, 4], 64: [22, 4, 6, 4] },
  "linear_alg-mid-100x100-sp": { 32: [36, 3, 60, 4], 64: [25, 4, 60, 4] },
  "loops-all-mid-10k-sp": { 32: [55, 7, 3344, 4], 64: [41, 8, 3344, 4] },
  nnet_test: { 32: [37, 42, 43, 4], 64: [28, 42, 43, 4] },
  "parser-125k": { 32: [36, 2, 694, 96], 64: [30, 2, 1130, 144] },
  "radix2-big-64k": { 32: [1401, 2, 1538, 4], 64: [1386, 2, 1538, 4] },
  "sha-test": { 32: [38, 2, 1027, 4], 64: [32, 2, 1027, 4] },
  "zip-test": { 32: [66, 2, 3336, 4], 64: [61, 2, 3336, 4] },
};

function pointerBitsOf(target: Target): 32 | 64 {
  if (target.arch === "riscv") return target.isa.xlen;
  return target.arch === "arm" ? 32 : 64;
}

/** All the data is counted in ROM too, as if it were all initialised. */
function shortfall(
  target: Target,
  { codeBytes, dataBytes, heapBytes, stackBytes }: Omit<WorkloadMemory, "fits" | "reason">,
) {
  if (!("memory" in target)) return null;
  const { rom, ram, harvard } = target.memory;
  const romNeed = codeBytes + dataBytes;
  // A Harvard core cannot load from ROM, so its constants are in RAM too.
  const ramNeed = dataBytes + heapBytes + stackBytes + (rom && !harvard ? 0 : codeBytes);
  const lacks = [
    ...(rom && romNeed > rom.size ? [`${formatSize(romNeed)} of ROM, and has ${formatSize(rom.size)}`] : []),
    ...(ramNeed > ram.size ? [`${formatSize(ramNeed)} of RAM, and has ${formatSize(ram.size)}`] : []),
  ];
  return lacks.length > 0 ? `needs ${lacks.join("; and ")}` : null;
}

export function workloadsOn(target: Target): WorkloadMemory[] {
  return Object.entries(MEASURED).map(([name, byWidth]) => {
    const [code, data, heap, stack] = byWidth[pointerBitsOf(target)];
    const needs = {
      name,
      codeBytes: code << 10,
      dataBytes: data << 10,
      heapBytes: heap << 10,
      stackBytes: stack << 10,
    };
    const reason = shortfall(target, needs);
    return { ...needs, fits: reason === null, reason };
  });
}
