// When an interrupt is pending, when it is taken, and wfi (privileged manual, sections 3.1.9, 3.2.1 and 3.3.3).
import { Interrupt, Status } from "../../../isa/csrs.js";
import {
  type Code,
  catching,
  expect,
  expectAtMost,
  expectBits,
  expectTrap,
  fail,
  MARK,
  SETTLE,
  STATUS_STACK,
  setStatusStack,
} from "../code.js";
import type { InterruptSource, SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, using } from "../rule.js";
import { chooseMode, expectSlot } from "./traps.js";

export const ENABLE = `csrsi mstatus, ${Status.mie}`;
export const DISABLE = `csrci mstatus, ${Status.mie}`;

export const awaitPending = ({ bit }: InterruptSource, isPending = true): Code =>
  `li t0, ${bit}; li t1, ${isPending ? bit : 0}; jal await_pending`;

/** For a core whose interrupt logic sees a source later than mip shows it. */
const PAUSE = "li t2, 100; 1:; addi t2, t2, -1; bnez t2, 1b";

/** After this, nothing about it is late any more. */
export const makePending = (source: InterruptSource): Code => [source.raise, awaitPending(source), PAUSE];
const makeIdle = (source: InterruptSource): Code => [source.lower, awaitPending(source, false), PAUSE];
export const unmask = (bits: number): Code => [`li t0, ${bits}; csrw mie, t0`, SETTLE];
export const linger = (turns = 50): Code => `li a2, ${turns}; 1:; addi a2, a2, -1; bnez a2, 1b`;

export const expectInterrupt = (source: InterruptSource, core: SystemCore, at: string): Code =>
  expectTrap(core.causeOf(source), at);

/** Makes the same cases for each source, and names the source in them. */
export function forEachSource(cases: (source: InterruptSource, core: SystemCore) => Case[]) {
  return (core: SystemCore): Case[] =>
    core.sources.flatMap((source) =>
      using(["interrupts"], cases(source, core)).map((each) => ({
        ...each,
        name: `the ${source.name} interrupt, ${each.name}`,
      })),
    );
}

const pendingCases = forEachSource((source, core) => [
  attempt("raised and lowered with mie clear", awaitPending(source, false), makePending(source), makeIdle(source)),
  attempt(
    "and the bits of the other sources",
    [makePending(source), "csrr a0, mip"],
    expectBits(
      "a0",
      core.sources.reduce((bits, { bit }) => bits | bit, 0),
      source.bit,
      "mip",
    ),
  ),
  attempt(
    "after csrc has tried to clear it",
    makePending(source),
    `li a1, ${source.bit}; csrc mip, a1; csrr a0, mip`,
    expectBits("a0", source.bit, source.bit, "its bit in mip"),
  ),
  attempt(
    "after it has been taken",
    [makePending(source), unmask(source.bit), catching([ENABLE, linger()]), "csrr a0, mip"],
    expectBits("a0", source.bit, source.bit, "its bit in mip"),
  ),
]);

const maskingCases = forEachSource((source) => [
  attempt(
    "with mstatus.MIE clear and MPIE set",
    setStatusStack(Status.mpp | Status.mpie),
    unmask(source.bit),
    makePending(source),
    linger(),
  ),
  attempt("with mie clear but for the bits of interrupts that are not pending", [
    makePending(source),
    "csrr a1, mip; not a1, a1; li t0, 0x888; and a1, a1, t0; csrw mie, a1",
    ENABLE,
    linger(),
  ]),
  attempt("enabled, and never raised", unmask(source.bit), ENABLE, linger()),
  attempt(
    "lowered again before it was enabled",
    unmask(source.bit),
    makePending(source),
    makeIdle(source),
    ENABLE,
    linger(),
  ),
  attempt("after mret with MPIE clear", [
    unmask(source.bit),
    makePending(source),
    setStatusStack(Status.mpp),
    "lla a1, $back; csrw mepc, a1",
    SETTLE,
    "mret; $back:",
    linger(),
  ]),
]);

const entryCases = forEachSource((source, core) => [
  attempt(
    "raised while it is enabled",
    [
      unmask(source.bit),
      setStatusStack(Status.mie),
      "lla tp, $caught",
      source.raise,
      linger(4000),
      "$caught:; LOAD a1, EPC",
    ],
    expectTrap(core.causeOf(source), "a1", 0),
    expectBits("STATUS", STATUS_STACK, Status.mpp | Status.mpie, "MPP, MPIE and MIE"),
    ["csrr t0, mie", expect("t0", source.bit, "mie")],
  ),
  ...([0, 1] as const).map((mode) =>
    attempt(
      `in ${mode ? "vectored" : "direct"} mode`,
      [chooseMode(mode), makePending(source), unmask(source.bit), catching([ENABLE, linger()]), "LOAD a1, EPC"],
      expectInterrupt(source, core, "a1"),
      expectSlot(mode * 4 * Interrupt[source.name]),
    ),
  ),
]);

