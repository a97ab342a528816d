// The cycle, time and instret counters (unprivileged manual, Zicntr; privileged manual, sections 3.1.10 to 3.1.12).
import {
  type Code,
  expect,
  expectAtLeast,
  expectAtMost,
  expectCsr,
  expectOther,
  repeat,
  SETTLE,
  skipIf,
  skipIfTraps,
} from "../code.js";
import type { InterruptSource, SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, using, when } from "../rule.js";
import { COUNTERS, type Counter, FAR, gain, needs } from "./counter-code.js";
import { faultKinds, prepare } from "./faults.js";
import { ENABLE, linger, makePending, timerOf, unmask } from "./interrupts.js";

const nameOf = (counter: Counter, core: SystemCore): string => (core.hasMachineMode ? `m${counter}` : counter);

const hasCounters = (core: SystemCore): boolean => core.hasMachineMode || core.has("zicntr");

/** Some cores with machine mode have only the counters of Zicntr. */
function unprivilegedCase(counter: Counter, core: SystemCore, check: Code): Case[] {
  const present = [skipIfTraps("csrr a1, cycle; csrr a2, instret"), "or a1, a1, a2", skipIf("beqz a1")];
  const work = gain(counter, "li a2, 20; 1:; addi a2, a2, -1; bnez a2, 1b", core);
  return when(
    core.hasMachineMode && core.has("zicntr"),
    attempt(`across a loop, read as ${counter}`, present, work, check),
  );
}

function retiringCases(core: SystemCore): Case[] {
  const csr = nameOf("instret", core);
  const count = (name: string, code: Code, retired: number, setup: Code = ""): Case =>
    attempt(
      `across ${name}`,
      needs("instret", core),
      setup,
      gain(csr, code, core),
      expect("a0", retired + 1, `the gain of ${csr}`),
    );
  const operands = "li a2, 1000; li a3, 7";
  const compressed = (): Code => repeat(4, core.raw("c.addi a5, 1"));
  const waking = (source: InterruptSource): Case => ({
    ...count("a wfi whose interrupt is pending already", "wfi", 1, [unmask(source.bit), makePending(source)]),
    mayHang: true,
  });
  // Spike retires a sleeping wfi again each time that it looks at its devices. A core that counts on gains 64 or more.
  const sleeping = (timer: InterruptSource): Case => ({
    ...attempt(
      "across a wfi that sleeps until a deadline",
      [needs("instret", core), unmask(timer.bit), "li t0, 64; jal timer_after", gain(csr, "wfi", core)],
      expectAtLeast("a0", 2, `the gain of ${csr}`),
      expectAtMost("a0", 5, `the gain of ${csr}`),
    ),
    mayHang: true,
  });
  const timer = timerOf(core);
  return [
    count("nothing but its own first read", "", 0),
    count("additions and nops", "addi a5, a5, 1; nop; add a5, a5, a5; lui zero, 1", 4),
    count("loads whose results are used at once", repeat(2, "lw a2, 0(s0); add a5, a5, a2"), 4),
    count("stores", "sw a2, 0(s0); sb a2, 5(s0); sw a2, 8(s0)", 3),
    count("branches", "beq a1, a1, 1f; nop; nop; 1:; bne a1, a1, 1b; bgeu a1, a1, 1f; nop; 1:", 3),
    count("jumps", "j 1f; nop; 1:; jr a2; nop; $target:", 2, "lla a2, $target"),
    count("a loop", "1:; addi a2, a2, -1; bnez a2, 1b", 600, "li a2, 300"),
    ...unprivilegedCase("instret", core, expect("a0", 42, "the gain of instret")),
    count("fence", "fence", 1),
    count("reads of itself", repeat(3, `csrr a2, ${csr}`), 3),
    ...(core.has("zifencei") ? [count("fence.i", core.raw("fence.i"), 1)] : []),
    ...when(core.has("zmmul"), count("multiplications", "mul a5, a2, a3; mulh a5, a5, a3", 2, operands)),
    ...when(core.has("m"), count("divisions", "div a5, a2, a3; remu a5, a5, a3", 2, operands)),
    ...(core.hasCompressed ? [count("compressed instructions", compressed(), 4)] : []),
    ...(core.has("zaamo") ? [count("an AMO", core.raw("amoadd.w a5, a2, (s0)"), 1)] : []),
    ...when(
      core.target.core.misaligned === "allow",
      attempt(
        "across misaligned accesses",
        [needs("instret", core), core.hasMachineMode && skipIfTraps("lw a2, 3(s0); sw a2, 3(s0)")],
        gain(csr, "lw a2, 3(s0); sw a2, 3(s0)", core),
        expect("a0", 3, `the gain of ${csr}`),
      ),
    ),
    ...when(
      core.hasMachineMode,
      count("CSR writes", "csrw mscratch, a1; csrrsi a2, mscratch, 1; csrw mie, zero", 3),
      count(
        "sets and clears that do not write it",
        `csrrc a2, ${csr}, zero; csrrsi a2, ${csr}, 0; csrrci a2, ${csr}, 0`,
        3,
      ),
      count("mret", "mret; nop; $target:", 1, "lla a2, $target; csrw mepc, a2"),
    ),
    ...using(["interrupts"], [...core.sources.slice(0, 1).map(waking), ...(timer ? [sleeping(timer)] : [])]),
  ];
}

