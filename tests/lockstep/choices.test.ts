// What the privileged manual leaves to a core is accepted once, and then held to. What it fixes is never taken on trust.
import { expect, test } from "vitest";
import { check, indexAt, runCore, specOf } from "./core.js";
import { program, RV64, withHandler } from "./programs.js";
import { lineOf, traceOf } from "./tracers.js";

/** Each label's instruction reads the value given for it. Returns the label at which lockstep objects, or its verdict. */
async function verdictWith(elf, values, options = {}, commits = runCore(elf)) {
  const labels = Object.keys(values).map((label) => [label, indexAt(commits, elf, label)]);
  const changed = labels.reduce(
    (all, [label, at]) => all.with(at, { ...all[at], write: { ...all[at].write, value: values[label] } }),
    commits,
  );
  const { verdict, divergence } = await check(elf, traceOf(changed), options);
  return labels.find(([, at]) => lineOf(commits, at) === divergence?.line)?.[0] ?? verdict;
}

test("minstret follows from a write or a read", async () => {
  const elf = program(`${withHandler()}; first: csrr a0, minstret; nop; second: csrr a0, minstret
    csrwi minstret, 9; written: csrr a0, minstret; csrwi mcountinhibit, 0; nop; later: csrr a0, minstret`);
  const right = { first: 700n, second: 702n, written: 9n, later: 12n };
  expect(await verdictWith(elf, right)).toBe("match");
  for (const label of ["second", "written", "later"])
    expect(await verdictWith(elf, { ...right, [label]: right[label] + 1n })).toBe(label);
  // It may come out of reset inhibited, but not stay so.
  expect(await verdictWith(elf, { first: 0n, second: 0n, written: 9n, later: 10n })).toBe("match");
  expect(await verdictWith(elf, { first: 0n, second: 0n, written: 9n, later: 9n })).toBe("later");
});

test("a WARL field may refuse a value, but keeps to what it has shown", async () => {
  const elf = program(`li a1, 0x888; csrw mie, a1; first: csrr a0, mie; again: csrr a0, mie; csrwi mie, 0
    csrw mie, a1; rewritten: csrr a0, mie; id: csrr a0, marchid; sameId: csrr a0, marchid`);
  const right = { first: 0x80n, again: 0x80n, rewritten: 0x80n, id: 22n, sameId: 22n };
  expect(await verdictWith(elf, right)).toBe("match");
  for (const [label, value] of Object.entries({ first: 0x81n, again: 0x88n, rewritten: 0n, sameId: 23n }))
    expect(await verdictWith(elf, { ...right, [label]: value })).toBe(label);
});

test("a locked PMP entry ignores a write", async () => {
  const elf = program(`li a1, 0x9f; csrw pmpcfg0, a1; csrr a0, pmpcfg0; csrwi pmpcfg0, 0; here: csrr a0, pmpcfg0`);
  expect(await verdictWith(elf, { here: 0x9fn })).toBe("match");
  expect(await verdictWith(elf, { here: 0n })).toBe("here");
});

test("mtval may be 0 or the instruction, but the same each time", async () => {
  const elf = program(`la t0, 1f; csrw mtvec, t0; .word 0xffffffff; 1: first: csrr a0, mtval
    la t0, 2f; csrw mtvec, t0; .word 0xffffffff; 2: second: csrr a0, mtval`);
  const bits = 0xffffffffn;
  expect(await verdictWith(elf, { first: 0n, second: 0n })).toBe("match");
  expect(await verdictWith(elf, { first: bits, second: bits })).toBe("match");
  expect(await verdictWith(elf, { first: 0n, second: bits })).toBe("second");
  expect(await verdictWith(elf, { first: bits, second: 0n })).toBe("second");
  expect(await verdictWith(elf, { first: 4n, second: 4n })).toBe("first");
});

test("mtval may name any part of a split access", async () => {
  const elf = program("la t0, 1f; csrw mtvec, t0; li a0, 0x70000002; sw a0, 0(a0); 1: here: csrr a1, mtval");
  expect(await verdictWith(elf, { here: 0x70000004n })).toBe("match");
  expect(await verdictWith(elf, { here: 0x70000008n })).toBe("here");
});

test.each(["spike", "plain", "cva6"])("a core may lack a CSR, but not only at times: %s", async (tracer) => {
  const elf = program(`${withHandler()}; csrr a0, tselect; here: csrr a0, tselect`, RV64);
  const [has, lacks] = [false, true].map((lacksTriggers) => runCore(elf, { spec: { lacksTriggers } }));
  const judge = (commits) => check(elf, traceOf(commits, tracer), { spec: specOf(elf) });
  const spliced = (first, rest) => [
    ...first.slice(0, indexAt(first, elf, "here")),
    ...rest.slice(indexAt(rest, elf, "here")),
  ];
  expect((await judge(lacks)).verdict).toBe("match");
  expect((await judge(spliced(lacks, has))).divergence).toMatchObject({
    kind: "missing-trap",
    hints: [{ rule: "csr" }],
  });
  expect((await judge(spliced(has, lacks))).divergence).toMatchObject({
    kind: "unexpected-trap",
    hints: [{ rule: "csr" }],
  });
});

