// Zcmp in each way that tracers show it: all on one line, a line for each step, or one result of the many.
import { describe, expect, test } from "vitest";
import { parseIsa } from "../../src/isa/isa-string.js";
import { formatCommit } from "../../src/sim/commit-log.js";
import { check, indexAt, runCore } from "./core.js";
import { program, START_TIMER, withHandler } from "./programs.js";
import { TRACERS, traceOf } from "./tracers.js";

const ISA = "rv32imc_zicsr_zcb_zcmp";
const CALLS = `
  li s1, 3; li a0, 0x111; li a1, 0x222; li s4, 12
  1: call outer; add a0, a0, s1; addi s4, s4, -1; bnez s4, 1b; j 2f
  .option rvc
  outer: cm.push {ra, s0-s2}, -32; swap: cm.mvsa01 s1, s2; call inner; cm.mva01s s2, s1; leave: cm.popret {ra, s0-s2}, 32
  inner: cm.push {ra}, -16; cm.pop {ra}, 16; cm.push {ra, s0}, -16; cm.popretz {ra, s0}, 16
  .option norvc; .balign 4
  2:`;
const elf = program(CALLS, ISA);
const commits = runCore(elf);

/** Each step as a commit of its own, as Ibex shows them. */
function stepsOf(commit) {
  if (!commit.parts) return [commit];
  const accesses = commit.parts.filter(({ write }) => !write);
  return commit.decoded.steps.map((step, index) => {
    const { write } = commit.parts.find((part) => part.write?.index === step.rd) ?? {};
    const [load, store] = [accesses[index]?.load, accesses[index]?.store];
    return { ...commit, bits: step.bits, decoded: step, write, load, store, parts: undefined };
  });
}

const FORMS = {
  "on one line": (some) => some.map((commit) => formatCommit(commit, parseIsa(ISA))).join(""),
  "a line a step": (some) => traceOf(some.flatMap(stepsOf), "ibex"),
};

// CV32E40P has no Zcmp, and its tracer no place for a 16-bit instruction.
const WITH_ZCMP = Object.keys(TRACERS).filter((name) => !name.startsWith("cv32e40p"));

test.for(WITH_ZCMP)("a right core matches where %s shows one result of the many", async (tracer) => {
  expect(await check(elf, traceOf(commits, tracer))).toMatchObject({ verdict: TRACERS[tracer].verdict ?? "match" });
});

describe.for(Object.entries(FORMS))("%s", ([, print]) => {
  const changing = (label, change) => {
    const index = indexAt(commits, elf, label);
    return print(commits.with(index, { ...commits[index], parts: change(commits[index].parts) }));
  };
  const inPart = (label, test, change) =>
    changing(label, (parts) => parts.map((part) => (test(part) ? change(part) : part)));

  test("a right core matches", async () => {
    expect(await check(elf, print(commits))).toMatchObject({ verdict: "match" });
  });

  test.for([
    [
      "store-data",
      "cm.push",
      () =>
        inPart(
          "outer",
          ({ store }) => store?.value === 3n,
          ({ store }) => ({ store: { ...store, value: 2n } }),
        ),
    ],
    [
      "address",
      "cm.push",
      () =>
        inPart(
          "outer",
          ({ store }) => store?.value === 3n,
          ({ store }) => ({ store: { ...store, address: 0x80000f00n } }),
        ),
    ],
    [
      "result",
      "cm.popret",
      () =>
        inPart(
          "leave",
          ({ write }) => write?.index === 9,
          ({ write }) => ({ write: { ...write, value: 4n } }),
        ),
    ],
    ["result", "cm.popret", () => changing("leave", (parts) => parts.filter(({ write }) => write?.index !== 9))],
    [
      "result",
      "cm.mvsa01",
      () =>
        inPart(
          "swap",
          ({ write }) => write.index === 18,
          ({ write }) => ({ write: { ...write, value: 0x111n } }),
        ),
    ],
  ])("a wrong %s of %s is found", async ([kind, mnemonic, trace]) => {
    expect(await check(elf, trace())).toMatchObject({ verdict: "diverged", divergence: { kind, mnemonic } });
  });
});

test("the steps may come in another order, and the wrong one's own line is named", async () => {
  const reversed = (commit) => {
    const steps = stepsOf(commit);
    return [
      ...steps.filter(({ store, load }) => store || load).reverse(),
      ...steps.filter(({ store, load }) => !store && !load),
    ];
  };
  const lines = commits.flatMap(reversed);
  expect(await check(elf, traceOf(lines, "ibex"))).toMatchObject({ verdict: "match" });
  const index = lines.findIndex(({ store }) => store?.value === 3n);
  const wrong = lines.with(index, { ...lines[index], store: { ...lines[index].store, value: 7n } });
  // The header is line 1.
  expect((await check(elf, traceOf(wrong, "ibex"))).divergence).toMatchObject({
    line: index + 2,
    expected: "0x00000003",
  });
});

test("an interrupt may cut a sequence short, which then starts again", async () => {
  const interrupted = program(`${withHandler(1)}; ${START_TIMER}; ${CALLS}`, ISA);
  const all = runCore(interrupted);
  let cutShort = 0;
  const lines = all.flatMap((commit, index) => {
    const again = commit.trap && all.slice(index).find(({ pc, retired }) => retired && pc === commit.pc);
    const begun = again?.parts ? stepsOf(again).filter(({ load, store }) => load || store) : [];
    cutShort += Number(begun.length > 0);
    return [...begun, ...stepsOf(commit)];
  });
  expect(cutShort).toBeGreaterThan(2);
  expect(await check(interrupted, traceOf(lines, "ibex"))).toMatchObject({
    verdict: "match",
  });
});
