import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lockstep } from "../../src/diagnose/lockstep.js";
import { UsageError } from "../../src/errors.js";
import { formatLockstep } from "../../src/report/lockstep.js";
import { check, runCore } from "./core.js";
import { program, RV32, RV64, START_TIMER, WORK, withHandler } from "./programs.js";
import { TRACERS, traceOf } from "./tracers.js";

const runs = (numRuns) => ({ seed: 6, numRuns: numRuns * Number(process.env.FUZZ_SCALE ?? 1) });

/** The values in each format that have one right answer. */
const VALUES = {
  plain: /(?<=(pc|value|addr)=)\w+|(?<=insn=)\w{7}[37bf]|(?<=mask=f data=)\w{8}\b/g,
  spike: /(?<=: \d .*0x)\w+/g,
  ibex: /(?<=^ +\d+\t +\d+\t(\w+\t *)?)\w+|(?<=0x\?*)[0-9a-f]+/gm,
  cva6: /(?<=^3 .*0x)(?<!mem \w+ 0x)\w+/gm,
  rocket: /(?<=(pc|inst)=\[)\w+|(?<=R\[r(?! 0)..=)\w+|(?<=W\[r(?! 0)..=)\w+(?=\]\[1)/g,
  "rocket's commit log": /(?<=0x)[0-9a-f]+/g,
  cv32e40p: /(?<=ns +\d+ (\w{8} )?)\w{8}|(?<=[=:])\w{8}/g,
  "core-v-verif":
    /(?<=\d \| )[0-9a-f]{8}(?= \| [-\w]{8} \| M)|(?<=x(?!0 ).. \| |(WR|RD) \| |WR \| \w+ \| -*)[0-9a-f]+/g,
  "riscv-dv": /^[0-9a-f]+|(?<=:)\w+|\w+(?=,3,)/gm,
};

describe.each([RV32, RV64])("%s", (isa) => {
  const elf = program(WORK, isa);
  const commits = runCore(elf);
  const suits = (name) => isa === RV32 || !TRACERS[name].only32;

  test.each(Object.keys(VALUES).filter(suits))("any one changed value is found at its line: %s", async (name) => {
    const trace = traceOf(commits, name);
    const values = [...trace.matchAll(VALUES[name])];
    expect(values.length).toBeGreaterThan(2 * commits.length);
    const change = [fc.constantFrom(...values), fc.nat(), fc.integer({ min: 1, max: 15 })];
    const property = fc.asyncProperty(...change, async ({ 0: value, index }, digit, mask) => {
      const at = index + (digit % value.length);
      const changed = trace.slice(0, at) + (Number.parseInt(trace[at], 16) ^ mask).toString(16) + trace.slice(at + 1);
      const { verdict, divergence } = await check(elf, changed);
      expect([verdict, divergence?.line]).toEqual(["diverged", trace.slice(0, at).split("\n").length]);
    });
    await fc.assert(property, runs(20));
  });

  test.each(Object.keys(VALUES).filter(suits))("an x or z in place of any digit is the core's: %s", async (name) => {
    const trace = traceOf(commits, name);
    const change = [fc.constantFrom(...trace.matchAll(VALUES[name])), fc.nat(), fc.constantFrom(..."xXzZ")];
    const property = fc.asyncProperty(...change, async ({ 0: value, index }, digit, letter) => {
      const at = index + (digit % value.length);
      const { verdict, divergence } = await check(elf, trace.slice(0, at) + letter + trace.slice(at + 1));
      expect([verdict, divergence?.line]).toEqual(["diverged", trace.slice(0, at).split("\n").length]);
    });
    await fc.assert(property, runs(10));
  });

  test.each(Object.keys(TRACERS).filter(suits))("a trace cut off anywhere is never a verdict: %s", async (name) => {
    const trace = traceOf(commits, name);
    // A trace without stores has nothing to show after the last register write.
    const lastLine = trace.lastIndexOf("\n", trace.length - 2);
    const property = fc.asyncProperty(fc.integer({ min: 250, max: lastLine }), async (length) => {
      const text = trace.slice(0, length);
      const { verdict, stoppedAt } = await check(elf, text);
      expect([verdict, stoppedAt?.line]).toEqual(["incomplete", text.trimEnd().split("\n").length]);
    });
    await fc.assert(property, runs(8));
  });
});

test.each(["plain", "spike", "ibex", "cva6", "rocket"])(
  "the exit's line counts only if it is whole: %s",
  async (name) => {
    const elf = program("sw zero, -4(sp)");
    const trace = traceOf(runCore(elf), name).replace(/( DASM\(\w+\))?\n$/, "");
    expect((await check(elf, trace)).verdict).toBe("match");
    for (let length = trace.lastIndexOf("\n") + 1; length < trace.length; length++)
      expect((await check(elf, trace.slice(0, length))).verdict, trace.slice(length)).toBe("incomplete");
  },
);

describe("fuzzing", () => {
  const elf = program(`${withHandler()}; ${START_TIMER}; ecall; csrr a0, mcycle; sw s5, -4(sp); ${WORK}`);
  const commits = runCore(elf);

  test.each(Object.keys(TRACERS))("damage gives a record or a refusal, never a crash: %s", async (name) => {
    const trace = Buffer.from(traceOf(commits, name));
    const insertion = fc.oneof(
      fc.uint8Array({ maxLength: 6 }),
      fc.stringMatching(/^[0-9a-fxX? =:,"\n[\]]{0,20}$/).map((text) => Buffer.from(text)),
    );
    const edits = fc.array(fc.tuple(fc.nat(trace.length), fc.nat(120), insertion), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(edits, async (list) => {
      const damaged = list.reduce(
        (bytes, [at, dropped, added]) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + dropped)]),
        trace,
      );
      const record = await check(elf, damaged).catch((error) => error);
      if (record instanceof UsageError) return;
      if (record instanceof Error) throw record;
      expect(formatLockstep(record)).not.toMatch(/(?<!an |is |fetched )undefined(?! \(x)|NaN/);
      expect(record.verdict !== "match" || record.compared > 0).toBe(true);
    });
    await fc.assert(property, runs(15));
  });

  test("how the bytes are cut into chunks makes no difference", async () => {
    const trace = Buffer.from(traceOf(commits, "spike"));
    const whole = await check(elf, trace);
    expect(whole.verdict).toBe("match");
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 300 }), async (size) => {
      const chunks = Array.from({ length: Math.ceil(trace.length / size) }, (_, index) =>
        trace.subarray(index * size, (index + 1) * size),
      );
      expect(await lockstep(elf, chunks)).toEqual({ ...whole, createdAt: expect.any(String) });
    });
    await fc.assert(property, runs(5));
  });
});