test("user mode may run with no PMP entry only on Spike, whose reset makes one", async () => {
  const elf = program(
    "la t0, 2f; csrw mtvec, t0; la t0, 1f; csrw mepc, t0; csrwi mstatus, 0; mret; 1: li a0, 5; ecall; 2:",
  );
  const [open, closed] = [0, 16].map((pmpEntries) => runCore(elf, { spec: { pmpEntries } }));
  const verdict = async (commits, tracer) =>
    (await check(elf, traceOf(commits, tracer), { spec: specOf(elf, { pmpEntries: 16 }) })).verdict;
  expect([await verdict(open, "spike"), await verdict(closed, "spike")]).toEqual(["match", "match"]);
  expect([await verdict(open, "plain"), await verdict(closed, "plain")]).toEqual(["diverged", "match"]);
});

test("mcycle counts at any rate, but never back", async () => {
  const elf = program(`first: csrr a0, mcycle; second: csrr a0, mcycle
    li a1, 5000; csrw mcycle, a1; written: csrr a0, mcycle`);
  const right = { first: 0xfffffff0n, second: 7n, written: 5000n };
  expect(await verdictWith(elf, right)).toBe("match");
  expect(await verdictWith(elf, { ...right, second: 0xffffffefn })).toBe("second");
  expect(await verdictWith(elf, { ...right, written: 12n })).toBe("written");
});

test("misa is 0, or gives the width of the registers", async () => {
  const elf = program("here: csrr a0, misa");
  const verdicts = [0n, 0x40001104n, 0x80001104n, 0x1104n].map((here) => verdictWith(elf, { here }));
  expect(await Promise.all(verdicts)).toEqual(["match", "match", "here", "here"]);
});

test.each(["plain", "spike", "cv32e40p"])(
  "with no target, a core keeps to its misaligned traps: %s",
  async (tracer) => {
    /** The core traps on the loads that `traps` marks. */
    const judge = (offsets, traps) => {
      const elf = program(`la t0, 1f; csrw mtvec, t0; la a1, words; lw a0, ${offsets[0]}(a1); nop
      1: la t0, 2f; csrw mtvec, t0; here: lw a0, ${offsets[1]}(a1); nop; 2: j 3f
      .balign 64; words: .fill 8, 4, 7; 3:`);
      const [first, second] = traps.map((isSo) => runCore(elf, { spec: { misaligned: isSo ? "trap" : "allow" } }));
      const commits = [...first.slice(0, indexAt(first, elf, "here")), ...second.slice(indexAt(second, elf, "here"))];
      return check(elf, traceOf(commits, tracer));
    };
    for (const traps of [true, false]) {
      expect((await judge([1, 9], [traps, traps])).verdict).toBe("match");
      expect((await judge([1, 9], [traps, !traps])).verdict).toBe("diverged");
    }
    expect((await judge([1, 9], [true, false])).divergence.hints).toMatchObject([
      { rule: "misaligned", message: expect.stringContaining("always the same") },
    ]);
    // It may handle an access within a cache line, and trap on one that crosses into the next.
    expect((await judge([1, 13], [false, true])).verdict).toBe("match");
  },
);

test("NEORV32's results are compared, and a match with its old log says that there were none", async () => {
  const elf = program("li a0, 5; here: addi a0, a0, 1");
  const commits = runCore(elf);
  const at = indexAt(commits, elf, "here");
  const wrong = commits.with(at, { ...commits[at], write: { ...commits[at].write, value: 7n } });
  expect((await check(elf, traceOf(wrong, "neorv32"))).divergence).toMatchObject({ kind: "result", mnemonic: "addi" });
  const unknown = traceOf(commits, "neorv32").replace("<=0x00000006", "<=0x0000000?");
  expect((await check(elf, unknown)).divergence.hints).toMatchObject([{ rule: "undefined" }]);
  expect((await check(elf, traceOf(commits, "neorv32"))).pathOnly).toBeUndefined();
  expect(await check(elf, traceOf(commits, "old neorv32"))).toMatchObject({ verdict: "match", pathOnly: true });
});

test.each(["spike", "plain", "rocket"])(
  "an ecall may be shown as retired, if its handler follows: %s",
  async (tracer) => {
    const elf = program(`${withHandler()}; here: ecall; after: nop`);
    const commits = runCore(elf);
    const [at, after] = ["here", "after"].map((label) => indexAt(commits, elf, label));
    const retired = commits.with(at, { ...commits[at], retired: true, trap: undefined });
    expect((await check(elf, traceOf(retired, tracer))).verdict).toBe("match");
    const ignored = retired.toSpliced(at + 1, after - at - 1);
    expect((await check(elf, traceOf(ignored, tracer))).divergence.kind).toBe("missing-trap");
  },
);

test("a core with traps may leave cycle and instret to its handler", async () => {
  const body = `${withHandler()}; csrr a0, cycle; csrr a0, instret`;
  const [elf, lacks] = [program(body, "rv32imac_zicsr_zicntr"), runCore(program(body))];
  expect(lacks.filter(({ trap }) => trap)).toHaveLength(2);
  expect((await check(elf, traceOf(lacks), { spec: specOf(elf) })).verdict).toBe("match");
});

test("a filler in place of the first instruction says that the image was not loaded", async () => {
  const elf = program("nop");
  const { divergence } = await check(elf, `retire pc=${elf.entry.toString(16)} insn=deadbeef trap=1\n`);
  expect(divergence.hints).toMatchObject([{ rule: "not-loaded" }]);
});