const promptCases = forEachSource((source, core) => {
  const prompt = (name: string, setup: Code, write: Code, check: Code = ""): Case =>
    attempt(
      `after ${name}`,
      [makePending(source), setup, catching([write, "$at:; addi a5, a5, 1; sw zero, 0(s0)", SETTLE])],
      expectInterrupt(source, core, "$at"),
      expect("a5", 0, "a5, which the instruction at mepc changes"),
      check,
    );
  const returning = [
    unmask(source.bit),
    setStatusStack(Status.mpp | Status.mpie),
    "lla a1, $at; csrw mepc, a1",
    SETTLE,
  ];
  return [
    prompt("csrsi has set mstatus.MIE", unmask(source.bit), ENABLE),
    prompt(
      "csrrw has set mstatus.MIE",
      [unmask(source.bit), "csrr a2, mstatus; ori a1, a2, 8"],
      "csrrw a0, mstatus, a1",
      expect("a0", "a2", "the result of that csrrw"),
    ),
    prompt("csrs has set its bit in mie", [ENABLE, `li a1, ${source.bit}`], "csrs mie, a1"),
    prompt("mret has set mstatus.MIE, while it is still pending", returning, "mret; nop"),
    attempt(
      "a second time, since its handler returned without clearing it",
      [makePending(source), unmask(source.bit), catching([ENABLE, "$at:; j $missed"], "$first")],
      [expectInterrupt(source, core, "$at"), catching("mret", "$second")],
      expectInterrupt(source, core, "$at"),
      ["j $next; $missed:", fail("expected the interrupt, got no trap")],
    ),
    attempt(
      "enabled for one instruction",
      [makePending(source), unmask(source.bit), catching([ENABLE, "$at:", DISABLE, SETTLE])],
      expectInterrupt(source, core, "$at"),
    ),
    ...["ecall", ".4byte 0xffffffff", "lw a0, 1(s0)"].map((instruction) =>
      attempt(
        `enabled just before ${instruction.startsWith(".") ? "an illegal instruction" : instruction}`,
        [makePending(source), unmask(source.bit), catching([ENABLE, "$at:", instruction])],
        expectTrap(core.causeOf(source), "$at", 0),
        expect("a0", MARK, "a0"),
      ),
    ),
  ];
});

function priorityCases(core: SystemCore): Case[] {
  const { sources } = core;
  const pairs = sources.flatMap((higher, index) => sources.slice(index + 1).map((lower) => [higher, lower] as const));
  const take = (source: InterruptSource, label: string): Code => [
    catching([ENABLE, linger()], label),
    "LOAD a1, EPC",
    expectInterrupt(source, core, "a1"),
  ];
  return pairs.flatMap(([higher, lower]) =>
    using(
      ["interrupts"],
      [
        attempt(
          `${higher.name} and ${lower.name}, both pending and enabled`,
          [makePending(lower), makePending(higher), unmask(higher.bit | lower.bit), take(higher, "$first")],
          [makeIdle(higher), take(lower, "$second")],
        ),
        attempt(`${higher.name} and ${lower.name}, both pending, and only ${lower.name} enabled`, [
          makePending(higher),
          makePending(lower),
          unmask(lower.bit),
          take(lower, "$first"),
        ]),
        attempt(
          `${higher.name} and ${lower.name}, both pending, in vectored mode`,
          [
            chooseMode(1),
            makePending(higher),
            makePending(lower),
            unmask(higher.bit | lower.bit),
            take(higher, "$first"),
          ],
          expectSlot(4 * Interrupt[higher.name]),
        ),
      ],
    ),
  );
}

export const timerOf = ({ sources }: SystemCore): InterruptSource | undefined =>
  sources.find(({ name }) => name === "timer");

function deadlineCases(core: SystemCore): Case[] {
  const source = timerOf(core);
  if (!source) return [];
  const compare = (low: number, high: number): Code => `li t1, ${low}; li t2, ${high}; jal set_compare`;
  const staysLow = [linger(200), "csrr a0, mip", expectBits("a0", source.bit, 0, "MTIP")];
  const lateness = `lw a1, DEADLINE; ${core.xlen === 64 ? "subw" : "sub"} a0, t0, a1`;
  return using(
    ["interrupts"],
    [
      ...[2, 40].map((ticks) =>
        attempt(
          `a deadline ${ticks} ticks away`,
          `li t0, ${ticks}; jal timer_after; li a3, 1000000`,
          `$wait:; csrr a2, mip; jal read_time; ${lateness}; bgez a0, $due; andi a2, a2, ${source.bit}`,
          [
            expect("a2", 0, "MTIP before the deadline"),
            "addi a3, a3, -1; bnez a3, $wait",
            fail("mtime does not reach it"),
          ],
          `$due:; li t0, ${source.bit}; mv t1, t0; li t2, ${core.timerPatience}; jal await_pending_for`,
          [linger(200), "csrr a0, mip", expectBits("a0", source.bit, source.bit, "MTIP, once mtime has passed it")],
        ),
      ),
      attempt("mtimecmp with a large upper half and a lower half of zero", compare(0, 0x100000), staysLow),
      attempt("mtimecmp with its top bit set", compare(0, 1 << 31), staysLow),
      attempt(
        "mtimecmp moved from the past to the future",
        makePending(source),
        "li t0, 1 << 30; jal timer_after",
        awaitPending(source, false),
      ),
    ],
  );
}

