// Programs that never exit. Each is so short that the right outcome of a fault can be read off it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replayFault } from "../../src/faults/sim/replay.js";
import { formatAnalysis } from "../../src/report/analysis.js";
import { report } from "../../src/report/report.js";
import { plain } from "../../src/report/text.js";
import { assemble, EXIT } from "../sim/guest.js";
import { workspace } from "../support/workspace.js";
import { campaignsIn } from "./campaigns.js";

const { root, program } = workspace();
const campaign = campaignsIn(root);
const all = (elf, options) => campaign(elf.path, { exhaustive: true, ...options });
const at = (time) => ({ time: { from: time, to: time + 1 } });
const endings = ({ records }) => records.map(({ outcome, cause }) => cause ?? outcome);
const word = (name) => `.type ${name}, @object; ${name}: .word 0; .size ${name}, 4`;

// Eight instructions retire before `idle`. a0 has a copy in a1, and a2 is a locked door.
const guarded = assemble(
  `li a0, 5; li a1, 5; li a2, 0; check: bne a0, a1, alarm; bnez a2, unlock; la t0, answer; sb a0, 0(t0)
  idle: j idle; alarm: j alarm; unlock: j unlock; unused: ${EXIT}
  .data; ${word("answer")}; sizeless: .word 0`,
  "rv32imc",
);
const GUARDED = { until: ["idle"], result: ["answer"], detected: ["alarm"], goal: ["unlock"] };

test("a flip before the check is detected, and one after it corrupts the byte that is stored", async () => {
  const { analysis } = await all(guarded, { ...GUARDED, registers: ["a0"] });
  expect(analysis.space.size).toBe(8 * 32);
  // Moments 1 to 3 lead to the check, and 4 to 7 to the store.
  expect(analysis.outcomes).toEqual({ ne: 32 + 4 * 24, sdc: 4 * 8, sefi: 3 * 32 });
  expect(analysis).toMatchObject({ detected: 3 * 32, detection: { undetected: { faults: 4 * 8 } } });
});

test("the faults that reach a goal are listed, each with a command that replays it", async () => {
  const { analysis, out } = await all(guarded, { ...GUARDED, kinds: ["skip", "register"], registers: ["a2"] });
  expect(analysis.goals).toMatchObject({ count: 32, faults: 2 * 32 });
  expect([analysis.causes.goal, analysis.detected]).toEqual([undefined, 2]);
  const [first] = analysis.goals.first;
  expect(first).toMatchObject({ goal: "unlock", register: "cpu.x.a2", bit: 0, time: 3, weight: 2, pc: "0x8000000c" });
  expect(first.replay).toBe(`firstlight inject '${out}' --replay ${first.id}`);
  expect(await replayFault(out, first.id)).toMatchObject({
    agrees: true,
    controlFlow: { actual: { function: "unlock" } },
    results: [{ name: "answer", expected: "0x00000005", actual: "0x00000000" }],
  });
  expect(formatAnalysis(analysis, plain)).toContain(first.replay);
  expect(await report([analysis], { format: "markdown" })).toContain("Faults that reach a goal");
});

/** Its main loop sleeps, and works once for each tick. Long enough that its inner loop is translated. */
const ticking = assemble(
  `la t0, tick; csrw mtvec, t0; li s1, 0x2004000; li s2, 2000; sw s2, 0(s1); sw zero, 4(s1); la s3, total
  li t0, 0x80; csrs mie, t0; csrsi mstatus, 8
  idle: wfi; li a1, 500
  work: add a0, a0, a1; addi a1, a1, -1; bltz a1, alarm; bnez a1, work
  sw a0, 0(s3); j idle
  alarm: j alarm
  tick: addi s2, s2, 2047; addi s2, s2, 1000; sw s2, 0(s1); lw t1, 4(s3); addi t1, t1, 1; sw t1, 4(s3); mret
  .data; .balign 4; ${word("total")}; ${word("ticks")}`,
  "rv32imc_zicsr",
);
const TICKING = { result: ["total", "ticks"], detected: ["alarm"] };
const [START_UP, ROUND] = [12, 2 + 7 + 4 * 500 + 2];

test.each([
  [{ until: ["idle:4"] }, START_UP + 3 * ROUND],
  [{ from: ["idle:2"], until: ["idle:4"] }, 2 * ROUND],
  [{ from: ["idle:3"], until: ["idle"] }, ROUND],
  [{ from: ["idle:2"], until: ["work:5001"] }, 9 * ROUND + 9],
  [{ from: ["tick"], until: ["idle"] }, ROUND - 1],
  [{ from: ["tick:9", "work"], until: ["idle:9", "work:3001"] }, 6 * ROUND],
])("%j leaves %i moments", async (bounds, moments) => {
  const { analysis } = await campaign(ticking.path, { ...TICKING, ...bounds, kinds: ["skip"], faults: 1 });
  expect(analysis.space.size).toBe(moments);
});

test.each([
  { until: ["idle:7"], kinds: ["register", "pc", "csr"], faults: 600 },
  { from: ["tick:2"], until: ["work:1800"], kinds: ["memory", "code"], faults: 150 },
  { until: ["tick:4"], kinds: ["skip"], functions: ["idle", "tick"], faults: 100 },
])("no shortcut changes a record of an interrupt-driven loop: %j", async (options) => {
  const both = (prune) => campaign(ticking.path, { ...TICKING, ...options, prune });
  const [pruned, unpruned] = [await both(true), await both(false)];
  expect(pruned.records).toEqual(unpruned.records);
  for (const count of Object.values(pruned.analysis.outcomes)) expect(count).toBeGreaterThan(0);
});

