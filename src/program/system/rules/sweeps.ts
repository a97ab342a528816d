// Interrupts that land on every instruction of some work, whose result must not change. See guest/system/sweep.h.
import { Interrupt, Status } from "../../../isa/csrs.js";
import { type Code, repeat, setBits } from "../code.js";
import type { InterruptSource, SystemCore } from "../core.js";
import { type Case, rule, type Topic } from "../rule.js";
import { STAIRCASE_STEPS } from "../source.js";
import { DISABLE, ENABLE } from "./interrupts.js";

/**
 * Work on a0 to a3 and the words at s0. Running any step twice, or not at all, changes the result.
 * Another instruction may be put between two steps.
 */
interface Work {
  readonly name: string;
  readonly setup?: Code;
  readonly steps: readonly Code[];
}

const START = "li a0, 0x135; li a1, 0x79; li a2, 7; li a3, 3; sw a0, 0(s0); sw a1, 4(s0)";
const DIGEST =
  "add a0, a0, a1; xor a0, a0, a2; add a0, a0, a3; lw a1, 0(s0); xor a0, a0, a1; lw a1, 4(s0); add a0, a0, a1";

const stepsOf = (text: string): string[] => text.split("; ");

function memoryWork(): Work {
  const chase = [
    "addi a2, s0, 24; STORE a2, 24(s0); addi a2, s0, 32; STORE a2, 24(s0); STORE s0, 32(s0); addi a2, s0, 24",
  ];
  return {
    name: "loads and stores",
    steps: [
      ...chase,
      ...stepsOf(
        "LOAD a2, 0(a2); LOAD a2, 0(a2); lw a2, 0(a2); add a0, a0, a2; sw a0, 4(s0); lbu a3, 4(s0); add a1, a1, a3",
      ),
      ...stepsOf("sb a1, 1(s0); sh a0, 6(s0); lh a2, 0(s0); addi a2, a2, 5; sw a2, 0(s0); add a3, a3, a3"),
    ],
  };
}

function controlWork(): Work {
  return {
    name: "branches and jumps",
    steps: [
      // If jal loses its link, the return then skips a step.
      "lla ra, 5f",
      ...["1:; add a0, a0, a3", "addi a3, a3, -1", "bnez a3, 1b", "beq a0, a1, 2f", "addi a1, a1, 3"],
      ...["2:; bne a0, a1, 3f", "addi a1, a1, 64", "3:; addi a2, a2, 1", "jal ra, 4f", "addi a0, a0, 16", "j 5f"],
      ...["4:; slli a2, a2, 1", "jalr ra, 0(ra)", "addi a1, a1, 128", "5:; add a0, a0, ra"],
      ...["lw a3, 0(s0); bnez a3, 6f", "addi a1, a1, 256", "6:; addi a3, a3, 1"],
    ],
  };
}

function slowWork(core: SystemCore): Work {
  const divisions = core.has("m") ? "; div a0, a0, a2; add a1, a1, a0; rem a1, a1, a0; divu a0, a0, a3" : "";
  return {
    name: "multiplications and divisions",
    steps: stepsOf(`mul a0, a0, a1; mul a0, a0, a0; slli a3, a3, 2${divisions}; mulhu a2, a2, s0; mul a1, a1, a3`),
  };
}

/** Full-size instructions come at both alignments. Each step is a whole number of words. */
function compressedWork(core: SystemCore): Work {
  const c = (...assembly: string[]): Code => assembly.map((each) => core.raw(each));
  return {
    name: "compressed instructions",
    steps: [
      c("c.addi a0, 3", "c.slli a0, 1"),
      c("c.add a1, a0", "addi a1, a1, 9", "slli a1, a1, 1", "c.lw a2, 0(s0)"),
      c("c.add a2, a1", "c.sw a2, 4(s0)"),
      c("c.j 4", "c.addi a3, 8", "c.addi a3, 1", "c.bnez a3, 4", "c.addi a3, 16", "c.addi a0, 5"),
      c("c.beqz a3, 4", "c.addi a1, 7"),
      c("c.sub a0, a3", "jal zero, 6", "c.addi a0, 11", "lw a3, 4(s0)", "c.xor a3, a0", "c.addi a3, 1"),
    ],
  };
}

function csrWork({ bit }: InterruptSource): Work {
  return {
    name: "CSR instructions, some of which mask the interrupt",
    steps: [
      ...stepsOf(
        `csrw mscratch, a1; csrrw a0, mscratch, a0; add a0, a0, a0; csrrs a2, mscratch, a2; csrrci a3, mscratch, 5; ${DISABLE}`,
      ),
      ...stepsOf(
        `addi a1, a1, 1; ${ENABLE}; csrrw a1, mscratch, a1; li ra, ${bit}; csrc mie, ra; addi a0, a0, 1; csrs mie, ra; addi a0, a0, 2`,
      ),
    ],
  };
}

