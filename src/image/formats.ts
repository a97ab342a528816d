import { UsageError } from "../errors.js";
import { formatSize } from "../files/size.js";
import type { Segment } from "./elf.js";

export type Loadable = Pick<Segment, "address" | "bytes">;

export const IMAGE_FORMATS = ["elf", "bin", "hex", "vmem"] as const;
export type ImageFormat = (typeof IMAGE_FORMATS)[number];
export type WordBits = 8 | 16 | 32 | 64;

export const MAX_FLAT_BYTES = 256 << 20;
const HEX_RECORD_BYTES = 16;

/** The contents of a memory from `base` up to the last byte loaded, with zeros in the gaps. */
export function flatten(segments: readonly Loadable[], base: number): Buffer {
  const loaded = segments.filter(({ bytes }) => bytes.length > 0);
  const length = Math.max(base, ...loaded.map(({ address, bytes }) => address + bytes.length)) - base;
  if (length > MAX_FLAT_BYTES || loaded.some(({ address }) => address < base)) {
    throw new UsageError(
      `The image does not lie within ${formatSize(MAX_FLAT_BYTES)} of its memory's base. Use --format elf.`,
    );
  }
  const flat = Buffer.alloc(length);
  for (const { address, bytes } of loaded) flat.set(bytes, address - base);
  return flat;
}

/** For Verilog's $readmemh: one word a line, and no addresses. */
export function toVmem(flat: Uint8Array, wordBits: WordBits, littleEndian = true): string {
  const wordBytes = wordBits / 8;
  const padded = Buffer.concat([flat], Math.ceil(flat.length / wordBytes) * wordBytes);
  const lines: string[] = [];
  for (let at = 0; at < padded.length; at += wordBytes) {
    const word = padded.subarray(at, at + wordBytes);
    lines.push(`${(littleEndian ? word.reverse() : word).toString("hex")}\n`);
  }
  return lines.join("");
}

function hexRecord(type: number, offset: number, data: Iterable<number>): string {
  const payload = [...data];
  const fields = [payload.length, offset >> 8, offset & 255, type, ...payload];
  const checksum = -fields.reduce((sum, byte) => sum + byte) & 255;
  return `:${Buffer.from([...fields, checksum])
    .toString("hex")
    .toUpperCase()}\n`;
}

function bigEndian(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

/** In order of address, with neighbours joined. */
function joinedRuns(pieces: readonly Loadable[]): Loadable[] {
  const runs: { address: number; end: number; parts: Loadable[] }[] = [];
  for (const piece of pieces.filter(({ bytes }) => bytes.length > 0).sort((a, b) => a.address - b.address)) {
    const [last, end] = [runs.at(-1), piece.address + piece.bytes.length];
    if (last && piece.address <= last.end) {
      last.parts.push(piece);
      last.end = Math.max(last.end, end);
    } else runs.push({ address: piece.address, end, parts: [piece] });
  }
  return runs.map(({ address, parts }) => ({ address, bytes: flatten(parts, address) }));
}

/**
 * Intel HEX with 32-bit addresses. Gaps are left out, since a programmer would erase whatever the flash holds there.
 * Records are as full as they can be, since some home-made loaders expect that.
 */
export function toIntelHex(pieces: readonly Loadable[], entry: number): string {
  const records: string[] = [];
  let page: number | undefined;
  for (const { address: start, bytes } of joinedRuns(pieces)) {
    if (start + bytes.length > 2 ** 32)
      throw new UsageError("Intel HEX cannot address above 4 GB. Use --format bin or vmem.");
    for (let at = 0; at < bytes.length; ) {
      const [high, low] = [(start + at) >>> 16, (start + at) & 0xffff];
      if (high !== page) records.push(hexRecord(4, 0, bigEndian(high, 2)));
      page = high;
      // A record's addresses wrap within its 64 KB page.
      const data = bytes.subarray(at, at + Math.min(HEX_RECORD_BYTES, 0x10000 - low));
      records.push(hexRecord(0, low, data));
      at += data.length;
    }
  }
  const start = entry < 2 ** 32 ? [hexRecord(5, 0, bigEndian(entry, 4))] : [];
  return [...records, ...start, hexRecord(1, 0, [])].join("");
}
