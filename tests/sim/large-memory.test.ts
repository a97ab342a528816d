import { expect, test } from "vitest";
import { parseIsa } from "../../src/isa/isa-string.js";
import { Machine } from "../../src/sim/machine.js";
import { assemble } from "./guest.js";
import { randomSource } from "./random.js";

const [MB, GB] = [2 ** 20, 2 ** 30];

/** For each of a1 addresses in the table at a0: notes the word there in the table, and stores a count in its place. */
const swapping = (xlen) =>
  assemble(
    `1: ${xlen === 64 ? "ld" : "lw"} t0, 0(a0); lw t1, 0(t0); sw t1, 8(a0); addi a2, a2, 1001; sw a2, 0(t0)
     addi a0, a0, 16; addi a1, a1, -1; bnez a1, 1b; 2: j 2b`,
    `rv${xlen}i`,
  ).segments[0].bytes;
const CODE = { 32: swapping(32), 64: swapping(64) };

function machineOn(xlen, memory, entry, translation = "auto") {
  const spec = { isa: parseIsa(`rv${xlen}i`), memory, devices: [], misaligned: "allow", privileged: false };
  return new Machine(
    { ...spec, pmpEntries: 0 },
    { entry, segments: [{ address: entry, bytes: CODE[xlen] }] },
    { translation },
  );
}

/** Returns the stop, and the words that the guest found. */
function swap(machine, entry, table, addresses) {
  const rows = new BigUint64Array(addresses.flatMap((address) => [BigInt(address), 0n]));
  machine.writeMemory(table, new Uint8Array(rows.buffer));
  for (const [index, value] of [table, addresses.length, 0].entries())
    machine.writeRegister("x", 10 + index, BigInt(value));
  machine.pc = BigInt(entry);
  const stop = machine.run(10 * addresses.length + 10);
  const after = Buffer.from(machine.readMemory(table, rows.byteLength));
  return { stop, found: addresses.map((_, index) => after.readUInt32LE(16 * index + 8)) };
}

function randomMap({ below, pick }) {
  const xlen = pick([32, 64, 64]);
  const [base, size] =
    xlen === 32
      ? pick([
          [2 * GB, 2 * GB],
          [MB, 4 * GB - MB],
          [16 * MB, 3 * GB + 16 * below(MB)],
          [2 * GB, 64 * MB],
        ])
      : [
          pick([MB, 2 * GB, 4 * GB, 2 ** 40 + 16 * below(MB)]),
          pick([2, 3, 4, 16, 1024]) * GB + 16 * pick([0, below(MB)]),
        ];
  const rom = below(2) ? [{ base: 0, size: MB / 2, writable: false }] : [];
  const entry = rom.length > 0 ? 0 : base + pick([0, 0, 4096 * below(size / 4096 - 2 ** 12)]);
  return { xlen, base, size, entry, memory: [{ base, size, writable: true }, ...rom] };
}

test.each(Array.from({ length: 24 }, (_, seed) => seed))("map %i acts as one array of bytes", (seed) => {
  const random = randomSource(seed);
  const { below, pick, word } = random;
  const { xlen, base, size, entry, memory } = randomMap(random);
  const table = (entry || base) + MB;
  // Round distances from either end are where the pieces and pages meet.
  const round = () => pick([4096 * below(2 ** 19), 32 * MB * below(64), 32 * MB * below(3), 0]);
  const spots = Array.from({ length: 80 }, () =>
    pick([base + round(), base + size - round(), base + 4096 * Math.floor((size / 4096) * (word() / 2 ** 32))]),
  );
  const addresses = [...Array.from({ length: 600 }, () => pick(spots) + below(12) - 8), base + size - 4].filter(
    (at) => at >= base && at + 4 <= base + size && Math.abs(at - table) > MB / 2 && Math.abs(at - entry) > 64,
  );
  const bytes = new Map();
  const wordAt = (at) => Buffer.from([0, 1, 2, 3].map((index) => bytes.get(at + index) ?? 0)).readUInt32LE();
  const expected = addresses.map((at, turn) => {
    const before = wordAt(at);
    for (const index of [0, 1, 2, 3]) bytes.set(at + index, ((1001 * (turn + 1)) >> (8 * index)) & 255);
    return before;
  });

  for (const translation of ["never", "always"]) {
    const machine = machineOn(xlen, memory, entry, translation);
    const contents = () => addresses.map((at) => Buffer.from(machine.readMemory(at, 4)).readUInt32LE());
    const start = seed % 2 ? machine.snapshot() : undefined;
    expect(swap(machine, entry, table, addresses)).toMatchObject({ stop: { kind: "spin" }, found: expected });
    expect(contents()).toEqual(addresses.map(wordAt));
    const end = machine.snapshot();
    if (start) {
      machine.restore(start);
      expect(contents().filter(Boolean)).toEqual([]);
      expect(swap(machine, entry, table, addresses).found).toEqual(expected);
    }
    swap(machine, entry, table, addresses.toReversed());
    machine.restore(end);
    expect(contents()).toEqual(addresses.map(wordAt));
    const outside = swap(machine, entry, table, [pick([base - 1, base + size - 3])]);
    expect(outside.stop).toMatchObject({ kind: "trap", trap: { name: "load access fault" } });
  }
});

test("pages that a restore has emptied are used again, and never show another address's bytes", () => {
  const machine = machineOn(64, [{ base: 0, size: 16 * GB, writable: true }], 0);
  const start = machine.snapshot();
  for (const address of [5 * GB, 6 * GB, 5 * GB]) {
    expect(swap(machine, 0, MB, [address, 5 * GB + 8, address, 6 * GB + 8]).found).toEqual([0, 0, 1001, 0]);
    machine.restore(start);
  }
});
