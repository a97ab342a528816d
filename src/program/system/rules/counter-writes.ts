// Writes to the counters, and mcountinhibit (privileged manual, sections 3.1.10 and 3.1.12).
import {
  type Code,
  expect,
  expectAtLeast,
  expectAtMost,
  expectCsr,
  expectOther,
  SETTLE,
  skipIf,
  skipIfTraps,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import { COUNTERS, type Counter, FAR, gain, needs } from "./counter-code.js";

const MCOUNTINHIBIT = "0x320";
const INHIBIT_BITS: Record<Counter, number> = { cycle: 1, instret: 4 };

function writingCases(core: SystemCore, counter: Counter): Case[] {
  if (!core.hasMachineMode) return [];
  const csr = `m${counter}`;
  const present = needs(counter, core);
  const isExact = counter === "instret";
  const near = (value: number, subject: string): Code =>
    isExact
      ? expect("a0", value, subject)
      : [expectAtLeast("a0", value, subject), expectAtMost("a0", value + FAR, subject)];
  const wait = "li a2, 40; 1:; addi a2, a2, -1; bnez a2, 1b";
  const halves = [
    attempt(
      `${csr}h, and then ${csr}`,
      present,
      `csrw ${csr}, zero; li a1, 0x7654321; csrw ${csr}h, a1; csrwi ${csr}, 1`,
      SETTLE,
      expectCsr(`${csr}h`, "a1"),
    ),
    attempt(
      `${csr}, and then ${csr}h`,
      [present, `li a1, ${FAR}; csrw ${csr}, a1; csrwi ${csr}h, 5`, SETTLE, `csrr a0, ${csr}`],
      expectAtLeast("a0", FAR, csr),
      expectAtMost("a0", isExact ? FAR + 5 : 2 * FAR, csr),
    ),
  ];
  return [
    attempt(
      `csrr straight after csrw ${csr}`,
      present,
      `li a1, ${FAR}; csrw ${csr}, a1; csrr a0, ${csr}`,
      near(FAR, "the value read"),
    ),
    attempt(
      `csrrw of ${csr}, which gives the old value`,
      [present, `li a1, ${FAR}; csrw ${csr}, a1; csrrw a0, ${csr}, zero; csrr a3, ${csr}`, near(FAR, "the old value")],
      expectAtMost("a3", isExact ? 0 : FAR - 1, "the new value"),
    ),
    attempt(
      `${csr} after a write, which goes on counting`,
      present,
      `csrw ${csr}, zero; ${wait}; csrr a0, ${csr}`,
      isExact ? near(81, csr) : expectOther("a0", 0, csr),
    ),
    ...when(core.xlen === 32, ...halves),
    ...when(
      core.xlen === 64,
      attempt(
        `the upper half of ${csr}`,
        present,
        `li a1, 0x7654321; slli a0, a1, 32; csrw ${csr}, a0; csrr a0, ${csr}; srli a0, a0, 32`,
        expect("a0", "a1", "that half"),
      ),
    ),
  ];
}

function carryCases(core: SystemCore, counter: Counter): Case[] {
  const csr = `m${counter}`;
  const carry = (upper: number, distance: number): Case =>
    attempt(
      `${csr} from ${distance} below a carry into ${upper + 1}`,
      [needs(counter, core), `li a1, ${upper}; li a2, ${-distance}`],
      core.xlen === 32
        ? `csrw ${csr}, zero; csrw ${csr}h, a1; csrw ${csr}, a2`
        : `addi a0, a1, 1; slli a0, a0, 32; add a0, a0, a2; csrw ${csr}, a0`,
      "li a2, 100; 1:; addi a2, a2, -1; bnez a2, 1b",
      core.xlen === 32 ? `csrr a0, ${csr}h` : `csrr a0, ${csr}; srli a0, a0, 32`,
      expect("a0", upper + 1, "the upper half"),
    );
  return when(core.hasMachineMode, carry(5, 1), carry(0, 2), carry(0xffff, 7));
}

function inhibitCases(core: SystemCore): Case[] {
  if (!core.hasMachineMode) return [];
  const work = "li a2, 20; 1:; addi a2, a2, -1; bnez a2, 1b";
  const resume = `csrw ${MCOUNTINHIBIT}, zero`;
  return COUNTERS.flatMap((counter) => {
    const [csr, other] = [`m${counter}`, counter === "cycle" ? "instret" : "cycle"] as const;
    const stop: Code = [
      [skipIfTraps(`csrwi ${MCOUNTINHIBIT}, ${INHIBIT_BITS[counter]}`), SETTLE, `csrr t0, ${MCOUNTINHIBIT}`],
      skipIf("beqz t0"),
    ];
    return [
      attempt(
        `${csr} while it is inhibited, and afterwards`,
        [needs(counter, core), stop, gain(csr, work, core), "mv a3, a0", resume, gain(csr, work, core)],
        expect("a3", 0, "its gain while inhibited"),
        expectOther("a0", 0, "its gain afterwards"),
      ),
      attempt(
        `m${other} while only ${csr} is inhibited`,
        [needs(other, core), stop, gain(`m${other}`, work, core), resume],
        expectOther("a0", 0, "its gain"),
      ),
      attempt(
        `a write to ${csr} while it is inhibited`,
        [needs(counter, core), stop, `li a1, 0x12345; csrw ${csr}, a1`, work, `csrr a0, ${csr}`, resume],
        expect("a0", "a1", csr),
      ),
    ];
  });
}

export const COUNTER_WRITES: Topic = {
  name: "counter-writes",
  description: "Writes to mcycle and minstret, their carries, and mcountinhibit",
  pointsTo: `The counters' write paths. A write takes the place of that instruction's own increment, each half of a
    counter is written by itself, the lower half carries into the upper, and mcountinhibit stops each counter alone.`,
  rules: [
    rule("minstret-write", "The next instruction reads what was written to minstret", (core) =>
      writingCases(core, "instret"),
    ),
    rule("mcycle-write", "mcycle counts on from what was written to it", (core) => writingCases(core, "cycle")),
    rule("counter-carry", "A counter carries from its lower 32 bits into its upper 32", (core) =>
      COUNTERS.flatMap((counter) => carryCases(core, counter)),
    ),
    rule("mcountinhibit", "mcountinhibit stops the counters that it names, and no other", inhibitCases),
  ],
};
