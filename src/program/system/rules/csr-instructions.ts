// The six CSR instructions (unprivileged manual, Zicsr), and which CSRs they may reach (privileged manual, chapter 2).
import { Csr } from "../../../isa/csrs.js";
import { type Code, catching, expect, expectCsr, expectTrap, MARK, SETTLE, skipIfTraps } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, reservedRule, rule, type Topic, when } from "../rule.js";
import { boundlessExtension } from "./encoding-spaces.js";
import { listCase } from "./illegal.js";

const OPERATIONS: Record<string, (old: bigint, operand: bigint) => bigint> = {
  csrrw: (_, operand) => operand,
  csrrs: (old, operand) => old | operand,
  csrrc: (old, operand) => old & ~operand,
};

function operationCases(core: SystemCore): Case[] {
  // Between them they have each pair of bit values in the lowest five bits and in the highest four.
  const wide = (pattern: bigint, low: bigint): bigint => core.signed((pattern << BigInt(core.xlen - 4)) | low);
  const [old, operand] = [wide(0xcn, 0x6acn), wide(0xan, 0x5can)];
  const tryOne = (assembly: string, inA1: bigint, result: bigint): Case => {
    const rd = assembly.split(/[ ,]+/)[1] as string;
    return attempt(
      assembly + (inA1 === 0n ? " with a1 = 0" : ""),
      `li a2, ${old}; li a1, ${inA1}; csrw mscratch, a2`,
      [SETTLE, assembly, SETTLE],
      rd === "zero" ? ["lui a3, 0", expect("zero", "a3", "x0")] : expect(rd, "a2", "the old value, in rd"),
      expectCsr("mscratch", result),
    );
  };
  return Object.entries(OPERATIONS).flatMap(([name, apply]) => [
    ...["a0", "zero", "a1"].map((rd) => tryOne(`${name} ${rd}, mscratch, a1`, operand, apply(old, operand))),
    tryOne(`${name} a0, mscratch, a1`, 0n, apply(old, 0n)),
    ...["a0", "zero"].map((rd) => tryOne(`${name} ${rd}, mscratch, zero`, 1n, apply(old, 0n))),
    // 11 is also the number of a1, and 31 would show a sign extension.
    ...[0, 11, 20, 31].map((value) => tryOne(`${name}i a0, mscratch, ${value}`, -1n, apply(old, BigInt(value)))),
    ...[0, 21].map((value) => tryOne(`${name}i zero, mscratch, ${value}`, -1n, apply(old, BigInt(value)))),
  ]);
}

export const CSR_INSTRUCTIONS: Topic = {
  name: "csr-instructions",
  description: "The six CSR instructions, with x0, zero immediates and zero values",
  pointsTo: `The CSR unit's read-modify-write: the old value goes to rd, an immediate is zero-extended, and csrrw
    writes even when its source is x0 or its destination is.`,
  rules: [
    rule("csr-operation", "A CSR instruction gives the old value, and writes, sets or clears bits", operationCases),
  ],
};

/** The instruction takes an illegal-instruction trap, and leaves a0 alone. */
export function expectRefusal(assembly: Code, bits?: number, before: Code = ""): Code {
  return [
    catching([before, "$refused:", assembly, "ecall"]),
    "LOAD t0, CAUSE; andi t0, t0, -4; li t1, 8; bne t0, t1, 1f; STORE zero, TRAPS; 1:",
    expectTrap(2, "$refused", bits),
    expect("a0", MARK, "rd after the trap"),
  ];
}

const READS = ["csrrs a0, CSR, zero", "csrrc a0, CSR, zero", "csrrsi a0, CSR, 0", "csrrci a0, CSR, 0"];
/** a1 holds zero, and a2 does not. */
const WRITES = [
  ...["a0, CSR, a2", "zero, CSR, a2", "a0, CSR, zero", "zero, CSR, zero"].map((operands) => `csrrw ${operands}`),
  ...["csrrs", "csrrc"].flatMap((name) => [`${name} a0, CSR, a1`, `${name} zero, CSR, a2`, `${name}i a0, CSR, 1`]),
  "csrrwi a0, CSR, 0",
  "csrrwi zero, CSR, 1",
];

function refusedWrite(core: SystemCore, form: string, csr: keyof typeof Csr): Case {
  const assembly = form.replace("CSR", csr);
  const numbered = form.replace("CSR", `${Csr[csr]}`);
  const name = assembly + (form.endsWith("a1") ? " with a1 = 0" : "");
  return attempt(name, "li a2, 1", expectRefusal(numbered, core.bitsOf(numbered)));
}

/** Numbers that some standard extension has, or that are set aside for custom use. */
const ALLOCATED: readonly (readonly [number, number])[] = [
  [0x000, 0x017],
  [0x040, 0x049],
  [0x100, 0x1ff],
  [0x200, 0x2ff],
  [0x300, 0x35f],
  [0x3a0, 0x3ef],
  [0x500, 0x6ff],
  [0x720, 0x75f],
  [0x780, 0x8ff],
  [0x9c0, 0x9ff],
  [0xac0, 0xb1f],
  [0xb80, 0xb9f],
  [0xbc0, 0xc22],
  [0xc80, 0xc9f],
  [0xcc0, 0xeff],
  [0xf11, 0xf15],
  [0xfb0, 0xfff],
];

