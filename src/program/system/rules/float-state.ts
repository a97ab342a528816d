// The floating-point unit's CSRs, and mstatus.FS, which turns it off and says when it has been used.
import { Status } from "../../../isa/csrs.js";
import { type Code, catching, clearBits, expect, expectBits, expectCsr, SETTLE, setBits, skipIf } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, reservedRule, rule, type Topic } from "../rule.js";
import { expectRefusal } from "./csr-instructions.js";

const FloatState = { off: 0, initial: 1 << 13, clean: 2 << 13 } as const;
const DIVIDE_BY_ZERO = 8;
const DYNAMIC = 7;

const setState = (state: number): Code => [clearBits("mstatus", Status.fs), setBits("mstatus", state), SETTLE];

const withFloats = (cases: (core: SystemCore) => Case[]) => (core: SystemCore) => (core.has("f") ? cases(core) : []);

/** Turns the unit on, with no flags raised, 1.0 in f1 and zero in f2. */
const ready = (core: SystemCore): Code => [
  setBits("mstatus", Status.fs),
  [SETTLE, "csrw fcsr, zero; li a1, 0x3f800000", core.raw("fmv.w.x f1, a1"), core.raw("fmv.w.x f2, zero"), SETTLE],
];

function offCases(core: SystemCore): Case[] {
  const instructions = [
    ..."flw f1, 0(s0)|fsw f1, 0(s0)|fadd.s f1, f1, f1|fmadd.s f1, f1, f1, f1|fsgnj.s f1, f1, f1".split("|"),
    ..."fmv.x.w a0, f1|fmv.w.x f1, a0|feq.s a0, f1, f1|fclass.s a0, f1|fcvt.w.s a0, f1".split("|"),
    ...["csrrs a0, 1, zero", "csrrs a0, 2, zero", "csrrs a0, 3, zero", "csrrw zero, 3, a0"],
    ...(core.has("d") ? ["fld f1, 0(s0)", "fsd f1, 0(s0)", "fadd.d f1, f1, f1"] : []),
    ...["c.flw f8, 0(s0)", "c.fswsp f8, 0(sp)", "c.fld f8, 0(s0)", "c.fsdsp f8, 0(sp)"],
  ].filter((assembly) => core.set.has(assembly.split(" ")[0] as string));
  return instructions.map((assembly) => {
    const code = [core.raw(assembly), assembly.startsWith("c.") && core.raw("c.addi zero, 0")];
    return attempt(
      assembly,
      ["mv sp, s0", setState(FloatState.off), "csrr t0, mstatus; srli t0, t0, 13; andi t0, t0, 3", skipIf("bnez t0")],
      expectRefusal(code, core.bitsOf(assembly)),
    );
  });
}

const STATE_WRITERS = [
  "flw f3, 0(s0)",
  "fadd.s f3, f1, f1",
  "fmv.w.x f3, a0",
  "fdiv.s f3, f1, f2",
  "csrrwi zero, 1, 1",
  "csrrwi zero, 2, 1",
];
/** f4 holds a NaN, so these raise a flag, and write no floating-point register. */
const FLAG_RAISERS = ["fcvt.w.s a0, f4", "flt.s a0, f4, f1"];

function dirtyCases(core: SystemCore, writers: readonly string[]): Case[] {
  return writers.map((assembly, index) =>
    attempt(
      assembly,
      [ready(core), "li a1, -1", core.raw("fmv.w.x f4, a1"), core.raw("fmv.w.x f3, zero")],
      [setState(index % 2 ? FloatState.clean : FloatState.initial), core.raw(assembly), "csrr a0, mstatus"],
      expectBits("a0", Status.fs, Status.fs, "FS"),
      [`srli a0, a0, ${core.xlen - 1}`, expect("a0", 1, "SD")],
    ),
  );
}

