import { describe, expect, test } from "vitest";
import { assemble, EXIT } from "../sim/guest.js";
import { check, indexAt, runCore, specOf } from "./core.js";
import { program, RV32, RV64, START_TIMER, WORK, withHandler } from "./programs.js";
import { lineOf, TRACERS, traceOf } from "./tracers.js";

const CASES = {
  arithmetic: WORK,
  "counters, which flow on into results, memory and branches": `
    csrr a0, mcycle; nop; csrr a1, minstret; add a2, a0, a1; sw a2, -4(sp); lw a3, -4(sp)
    andi a3, a3, 4; beqz a3, 1f; addi a4, a2, 1; 1: srli a5, a0, 1; andi a5, a5, 1; bnez a5, 2f; li a5, 9; 2:`,
  devices:
    "li t0, 0x10000000; 1: lb t1, 5(t0); andi t1, t1, 32; beqz t1, 1b; li t0, 0x200bff8; lw a0, 0(t0); addi a0, a0, 1",
  "registers and memory that were never written": `
    sw s3, -4(sp); sb s4, -7(sp); lw a0, -4(sp); lw a1, -8(sp); lh a2, -64(sp); add a3, s5, a0; xor a3, a3, a2
    bltz s6, 1f; li a4, 1; 1: bgez s6, 2f; li a4, 2; 2:`,
  traps: `${withHandler()}; ecall; .word 0xffffffff; li a0, 0x70000000; lw a1, 0(a0); csrr a2, 0x7c5; addi a0, s11, 0`,
  "interrupts, direct": `${withHandler()}; ${START_TIMER}; ${WORK}`,
  "interrupts, vectored": `${withHandler(1)}; ${START_TIMER}; ${WORK}; wfi`,
  atomics:
    "addi a0, sp, -8; li a1, 5; sw a1, 0(a0); amoadd.w a2, a1, (a0); lr.w a3, (a0); sc.w a4, a1, (a0); sc.w a5, a2, (a0); lw a1, 0(a0)",
};
const FLOATS = `li t0, 0x2000; csrs mstatus, t0; fsd fs0, -16(sp); li a0, 7; li a1, 3; fcvt.s.w fa0, a0; fcvt.s.w fa1, a1
  fdiv.s fa2, fa0, fa1; fcvt.d.s fa3, fa2; fsd fa3, -8(sp); ld a2, -8(sp); flw fa4, -8(sp); fld fs0, -16(sp); frflags a3`;

describe.each([RV32, RV64])("%s", (isa) => {
  const cases = Object.entries({ ...CASES, ...(isa === RV64 && { floats: FLOATS }) });
  test.each(cases)("a correct core matches in every format: %s", async (title, body) => {
    const elf = program(body, isa);
    const runs = {};
    for (const [name, { format, only32, verdict = "match" }] of Object.entries(TRACERS)) {
      if (only32 && isa === RV64) continue;
      const vectoredOnly = format === "ibex";
      const commits = runs[vectoredOnly] ?? runCore(elf, { spec: { vectoredOnly } });
      runs[vectoredOnly] = commits;
      expect(commits.at(-1).stop).toEqual({ kind: "exit", code: 0 });
      const interrupts = commits.filter(({ trap }) => trap?.interrupt).length;
      expect(interrupts > 1).toBe(title.startsWith("interrupts"));
      for (const spec of [undefined, specOf(elf, { vectoredOnly })]) {
        const record = await check(elf, traceOf(commits, name), { spec });
        expect(record, `${name}: ${record.reason} ${record.divergence?.text}`).toMatchObject({
          verdict,
          format,
          exitCode: 0,
          // A trace that ends with no sign of an interrupt just before the exit has none to show.
          unchecked: name.endsWith("-f") ? {} : { interrupts },
        });
      }
    }
  });
});

test("a boot ROM before the entry point, and the spin after the exit", async () => {
  const elf = program("addi a2, a1, 4");
  const commits = runCore(elf);
  const boot = "retire pc=00001000 insn=00000297 rd=5 value=00001000\nretire pc=00001004 insn=00028067 rd=0\n";
  const spin = "retire pc=80000020 insn=0000006f rd=0\n".repeat(50);
  expect(await check(elf, boot + traceOf(commits) + spin)).toMatchObject({
    verdict: "match",
    skipped: 2,
    compared: commits.length,
  });
});

test("x bits from a four-state simulator, in what was never written", async () => {
  const elf = program("sw s0, -4(sp); lw a0, -4(sp); addi a1, a0, 1");
  const trace = traceOf(runCore(elf))
    .replace(/data=\w+/, "data=xxxxxxxx")
    .replace(/(rd=1[01] value=)\w+/g, "$1xxxxxxxx");
  expect((await check(elf, trace)).verdict).toBe("match");
});

