// Debuggers, undefined signals, wrong fetches, hangs, and lines of the user's own.
import { describe, expect, test } from "vitest";
import { formatLockstep } from "../../src/report/lockstep.js";
import { check, indexAt, runCore } from "./core.js";
import { program, START_TIMER, WORK, withHandler } from "./programs.js";
import { lineOf, traceOf } from "./tracers.js";

const elf = program("li a0, 100; li a1, 7; here: div a2, a0, a1; add a3, a2, a0; sw a3, -4(sp)");
const commits = runCore(elf);
const at = indexAt(commits, elf, "here");
const trace = traceOf(commits);

describe("a debugger", () => {
  const step = (pc, bits, write) => ({
    pc,
    bits,
    write,
    retired: true,
    privilege: 3,
    xlen: 32,
    reads: [],
    csrWrites: [],
  });
  const rom = [
    step(0x800n, 0x0040006f),
    step(0x804n, 0x7b241073),
    step(0x808n, 0x7b202473, { file: "x", index: 8, value: 5n }),
  ];
  const dret = step(0x80cn, 0x7b200073);
  const halt = { ...commits[at], retired: false, write: undefined, trap: {} };

  test.each(["plain", "spike", "ibex", "cva6", "rocket", "riscv-dv", "core-v-verif"])(
    "may visit: %s",
    async (tracer) => {
      for (const before of [[], [halt]]) {
        const record = await check(elf, traceOf(commits.toSpliced(at, 0, ...before, ...rom, dret), tracer));
        expect(record, record.reason).toMatchObject({
          verdict: "match",
          compared: commits.length,
          unchecked: { debugVisits: 1 },
        });
      }
    },
  );

  test("must resume where it halted", async () => {
    expect((await check(elf, traceOf(commits.toSpliced(at, 1, ...rom, dret)))).divergence.kind).toBe("pc");
  });

  test("is not what a wild jump is", async () => {
    const { divergence } = await check(elf, traceOf(commits.toSpliced(at, 0, rom[0])));
    expect(divergence).toMatchObject({ kind: "pc", line: at + 1 });
  });

  test("that never resumes is no hang", async () => {
    const { reason, unretired } = await check(elf, traceOf([...commits.slice(0, at), ...rom]));
    expect([reason, unretired]).toEqual([expect.stringContaining(`debug mode since line ${at + 1}`), undefined]);
  });
});

test("a sparse trace may leave out the loop in which an interrupt comes", async () => {
  const waits = program(`la t0, 2f; csrw mtvec, t0; ${START_TIMER}; 1: wfi; j 1b; 2: csrr a0, mcause; csrr a1, mepc`);
  expect((await check(waits, traceOf(runCore(waits), "riscv-dv without -f"))).verdict).toBe("match");
});