function trappingWork(): Work {
  return {
    name: "instructions that trap",
    steps: [
      "addi a0, a0, 1",
      "ecall",
      "add a0, a0, a3",
      ".4byte 0xffffffff",
      "add a1, a1, a3",
      "ecall",
      "ecall",
      "slli a3, a3, 1",
    ],
  };
}

/** A trap changes a3, so these give the same result every time whether or not the core traps. */
function misalignedWork(): Work {
  return {
    name: "misaligned accesses",
    steps: stepsOf(
      "mv a2, s0; lw a2, 1(a2); sub a2, a2, s0; add a0, a0, a2; sw a0, 3(s0); lh a1, 3(s0); addi a1, a1, 1; sh a1, 3(s0)",
    ),
  };
}

function atomicWork(core: SystemCore): Work {
  const amos = ["amoadd.w a1, a0, (s0)", "amoswap.w a0, a0, (s0)", "amoxor.w a2, a2, (s0)", "amoadd.w zero, a3, (s0)"];
  const increment = (): Code => [
    "1:",
    core.raw("lr.w a3, (s0)"),
    "addi a3, a3, 1",
    core.raw("sc.w ra, a3, (s0)"),
    "bnez ra, 1b",
  ];
  return {
    name: "atomics",
    steps: [
      ...(core.has("zaamo") ? amos.map((each) => core.raw(each)) : []),
      ...(core.has("zalrsc") ? [increment()] : []),
    ],
  };
}

function floatWork(core: SystemCore): Work {
  const steps =
    "fcvt.s.w f0, a0; fcvt.s.w f1, a2; fdiv.s f0, f0, f1; fsqrt.s f1, f1; fmadd.s f0, f0, f1, f0; fsw f0, 0(s0); fadd.s f1, f1, f0; fmv.x.w a1, f1";
  return {
    name: "floating-point instructions",
    setup: setBits("mstatus", Status.fs),
    steps: ["csrw fflags, zero", ...stepsOf(steps).map((each) => core.raw(each)), "csrrw a3, fflags, zero"],
  };
}

/** The manual lets these be interrupted half way, and then run again from the start. */
function pushWork(core: SystemCore): Work {
  const [push, pop] = [0xb862, 0xba62].map((bits) => `.2byte ${bits}`);
  return {
    name: "cm.push and cm.pop",
    steps: [
      "mv ra, a0",
      [push, core.raw("c.li ra, 0")],
      "add a1, a1, sp",
      [pop, core.raw("c.add a0, ra")],
      "add a2, a2, sp",
    ],
  };
}

function worksFor(core: SystemCore, source: InterruptSource): Work[] {
  return [
    memoryWork(),
    controlWork(),
    csrWork(source),
    trappingWork(),
    misalignedWork(),
    core.has("zmmul") && slowWork(core),
    core.hasCompressed && compressedWork(core),
    (core.has("zaamo") || core.has("zalrsc")) && atomicWork(core),
    core.has("f") && floatWork(core),
    core.has("zcmp") && pushWork(core),
  ].filter((work) => work !== false);
}

function sweepCase(source: InterruptSource, { name, setup, steps }: Work, staircase = false): Case {
  const { store } = source;
  const start = store ? `li a4, ${store.address}; li a5, ${store.value}; j sweep_line` : "j sweep_timer";
  return {
    name: `the ${source.name} interrupt, during ${name}`,
    uses: ["interrupts", "sweep"],
    code: [
      [setup, `lla a0, $round; li a1, ${Interrupt[source.name]}`, staircase ? "lla a2, $staircase" : "li a2, 0", start],
      ["$round:", START, steps.map((step) => [store && "sw a5, 0(a4)", step]), DIGEST, "jr s1"],
    ],
  };
}

const STAIRCASE: Work = {
  name: "additions and stores in turn",
  steps: ["li a0, 0; sw a0, 0(s0); $staircase:", repeat(STAIRCASE_STEPS, "addi a0, a0, 1; sw a0, 0(s0)")],
};

/** The lines differ only in their cause, so one of them is enough. */
function sweptSources({ sources }: SystemCore): InterruptSource[] {
  return [sources.find(({ store }) => !store), sources.find(({ store }) => store)].filter((each) => each !== undefined);
}

export const SWEEPS: Topic = {
  name: "interrupt-sweep",
  description: "Interrupts land on every instruction of some work, and its result stays the same",
  pointsTo: `How an interrupt enters the pipeline. The instruction at mepc must have had no effect, and all before it must
    have completed. Look at what is in flight at the mepc in the message: a taken branch, a stalled load, a store on
    the bus, a division, a CSR write or an exception.`,
  rules: [
    rule("interrupt-precise", "At an interrupt, all before mepc has completed, and nothing from mepc on", (core) =>
      core.sources.filter(({ store }) => !store).map((source) => sweepCase(source, STAIRCASE, true)),
    ),
    rule("interrupt-anywhere", "A result does not depend on where an interrupt lands", (core) =>
      sweptSources(core).flatMap((source) => worksFor(core, source).map((work) => sweepCase(source, work))),
    ),
  ],
};
