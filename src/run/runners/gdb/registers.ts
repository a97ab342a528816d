// A core's registers: one at a time where the stub has `p` and `P`, and otherwise all together with `g` and `G`.
import type { Elf } from "../../../image/elf.js";
import { type GdbClient, HEX_BYTES, StubError } from "./client.js";

export interface Register {
  readonly name: string;
  readonly number: number;
  readonly bytes: number;
}

/** The registers of a target description whose includes have been filled in, in the order of a `g` reply. */
export function describedRegisters(description: string): Register[] {
  let next = 0;
  const tags = [...description.replace(/<!--.*?-->/gs, "").matchAll(/<reg\s([^>]*)>/g)];
  const registers = tags.map(([, attributes = ""]) => {
    const number = Number(xmlAttribute(attributes, "regnum") ?? next);
    next = number + 1;
    const name = xmlAttribute(attributes, "name")?.toLowerCase() ?? "";
    return { name, number, bytes: Number(xmlAttribute(attributes, "bitsize")) / 8 };
  });
  return registers.sort((a, b) => a.number - b.number);
}

export function xmlAttribute(attributes: string, name: string): string | undefined {
  return new RegExp(`\\b${name}\\s*=\\s*["']([^"']*)`).exec(attributes)?.[1];
}

const numbered = (count: number, bytes: number, first = 0): Register[] =>
  Array.from({ length: count }, (_, index) => ({ name: "", number: first + index, bytes }));

/** What GDB assumes of a stub with no description, whose `g` reply holds this many bytes. */
function assumedRegisters({ machine, bits }: Elf, allBytes: number): Register[] {
  const word = bits / 8;
  if (machine === "avr") return [...numbered(33, 1), ...numbered(1, 2, 33), ...numbered(1, 4, 34)];
  if (machine === "riscv" && allBytes === 17 * word) return [...numbered(16, word), ...numbered(1, word, 32)];
  if (machine !== "arm") return numbered(Math.floor(allBytes / word), word);
  // The oldest layout has the eight registers and the status of the FPA between the pc and the status register.
  const fpa = allBytes === 168 ? [...numbered(8, 12, 16), ...numbered(1, 4, 24)] : [];
  return [...numbered(16, 4), ...fpa, ...numbered(1, 4, 25)];
}

export class Registers {
  constructor(
    private readonly client: GdbClient,
    private readonly elf: Elf,
    private readonly described: readonly Register[],
  ) {}

  numberOf(...names: string[]): number | undefined {
    return this.described.find(({ name }) => names.includes(name))?.number;
  }

  /** Undefined if the stub will not say. */
  async read(number: number): Promise<bigint | undefined> {
    const digits = (await this.readAlone(number)) ?? (await this.readAmongAll(number))?.digits ?? "";
    return HEX_BYTES.test(digits) ? BigInt(`0x${this.reorder(digits)}`) : undefined;
  }

  /** `what` reads on from "could not". */
  async write(number: number, value: bigint, what: string): Promise<void> {
    const encode = (digits: number): string => this.reorder(value.toString(16).padStart(digits, "0"));
    // The register may be wider than the program's addresses.
    const present = (await this.readAlone(number)) ?? (await this.readAmongAll(number))?.digits;
    const reply = await this.client.ask(`P${number.toString(16)}=${encode(present?.length ?? this.elf.bits / 4)}`);
    if (reply === "OK") return;
    const place = await this.readAmongAll(number);
    if (!place) throw new StubError(`could not ${what} (${reply.slice(0, 40) || "it has neither P nor G"})`);
    // An x stands for a register that the stub could not read, and is not allowed in a write.
    await this.client.order(`G${place.before}${encode(place.digits.length)}${place.after}`.replace(/x/gi, "0"), what);
  }

  private async readAlone(number: number): Promise<string | undefined> {
    const reply = await this.client.ask(`p${number.toString(16)}`);
    return HEX_BYTES.test(reply) ? reply : undefined;
  }

  private async readAmongAll(number: number): Promise<Record<"before" | "digits" | "after", string> | undefined> {
    const all = await this.client.ask("g");
    if (!/^([0-9a-fx]{2})+$/i.test(all)) return undefined;
    const layout = this.described.length > 0 ? this.described : assumedRegisters(this.elf, all.length / 2);
    const start = layout.reduce((sum, each) => sum + (each.number < number ? 2 * each.bytes : 0), 0);
    const end = start + 2 * (layout.find((each) => each.number === number)?.bytes ?? Number.NaN);
    if (!(end <= all.length)) return undefined;
    return { before: all.slice(0, start), digits: all.slice(start, end), after: all.slice(end) };
  }

  /** Between a number's digits and a register's bytes, which travel in the target's order. */
  private reorder(digits: string): string {
    return this.elf.littleEndian ? Buffer.from(digits, "hex").reverse().toString("hex") : digits;
  }
}
