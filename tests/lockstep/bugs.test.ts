// Each wrong value here is worked out by hand from the bug that it stands for.
import { expect, test } from "vitest";
import { formatLockstep } from "../../src/report/lockstep.js";
import { check, indexAt, runCore } from "./core.js";
import { program, RV32, RV64, START_TIMER, withHandler } from "./programs.js";
import { lineOf, traceOf } from "./tracers.js";

const wrote = (value) => (commit) => ({ ...commit, write: { ...commit.write, value } });
const flipped = (mask) => (commit) => wrote(commit.write.value ^ mask)(commit);
const stored = (changes) => (commit) => ({ ...commit, store: { ...commit.store, ...changes } });

/** Changes the commit at the label `here`. */
async function diverge(body, change, { isa = RV32, tracer = "plain" } = {}) {
  const elf = program(body, isa);
  const commits = runCore(elf);
  const at = indexAt(commits, elf, "here");
  const record = await check(elf, traceOf(commits.with(at, change(commits[at])), tracer));
  expect(record.verdict).toBe("diverged");
  expect(record.divergence.line).toBe(lineOf(commits, at, tracer));
  return { ...record.divergence, record, rules: record.divergence.hints.map(({ rule }) => rule) };
}

const WORD = "li a0, 0x8899aabb; sw a0, -4(sp)";

test.each([
  ["sign-extension", "li a0, -256; here: srai a1, a0, 4", wrote(0x0ffffff0n)],
  ["sign-extension", `${WORD}; here: lb a1, -4(sp)`, wrote(0xbbn)],
  ["sign-extension", `${WORD}; here: lhu a1, -4(sp)`, wrote(0xffffaabbn)],
  ["sign-extension", "li a0, 100; here: addi a1, a0, -3", wrote(100n + 0xffdn)],
  ["previous-value", "li a0, 100; li a1, 7; li a0, 300; here: sub a2, a0, a1", wrote(93n)],
  ["previous-value", "li a0, 100; addi a0, a0, 20; here: addi a0, a0, 3", wrote(103n)],
  ["previous-value", "li a0, 0x155; li a0, 0x2aa; here: sw a0, -4(sp)", stored({ value: 0x155n })],
  ["byte-lane", `${WORD}; here: lbu a1, -2(sp)`, wrote(0xbbn)],
  ["byte-lane", `${WORD}; here: lw a1, -4(sp)`, wrote(0xbbaa9988n)],
  ["byte-lane", "li a0, 0x1122; here: sb a0, -3(sp)", stored({ value: 0x11n })],
  ["byte-lane", "li a0, 0x1122; here: sb a0, -4(sp)", stored({ bytes: 2 })],
  ["lost-store", `${WORD}; li a0, 5; sh a0, -4(sp); here: lw a1, -4(sp)`, wrote(0x8899aabbn)],
  ["not-loaded", "la a0, _start; here: lw a1, 0(a0)", wrote(0n)],
  ["other-operation", "li a0, -1; li a1, 1; here: sltu a2, a0, a1", wrote(1n)],
  ["other-operation", "li a0, 1000; li a1, 77; here: sub a2, a0, a1", wrote(1077n)],
  ["stuck-bit", "li a0, 0x3ff; here: slli a1, a0, 12", flipped(1n << 17n)],
  ["stuck-bit", "la a0, _start; here: lw a1, 0(a0)", flipped(1n << 22n)],
])("hints %s for %s", async (rule, body, change) => {
  expect((await diverge(body, change)).rules[0]).toBe(rule);
});

test("hints that a word operation on RV64 lost its sign", async () => {
  const found = await diverge("li a0, 0x7fffffff; here: addiw a1, a0, 1", wrote(0x80000000n), { isa: RV64 });
  expect(found).toMatchObject({
    expected: "0xffffffff80000000",
    actual: "0x0000000080000000",
    rules: ["sign-extension"],
  });
});

test("gives no hint for a value that nothing explains", async () => {
  expect((await diverge("li a0, 1000; li a1, 77; here: add a2, a0, a1", wrote(0x5a5a1234n))).hints).toEqual([]);
});

test("does not call a bit stuck that the same operation has had right", async () => {
  const { hints } = await diverge("li a0, 3; slli a1, a0, 4; here: slli a2, a0, 5", flipped(1n << 5n));
  expect(hints).toEqual([]);
});

test("does not blame forwarding for a zero, three instructions after the write", async () => {
  const body = "li a0, -1; li a1, 0; li a1, 5; nop; nop; nop; here: mulhsu a2, a0, a1";
  expect((await diverge(body, wrote(0n))).rules).not.toContain("previous-value");
});

test("a wrong load names the store that last wrote its address", async () => {
  const found = await diverge(`${WORD}; sb zero, -3(sp); sw a0, -8(sp); here: lw a1, -4(sp)`, wrote(0x12345678n));
  expect(found).toMatchObject({
    expected: "0x889900bb",
    operands: [{ register: "sp", value: "0x80010000" }],
    access: { address: "0x8000fffc", bytes: 4 },
    lastWrite: { line: found.line - 2, disassembly: "sb zero, -3(sp)" },
  });
  expect(formatLockstep(found.record)).toMatch(/last store +line \d+, 0x8000\w+: sb zero, -3\(sp\)/);
});

test("the report marks the bits that differ", async () => {
  const { record } = await diverge("li a0, 0x3ff; here: slli a1, a0, 12", flipped(0x80000003n));
  expect(formatLockstep(record)).toContain(
    [
      "  expected  0x003ff000  00000000 00111111 11110000 00000000",
      "  actual    0x803ff003  10000000 00111111 11110000 00000011",
      "                        ^                                ^^  bits 31, 1:0",
    ].join("\n"),
  );
});