/** The handler is entered once by a jump and once by a trap. The jump retires, and the trap does not. */
function trappingCases(core: SystemCore): Case[] {
  if (!core.hasMachineMode) return [];
  const trapping = (name: string, setup: Code, code: Code, retired: number): Case =>
    attempt(
      name,
      [needs("instret", core), "LOAD a2, VECTOR; andi a2, a2, -4"],
      ["lla tp, $entered", gain("minstret", "jr a2; $entered:", core), `addi a3, a0, ${retired - 1}; jal forget_trap`],
      [setup, "lla tp, $trapped; csrr a5, minstret", code, "$trapped:; csrr a0, minstret; sub a0, a0, a5"],
      expect("a0", "a3", "the gain of minstret up to the handler's end"),
    );
  const interrupted = (source: InterruptSource): Case =>
    trapping(`the ${source.name} interrupt`, [makePending(source), unmask(source.bit)], [ENABLE, "j $next"], 1);
  return [
    ...faultKinds(core).map((fault) =>
      trapping(fault.name, prepare(fault), ["$fault:", fault.instruction, "j $next; j $next"], 0),
    ),
    ...using(["interrupts"], core.sources.slice(0, 1).map(interrupted)),
  ];
}

function cycleCases(core: SystemCore): Case[] {
  const csr = nameOf("cycle", core);
  const loop = (body: Code): Code => ["li a2, 64; 1:", body, "addi a2, a2, -1; bnez a2, 1b"];
  // No core runs two instructions in a cycle when each needs the result of the one before.
  const chain = (name: string, link: string): Case =>
    attempt(
      `across 16 ${name} that depend on each other`,
      [
        needs("cycle", core),
        "mv a2, s0; STORE s0, 0(s0); li a3, 1",
        gain(csr, [repeat(16, link), "beqz a2, 1f; 1:"], core),
      ],
      expectAtLeast("a0", 8, `the gain of ${csr}`),
    );
  return [
    ...unprivilegedCase("cycle", core, expectOther("a0", 0, "the gain of cycle")),
    chain("loads", "LOAD a2, 0(a2)"),
    ...when(core.has("zmmul"), chain("multiplications", "mul a2, a2, a3")),
    ...when(core.has("m"), chain("divisions", "divu a2, a2, a3")),
    attempt(
      "across a loop",
      needs("cycle", core),
      gain(csr, loop(""), core),
      expectOther("a0", 0, `the gain of ${csr}`),
      expectAtMost("a0", 2 * FAR, `the gain of ${csr}`),
    ),
    attempt("read again and again", needs("cycle", core), [
      "li a3, 100; $turn:",
      gain(csr, "", core),
      expectAtMost("a0", 2 * FAR, `the gain of ${csr}`),
      "addi a3, a3, -1; bnez a3, $turn",
    ]),
  ];
}

/** Counts cycles, in a3, across a loop that lasts 32 ticks or more, and the ticks in a4. */
function againstTimer(readTime: string, body: Code, label: string): Code {
  return [
    `${readTime}; mv a4, t0; li a2, 2000; csrr a3, mcycle; ${label}:`,
    repeat(8, body),
    ["addi a2, a2, -1", skipIf("beqz a2"), `${readTime}; sub t0, t0, a4; sltiu t1, t0, 32; bnez t1, ${label}`],
    "csrr t1, mcycle; sub a3, t1, a3; mv a4, t0",
  ];
}

function stallCases(core: SystemCore): Case[] {
  if (!core.has("m")) return [];
  const csr = nameOf("cycle", core);
  const operands = "li a5, -1; srli a5, a5, 1; li s1, 3";
  // The twin knows only its own costs.
  const { runner, cycles } = core.target;
  const measured = runner.kind === "builtin" ? undefined : core.target.core.divide_cycles;
  const [key, stated = 0] = measured ? ["core.divide_cycles", measured] : ["cycles.divide", cycles?.divide];
  const readTime = core.timer ? "jal read_time" : "csrr t0, time";
  const byTimer = (body: Code, label: string): Code => [
    againstTimer(readTime, body, label),
    "slli a3, a3, 6; divu a3, a3, a4",
  ];
  return [
    ...when(
      stated > 1,
      attempt(
        `8 divisions, which ${key} says take ${stated} cycles each`,
        [needs("cycle", core), operands, gain(csr, repeat(8, "divu a2, a5, s1"), core)],
        expectAtLeast("a0", 4 * stated, `the gain of ${csr}`),
      ),
    ),
    ...using(
      when(core.timer, "interrupts"),
      when(
        core.hasMachineMode,
        attempt(
          "divisions and additions, timed by the real-time counter",
          [needs("cycle", core), skipIfTraps(readTime), operands, "li sp, 5; $again:"],
          [byTimer("add a0, a5, s1", "$adds"), "srli a1, a3, 2", byTimer("divu a0, a5, s1", "$divides")],
          [skipIf("bgeu a3, a1"), "addi sp, sp, -1; bnez sp, $again"],
          expectAtLeast("a3", "a1", "the cycles in 64 ticks of divisions"),
        ),
      ),
    ),
  ];
}