/** A CSR whose number is decoded only in part also answers to those one bit away. */
function unallocatedNeighbours(): number[] {
  const { mstatus, mie, mtvec, mscratch, mepc, mcause, mip, mcycle, minstret, cycle, mhartid } = Csr;
  const near = [mstatus, mie, mtvec, mscratch, mepc, mcause, mip, mcycle, minstret, cycle, mhartid].flatMap((number) =>
    Array.from({ length: 12 }, (_, bit) => number ^ (1 << bit)),
  );
  const isFree = (number: number): boolean => !ALLOCATED.some(([first, last]) => number >= first && number <= last);
  return [...new Set([...near, 0x0ff, 0x3ff, 0x400, 0x4ff, 0xf00])].filter(isFree);
}

function refusedReads(name: string, numbers: readonly number[], core: SystemCore, letters = ""): Case {
  const words = numbers.map((number) => core.bitsOf(`csrrs a0, ${number}, zero`));
  return listCase(`${name}, in the instruction`, words, letters, core);
}

function missingCases(core: SystemCore): Case[] {
  if (boundlessExtension(core)) return [];
  const lacks = (pattern: RegExp): boolean => !core.wholeIsa.others?.some((name) => pattern.test(name));
  const hasFloats = core.mayHave("f") || core.mayHave("zfinx");
  const upperHalves = [Csr.mstatush, Csr.mcycleh, Csr.minstreth, Csr.cycleh, Csr.instreth, Csr.pmpcfg0 + 1];
  return [
    refusedReads("a CSR number that is not allocated", unallocatedNeighbours(), core),
    ...["csrrw zero, 0x3ff, a1", "csrrwi a0, 0x3ff, 1", "csrrci a0, 0x3ff, 0", "csrrs zero, 0x3ff, zero"].map(
      (assembly) => attempt(assembly, expectRefusal(assembly, core.bitsOf(assembly))),
    ),
    ...when(!hasFloats, refusedReads("a floating-point CSR, which the isa lacks", [1, 2, 3], core, "f")),
    ...when(
      lacks(/^(h|s|s[sv].*)$/),
      refusedReads(
        "a CSR of supervisor mode, which the isa lacks",
        [0x100, 0x104, 0x105, 0x140, 0x141, 0x180],
        core,
        "s",
      ),
    ),
    ...when(core.xlen === 64, refusedReads("a CSR that only RV32 has", upperHalves, core)),
    refusedReads("a CSR of debug mode", [0x7b0, 0x7b1, 0x7b2, 0x7b3], core),
  ];
}

const REQUIRED = "misa mvendorid marchid mimpid mhartid mstatus mtvec mie mip mscratch mepc mcause mtval".split(" ");

export const CSR_ACCESS: Topic = {
  name: "csr-access",
  description: "Required, read-only and missing CSRs",
  pointsTo: `The check of a CSR instruction's legality. Whether it writes depends on its rs1 field, and not on the value
    in that register. A write to a read-only CSR, and any access to one that is not there, must trap.`,
  rules: [
    rule("csr-required", "Every core with machine mode lets these CSRs be read", () =>
      REQUIRED.map((csr) => attempt(`csrr a0, ${csr}`, `csrr a0, ${csr}`)),
    ),
    rule(
      "csr-read-only-read",
      "A set or clear with x0 or a zero immediate does not write, so it may read a read-only CSR",
      () =>
        (["mhartid", "mvendorid", "cycle"] as const).flatMap((csr) =>
          READS.map((form) =>
            attempt(
              form.replace("CSR", csr),
              skipIfTraps(`csrr a1, ${Csr[csr]}`),
              form.replace("CSR", `${Csr[csr]}`),
              csr !== "cycle" && expect("a0", "a1", "the value read"),
            ),
          ),
        ),
    ),
    rule("csr-read-only-write", "A write to a read-only CSR takes an illegal-instruction trap", (core) => [
      ...WRITES.filter((form) => !form.endsWith("a1")).map((form) => refusedWrite(core, form, "mhartid")),
      ...(
        [
          "mvendorid",
          "marchid",
          "mimpid",
          "cycle",
          "time",
          "instret",
          ...when<keyof typeof Csr>(core.xlen === 32, "cycleh", "timeh", "instreth"),
        ] as const
      ).map((csr) => refusedWrite(core, "csrrw a0, CSR, a2", csr)),
    ]),
    rule(
      "csr-read-only-zero",
      "A set or clear from a register that holds zero is a write, so a read-only CSR traps",
      (core) =>
        WRITES.filter((form) => form.endsWith("a1")).flatMap((form) =>
          (["mhartid", "cycle"] as const).map((csr) => refusedWrite(core, form, csr)),
        ),
    ),
    reservedRule(
      "csr-missing",
      "An access to a CSR that does not exist takes an illegal-instruction trap",
      missingCases,
    ),
  ],
};