test.each([
  ["plain", "rd=12", "rd=X"],
  ["plain", "value=0000000e", "value=0000000e mask=x"],
  ["plain", "value=0000000e", "value=0000000e trap=z"],
  ["plain", "value=0000000e", "value=0x00000e"],
  ["spike", "x12", "xx "],
  ["ibex", "x12=", " xX="],
  ["cv32e40p", "x12=", " xx="],
  ["core-v-verif", /x12(?= \| 0000000e \| {2}--)/, "xx "],
  ["rocket", /(?<=W\[r12=0+\]\[)0/, "x"],
])("%s: %s shown as %s is undefined", async (tracer, from, to) => {
  const { divergence } = await check(elf, traceOf(commits, tracer).replace(from, to));
  expect(divergence).toMatchObject({
    line: lineOf(commits, at, tracer),
    mnemonic: "div",
    hints: [{ rule: "undefined" }],
  });
});

test.each([
  ["a device", "li a0, 0x10000000; lbu a1, 5(a0)", /(?<=rd=11 value=)\w+/],
  ["a counter", "csrr a1, mcycle", /(?<=rd=11 value=)\w+/],
  ["a store to a device", "li a0, 0x10000000; sb s3, 0(a0)", /(?<=mask=1 data=)\w+/],
])("an undefined value never passes for that of %s", async (_, body, value) => {
  const reads = program(body);
  expect((await check(reads, traceOf(runCore(reads)).replace(value, "xxxxxxxx"))).verdict).toBe("diverged");
});

describe("wrong instruction bits", () => {
  const work = program(WORK);
  const run = runCore(work);

  test("from midway on are a stale fetch, however many follow", async () => {
    const jump = indexAt(run, work, "twist");
    const shifted = run.map((commit, index) => (index < jump ? commit : { ...commit, bits: run[index - 1].bits }));
    const { divergence } = await check(work, traceOf(shifted));
    expect(divergence).toMatchObject({ kind: "instruction", line: jump + 1, hints: [{ rule: "fetch" }] });
    expect(divergence.hints[0].message).not.toMatch(/load/);
  });

  test.each(["00000000", "ffffffff", "xxxxxxxx"])("of %s at reset are an image that was not loaded", async (bits) => {
    const { divergence } = await check(work, `retire pc=80000000 insn=${bits} trap=1\n`);
    expect(divergence.hints.map(({ rule }) => rule)).toEqual(["not-loaded"]);
  });
});

describe("a trace that stops", () => {
  const head = traceOf(commits.slice(0, at));

  test("names the instruction that never retired", async () => {
    const record = await check(elf, head);
    expect(record.reason).toMatch(/^div never retired \(div a2, a0, a1, with a0 = 0x00000064 and a1 = 0x00000007\)/);
    expect(record.unretired.before.at(-1)).toMatchObject({ line: at, result: "a1 = 0x00000007" });
    expect(formatLockstep(record)).toMatch(/> +0x8000\w+ +div a2, a0, a1/);
  });

  test.each([
    ["in mid-line", `${head}retire pc=80`],
    ["at a buffer's end", `${"-".repeat(4095 - head.length)}\n${head}`],
  ])("%s blames none, and names $fflush", async (_, text) => {
    const { reason, unretired, buffered } = await check(elf, text);
    expect([reason.includes("$fflush"), unretired, buffered]).toEqual([true, undefined, true]);
  });
});

describe("a pattern", () => {
  const pattern = String.raw`PC (?<pc>[0-9a-f]+) (?P<insn>[0-9a-f]{8})(?: (?<rd>\w+) <- (?<value>[0-9a-f]+))?(?<trap> TRAP)?$`;
  const traps = program(`${withHandler()}; ecall; li a0, 77`);
  const text = traceOf(runCore(traps))
    .replace(/retire pc=(\w+) insn=(\w+)/g, "[12] PC $1 $2")
    .replace(/ rd=(\d+) value=/g, " x$1 <- ")
    .replace(/ (rd=0|(addr|mask|data)=\w+)/g, "")
    .replaceAll("trap=1", "TRAP");

  test("reads a line of any shape", async () => {
    expect(await check(traps, text, { pattern })).toMatchObject({ verdict: "match", format: "pattern" });
    for (const value of ["0000004e", "000000xx"])
      expect((await check(traps, text.replace("0000004d", value), { pattern })).divergence.actual).toBe(`0x${value}`);
  });

  test("may give a value without its register", async () => {
    const options = { pattern: String.raw`pc=(?<pc>\w+).*?(?:value=(?<value>\w+)|$)` };
    expect((await check(elf, trace, options)).verdict).toBe("match");
    expect((await check(elf, trace.replace("=0000000e", "=0000000f"), options)).divergence.mnemonic).toBe("div");
  });

  test("with no value compares nothing", async () => {
    expect((await check(elf, trace, { pattern: String.raw`pc=(?<pc>\w+)` })).verdict).toBe("incomplete");
  });

  test.each([
    ["(?<pc>.+)(?<vlaue>.)", /"vlaue".*Did you mean/],
    ["(?<insn>.+)", /group for the pc/],
    ["(?<pc>", /regular expression/],
    ["never(?<pc>.)", /no line that fits/],
  ])("%s is refused", (bad, message) => expect(check(elf, trace, { pattern: bad })).rejects.toThrow(message));
});