function shadowCases(core: SystemCore): Case[] {
  if (!core.hasMachineMode) {
    const upper = (name: string): Case =>
      attempt(`${name}h, soon after reset`, `csrr a0, ${name}h`, expect("a0", 0, `${name}h`));
    return core.xlen === 32 && core.startsFromReset && core.has("zicntr") ? COUNTERS.map(upper) : [];
  }
  // Only Zicntr promises that one which can be read is more than a zero.
  const shown = (counter: Counter): Code => [
    skipIfTraps(`csrr a0, ${counter}`),
    !core.has("zicntr") && skipIf("beqz a0"),
  ];
  return COUNTERS.flatMap((counter, index) => [
    attempt(
      `${counter} between two reads of m${counter}`,
      [needs(counter, core), shown(counter), `li a1, ${FAR << index}; csrw m${counter}, a1`, SETTLE],
      `csrr a1, m${counter}; csrr a0, ${counter}; csrr a2, m${counter}`,
      expectAtLeast("a0", "a1", counter),
      expectAtMost("a0", "a2", counter),
    ),
    ...when(
      core.xlen === 32,
      attempt(
        `${counter}h after a write to m${counter}h`,
        [needs(counter, core), shown(counter), `csrw m${counter}, zero; csrwi m${counter}h, ${9 + index}`, SETTLE],
        expectCsr(`${counter}h`, 9 + index),
      ),
    ),
  ]);
}

function timeCases(core: SystemCore): Case[] {
  if (!core.hasMachineMode) return [];
  const narrow = core.xlen === 64 ? "subw" : "sub";
  const present = [skipIfTraps("csrr a1, time"), SETTLE];
  return [
    attempt("time, read twice", present, gain("time", SETTLE, core), expectAtMost("a0", FAR, "its gain")),
    ...when(
      core.xlen === 32,
      attempt(
        "timeh across a loop",
        skipIfTraps("csrr a1, timeh"),
        gain("timeh", linger(500), core),
        expectAtMost("a0", 1, "its gain"),
      ),
    ),
    attempt(
      "time across a write to mcycle",
      [present, needs("cycle", core), `csrr a2, mcycle; li t0, ${2 * FAR}; add a2, a2, t0`],
      gain("time", ["csrw mcycle, a2", SETTLE], core),
      expectAtMost("a0", FAR, "its gain"),
    ),
    ...using(
      ["interrupts"],
      when(
        core.timer?.isClint,
        attempt(
          "time beside mtime, unless it is always zero",
          [present, "li a2, 1000; 1:; addi a2, a2, -1; bnez a2, 1b"],
          ["jal read_time; addi a1, t0, -64; csrr a0, time; jal read_time", skipIf("beqz a0")],
          `${narrow} a0, a0, a1; ${narrow} a2, t0, a1; addi a2, a2, 64`,
          expectAtMost("a0", "a2", "time less mtime, plus 64"),
        ),
      ),
    ),
  ];
}

const ifCounters = (cases: (core: SystemCore) => Case[]) => (core: SystemCore) =>
  hasCounters(core) ? cases(core) : [];

export const COUNTING: Topic = {
  name: "counters",
  description: "instret counts instructions that retire, and cycle counts all the time",
  pointsTo: `The counters' enables. instret gains exactly one for each instruction that retires, however long it takes,
    and none for one that traps or is cancelled. cycle goes on through stalls.`,
  worksWithoutMachineMode: true,
  rules: [
    rule("instret-counts", "instret gains one for each instruction that retires", ifCounters(retiringCases)),
    rule("instret-traps", "An instruction that traps does not retire", trappingCases),
    rule("cycle-counts", "cycle advances, and never goes back", ifCounters(cycleCases)),
    rule("cycle-stalls", "cycle goes on counting during a division", ifCounters(stallCases)),
    rule("counter-shadows", "cycle and instret show the same counts as mcycle and minstret", shadowCases),
    rule("time", "time never goes back, and shows mtime", timeCases),
  ],
};
