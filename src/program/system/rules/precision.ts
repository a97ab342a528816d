// A trap is precise: every older instruction has completed, and no younger one has left a mark.
import { Status } from "../../../isa/csrs.js";
import {
  type Code,
  catching,
  expect,
  expectBits,
  expectCsr,
  FIRST_WORD,
  repeat,
  SETTLE,
  STATUS_STACK,
  setStatusStack,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import { ECALL, expectFault, type Fault, faultKinds, ILLEGAL_WRITE, prepare, UNKNOWN_ENCODING } from "./faults.js";

/** Instructions beside the one that traps, with the check of what they did. They use a3 to a5 and the word at 12(s0). */
interface Neighbour {
  readonly name: string;
  readonly setup?: Code;
  readonly code: Code;
  readonly check: Code;
}

const LAST_WORD = 0x908f8e8d | 0;
const expectMemory = (value: number): Code => ["lw t0, 12(s0)", expect("t0", value, "the word in memory")];
const expectA5 = (value: number): Code => expect("a5", value, "its destination register");
const DIVISION = "li a3, 1000; li a4, 7";

/** With their effects, for when they complete. */
function completing(core: SystemCore): Neighbour[] {
  return [
    { name: "an addition", code: "addi a5, a5, 1", check: expectA5(1) },
    { name: "a load", code: "lw a5, 12(s0)", check: expectA5(LAST_WORD) },
    { name: "a store", code: "sw zero, 12(s0)", check: expectMemory(0) },
    {
      name: "a CSR write",
      setup: "csrwi mscratch, 1",
      code: "csrrwi a5, mscratch, 2",
      check: [expectCsr("mscratch", 2), expectA5(1)],
    },
    ...when(core.has("zmmul"), {
      name: "a multiplication",
      setup: DIVISION,
      code: "mul a5, a3, a4",
      check: expectA5(7000),
    }),
    ...when(core.has("m"), { name: "a division", setup: DIVISION, code: "div a5, a3, a4", check: expectA5(142) }),
  ];
}

/** With the state that they find, for when they must not run. */
function cancelled(core: SystemCore): Neighbour[] {
  const twice = (code: Code): Code => repeat(2, code);
  const other = (name: string, code: Code): Neighbour => ({ name, code, check: "" });
  return [
    { name: "additions", code: repeat(3, "addi a5, a5, 1"), check: expectA5(0) },
    { name: "loads", code: twice("lw a5, 12(s0)"), check: expectA5(0) },
    { name: "stores", code: repeat(3, "sw zero, 12(s0)"), check: expectMemory(LAST_WORD) },
    {
      name: "CSR writes",
      setup: "csrwi mscratch, 1",
      code: twice("csrwi mscratch, 2"),
      check: expectCsr("mscratch", 1),
    },
    { name: "jal", code: "jal a5, 1f; nop; 1:", check: expectA5(0) },
    {
      name: "mret",
      setup: setStatusStack(Status.mpp),
      code: "mret",
      check: ["csrr t0, mstatus", expectBits("t0", STATUS_STACK, Status.mpp, "MPP, MPIE and MIE")],
    },
    other("ecall", ECALL.instruction),
    other("an illegal instruction", ".4byte 0xffffffff"),
    other("a misaligned load", "lw a5, 13(s0)"),
    ...when(core.has("zmmul"), {
      name: "a multiplication",
      setup: DIVISION,
      code: "mul a5, a3, a4",
      check: expectA5(0),
    }),
    ...when(core.has("m"), { name: "a division", setup: DIVISION, code: "div a5, a3, a4", check: expectA5(0) }),
    ...(core.has("zaamo")
      ? [
          {
            name: "an AMO",
            setup: "addi a3, s0, 12",
            code: core.raw("amoswap.w a5, zero, (a3)"),
            check: [expectA5(0), expectMemory(LAST_WORD)],
          },
        ]
      : []),
  ];
}

/** The nop keeps a misaligned jump's target inside the case. */
function around(name: string, fault: Fault, neighbour: Neighbour, isOlder: boolean): Case {
  const { setup, code, check } = neighbour;
  return attempt(
    name,
    [prepare(fault), setup, catching([isOlder && code, "$fault:", fault.instruction, !isOlder && code, "nop"])],
    expectFault(fault, !isOlder && check === ""),
    check,
  );
}

const shortName = ({ name }: Fault): string => name.replace(/^(\w+) (at|to) an address.*/, "a misaligned $1");

function youngerCases(core: SystemCore): Case[] {
  return faultKinds(core).flatMap((fault) =>
    cancelled(core).map((each) => around(`${each.name} straight after ${shortName(fault)}`, fault, each, false)),
  );
}

function olderCases(core: SystemCore): Case[] {
  return faultKinds(core).flatMap((fault) =>
    completing(core).map((each) => around(`${each.name} straight before ${shortName(fault)}`, fault, each, true)),
  );
}

/** Ways to go to `$target` without running the next instruction. */
const TRANSFERS: Record<string, Code> = {
  "a taken branch": "beq a0, a0, $target",
  "a branch that waits for a load": "lw a1, 0(s0); bnez a1, $target",
  mret: "lla a1, $target; csrw mepc, a1; csrr a2, mcause; add a2, a2, a1; nop; mret",
  jal: "j $target",
  jalr: "lla a1, $target; jr a1",
};

function shadowCases(core: SystemCore): Case[] {
  const traps = cancelled(core).filter(({ name }) => /CSR|mret|ecall|illegal|misaligned/.test(name));
  const extras: Neighbour[] = [
    { name: "wfi", code: "wfi", check: "" },
    ...when(core.trapsBreakpoints, { name: "ebreak", code: "ebreak", check: "" }),
  ];
  const unchanged = ["csrr t0, mepc; csrr t1, mcause; add t0, t0, t1", expect("t0", "a2", "mepc plus mcause")];
  return Object.entries(TRANSFERS).flatMap(([transfer, code], index) =>
    [...traps.filter(({ name }) => name !== transfer), ...when(index === 0, ...extras)].map(
      ({ name, setup, code: shadowed, check }) =>
        attempt(
          `${name} straight after ${transfer}`,
          [setup, "csrr a2, mepc; csrr t1, mcause; add a2, a2, t1", code, shadowed, shadowed, "$target:"],
          check || unchanged,
        ),
    ),
  );
}

function arrivalCases(core: SystemCore): Case[] {
  const arrive = (name: string, before: Code): Case[] =>
    [ECALL, UNKNOWN_ENCODING, ILLEGAL_WRITE].map((fault) =>
      attempt(`${fault.name} ${name}`, catching([before, "$fault:", fault.instruction]), expectFault(fault)),
    );
  return [
    ...arrive("at the target of a branch", "beq a0, a0, $fault; nop; nop"),
    ...arrive("at the target of jalr", "lla a1, $fault; jr a1; nop"),
    ...arrive("at the target of mret", ["lla a1, $fault; csrw mepc, a1", SETTLE, "mret; nop"]),
    ...arrive("after a loop's last branch", "li a1, 6; $turn:; addi a1, a1, -1; bnez a1, $turn"),
    ...arrive("that waits for a load", "lw a1, 0(s0)"),
    ...(core.has("m") ? arrive("that waits for a division", `${DIVISION}; div a1, a3, a4`) : []),
    ...["mepc", "mcause", "mtval"].flatMap((csr) =>
      arrive(`straight after a write to ${csr}`, `li a2, ${csr === "mcause" ? 3 : 8}; csrw ${csr}, a2`),
    ),
    attempt(
      "a register that a trapping load would write, read by the handler",
      [catching("lw a5, 1(s0); j $next"), "lw a1, 0(s0); add a1, a1, a5"],
      expect("a1", FIRST_WORD, "a sum of it and a word that is then loaded"),
    ),
  ];
}

export const PRECISION: Topic = {
  name: "precise-traps",
  description: "Instructions before a trap complete, and those after it leave no mark",
  pointsTo: `The pipeline's flush on a trap. It must cancel every younger instruction before that writes a register,
    memory or a CSR, and must let every older one finish, even a load or a division that is still under way.`,
  rules: [
    rule("precise-younger", "No instruction after one that traps has any effect", youngerCases),
    rule("precise-older", "Every instruction before one that traps completes", olderCases),
  ],
};

export const SHADOWS: Topic = {
  name: "trap-shadows",
  description: "Traps beside branches, loads and divisions",
  pointsTo: `A trap or a CSR write acts too early in the pipeline, before an older branch or jump has cancelled it. Or
    mepc is taken from the wrong stage after a jump or a stall.`,
  rules: [
    rule("trap-in-shadow", "An instruction that is jumped over neither traps nor changes a CSR", shadowCases),
    rule("trap-after-transfer", "A trap has its own address and cause, whatever came before it", arrivalCases),
  ],
};
