// A CSR instruction that depends on the instruction before it, and the reverse.
import { Status } from "../../../isa/csrs.js";
import { type Code, expect, expectCsr, FIRST_WORD, repeat, SETTLE, skipIf } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";

const GAPS = [0, 1, 2];
const after = (gap: number): string => (gap === 0 ? "straight after" : `${gap + 1} instructions after`);

/** Instructions that write a1, when a2 is 42 and a3 is 6. */
function producers(core: SystemCore): [string, number][] {
  return [
    ["addi a1, a2, 1", 43],
    ["lw a1, 0(s0)", FIRST_WORD],
    ...when<[string, number]>(core.has("zmmul"), ["mul a1, a2, a3", 252]),
    ...when<[string, number]>(core.has("m"), ["div a1, a2, a3", 7]),
  ];
}

const OPERANDS = ["li a2, 42; li a3, 6; csrw mscratch, zero", SETTLE];

function sourceCases(core: SystemCore): Case[] {
  return producers(core).flatMap(([producer, value]) => [
    ...GAPS.map((gap) =>
      attempt(
        `csrrw ${after(gap)} ${producer}`,
        [OPERANDS, producer, repeat(gap, "nop"), "csrrw a0, mscratch, a1", SETTLE],
        expectCsr("mscratch", value),
        expect("a0", 0, "the old value, which a repeated write would lose"),
      ),
    ),
    attempt(
      `csrs straight after ${producer}`,
      [OPERANDS, producer, "csrs mscratch, a1", SETTLE],
      expectCsr("mscratch", value),
    ),
    attempt(
      `csrwi with the immediate 11 straight after ${producer}, which writes x11`,
      [OPERANDS, producer, "csrwi mscratch, 11", SETTLE],
      expectCsr("mscratch", 11),
    ),
    attempt(
      `csrr a1 straight after ${producer}`,
      [OPERANDS, producer, "csrr a1, mscratch", SETTLE],
      expect("a1", 0, "a1, which the later instruction decides"),
    ),
  ]);
}

function resultCases(core: SystemCore): Case[] {
  // The CSR holds `held`, and the consumer leaves `expected` in a2.
  const consumers: [name: string, held: string, consumer: Code, expected: number | string][] = [
    ["the first source of an addition", "li a3, 41", "addi a2, a1, 1", 42],
    ["the second source of a subtraction", "li a3, 41", "sub a2, zero, a1", -41],
    ["the data of a store", "li a3, 41", "sw a1, 0(s0); lw a2, 0(s0)", 41],
    ["the address of a load", "mv a3, s0; addi a1, s0, 4", "lw a2, 0(a1)", FIRST_WORD],
    ["a branch", "li a3, 41", "beqz a1, 1f; li a2, 1; 1:", 1],
    ["the target of jalr", "lla a3, $right; lla a1, $wrong", "jr a1; $right:; li a2, 1; $wrong:", 1],
    ["the source of a CSR write", "li a3, 40", ["csrw mepc, a1", SETTLE, "csrr a2, mepc"], 40],
    ...when<[string, string, Code, number]>(core.has("zmmul"), ["a multiplication", "li a3, 7", "mul a2, a1, a1", 49]),
  ];
  return [
    ...consumers.flatMap(([name, held, consumer, expected]) =>
      [0, 1].map((gap) =>
        attempt(
          `${name}, ${after(gap)} csrr`,
          [held, "csrw mscratch, a3", SETTLE, "csrr a1, mscratch", repeat(gap, "nop"), consumer],
          expect("a2", expected, "the result"),
        ),
      ),
    ),
    attempt(
      "an addition of x0 straight after csrrw with rd = x0",
      ["csrwi mscratch, 9", SETTLE, "csrrw zero, mscratch, a0; add a2, zero, zero"],
      expect("a2", 0, "the result"),
    ),
  ];
}

/** Two values that each CSR can hold, in a1 and a2. */
const VALUES: Record<string, string> = {
  mscratch: "li a1, 1; li a2, 7",
  mepc: "mv a1, s0; addi a2, s0, 4",
  mcause: "li a1, 2; li a2, 11",
  mtval: "mv a1, s0; addi a2, s0, 4",
  mie: "li a1, 0; li a2, 0x888",
  mstatus: `csrr a1, mstatus; xori a2, a1, ${Status.mpie}`,
  mtvec: "LOAD a1, VECTOR; addi a2, a1, 256",
};

function backToBackCases(): Case[] {
  const reads = Object.entries(VALUES).flatMap(([csr, values]) =>
    (csr === "mscratch" ? GAPS : [0]).map((gap) =>
      attempt(
        `csrr ${after(gap)} csrw of ${csr}`,
        [values, `csrw ${csr}, a1`, SETTLE, `csrw ${csr}, a2`, repeat(gap, "nop"), `csrr a0, ${csr}`],
        [SETTLE, `csrr a3, ${csr}`, SETTLE, `csrw ${csr}, a1`],
        expect("a0", "a3", "the value read"),
      ),
    ),
  );
  return [
    ...reads,
    attempt(
      "csrwi, csrsi, csrci and csrrsi in a row",
      ["csrwi mscratch, 3; csrsi mscratch, 12; csrci mscratch, 6; csrrsi a0, mscratch, 16", SETTLE],
      expect("a0", 9, "the value that the last one read"),
      expectCsr("mscratch", 25),
    ),
    attempt(
      "two swaps of a0 with mscratch in a row",
      ["csrwi mscratch, 3; li a0, 5", SETTLE, repeat(2, "csrrw a0, mscratch, a0"), SETTLE],
      expect("a0", 5, "a0"),
      expectCsr("mscratch", 3),
    ),
    ...["mepc", "mtval", "mie"].map((other) =>
      attempt(
        `csrr of mscratch straight after csrw of ${other}, which must not be forwarded`,
        ["csrwi mscratch, 3", SETTLE, `csrw ${other}, zero; csrr a0, mscratch`],
        expect("a0", 3, "the value read"),
      ),
    ),
    attempt(
      "two reads of mscratch in a row",
      ["csrwi mscratch, 3", SETTLE, "csrr a0, mscratch; csrr a1, mscratch"],
      skipIf("beqz a0"),
      expect("a1", 3, "the second value read"),
    ),
  ];
}

export const CSR_HAZARDS: Topic = {
  name: "csr-hazards",
  description: "CSR instructions that depend on the instruction before them, and the reverse",
  pointsTo: `Forwarding and stalls round the CSR unit: a CSR instruction reads a register or a CSR before an earlier
    write has landed, its result reaches the next instruction late, or a stall makes it run twice.`,
  rules: [
    rule(
      "csr-after-csr",
      "A CSR instruction sees the new value from the CSR write before it, not the old one",
      backToBackCases,
    ),
    rule("csr-source-hazard", "A CSR instruction sees the register that an earlier instruction wrote", sourceCases),
    rule("csr-result-hazard", "The next instructions see the value that a CSR instruction read", resultCases),
  ],
};
