import fc from "fast-check";
import { stringify } from "smol-toml";
import { expect, test } from "vitest";
import { readConsole } from "../../src/run/evidence.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import { benchOf, timedProgram } from "../measure/support.js";
import { buildOne, workspace } from "../support/workspace.js";

const space = workspace();
const { program, write } = space;
const BLOCK = 0x4000_0000;
const RUNS = Number(process.env.TWIN_TARGETS ?? 3);

const echo = program("echo", "", {
  "echo.c": `#include "libmin.h"
#include "libtarg_input.h"
#include "libtarg_timer.h"
int main(void) {
  uint64_t before = libtarg_ticks();
  int first = libtarg_getc(), second = libtarg_getc();
  libtarg_putc((char)first), libtarg_putc((char)second);
  libtarg_putc(libtarg_ticks() > before ? '+' : '=');
  return 0;
}`,
});

/** Registers crowd into 16 bytes, so that they often touch, overlap or share an address. */
const place = fc
  .record({ offset: fc.nat(15), bits: fc.constantFrom(8, 16, 32) })
  .map(({ offset, bits }) => ({ address: BLOCK + offset - (offset % (bits / 8)), bits }));
const flag = fc.tuple(place, fc.nat(31), fc.boolean()).map(([where, bit, isSet]) => {
  const mask = 2 ** (bit % where.bits);
  return { ...where, mask, value: isSet ? mask : 0 };
});
const store = fc.tuple(place, fc.nat(255)).map(([where, value]) => ({ ...where, value }));
const bitOf = ({ address, mask }) => 8 * address + Math.log2(mask);

const consoles = fc
  .tuple(place, flag, place, flag, fc.array(store, { maxLength: 3 }))
  .map(([data, ready, input, received, setup]) => {
    const address = input.address - (input.address % (data.bits / 8));
    return { kind: "register", ...data, ready, input: { address, ready: received }, setup };
  })
  // No hardware has one bit that is both a flag and something else.
  .filter(({ ready, input }) => bitOf(ready) !== bitOf(input.ready))
  .filter(({ ready, input }) => [ready, input.ready].every((each) => Math.floor(bitOf(each) / 8) !== input.address));

const exits = fc.oneof(
  fc.constant({ kind: "spin" }),
  fc.constant({ kind: "finisher", address: BLOCK - 16 }),
  fc.constant({ kind: "register", address: BLOCK - 1, bits: 8, success: 1, failure: 2 }),
);
const timers = fc
  .tuple(fc.constantFrom(16, 32), fc.constantFrom("up", "down"), fc.constantFrom(0, 4, 8))
  .map(([bits, direction, offset]) => {
    const address = BLOCK + 16;
    return { kind: "memory", address, bits, direction, latch: { address: address + offset, value: 1 } };
  });
const targets = fc.record({ isa: fc.constantFrom("rv32i", "rv64i"), console: consoles, exit: exits, timer: timers });

const byte = (offset, more) => ({ address: BLOCK + offset, bits: 8, ...more });
/** The status register lies just below the data, through which the baud rate is set too. */
const crowded = {
  isa: "rv32i",
  console: {
    kind: "register",
    ...byte(5),
    ready: byte(4, { mask: 1, value: 0 }),
    input: { address: BLOCK + 5, ready: byte(4, { mask: 2 }) },
    setup: [byte(7, { value: 0x80 }), byte(5, { value: 27 }), byte(7, { value: 3 })],
  },
  exit: { kind: "spin" },
  timer: { kind: "memory", address: BLOCK + 16 },
};

test("every valid target file runs on its twin", { timeout: 60_000 * RUNS }, async () => {
  let count = 0;
  const runsOnTwin = async (file) => {
    const path = write(`t${count++}.toml`, stringify({ ...file, memory: { ram: { base: 0, size: "64K" } } }));
    const [target, { image }] = [loadTarget(path), await buildOne(echo, { target: path })];
    const machine = new Machine(machineSpecFor(target, image.elf), image.elf);
    machine.run(5000);
    machine.type(Buffer.from("hi"));
    const stop = machine.run(100_000);
    expect(stop).toMatchObject(file.exit.kind === "spin" ? { kind: "spin" } : { kind: "exit", code: 0 });
    expect(readConsole(Buffer.from(machine.output()), true).output.toString()).toBe("hi+");
  };
  const settings = { seed: 18, numRuns: RUNS + 1, examples: [[crowded]], endOnFailure: true };
  await fc.assert(fc.asyncProperty(targets, runsOnTwin), settings);
});

test("the twin's overflow flag and coarse counter follow its narrow timer", async () => {
  const spin = (turns) => `__asm__ volatile("li t0, ${turns}; 1: addi t0, t0, -1; bnez t0, 1b" ::: "t0")`;
  const timed = [1000, 100_000].map((turns) => timedProgram(space, `spin${turns}`, `TIME("span", ${spin(turns)});`));
  const restart = [16, 20].map((offset) => ({ address: BLOCK + offset, value: 0 }));
  const overflow = { address: BLOCK + 24, mask: 4, restart: [...restart, { address: BLOCK + 24, value: 4 }] };
  const spansWith = async (name, more) => {
    const timer = { kind: "memory", address: BLOCK + 16, hz: 1e6, ...more };
    const target = write(`${name}.toml`, stringify({ extends: "rv32imc", clock_hz: 1e6, timer }));
    const { workloads } = await benchOf(timed, { target });
    return workloads.map(({ status, cyclesPerIteration }) => cyclesPerIteration ?? status);
  };
  const [short, long] = await spansWith("wide", { bits: 32 });
  expect(long).toBeGreaterThan(2 * 2 ** 16);
  const flagged = { bits: 16, overflow: { ...overflow, restart: overflow.restart.toSpliced(1, 1) } };
  expect(await spansWith("flag", flagged)).toEqual([short, "refused"]);
  const coarse = { address: BLOCK + 20, divider: 64 };
  expect(await spansWith("coarse", { bits: 16, overflow, coarse })).toEqual([short, long]);
});
