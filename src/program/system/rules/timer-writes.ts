// Writes to mtime (privileged manual, section 3.2.1). Only a write reaches its upper half within a short run.
import { type Code, expect, expectAtLeast, expectAtMost, expectBits, skipIf, skipIfTraps } from "../code.js";
import type { InterruptSource, SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, using, when } from "../rule.js";
import { FAR } from "./counter-code.js";
import { awaitPending, linger, timerOf } from "./interrupts.js";

/** Well below the upper halves that other rules give mtimecmp, since a case that fails leaves mtime here. */
const UPPER = 0x12;
const LOWER = 0x1000_0000;

/** Leaves the case where mtime is read-only: that is a choice of many test benches, and no fault of the core. */
const setTime = (lower: number): Code => [
  skipIfTraps(`li t1, ${lower}; li t2, ${UPPER}; jal set_time`),
  [linger(), `jal read_upper_time; addi t0, t0, ${-UPPER}; sltiu t0, t0, 2`, skipIf("beqz t0")],
];

/** A board keeps its timer from one program to the next. */
const RESTORE = "li t1, 0; li t2, 0; jal set_time";

const writing = (name: string, lower: number, ...code: Code[]): Case => attempt(name, setTime(lower), code, RESTORE);

const ifTimer =
  (cases: (core: SystemCore, timer: InterruptSource) => Case[]) =>
  (core: SystemCore): Case[] => {
    const timer = timerOf(core);
    return timer ? using(["interrupts"], cases(core, timer)) : [];
  };

const countingCases = ifTimer((core) => [
  writing(
    "both halves",
    LOWER,
    "jal read_time; mv a0, t0",
    expectAtLeast("a0", LOWER, "the lower half of mtime"),
    expectAtMost("a0", LOWER + FAR, "the lower half of mtime"),
  ),
  writing(
    "a carry into the upper half",
    -2,
    [`li a3, ${core.timerPatience}; $wait:; addi a3, a3, -1`, skipIf("beqz a3"), "jal read_time; bltz t0, $wait"],
    ["jal read_upper_time", expect("t0", UPPER + 1, "the upper half of mtime")],
  ),
]);

/** A `time` that stays zero is absent. Only a CLINT's mtime is known to be what it shows. */
const shadowCases = ifTimer(({ timer, xlen }) =>
  when(
    timer?.isClint,
    writing(
      "after a write to mtime",
      LOWER,
      [skipIfTraps(xlen === 32 ? "csrr a0, time; csrr a1, timeh" : "csrr a0, time; srli a1, a0, 32")],
      // A core may count time by itself, and then does not follow the write.
      [`li t0, ${LOWER}; sub a0, a0, t0; srli a0, a0, 28; andi a0, a0, 12`, skipIf("bnez a0")],
      expect("a1", UPPER, "the upper half of time"),
    ),
  ),
);

const comparingCases = ifTimer((_, timer) => [
  writing(
    "mtimecmp with a smaller upper half and a larger lower half",
    LOWER,
    `li t1, -1; li t2, ${UPPER - 1}; jal set_compare`,
    awaitPending(timer),
  ),
  writing(
    "mtimecmp with a larger upper half and a smaller lower half",
    LOWER,
    [`li t1, 0; li t2, ${UPPER + 1}; jal set_compare`, linger(200), "csrr a0, mip"],
    expectBits("a0", timer.bit, 0, "MTIP"),
  ),
  writing(
    "mtimecmp with the same upper half and a larger lower half, whose top bit is set",
    LOWER,
    [`li t1, -1; li t2, ${UPPER}; jal set_compare`, linger(200), "csrr a0, mip"],
    expectBits("a0", timer.bit, 0, "MTIP"),
  ),
]);

export const TIMER_WRITES: Topic = {
  name: "timer-writes",
  description: "The upper half of mtime, reached by writing it",
  pointsTo: `The machine timer. mtime is one 64-bit counter whose lower half carries into the upper. time and timeh
    show it, and all 64 bits take part in the comparison with mtimecmp.`,
  rules: [
    rule("mtime-write", "mtime counts on from what was written to it", countingCases),
    rule("time-upper", "The upper half of time is that of mtime", shadowCases),
    rule("timer-upper", "The upper half of mtime takes part in the comparison with mtimecmp", comparingCases),
  ],
};