test.each([
  ["result", "here: li a0, 1", (commit) => ({ ...commit, write: undefined })],
  ["destination", "here: li a0, 1", (commit) => ({ ...commit, write: { ...commit.write, index: 11 } })],
  ["destination", "here: sw zero, -4(sp)", (commit) => ({ ...commit, write: { file: "x", index: 3, value: 0n } })],
  ["store-data", "here: sw zero, -4(sp)", (commit) => ({ ...commit, store: undefined })],
  ["store-data", "here: li a0, 1", (commit) => ({ ...commit, store: { address: 0n, bytes: 4, value: 1n } })],
  ["address", "here: sw zero, -4(sp)", stored({ address: 0x8000fff8n })],
  [
    "missing-trap",
    `${withHandler()}; here: .word 0xffffffff`,
    (commit) => ({ ...commit, retired: true, trap: undefined }),
  ],
  ["unexpected-trap", `${withHandler()}; here: li a0, 1`, (commit) => ({ ...commit, retired: false, trap: {} })],
])("finds a wrong %s in %s", async (kind, body, change) => {
  expect((await diverge(body, change, { tracer: "spike" })).kind).toBe(kind);
});

test("finds wrong floating-point flags", async () => {
  const body = "li t0, 0x2000; csrs mstatus, t0; li a0, 0x7fffffff; here: fcvt.s.w fa0, a0";
  const change = (commit) => ({ ...commit, csrWrites: [{ number: 1, value: 3n }] });
  expect(await diverge(body, change, { isa: RV64, tracer: "spike" })).toMatchObject({
    expected: "0x01",
    actual: "0x03",
  });
});

test.each([
  ["a result made from a counter", "csrr a0, mcycle; here: addi a1, a0, 1"],
  ["a counter that comes back from memory", "csrr a0, mcycle; sw a0, -4(sp); here: lw a1, -4(sp)"],
  ["the extension of a device's byte", "li a0, 0x10000000; here: lbu a1, 5(a0)"],
  ["a saved register that was never written", "sw s3, -4(sp); here: lw s3, -4(sp)"],
  ["a register that was never written, once it has been seen", "sw s3, -4(sp); here: mv a0, s3"],
  ["a second read of memory that was never written", "lw a0, -4(sp); here: lw a1, -4(sp)"],
  ["the written part of a half-written word", "sb zero, -3(sp); here: lw a1, -4(sp)"],
  ["mscratch", "csrwi mscratch, 5; here: csrr a0, mscratch"],
  ["mepc", `${withHandler()}; ecall; here: csrr a0, mepc`],
  ["mcause", `${withHandler()}; ecall; here: csrr a0, mcause`],
  ["mcause after an interrupt", `${withHandler()}; ${START_TIMER}; wfi; csrci mstatus, 8; here: csrr a0, mcause`],
])("leniency does not hide a fault in %s", async (_, body) => {
  await diverge(body, flipped(0x100n));
});

test("a branch that goes the wrong way is blamed, on the line after it", async () => {
  const elf = program("li a0, -1; li a1, 1; here: bltu a0, a1, there; li a2, 1; there: li a3, 1");
  const commits = runCore(elf);
  const at = indexAt(commits, elf, "here");
  const { divergence } = await check(elf, traceOf(commits.toSpliced(at + 1, 1)));
  expect(divergence).toMatchObject({ kind: "pc", line: at + 2, instructionLine: at + 1, mnemonic: "bltu" });
  expect(BigInt(divergence.actual)).toBe(BigInt(elf.symbol("there").address));
  expect(divergence.hints.map(({ message }) => message).join()).toMatch(/was taken.*what blt would do/);
});

test("an interrupt is a fault while interrupts are off", async () => {
  const elf = program(`${withHandler()}; li t0, 0x80; csrw mie, t0; nop; here: nop`);
  let taken = false;
  const before = (machine) => {
    if (taken || machine.pc !== BigInt(elf.symbol("here").address)) return;
    taken = true;
    machine.interrupt(7);
  };
  const { divergence } = await check(elf, traceOf(runCore(elf, { before })));
  expect(divergence.hints[0].message).toMatch(/trap handler.*interrupts are off/);
});

test("a result that Rocket leaves out is checked when it is read, and blamed", async () => {
  const change = (commit) => ({ ...commit, reads: [{ ...commit.reads[0], value: 15n }] });
  const found = await diverge("li a0, 100; li a1, 7; div a2, a0, a1; nop; here: mv a3, a2", change, {
    tracer: "rocket",
  });
  expect(found).toMatchObject({ kind: "operand", lastWrite: { disassembly: "div a2, a0, a1" } });
  expect(found.rules).toContain("omitted-result");
});

test("an old Rocket's wrong load stands when no write-back replaces it", async () => {
  const elf = program(`${WORD}; lw a1, -4(sp); mv a2, a1`);
  const lines = traceOf(runCore(elf), "old rocket").split("\n");
  const { divergence } = await check(elf, lines.filter((line) => !line.includes(" [0] ")).join("\n"));
  expect(divergence).toMatchObject({ mnemonic: "lw", actual: "0x00000bad" });
});

test("x bits in a result that has a right answer are a fault", async () => {
  const elf = program("li a0, 5");
  const { divergence } = await check(elf, traceOf(runCore(elf)).replace("value=00000005", "value=0000xx05"));
  expect(divergence).toMatchObject({
    actual: "0x0000xx05",
    differingBits: "0x0000ff00",
    hints: [{ rule: "undefined" }],
  });
});
