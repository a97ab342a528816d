// Programs so short that the right outcome of each fault can be read off them.
import { expect, test } from "vitest";
import { faultsForMargin } from "../../src/faults/campaign/sampling.js";
import { replayFault } from "../../src/faults/sim/replay.js";
import { assemble, EXIT } from "../sim/guest.js";
import { workspace } from "../support/workspace.js";
import { campaignsIn, PRINT } from "./campaigns.js";

const campaign = campaignsIn(workspace().root);
const all = (elf, options) => campaign(elf.path, { exhaustive: true, ...options });
const at = (time) => ({ time: { from: time, to: time + 1 } });
const bitsWith = (records, wanted) =>
  records.filter(({ outcome, cause }) => (cause ?? outcome) === wanted).map(({ bit }) => bit);
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

// Ten instructions retire: a0 is written by the first, and its low byte is printed by the fifth.
const letter = assemble(`li a0, 'A'; nop; nop; ${PRINT("a0")}; nop; ${EXIT}`, "rv32imc");

test("each def/use class has one record a bit, and its length as its weight", async () => {
  const { records, analysis } = await all(letter, { registers: ["x10"] });
  const ofBit = (bit) => records.filter((each) => each.bit === bit).map((r) => [r.time, r.weight, r.outcome]);
  expect(ofBit(1)).toEqual([
    [0, 1, "ne"],
    [1, 4, "sdc"],
    [5, 5, "ne"],
  ]);
  expect(analysis.outcomes).toEqual({ ne: 10 * 32 - 4 * 8, sdc: 4 * 8, sefi: 0 });
  const printed = records.find(({ time, bit }) => time === 1 && bit === 1);
  expect(printed).toMatchObject({ register: "cpu.x.a0", before: "0x00000041", after: "0x00000043", pc: "0x80000004" });
});

test("draws are even over registers, bits and moments, dead ones included", async () => {
  const faults = 20_000;
  const { records, analysis } = await campaign(letter.path, { faults, seed: 7 });
  expect(analysis.space.size).toBe(32 * 32 * 10);
  // Chi-squared, against its 99.9th percentile for 31 and 9 degrees of freedom.
  for (const [key, kinds, limit] of [
    ["register", 32, 61.1],
    ["bit", 32, 61.1],
    ["time", 10, 27.9],
  ]) {
    const counts = new Map();
    for (const record of records) counts.set(record[key], (counts.get(record[key]) ?? 0) + 1);
    const mean = faults / kinds;
    expect(counts.size).toBe(kinds);
    expect([...counts.values()].reduce((sum, count) => sum + (count - mean) ** 2 / mean, 0)).toBeLessThan(limit);
  }
});

test("a margin gives the textbook sample size", () => {
  expect([faultsForMargin(0.01, 0.95), faultsForMargin(0.05, 0.95), faultsForMargin(0.01, 0.99)]).toEqual([
    9604, 385, 16588,
  ]);
});

test("a burst stays inside its register, and matters if any of its bits does", async () => {
  const { records } = await all(letter, { registers: ["a0"], burst: 3, ...at(2) });
  expect(records.map(({ bit }) => bit)).toEqual(range(0, 30));
  expect(bitsWith(records, "sdc")).toEqual(range(0, 8));
  expect(records[4].after).toBe("0x00000031");
});

test("a skipped instruction matters unless it is a nop", async () => {
  const { records } = await all(letter, { kinds: ["skip"], time: { to: 6 } });
  expect(records.map(({ outcome }) => outcome)).toEqual(["sdc", "ne", "ne", "sefi", "sdc", "ne"]);
  expect(records[3]).toMatchObject({
    detail: "store access fault at 0x80000010",
    before: "0x8000000c",
    after: "0x80000010",
  });
});

test("the pc", async () => {
  const { records } = await all(letter, { kinds: ["pc"], ...at(1) });
  // From 4, bit 2 goes back to 0, bit 3 over the nops to 12, and bit 4 past the store to 20.
  expect(records.slice(2, 5).map(({ outcome }) => outcome)).toEqual(["ne", "ne", "sdc"]);
  expect(records[12].detail).toBe("illegal instruction at 0x80001004");
  expect(records[31].detail).toBe("instruction access fault at 0x00000004");
});

test("a bit of code matters only until it has been fetched", async () => {
  const isImmediate = ({ address, bit }) => address === "0x80000002" && bit >= 4;
  const { records } = await all(letter, { kinds: ["code"], time: { to: 2 } });
  expect(records.filter(isImmediate).map(({ time, outcome }) => `${time} ${outcome}`)).toEqual([
    ...Array(4).fill("0 sdc"),
    ...Array(4).fill("1 ne"),
  ]);
});

