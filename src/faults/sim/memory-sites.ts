// The memory that a program uses: its sections, and the stack and heap that it writes to. The rest of RAM is no target.
import type { Elf, ElfSymbol } from "../../image/elf.js";
import type { Range } from "../../sim/injector.js";
import type { Golden } from "./golden.js";
import type { MemorySite } from "./sites.js";

interface Area extends Range {
  readonly name: string;
  readonly executable: boolean;
  readonly symbols: readonly ElfSymbol[];
}

const endOf = ({ address, size }: Range): number => address + size;
const byAddress = (a: Range, b: Range): number => a.address - b.address || b.size - a.size;
/** A dot would start a new level of the path. */
const component = (name: string): string => name.replace(/^\.+/, "").replaceAll(".", "_") || "(unnamed)";

export function joined(ranges: readonly Range[]): Range[] {
  const all: { address: number; size: number }[] = [];
  for (const { address, size } of ranges.toSorted(byAddress)) {
    const last = all.at(-1);
    if (last && address <= endOf(last)) last.size = Math.max(last.size, address + size - last.address);
    else all.push({ address, size });
  }
  return all;
}

/** The parts of a range that lie in none of the others, which must be joined. */
function without(range: Range, others: readonly Range[]): Range[] {
  const starts = [range.address, ...others.map(endOf)];
  return [...others.map(({ address }) => address), Infinity].flatMap((gapEnd, index) => {
    const address = Math.max(range.address, starts[index] as number);
    const size = Math.min(endOf(range), gapEnd) - address;
    return size > 0 ? [{ address, size }] : [];
  });
}

function imageAreas({ sections, segments, symbols }: Elf): Area[] {
  const loaded = sections.filter(({ allocated, size }) => allocated && size > 0);
  const sized = symbols.filter(({ size }) => size > 0);
  const own = loaded.map((section) => ({ ...section, symbols: sized.filter((each) => each.section === section) }));
  // Data that start-up code copies out of ROM is in two places. A stripped file has only its segments.
  const others = segments.flatMap(({ address, virtualAddress, bytes, memorySize, executable }) => {
    if (address !== virtualAddress) return [{ name: "data_image", address, size: bytes.length, executable: false }];
    return loaded.length > 0 ? [] : [{ name: executable ? "text" : "data", address, size: memorySize, executable }];
  });
  return [...own, ...others.map((area) => ({ ...area, symbols: [] }))];
}

function sitesOf({ name, address, size, executable, symbols }: Area): MemorySite[] {
  const [kind, area] = [executable ? "code" : "memory", component(name)] as const;
  const sites: MemorySite[] = [];
  let at = address;
  const reach = (end: number, leaf: string, names: readonly string[]): void => {
    const path = symbols.length > 0 ? `memory.${area}.${component(leaf)}` : `memory.${area}`;
    const length = Math.min(end, address + size) - at;
    if (length <= 0) return;
    sites.push({ kind, path, names: [name, area, ...names], address: at, size: length });
    at += length;
  };
  for (const symbol of symbols.toSorted(byAddress)) {
    reach(symbol.address, "", []);
    reach(endOf(symbol), symbol.name, [symbol.name, component(symbol.name)]);
  }
  reach(Infinity, "", []);
  return sites;
}

/** How far the stack is taken to reach beyond the stack pointers that were seen. */
const STACK_SLACK = 256;

/** In order of address, with no byte twice. */
export function memorySites({ elf, machine, written, stack }: Golden): MemorySite[] {
  const used = joined(written).map((range) => {
    const isStack = endOf(range) > stack.low - STACK_SLACK && range.address < stack.high + STACK_SLACK;
    return { ...range, name: isStack ? "stack" : "heap" };
  });
  const placed = imageAreas(elf).map((area) => {
    const address = machine.addressOf(area);
    const symbols = area.symbols.map((each) => ({ ...each, address: each.address - area.address + address }));
    return { ...area, address, symbols };
  });
  const inImage = placed.filter(({ address, size }) => size > 0 && machine.isMemory(address, size));
  const taken = joined(inImage);
  const beyond = used.flatMap(({ name, ...range }) =>
    without(range, taken).map((part) => ({ ...part, name, executable: false, symbols: [] })),
  );
  let end = 0;
  return [...inImage, ...beyond].sort(byAddress).flatMap((area) => {
    const address = Math.max(area.address, end);
    end = Math.max(end, endOf(area));
    return sitesOf({ ...area, address, size: endOf(area) - address });
  });
}
