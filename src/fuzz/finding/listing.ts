// A program's lines and values as text.
import { hex } from "../../hex.js";
import { disassemble } from "../../isa/disassemble.js";
import { isRelative } from "../../isa/effects.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import type { Isa } from "../../isa/isa.js";
import { encode, ILLEGAL } from "../code/forms.js";
import { type Op, type Placement, resolved } from "../code/lines.js";
import type { Linked } from "../image/link.js";
import { bytesOf, nameOf, type Setting } from "../program.js";

export const plusOffset = (base: string, offset: bigint): string =>
  offset === 0n ? base : `${base} ${offset < 0n ? "-" : "+"} ${offset < 0n ? -offset : offset}`;

/** `target` stands in for a jump's offset. */
export function textOf(op: Op, isa: Isa, target?: string): string {
  const decoded = op.form.name === ILLEGAL ? undefined : instructionSetFor(isa).decode(encode(op.form, op));
  if (!decoded) return ".4byte 0";
  const text = disassemble(decoded);
  return target ? text.replace(/\. [-+] \d+$/, target) : text;
}

/** Names the places that jumps or the set-up point at: L1, L2 and so on, by address. */
export function labelNames({ program, body }: Linked): Map<number, string> {
  const jumps = program.lines.flatMap((line) => (line.form && isRelative(line.form.traits.kind) ? [line.to] : []));
  const labels = [...jumps, ...program.state.map(({ value }) => value.from)].filter(
    (label) => typeof label === "number",
  );
  const addresses = [...new Set(labels.map((label) => body.labels.get(label) as number))].sort((a, b) => a - b);
  return new Map(addresses.map((address, index) => [address, `L${index + 1}`]));
}

export interface ListedLine {
  readonly address: number;
  readonly label: string | undefined;
  /** Undefined for the end of the program, when a label is there. */
  readonly op: Op | undefined;
  readonly text: string;
}

export function listLines(linked: Linked, isa: Isa): ListedLine[] {
  const { program, body } = linked;
  const names = labelNames(linked);
  const lines = program.lines.flatMap((line, index): ListedLine[] => {
    if (!line.form) return [];
    const address = body.addresses[index] as number;
    const op = resolved(line, address, body) as Op;
    const target = isRelative(op.form.traits.kind) ? names.get(address + op.imm) : undefined;
    return [{ address, label: names.get(address), op, text: textOf(op, isa, target) }];
  });
  const last = names.get(body.end);
  return last ? [...lines, { address: body.end, label: last, op: undefined, text: "" }] : lines;
}

export function describeSetting(
  setting: Setting,
  isa: Isa,
  body: Placement,
  names: ReadonlyMap<number, string>,
): string {
  const { from, number } = setting.value;
  const bits = 8 * bytesOf(setting, isa);
  const signed = BigInt.asIntN(bits, number);
  const plain = signed >= -256n && signed <= 256n ? String(signed) : hex(BigInt.asUintN(bits, number), bits / 4);
  const base = typeof from === "number" ? names.get(body.labels.get(from) as number) : from;
  return `${nameOf(setting)} = ${base ? plusOffset(base, number) : plain}`;
}

export const commentOf = (lines: readonly string[]): string =>
  `/* ${lines.map((line) => line.replaceAll("*/", "* /")).join("\n   ")} */`;

/** Every instruction of an image, for a finding that `run` takes as that image. */
export function imageListing({ whole, body, gathersAt }: Linked, isa: Isa, heading: readonly string[]): string {
  const titles = new Map([
    [gathersAt, "Reporting the results; then the set-up, which runs first."],
    [body.end, "The end of the sequence."],
    [body.start, "The sequence."],
  ]);
  const lines = whole.lines.flatMap((line, index) => {
    if (!line.form) return [];
    const address = whole.addresses[index] as number;
    const text = `  ${textOf(resolved(line, address, whole) as Op, isa).padEnd(28)} /* ${hex(address, 8)} */`;
    return titles.has(address) ? ["", `  /* ${titles.get(address)} */`, text] : [text];
  });
  const about = "This is a listing of the ELF file beside it, which `run` takes as it is.";
  return [commentOf([...heading, about]), "", ...lines, ""].join("\n");
}