test("a core may trap on a misaligned access or not, unless its target says which", async () => {
  const elf = program(`${withHandler()}; sw zero, -8(sp); sw zero, -4(sp); here: lw a0, -7(sp)`);
  for (const [does, other, kind] of [
    ["trap", "allow", "unexpected-trap"],
    ["allow", "trap", "missing-trap"],
  ]) {
    const commits = runCore(elf, { spec: { misaligned: does } });
    const trace = traceOf(commits, "spike");
    expect((await check(elf, trace)).verdict).toBe("match");
    const { divergence } = await check(elf, trace, { spec: specOf(elf, { misaligned: other }) });
    expect(divergence).toMatchObject({ kind, line: lineOf(commits, indexAt(commits, elf, "here"), "spike") });
  }
});

test("a core with no user mode stays in machine mode", async () => {
  const elf = program(
    `${withHandler()}; csrwi mstatus, 0; la t0, 1f; csrw mepc, t0; mret; 1: ecall; csrr a0, mscratch`,
  );
  const commits = runCore(elf, { spec: { userMode: false, pmpEntries: 0 } });
  for (const name of ["spike", "plain", "riscv-dv"])
    expect((await check(elf, traceOf(commits, name))).verdict).toBe("match");
});

test("a store-conditional may fail for no reason", async () => {
  const elf = program("addi a0, sp, -8; sw zero, 0(a0); 1: lr.w a1, (a0); here: sc.w a2, a0, (a0); bnez a2, 1b");
  const commits = runCore(elf);
  const at = indexAt(commits, elf, "here");
  const failed = { ...commits[at], write: { ...commits[at].write, value: 1n }, store: undefined };
  const retried = [...commits.slice(0, at), failed, commits[at + 1], ...commits.slice(at - 1)];
  expect((await check(elf, traceOf(retried, "spike"))).verdict).toBe("match");
});

test("the host answers through tohost in its own time", async () => {
  const elf = assemble(
    `la a0, tohost; li a1, 0x0101000000000041; sd a1, 0(a0); 1: poll: ld a2, 0(a0); bnez a2, 1b
     li a1, 1; sd a1, 0(a0); 2: j 2b; .balign 8; .globl tohost; tohost: .dword 0`,
    RV64,
  );
  const commits = runCore(elf);
  const at = indexAt(commits, elf, "poll");
  const busy = { ...commits[at], write: { ...commits[at].write, value: 0x0101000000000041n } };
  const waited = [...commits.slice(0, at), busy, commits[at + 1], ...commits.slice(at)];
  expect(await check(elf, traceOf(waited))).toMatchObject({ verdict: "match", unchecked: { deviceReads: 2 } });
});

test.each([
  ["a jump to itself", "1: j 1b", /jump to itself/],
  ["an ebreak with no handler", "ebreak", /ebreak/],
  ["a wfi that nothing can end", "1: wfi; j 1b", /wfi/],
])("a program on an unknown board may end in %s", async (_, end, reason) => {
  const elf = assemble(`li sp, 0x8000; li a0, 0x20000000; li a1, 65; sw a1, -4(sp); lw a2, -4(sp); ${end}`, RV32, 0);
  const commits = runCore(elf, { spec: { memory: [{ base: 0, size: 0x8000, writable: true }] }, limit: 5 });
  const record = await check(elf, traceOf(commits));
  expect(record).toMatchObject({ verdict: "match", compared: 5, unchecked: { deviceReads: 0 } });
  expect(record.reason).toMatch(reason);
});

test("a compressed instruction may be shown expanded, or under its neighbour", async () => {
  const elf = assemble(`.option rvc; c.li a0, 5; c.addi a0, 1; ${EXIT}`, RV32);
  const trace = traceOf(runCore(elf));
  const shownAs = (bits) => check(elf, trace.replace("insn=00000505", `insn=${bits}`));
  expect((await shownAs("00150513")).verdict).toBe("match");
  expect((await shownAs("12340505")).verdict).toBe("match");
  expect((await shownAs("00250513")).divergence).toMatchObject({ kind: "instruction", line: 2 });
});

test("results may be written back late and out of order", async () => {
  const elf = assemble(`li a0, 42; div a1, a0, a0; mul a2, a0, a0; addi a3, a0, 1; ${EXIT}`, RV32);
  const lines = traceOf(runCore(elf))
    .replace(/(rd=1[12]) value=\w+/g, "$1")
    .split("\n");
  const withLate = (quotient) =>
    lines.toSpliced(4, 0, "writeback rd=12 value=000006e4", `writeback rd=11 value=${quotient}`).join("\n");
  expect((await check(elf, withLate("00000001"))).verdict).toBe("match");
  expect((await check(elf, withLate("00000003"))).divergence).toMatchObject({
    line: 6,
    instructionLine: 2,
    mnemonic: "div",
  });
});