test("a tick that comes far too late is a hang, though the result is right", async () => {
  const { records } = await all(ticking, { ...TICKING, until: ["idle:3"], registers: ["s2"], ...at(START_UP) });
  expect(records[0].outcome).toBe("ne");
  expect(records[30]).toMatchObject({ cause: "hang", detail: "finished too late" });
});

/** It makes a system call, and then loads through s0. */
const withHandler = (onFault) =>
  assemble(
    `la t0, handler; csrw mtvec, t0; la s0, answer; ecall; load: lw a1, 0(s0); li a0, 7; la t0, answer; sw a0, 0(t0)
    idle: j idle; alarm: j alarm
    handler: csrr t1, mcause; li t2, 11; beq t1, t2, resume; ${onFault}
    resume: csrr t1, mepc; addi t1, t1, 4; csrw mepc, t1; mret
    .data; .balign 4; ${word("answer")}`,
    "rv32imc_zicsr",
  );

test.each([
  ["1: j 1b", "trap"],
  ["j idle", "trap"],
  [EXIT, "trap"],
  ["j alarm", "detected"],
  ["nop", "ne"],
])("a fault whose trap enters a handler that does `%s` ends as %s", async (onFault, ending) => {
  const options = { until: ["idle"], result: ["answer"], detected: ["alarm"], registers: ["s0"], ...at(5) };
  const { outcome, cause, detail } = (await all(withHandler(onFault), options)).records[31];
  expect(cause ?? outcome).toBe(ending);
  if (ending === "trap") expect(detail).toBe("load access fault at 0x80000018");
});

test("a system call is no trap, and an exit before the end is a failure", async () => {
  const elf = assemble(
    `la t0, handler; csrw mtvec, t0; li a0, 0; ecall; andi a1, a0, 1; 1: bnez a1, 1b; andi a1, a0, 2; bnez a1, 2f
    idle: j idle; 2: ${EXIT}
    handler: csrr t1, mepc; addi t1, t1, 4; csrw mepc, t1; mret`,
    "rv32imc_zicsr",
  );
  const ran = await all(elf, { until: ["idle"], selfChecking: true, registers: ["a0"], ...at(4) });
  expect(endings(ran).slice(0, 3)).toEqual(["hang", "failure", "ne"]);
  expect(ran.analysis.warnings).toEqual([expect.stringContaining("Only the exit status")]);
});

test.each([
  [{}, "--until SYMBOL"],
  [{ until: ["idle"] }, "nothing to observe"],
  [{ until: ["idel"] }, 'Did you mean "idle"'],
  [{ until: ["idle:0"] }, "such as idle:3"],
  [{ until: ["answer"] }, "is data"],
  [
    { until: ["unused"] },
    "never reaches --until unused: after 9 instructions it is stuck in a jump to itself, in idle",
  ],
  [{ until: ["check:2"] }, "The last visit to check is check:1"],
  [{ until: ["_start"] }, "No instruction runs"],
  [{ ...GUARDED, from: ["unused"] }, "never reaches --from"],
  [{ ...GUARDED, from: ["check"], until: ["_start:1"] }, "no later than --from"],
  [{ ...GUARDED, detected: ["check"] }, "Even without a fault, the program reaches --detected check"],
  [{ ...GUARDED, goal: ["0x80000024"] }, "the same place"],
  [{ ...GUARDED, result: ["sizeless"] }, "sizeless:4"],
  [{ ...GUARDED, result: ["0x10:4"] }, "not in the target's memory"],
])("%j is refused", async (options, message) => {
  await expect(campaign(guarded.path, options)).rejects.toThrow(message);
});

test("a folder is not resumed with another result", async () => {
  const { out } = await campaign(guarded.path, { ...GUARDED, faults: 4 });
  const other = { ...GUARDED, faults: 4, out, result: ["answer:1"] };
  await expect(campaign(guarded.path, other)).rejects.toThrow("(--result answer)");
});

const SOURCE = `volatile unsigned answer, tries, pin = 1234;
__attribute__((noinline)) void idle(void) { for (;;) tries = 0; }
__attribute__((noinline)) void unlock(void) { for (;;) tries = 1; }
void alarm(void) {
  for (;;) tries = 2;
}
int main(void) {
  if (pin == 1235) unlock();
  if (tries > 3) alarm();
  answer = pin + 1;
  idle();
}
`;

test("program.toml stores the flags, a flag overrides it, and an inlined alarm is pointed out", async () => {
  const settings = `[inject]\nfrom = "main"\nuntil = "idle"\nresult = ["answer"]\ngoal = "unlock"\n`;
  const folder = program("door", "", { "door.c": SOURCE, "door.out": null, "program.toml": settings });
  const { analysis } = await campaign(folder, { exhaustive: true, kinds: ["register"] });
  expect(analysis.goals.first.map(({ line }) => line)).toContain("door.c:8");
  expect(analysis.warnings).toEqual([]);
  const other = await campaign(folder, { faults: 1, result: ["tries"], detected: ["alarm"], cflags: ["-Wl,-u,alarm"] });
  expect(JSON.parse(readFileSync(join(other.out, "plan.json"), "utf8")).setup.firmware.result).toEqual(["tries"]);
  expect(other.analysis.warnings).toEqual([
    expect.stringContaining("ends as it was at reset"),
    expect.stringContaining("alarm seems to be inlined into main"),
  ]);
});

test.each(["console", "hash-alone", "standalone"])("a program that prints nothing is refused in %s mode", (mode) => {
  const quiet = program("quiet", "", { "quiet.out": null });
  return expect(campaign(quiet, { mode })).rejects.toThrow("--result SYMBOL");
});
