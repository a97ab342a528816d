// Hints about loads, stores and fetches.
import { hex } from "../../hex.js";
import type { HintInput, Rules } from "./hints.js";
import { type LastWrite, Writer } from "./memory-ledger.js";
import { isBlank, originOfFetch } from "./wrong-fetch.js";

const littleEndian = (bytes: readonly number[]): bigint =>
  bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);

/** A wrong load from memory: the bytes that it should have read, those that it did, and who wrote them. */
function loadOf({ kind, shape, operandsIntact, twin, actual }: HintInput) {
  if (kind !== "result" || !shape.loads || shape.stores || !operandsIntact) return undefined;
  const address = twin.accessAddress(shape);
  if (!twin.machine.isMemory(address, shape.bytes)) return undefined;
  const bytes = [...twin.machine.readMemory(address, shape.bytes)];
  const got = BigInt.asUintN(8 * shape.bytes, actual);
  const writes = bytes.map((_, index): LastWrite => twin.memory.lastWrite(address + index));
  return got === littleEndian(bytes) ? undefined : { address, bytes, got, writes };
}

function byteLane(evidence: HintInput): string | undefined {
  const { kind, shape, twin, expected, actual, bits } = evidence;
  if (kind === "store-lanes") {
    const [should, did] = [expected, actual].map((lanes) => lanes.toString(2).padStart(bits, "0"));
    const count = (lanes = ""): number => lanes.replaceAll("0", "").length;
    return `The wrong byte lanes: ${did} for ${should}. Check how the strobes follow from the ${count(did) === count(should) ? "low address bits" : "size"}.`;
  }
  const busBytes = twin.xlen / 8;
  if (kind === "store-data" && shape.rs2 >= 0) {
    const lane = twin.accessAddress(shape) % busBytes;
    const unshifted = BigInt.asUintN(bits, twin.value(shape.rs2) >> BigInt(8 * lane));
    return lane > 0 && actual === unshifted
      ? `The wrong byte lane: the data was not moved up to lane ${lane}.`
      : undefined;
  }
  const load = loadOf(evidence);
  if (!load) return undefined;
  const { address, bytes, got } = load;
  if (got === littleEndian(bytes.toReversed())) return "The bytes are in reverse order. RISC-V is little-endian.";
  const word = address - (address % busBytes);
  for (let at = word; at + bytes.length <= word + busBytes && twin.machine.isMemory(at, bytes.length); at++) {
    if (twin.memory.isKnown(at, bytes.length) && littleEndian([...twin.machine.readMemory(at, bytes.length)]) === got)
      return `The wrong byte lane: that is what lane ${at - word} holds, at ${hex(at)}, and the load is from lane ${address - word}.`;
  }
  return undefined;
}

function lostStore(evidence: HintInput): string | undefined {
  const load = loadOf(evidence);
  if (!load) return undefined;
  const line = Math.max(...load.writes.map(({ writer }) => writer));
  const before = load.writes.map(({ writer, replaced }, index) =>
    writer === line ? replaced : (load.bytes[index] as number),
  );
  if (line <= 0 || littleEndian(before) !== load.got) return undefined;
  return `It is what memory held before the store at line ${line}: that store was lost, or had not landed yet.`;
}

function notLoaded(evidence: HintInput): string | undefined {
  const { expected, actual } = evidence;
  const difference = expected ^ actual;
  // Memory that was not loaded reads as 0 or as junk, and hardly ever as one bit off.
  if (actual !== 0n && (difference & (difference - 1n)) === 0n) return undefined;
  const writes = loadOf(evidence)?.writes;
  if (writes?.every(({ writer }) => writer === Writer.zeroed))
    return "This is .bss, which the program expects to be zero and has not cleared. Clear it at start-up, or in the loader.";
  if (!writes?.every(({ writer }) => writer === Writer.image)) return undefined;
  return "No store wrote here: the value comes from the ELF. Check that the core's memory was loaded with all of this build.";
}

function fetch(evidence: HintInput): string | undefined {
  const { kind, culprit, twin, follower } = evidence;
  if (kind !== "instruction") return undefined;
  const { writer } = twin.memory.lastWrite(twin.codeAddress(culprit.pc));
  if (writer > 0)
    return `The store at line ${writer} changed this instruction. Check that fence.i reaches the fetch path.`;
  const origin = originOfFetch(twin, evidence, follower.executor.recent.addresses);
  const last = follower.executor.recent.all.at(-1);
  const hasJumped = last !== undefined && last.pc + (last.shape?.length ?? 0) !== culprit.pc;
  const afterJump = `Check that the jump or trap at line ${last?.line} empties the prefetch buffer.`;
  if (!origin || origin.kind === "blank") {
    const ranBefore = evidence.shape.lastPc === culprit.pc;
    return ranBefore
      ? "This address gave the right bits earlier, and no store has changed it: the fault is in the fetch path."
      : undefined;
  }
  const source = `${origin.kind === "half" ? "The upper half is" : "Those are"} the bits at ${hex(origin.address)}`;
  if (origin.kind === "aliased") {
    const bit = Math.log2(Math.abs(origin.address - culprit.pc));
    return `${source}, which differs only in bit ${bit}. Check the fetch address, and any cache's tags.`;
  }
  return hasJumped
    ? `${source}: a stale fetch. ${afterJump}`
    : `${source}: the fetch, or the tracer, is out of step with the pc.`;
}

/** What benches fill a memory with before they load it. 0x13 is a `nop`. */
const FILLERS = [0x13n, 0xdeadbeefn, 0xdeadc0den, 0xbaadf00dn, 0xa5a5a5a5n, 0xaaaaaaaan, 0x55555555n];

/** Blank memory, at an address that has never given an instruction. */
function codeNotLoaded({ kind, actual, culprit, shape, twin }: HintInput): string | undefined {
  const isFiller = twin.registers.time === 0 && FILLERS.some((word) => actual === word || actual === (word & 0xffffn));
  if (kind !== "instruction" || shape.lastPc === culprit.pc) return undefined;
  if (!isFiller && !isBlank(Number(BigInt.asIntN(32, actual)))) return undefined;
  if (twin.memory.lastWrite(twin.codeAddress(culprit.pc)).writer > 0) return undefined;
  return twin.registers.time === 0
    ? "The first instruction reads as blank memory: the image was not loaded. Check the path that the simulator is given, and the address at which it loads."
    : "This reads as blank memory, and has not run before. Check that the whole image was loaded, and that it fits.";
}

export const MEMORY_RULES: Rules = {
  "lost-store": lostStore,
  "byte-lane": byteLane,
  "not-loaded": (evidence) => notLoaded(evidence) ?? codeNotLoaded(evidence),
  fetch,
};