function registerCases(core: SystemCore): Case[] {
  const divide = core.raw("fdiv.s f3, f1, f2");
  return [
    attempt(
      "all ones written to fcsr",
      ready(core),
      "li a1, -1; csrw fcsr, a1",
      expectCsr("fcsr", 0xff),
      expectCsr("fflags", 0x1f),
      expectCsr("frm", 7),
    ),
    attempt(
      "all ones written to fflags",
      ready(core),
      "csrwi frm, 2; li a1, -1; csrw fflags, a1",
      expectCsr("fcsr", 0x5f),
    ),
    attempt(
      "a wide value written to frm",
      ready(core),
      "csrwi fflags, 0x15; li a1, 0xfb; csrw frm, a1",
      expectCsr("fcsr", 0x75),
    ),
    attempt("csrr straight after a division raises a flag", ready(core), divide, expectCsr("fflags", DIVIDE_BY_ZERO)),
    attempt(
      "csrw straight after a division raises a flag",
      ready(core),
      divide,
      "csrwi fflags, 1",
      core.raw("fmv.x.w a0, f3"),
      expectCsr("fflags", 1),
    ),
    attempt(
      "a division straight after csrw",
      ready(core),
      "csrwi fflags, 1",
      divide,
      SETTLE,
      expectCsr("fflags", DIVIDE_BY_ZERO | 1),
    ),
    attempt(
      "a conversion straight after a write to frm",
      [
        ready(core),
        "li a1, 0x3fc00000",
        core.raw("fmv.w.x f3, a1"),
        SETTLE,
        "csrwi frm, 1",
        core.raw(`fcvt.w.s a0, f3, ${DYNAMIC}`),
      ],
      expect("a0", 1, "1.5 rounded towards zero"),
    ),
    attempt("a division straight after ecall", ready(core), catching(["ecall", divide]), expectCsr("fflags", 0)),
    attempt(
      "a division straight after a taken branch",
      ready(core),
      "beq a0, a0, 1f",
      divide,
      "1:",
      SETTLE,
      expectCsr("fflags", 0),
    ),
    attempt(
      "a division straight before ecall",
      ready(core),
      catching([divide, "ecall"]),
      expectCsr("fflags", DIVIDE_BY_ZERO),
    ),
  ];
}

function roundingCases(core: SystemCore): Case[] {
  return [5, 6, 7].flatMap((mode) => [
    attempt(
      `a dynamic fdiv.s with frm = ${mode}`,
      ready(core),
      `csrwi frm, ${mode}`,
      expectRefusal(core.raw(`fdiv.s f3, f1, f2, ${DYNAMIC}`)),
      expectCsr("fflags", 0),
    ),
    attempt(
      `instructions that do not use frm, with frm = ${mode}`,
      ready(core),
      `csrwi frm, ${mode}`,
      core.raw("fadd.s f3, f1, f1, 0"),
      core.raw("fmin.s f3, f1, f1"),
    ),
  ]);
}

export const FLOAT_STATE: Topic = {
  name: "float-state",
  description: "mstatus.FS, and the floating-point CSRs",
  pointsTo: `The floating-point unit's link to the CSRs. While FS is off, all its instructions and CSRs are illegal, and
    whatever changes its state sets FS to dirty. A flag from a slow operation must be in order with CSR accesses.`,
  rules: [
    rule(
      "float-off",
      "While mstatus.FS is off, floating-point instructions and CSRs are illegal",
      withFloats(offCases),
    ),
    rule(
      "float-dirty",
      "A change to floating-point state makes mstatus.FS dirty, and sets SD",
      withFloats((core) => dirtyCases(core, STATE_WRITERS)),
    ),
    rule(
      "float-dirty-flags",
      "Raising a flag makes mstatus.FS dirty",
      withFloats((core) => dirtyCases(core, FLAG_RAISERS)),
    ),
    rule("fcsr", "fflags and frm are the two fields of fcsr, and change in program order", withFloats(registerCases)),
    reservedRule("float-rounding", "A reserved mode in frm makes dynamic rounding illegal", withFloats(roundingCases)),
  ],
};
