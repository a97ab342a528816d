// The instructions of a linked image, told from the data among them by the Arm ELF mapping symbols.
import { UsageError } from "../errors.js";
import type { Elf, Section } from "../image/elf.js";
import { type DecodedThumb, decodeThumb, PC } from "./thumb.js";

export interface Step extends DecodedThumb {
  readonly address: number;
  readonly first: number;
  readonly second: number;
  readonly inBlock: boolean;
}

/** What LLD and GNU ld put between functions. */
const FILL = [0xd4d4, 0];

export function halfwordAt({ address: start, bytes }: Section, address: number): number {
  return (bytes[address - start] ?? 0) | ((bytes[address - start + 1] ?? 0) << 8);
}

function* decodeRange(elf: Elf, section: Section, start: number, end: number): Generator<Step> {
  let leftInBlock = 0;
  for (let address = start; address < end; ) {
    const [first, second, inBlock] = [halfwordAt(section, address), halfwordAt(section, address + 2), leftInBlock > 0];
    const decoded = decodeThumb(first, second, inBlock);
    if (!FILL.includes(first) || elf.functionAt(address)?.size) yield { ...decoded, address, first, second, inBlock };
    // The lowest set bit of the mask marks the block's end.
    leftInBlock = decoded.kind === "it" ? Math.clz32(first & -first) - 27 : Math.max(0, leftInBlock - 1);
    address += decoded.size;
  }
}

export class Listing {
  readonly steps = new Map<number, Step>();
  private readonly byEnd = new Map<number, Step>();
  /** Addresses that control can reach other than from the instruction before. */
  readonly joins = new Set<number>();
  readonly entries: ReadonlySet<number>;

  constructor(readonly elf: Elf) {
    for (const section of elf.sections.filter(({ executable, allocated, size }) => executable && allocated && size)) {
      const marks = elf.symbols.filter((each) => each.section === section && /^\$[atd](\.|$)/.test(each.name));
      // An empty stretch of data may share its address with the code that follows.
      marks.sort((a, b) => a.address - b.address || a.name.localeCompare(b.name));
      if (marks.length === 0 || marks.some(({ name }) => name.startsWith("$a"))) {
        const why = marks.length === 0 ? "has no mapping symbols to tell code from data" : "holds Arm-state code";
        throw new UsageError(`${elf.name} ${why}. Name an unstripped image for a Cortex-M.`);
      }
      const sectionEnd = section.address + section.bytes.length;
      for (const [index, { name, address }] of marks.entries()) {
        if (!name.startsWith("$t") || address < section.address) continue;
        for (const step of decodeRange(
          elf,
          section,
          address,
          Math.min(sectionEnd, marks[index + 1]?.address ?? sectionEnd),
        )) {
          this.steps.set(step.address, step);
          this.byEnd.set(step.address + step.size, step);
        }
      }
    }
    if (this.steps.size === 0) throw new UsageError(`${elf.name} has no code sections. Name an unstripped image.`);
    this.entries = new Set(elf.symbols.flatMap(({ kind, address }) => (kind === "function" ? [address] : [])));
    for (const entry of this.entries) this.joins.add(entry);
    for (const step of this.steps.values()) for (const target of this.targetsOf(step)) this.joins.add(target);
  }

  after({ address, size }: Step): Step | undefined {
    return this.steps.get(address + size);
  }

  /** The instruction that must have run just before this one, if there is only one such. */
  before(step: Step | undefined): Step | undefined {
    return step && !this.joins.has(step.address) ? this.byEnd.get(step.address) : undefined;
  }

  /** The entries that lie after a `tbb` or `tbh`, as far as the next instruction. */
  tableOf({ address, second }: Step): number[] {
    const section = this.elf.sections.find(
      (each) => each.executable && address >= each.address && address < each.address + each.size,
    );
    const [start, width, targets] = [address + 4, second & 0x10 ? 2 : 1, [] as number[]];
    for (let at = start; section && at < section.address + section.bytes.length && !this.steps.has(at); at += width) {
      const target = start + 2 * (halfwordAt(section, at) & (width === 2 ? 0xffff : 0xff));
      // A literal pool may follow the table.
      if (!this.steps.has(target)) break;
      targets.push(target);
    }
    return targets;
  }

  targetsOf(step: Step): number[] {
    if (step.kind === "table") return this.tableOf(step);
    return step.distance === undefined ? [] : [step.address + step.distance];
  }
}

export function fallsThrough({ kind, writes, condition, inBlock }: Step): boolean {
  if (inBlock || condition !== undefined) return true;
  return !["branch", "register-branch", "table", "udf"].includes(kind) && !(writes & (1 << PC));
}
