import { describe, expect, test } from "vitest";
import { FaultyCore, firstOf } from "../../bench/bugs/system/faulty-core.js";
import { afterRead, csrWrittenBy, illegal, valueToWrite } from "../../bench/bugs/system/system-bug.js";
import { Csr, Interrupt } from "../../src/isa/csrs.js";
import { InstructionSet } from "../../src/isa/instruction-set.js";
import { INSTRUCTIONS } from "../../src/isa/table/index.js";
import { explainRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { workspace } from "../support/workspace.js";
import { buildSuite, complaints, FULL_CORE, runOn } from "./support.js";

const { write } = workspace();
const suite = await buildSuite({ target: write("full.toml", FULL_CORE) });

const only = (...names) => ({
  ...suite,
  built: suite.built.filter(({ program }) => names.some((name) => program.name.startsWith(name))),
});

const CHOICES = [
  [{}, { mtvec: "direct" }, { vectored_traps: true }, { mtvec: "fixed", reset_trap_vector: 0x8008_0000 }],
  [{}, { counters: "zero" }, { counters: "absent" }],
  [{}, { pmp_grain: 8 }, { pmp_grain: 4096 }],
  [{}, { interrupt_delay: 3 }, { interrupt_delay: 200 }],
  [{}, { mtval: "zero" }],
  [{}, { misa: "zero" }],
  [{}, { time_csr: false }],
  [{}, { wfi: "nop" }],
  [{}, { misaligned: "trap" }],
];

const pairsIn = (row) =>
  row.flatMap((value, index) => row.slice(0, index).map((other, at) => `${at}=${other} ${index}=${value}`));

/** Takes the combination with the most new pairs of choices, until none is left. */
function pairwise() {
  const all = CHOICES.reduce((rows, values) => rows.flatMap((row) => values.map((_, index) => [...row, index])), [[]]);
  const candidates = all.map((row) => ({ row, pairs: pairsIn(row) }));
  const missing = new Set(candidates.flatMap(({ pairs }) => pairs));
  const rows = [];
  while (missing.size > 0) {
    const gains = candidates.map(({ pairs }) => pairs.filter((pair) => missing.has(pair)).length);
    const { row, pairs } = candidates[gains.indexOf(Math.max(...gains))];
    for (const pair of pairs) missing.delete(pair);
    rows.push(Object.assign({}, ...row.map((value, index) => CHOICES[index][value])));
  }
  return rows;
}

describe("a lawful core", () => {
  test.each(pairwise())("passes with %j", async (core) => {
    expect(complaints(await runOn(suite, core))).toEqual([]);
  });

  test.each([0x8000_0010, 0x8000_00c0, 0x8000_0100])(
    "passes with mtvec fixed at %i, near the start of the image",
    async (address) => {
      expect(
        complaints(await runOn(only("traps", "interrupts"), { mtvec: "fixed", reset_trap_vector: address })),
      ).toEqual([]);
    },
  );

  test("passes if its interrupt logic sees each source 60 instructions later than mip does", async () => {
    const drive = async (machine) => {
      const shown = Array(60).fill(0n);
      const interrupt = (core) => {
        shown.push(core.csr(Csr.mip));
        const requests = shown.shift() & core.csr(Csr.mie);
        return core.takesInterrupts ? firstOf(requests) : undefined;
      };
      return new FaultyCore(machine).run({ interrupt }, 1e6);
    };
    expect(complaints(await runOn(only("interrupts"), {}, { drive, ownInterrupts: false }))).toEqual([]);
  });

  test("runs at most 1.5 M instructions, in programs that fit 16 KB", async () => {
    const results = await runOn(suite, {});
    expect(results.reduce((sum, { instructions }) => sum + instructions, 0)).toBeLessThan(1.5e6);
    expect(results.filter(({ codeBytes, dataBytes }) => codeBytes + dataBytes > 15.5 * 1024)).toEqual([]);
  });

  test("is skipped with the reason where a case cannot be set up", async () => {
    const [traps] = await runOn(only("traps"), { mtvec: "fixed", reset_trap_vector: 0x1000 });
    expect(traps).toMatchObject({ status: "skipped", reason: expect.stringContaining("trap handler at 0x1000") });
    const [pmp] = await runOn(only("pmp-ranges"), { pmp_grain: 1 << 20 });
    expect(pmp).toMatchObject({ status: "skipped", reason: expect.stringContaining("grain is 0x100000 bytes") });
  });
});

describe("a broken core", () => {
  const withTable = (change) => ({
    instructionSet: new InstructionSet(suite.builder.target.isa, change(INSTRUCTIONS)),
  });
  const named = (name) => INSTRUCTIONS.find((each) => each.name === name);

  test("is told which encoding it ran, and the key that would allow it", async () => {
    const lax = { ...named("bne"), name: "lax", pattern: named("bne").pattern.replace(" 001 ", " 010 ") };
    const failures = complaints(
      await runOn(
        only("illegal"),
        {},
        withTable((table) => [...table, lax]),
      ),
    );
    expect(failures).toHaveLength(1);
    expect(failures[0]).toMatch(
      /reserved_encodings = "unspecified".*a branch with a reserved funct3, 0x842263: expected an illegal/,
    );
  });

  test("hears of each broken rule of a program, in plain words", async () => {
    const strict = { ...named("fence"), pattern: "0000 -------- 00000 000 00000 0001111", syntax: "" };
    const results = await runOn(
      only("fence-fields"),
      {},
      withTable((table) => table.map((each) => (each.name === "fence" ? strict : each))),
    );
    const text = explainRun({ results, runtimeErrors: [] }, { paint: plain }).join("\n");
    expect(text).toContain("(fence-fields): fence.tso: expected no trap, got an illegal-instruction trap");
    expect(text).toContain("(fence-rd): fence with rd not zero");
    expect(text).toContain(
      "Start with fence-fields. It points to:\n    The decoder compares too many bits of a fence.",
    );
  });

  test("fails, and does not hang, if it lacks what its target file says", async () => {
    const lacking = await runOn(only("pmp-ranges", "user-mode"), { pmp_entries: 0, user_mode: false });
    expect(new Set(lacking.map(({ status }) => status))).toEqual(new Set(["failed"]));
  });

  /** Calls `damage` after each step. */
  const stepping = (damage) => ({
    async drive(machine) {
      for (;;) {
        const commit = machine.step();
        if (commit.stop) return commit.stop;
        damage(machine, commit);
      }
    },
  });

  test("is given the expected and the actual value", async () => {
    const oldCause = stepping((machine, { trap }) => trap?.cause === 11 && machine.writeCsr(Csr.mcause, 9n));
    const [{ reason }] = await runOn(only("traps"), {}, oldCause);
    expect(reason).toMatch(/\(trap-cause\): ecall: mcause: expected 0xb, got 0x9$/);
  });

  test("is caught if an interrupt after a division runs that again", async () => {
    let last = null;
    const again = stepping((machine, commit) => {
      if (commit.trap?.interrupt && last.decoded?.base.name === "div") machine.writeCsr(Csr.mepc, last.pc);
      last = commit;
    });
    const [{ reason }] = await runOn(only("interrupt-sweep"), {}, again);
    expect(reason).toContain("the timer interrupt, during multiplications and divisions: the result");
  });

  test("is caught if wfi does not count as retired", async () => {
    const uncounted = stepping((machine, { decoded }) => {
      if (decoded?.base.name === "wfi") machine.writeCsr(Csr.minstret, machine.readCsr(Csr.minstret) - 1n);
    });
    const [{ reason }] = await runOn(only("counters"), {}, uncounted);
    expect(reason).toMatch(/across a wfi .*: expected 0x2, got 0x1$/);
  });

  const isCsr = (number) => (next) => next.kind === "csr" && next.decoded.imm === number;

  test.for([
    ["sc.w after lr.w", "pmp-permissions", ({ name }) => name === "sc.w", "stepAsMachine"],
    ["csrr of pmpaddr15", "user-limits", isCsr(Csr.pmpaddr0 + 15), "stepAsMachine"],
    ["csrrw a0, instreth", "csr-access", isCsr(Csr.instreth), "skip"],
  ])("is caught if it leaves out the check on %s", async ([words, program, isUnchecked, step]) => {
    const fault = { execute: (core) => (isUnchecked(core.next) ? core[step]() : undefined) };
    const drive = async (machine) => new FaultyCore(machine).run(fault, 1e6);
    expect(complaints(await runOn(only(program), {}, { drive }))).toEqual([expect.stringContaining(words)]);
  });

  const withFault = (fault) => ({
    drive: async (machine) => new FaultyCore(machine).run(fault, 1e6),
    ownInterrupts: false,
  });
  const EXTERNAL = 1n << BigInt(Interrupt.external);
  const choosing = (choose) => ({ interrupt: (core) => (core.takesInterrupts ? choose(core) : undefined) });

  test.for([
    ["is never taken", "interrupt-entry", choosing((core) => firstOf(core.requests & ~EXTERNAL))],
    ["ignores mie", "interrupt-masking", choosing((core) => firstOf(core.requests | (core.csr(Csr.mip) & EXTERNAL)))],
    [
      "comes after the software interrupt",
      "interrupt-priority",
      choosing((core) => firstOf(core.requests, [Interrupt.software, Interrupt.external, Interrupt.timer])),
    ],
    ["is missing from mip", "interrupt-pending", afterRead([Csr.mip], (right) => right & ~EXTERNAL)],
  ])("is caught if its external interrupt %s", async ([, rule, fault]) => {
    const [first] = complaints(await runOn(only("interrupts"), {}, withFault(fault)));
    expect(first).toContain(`(${rule}): `);
  });

  test("is pointed to mtvec, and not to a program's own rules, if that cannot be read", async () => {
    const isRead = ({ kind, decoded }) => kind === "csr" && decoded.imm === Csr.mtvec && decoded.rd !== 0;
    const writeOnly = withFault({ execute: (core) => (isRead(core.next) ? illegal(core) : undefined) });
    const [{ pointsTo }] = await runOn(only("mret"), {}, writeOnly);
    expect(pointsTo).toContain("mtvec, mstatus and mcause must be readable");
  });

  test("is caught if timeh stays zero", async () => {
    const [{ reason }] = await runOn(only("timer-writes"), {}, withFault(afterRead([Csr.timeh], () => 0n)));
    expect(reason).toContain("the upper half of time: expected 0x12, got 0x0");
  });

  test("is not blamed for a test bench whose mtime is read-only", async () => {
    const isTimeStore = (core) => core.next.kind === "store" && (core.address & ~7n) === 0x200_bff8n;
    const readOnly = withFault({ execute: (core) => (isTimeStore(core) ? core.skip() : undefined) });
    expect(complaints(await runOn(only("timer-writes"), {}, readOnly))).toEqual([]);
  });

  test("is caught if a TOR lock does not reach into the pmpcfg register before", async () => {
    const below = Csr.pmpaddr0 + 11;
    let written = null;
    const fault = {
      execute(core) {
        if (csrWrittenBy(core.next) === below) written = valueToWrite(core);
      },
      ...afterRead([below], (right) => written ?? right),
    };
    const reasons = complaints(await runOn(only("pmp-locks-2"), {}, withFault(fault)));
    expect(reasons).toEqual([expect.stringContaining("the first of its pmpcfg register")]);
  });

  test("is caught if its mtvec leads back to the reset address", async () => {
    const resets = stepping((machine, { trap }) => {
      if (trap?.cause === 3) machine.pc = 0x8000_0000n;
    });
    const [{ reason }] = await runOn(only("breakpoints"), {}, resets);
    expect(reason).toContain("ebreak: the core went back to the reset address");
  });
});