function sleepingCases(core: SystemCore): Case[] {
  const pending = forEachSource((source) => [
    attempt(
      "pending already, with mstatus.MIE clear",
      unmask(source.bit),
      makePending(source),
      "wfi; addi a5, a5, 1",
      expect("a5", 1, "how often the next instruction ran"),
    ),
  ])(core);
  const timer = timerOf(core);
  const later = timer
    ? [
        attempt(
          "a deadline that comes during it, with mstatus.MIE clear",
          [unmask(timer.bit), "li t0, 64; jal timer_after; li a5, 0; wfi; addi a5, a5, 1"],
          expect("a5", 1, "how often the next instruction ran"),
        ),
      ]
    : [];
  return using(["interrupts"], [...pending, ...later]).map((each) => ({ ...each, mayHang: true }));
}

/** An interrupt may lawfully come just before wfi, but not for several deadlines that lie far apart. */
function wakingCases(core: SystemCore): Case[] {
  const timer = timerOf(core);
  if (!timer) return [];
  const code = [
    [unmask(timer.bit), "li s1, 16; $again:; mv t0, s1; jal timer_after; li a5, 0; lla tp, $caught", ENABLE],
    ["nop; $sleep:; wfi; addi a5, a5, 1; $after:", linger(core.timerPatience + 2_000_000), "$caught:; LOAD a1, EPC"],
    [expectInterrupt(timer, core, "a1"), "lla a2, $sleep; bgtu a1, a2, $woke; bne a1, a2, 1f; addi a3, a3, 1; 1:"],
    "jal lower_interrupts; slli s1, s1, 2; li t0, 4096; bleu s1, t0, $again",
    [expectAtMost("a3", 1, "how often mepc was the wfi itself, and not the instruction after it"), "j $next"],
    [
      "$woke:; lla a2, $after; sltu a2, a1, a2; xori a2, a2, 1",
      expect("a5", "a2", "how often the next instruction had run"),
    ],
  ];
  return [{ name: "a deadline that comes during it", code, uses: ["interrupts"], mayHang: true }];
}

export const INTERRUPTS: Topic = {
  name: "interrupts",
  description: "Pending, masking, priority and entry of each interrupt",
  pointsTo: `The interrupt logic. mip shows each source for as long as it is raised. One is taken when its bit is in both
    mip and mie and mstatus.MIE is set, and at once after the instruction that makes that so. External comes before
    software, and software before timer. If no case works, check the addresses of the target file's devices.`,
  rules: [
    rule("interrupt-pending", "mip shows a source for as long as it is raised", pendingCases),
    rule(
      "interrupt-masking",
      "An interrupt is taken only if it is pending, and mie and mstatus.MIE allow it",
      maskingCases,
    ),
    rule("interrupt-entry", "An interrupt sets mcause, mtval and mstatus, and goes to its own vector", entryCases),
    rule(
      "interrupt-at-once",
      "A pending interrupt is taken straight after the instruction that enables it",
      promptCases,
    ),
    rule(
      "interrupt-priority",
      "Of the interrupts that are enabled, external comes first, then software, then timer",
      priorityCases,
    ),
    rule("timer-deadline", "MTIP is set while mtime is at least mtimecmp, as 64 bits without sign", deadlineCases),
  ],
};

export const WAITING_FOR_INTERRUPTS: Topic = {
  name: "wfi",
  description: "wfi ends when an enabled interrupt is pending",
  pointsTo: `wfi. It may return at once, but it must return when an interrupt is pending that mie enables, even with
    mstatus.MIE clear. If the interrupt is taken, mepc is the instruction after it. After a timeout, the last line of
    the output is the case that never woke.`,
  rules: [
    rule("wfi-wakes", "wfi ends when an interrupt that mie enables is pending, whatever mstatus.MIE is", sleepingCases),
    rule("wfi-mepc", "An interrupt that ends wfi returns to the instruction after it", wakingCases),
  ],
};