const checked = assemble(
  `la s0, pair; lbu a0, 0(s0); lbu a1, 1(s0); call check; ${PRINT("a0")}; ${EXIT}
  .type check, @function; check: andi a2, a1, 1; 1: bnez a2, 1b; andi a2, a1, 2; bnez a2, 2f; ret
  2: li t0, 0x100000; li t1, 0x73333; sw t1, 0(t0); .size check, . - check
  .data; .type pair, @object; pair: .byte 'A', 0; .size pair, 2; other: .word 0`,
  "rv32imc",
);

test("memory by symbol: a wrong output, a hang and a reported failure", async () => {
  const { records } = await all(checked, { symbols: ["pair"], ...at(0) });
  expect(records.map(({ outcome, cause }) => cause ?? outcome)).toEqual([
    ...Array(8).fill("sdc"),
    ...["hang", "failure"],
    ...Array(6).fill("ne"),
  ]);
  expect(records[9]).toMatchObject({
    register: "memory.data.pair",
    before: "0x00",
    after: "0x02",
    detail: "exit code 7",
  });
});

test("a function narrows the moments", async () => {
  const { records } = await all(checked, { kinds: ["skip"], functions: ["check"] });
  expect(records.map((record) => [record.time, record.function])).toEqual(range(6, 11).map((time) => [time, "check"]));
});

test("replay finds the branch that first goes the other way, and the store that prints the wrong byte", async () => {
  const { out } = await all(checked, { symbols: ["pair"], ...at(0) });
  expect(await replayFault(out, 9)).toMatchObject({
    agrees: true,
    controlFlow: {
      time: 9,
      function: "check",
      operands: [{ register: "a2", expected: "0x00000000", actual: "0x00000002" }],
    },
    output: { printedBy: null },
  });
  expect(await replayFault(out, 1)).toMatchObject({
    controlFlow: null,
    output: { expected: "A", actual: "C", printedBy: { time: 12, disassembly: "sb a0, 0(t6)" } },
  });
  expect(await replayFault(out, 15)).toMatchObject({ fault: { outcome: "ne" }, controlFlow: null, output: null });
  await expect(replayFault(out, 16)).rejects.toThrow("Its ids run from 0 to 15");
});

test("floating-point registers and CSRs, at 64 bits", async () => {
  const elf = assemble(
    `li t0, 0x2000; csrs mstatus, t0; csrw mscratch, zero; fmv.d.x fa0, zero; nop
    fmv.x.d a0, fa0; srli a0, a0, 56; ${PRINT("a0")}; csrr a0, mscratch; srli a0, a0, 40; ${PRINT("a0")}; ${EXIT}`,
    "rv64gc",
  );
  const hit = async (name) => (await all(elf, { registers: [name], ...at(4) })).records;
  expect(bitsWith(await hit("fa0"), "sdc")).toEqual(range(56, 64));
  expect(bitsWith(await hit("mscratch"), "sdc")).toEqual(range(40, 48));
  // FS is dirty, so no single flip turns the unit off; MPRV sends the stores through the PMP as a user's.
  expect(bitsWith(await hit("mstatus"), "trap")).toEqual([17]);
});

test("a wrong count of ticks is no corruption", async () => {
  const text = (line) => [...line].map((each) => `li a1, ${each.charCodeAt(0)}; ${PRINT("a1")}`).join(";");
  const elf = assemble(`li a0, '5'; ${text("@@bench ")}; ${PRINT("a0")}; ${text("\n")}; ${EXIT}`, "rv32imc");
  const { records } = await all(elf, { registers: ["a0"], selfChecking: true, ...at(1) });
  expect(bitsWith(records, "ne")).toEqual(range(0, 32));
});

test.each([
  [{ registers: ["a9"] }, 'No register "a9"'],
  [{ symbols: ["pear"] }, "Did you mean"],
  [{ functions: ["main"] }, 'no function "main"'],
  [{ kinds: ["float"] }, "nothing for a float fault"],
  [{ kinds: ["cache"] }, "no kind of fault"],
  [{ time: { from: 500 } }, "ends after 17 instructions"],
  [{ burst: 33 }, "of 33 bits"],
  [{ faults: 5, margin: 0.1 }, "Give one"],
  [{ target: "qemu-rv32" }, "--golden"],
])("%j is refused", async (options, message) => {
  await expect(campaign(checked.path, options)).rejects.toThrow(message);
});
