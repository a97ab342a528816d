import { hex } from "../../../hex.js";
import type { Elf, Segment } from "../../../image/elf.js";
import { StubError } from "./client.js";
import type { RemoteCore } from "./core.js";
import { xmlAttribute } from "./registers.js";

interface Flash {
  readonly start: number;
  readonly end: number;
  readonly blockBytes: number;
}

type Piece = Pick<Segment, "address" | "bytes">;

/** The flash regions in a stub's memory map. OpenOCD lists one for each run of equal sectors. */
export function flashRegions(memoryMap: string): Flash[] {
  const regions = [...memoryMap.matchAll(/<memory\s([^>]*[^/>])>(.*?)<\/memory>/gs)];
  return regions.flatMap(([, attributes = "", body = ""]) => {
    const attribute = (name: string) => xmlAttribute(attributes, name);
    const [start, length] = [Number(attribute("start")), Number(attribute("length"))];
    const blockBytes = Number(/blocksize["']\s*>([^<]*)/.exec(body)?.[1]);
    return attribute("type") === "flash" && length > 0 && blockBytes > 0
      ? [{ start, end: start + length, blockBytes }]
      : [];
  });
}

/** Cuts a segment wherever a flash region begins or ends. */
function cut({ address, bytes }: Piece, flashes: readonly Flash[]): Piece[] {
  const inner = flashes
    .flatMap(({ start, end }) => [start, end])
    .filter((at) => at > address && at < address + bytes.length);
  const starts = [address, ...new Set(inner)].sort((a, b) => a - b).map((at) => at - address);
  return starts.map((at, index) => ({ address: address + at, bytes: bytes.subarray(at, starts[index + 1]) }));
}

async function program(core: RemoteCore, pieces: readonly [Piece, Flash][], patienceMs: number): Promise<void> {
  const order = (packet: string, what: string) => core.client.order(packet, what, patienceMs);
  // Two segments can share a block, so all erasing comes first.
  let erasedUntil = 0;
  for (const [{ address, bytes }, { start, blockBytes }] of pieces) {
    const from = Math.max(erasedUntil, address - ((address - start) % blockBytes));
    erasedUntil = start + Math.ceil((address + bytes.length - start) / blockBytes) * blockBytes;
    if (erasedUntil <= from) continue;
    await order(`vFlashErase:${from.toString(16)},${(erasedUntil - from).toString(16)}`, `erase flash at ${hex(from)}`);
  }
  for (const [{ address, bytes }] of pieces) {
    for (let at = 0; at < bytes.length; at += core.chunkBytes) {
      const data = Buffer.from(bytes.subarray(at, at + core.chunkBytes)).toString("latin1");
      await order(`vFlashWrite:${(address + at).toString(16)}:${data}`, `write flash at ${hex(address + at)}`);
    }
  }
  await order("vFlashDone", "finish writing flash");
}

/** NXP's LPC parts boot only if this reserved vector holds a checksum, which probes fill in. */
const LPC_CHECKSUM = { offset: 0x1c, bytes: 4 };
/** On Kinetis parts these bytes can lock the chip for good, so probes replace them with safe ones. */
const KINETIS_FIELD = { address: 0x400, bytes: 16 };

const isWithin = (address: number, start: number, bytes: number): boolean =>
  address >= start && address < start + bytes;

/**
 * Puts a program in RAM or flash, and reads it back: a failed load must not run the program before it. Returns a
 * warning if the probe changed bytes that the program may need.
 */
export async function load(core: RemoteCore, elf: Elf, flashPatienceMs: number): Promise<string | undefined> {
  const flashes = flashRegions(await core.document("memory-map"));
  const segments = elf.segments.filter(({ bytes }) => bytes.length > 0).sort((a, b) => a.address - b.address);
  const inFlash: [Piece, Flash][] = [];
  const inRam: Piece[] = [];
  for (const piece of segments.flatMap((segment) => cut(segment, flashes))) {
    const flash = flashes.find(({ start, end }) => piece.address >= start && piece.address < end);
    if (flash) inFlash.push([piece, flash]);
    else inRam.push(piece);
  }
  // RAM comes last, because a probe runs its flash routines there.
  if (inFlash.length > 0) await program(core, inFlash, flashPatienceMs);
  for (const { address, bytes } of inRam) await core.write(address, bytes);

  const checksum = (segments[0]?.address ?? 0) + LPC_CHECKSUM.offset;
  let warning: string | undefined;
  for (const { address, bytes } of segments) {
    for (const [at, byte] of (await core.read(address, bytes.length)).entries()) {
      if (byte === bytes[at]) continue;
      const isArm = elf.machine === "arm";
      if (isArm && isWithin(address + at, checksum, LPC_CHECKSUM.bytes)) continue;
      const change = `read back ${hex(byte, 2)} at ${hex(address + at)}, where the image has ${hex(bytes[at] ?? 0, 2)}`;
      if (!isArm || !isWithin(address + at, KINETIS_FIELD.address, KINETIS_FIELD.bytes)) throw new StubError(change);
      warning ??= `the GDB stub ${change}: probes rewrite a Kinetis part's configuration field, so keep 0x400 to 0x40f free with port.link_script`;
    }
  }
  return warning;
}
