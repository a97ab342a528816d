// RAM with check bits (parity or ECC) faults on a word that has never been written whole. The twin can see such uses.
import type { Elf } from "../../image/elf.js";
import type { Machine } from "../../sim/machine.js";

export interface UnwrittenUse {
  readonly kind: "reads" | "writes part of";
  /** Of the word. */
  readonly address: number;
  readonly pc: number;
}

/** A program's first use of an unwritten word, for each size in bytes that the RAM's words might have. */
export type UnwrittenUses = Readonly<Record<number, UnwrittenUse | "none" | "unknown">>;

/** Watching slows the twin down severalfold. */
const MOST_ACCESSES = 1_000_000;

/** Watches a machine that has not yet run. The result fills in as it does. */
export function watchUnwritten(machine: Machine, { segments, bits }: Elf): UnwrittenUses {
  const uses: Record<number, UnwrittenUses[number]> = bits === 64 ? { 4: "none", 8: "none" } : { 4: "none" };
  let open = Object.keys(uses).map((size) => ({ size: Number(size), written: new Set<number>() }));
  const loaded = segments.map((segment) => ({ address: machine.addressOf(segment), length: segment.bytes.length }));
  const isLoaded = (word: number, size: number): boolean =>
    loaded.some(({ address, length }) => word + size > address && word < address + length);
  const isRam = (at: number): boolean =>
    machine.spec.memory.some(({ base, size, writable }) => writable && at >= base && at < base + size);
  let accesses = 0;
  machine.watchAccesses((address, bytes, isStore) => {
    for (const { size, written } of open) {
      for (let word = address - (address % size); word < address + bytes && uses[size] === "none"; word += size) {
        if (written.has(word)) continue;
        const isWhole = isStore && word >= address && word + size <= address + bytes;
        if (isWhole || isLoaded(word, size) || !isRam(word)) written.add(word);
        else uses[size] = { kind: isStore ? "writes part of" : "reads", address: word, pc: Number(machine.pc) };
      }
      if (uses[size] === "none" && accesses >= MOST_ACCESSES) uses[size] = "unknown";
      if (uses[size] !== "none") open = open.filter((each) => each.size !== size);
    }
    accesses++;
    if (open.length === 0) machine.watchAccesses(undefined);
  });
  return uses;
}
