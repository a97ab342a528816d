// Encodings that must not trap: hints and the fields of fences. And what fence.i is for.
import { hex } from "../../../hex.js";
import { type Code, expect, MARK, repeat } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";

const A0 = 10;

/** The instructions change neither a0, a1 nor x0, and each is followed by the next. */
function doNothing(name: string, instructions: readonly Code[]): Case {
  return attempt(
    name,
    "li a1, 3",
    instructions.map((instruction) => [instruction, "add a5, a5, zero; addi a5, a5, 1"]),
    expect("a0", MARK, "a0 afterwards"),
    expect("a1", 3, "a1 afterwards"),
    expect("a5", instructions.length, "a count kept with x0 between them"),
  );
}

const fence = (funct3: number, immediate: number, rs1 = 0, rd = 0): string =>
  `.4byte ${hex(((immediate << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | 0x0f) >>> 0)}`;

const sixteen = Array.from({ length: 16 }, (_, index) => index);

function fenceCases({ isa }: SystemCore): Case[] {
  const registers = [1, 2, 4, 8, A0, 11, ...when(!isa.embedded, 16, 31)];
  return [
    doNothing(
      "fence with each predecessor set",
      sixteen.map((set) => fence(0, (set << 4) | 15)),
    ),
    doNothing(
      "fence with each successor set",
      sixteen.map((set) => fence(0, 0xf0 | set)),
    ),
    doNothing("fence with empty sets, and pause", [fence(0, 0), fence(0, 0x010)]),
    doNothing("fence.tso", [fence(0, 0x833)]),
    doNothing(
      "fence with a reserved fm",
      sixteen.slice(1).map((fm) => fence(0, (fm << 8) | 0xff)),
    ),
    doNothing(
      "fence with rs1 not zero",
      registers.map((rs1) => fence(0, 0xff, rs1)),
    ),
  ];
}

function hintCases(core: SystemCore): Case[] {
  const group = (name: string, mnemonics: string, operands: string): Case =>
    doNothing(
      `${name} with rd = x0`,
      mnemonics.split(" ").map((mnemonic) => `${mnemonic} zero, ${operands}`),
    );
  const compressed = (assembly: string): Case =>
    doNothing(assembly, [[core.raw(assembly), core.raw("c.addi zero, 0")]]);
  const compressedHints = ["c.addi zero, 5", "c.addi a0, 0", "c.li zero, 7", "c.mv zero, a0", "c.add zero, a0"];
  const compressedShifts = ["c.slli zero, 3", "c.slli a0, 0", "c.srli a0, 0", "c.srai a0, 0"];
  return [
    group("lui and auipc", "lui auipc", "0x12345"),
    group("an operation on an immediate", "addi andi ori xori slti sltiu slli srli srai", "a0, 3"),
    group("an operation on registers", "add sub and or xor slt sltu sll srl sra", "a0, a1"),
    doNothing("the hints of Zihintntl and Zicbop", [
      ...["sp", "gp", "tp", "t0"].map((level) => `add zero, zero, ${level}`),
      ...[0, 1, 3].map((kind) => `ori zero, s0, ${kind}`),
    ]),
    ...when(
      core.xlen === 64,
      group("a word operation on an immediate", "addiw slliw srliw sraiw", "a0, 3"),
      group("a word operation on registers", "addw subw sllw srlw sraw", "a0, a1"),
    ),
    ...(core.hasCompressed
      ? [...[...compressedHints, "c.lui zero, 4096", "c.add zero, sp", ...compressedShifts].map(compressed)]
      : []),
  ];
}

export const HINTS: Topic = {
  name: "hints",
  description: "Hints run, and change nothing",
  pointsTo: `The decoder, which refuses or misreads a hint: an ordinary instruction whose result is thrown away.
    Or a result for x0 is forwarded to the next instruction.`,
  worksWithoutMachineMode: true,
  rules: [rule("hints", "A hint does not trap, and changes nothing", hintCases)],
};

export const FENCE_FIELDS: Topic = {
  name: "fence-fields",
  description: "Every form of fence runs, whatever its unused fields hold",
  pointsTo: `The decoder compares too many bits of a fence. A core must ignore its rd and rs1, and take a reserved fm
    or any predecessor and successor sets as an ordinary fence.`,
  worksWithoutMachineMode: true,
  rules: [
    rule("fence-fields", "A fence ignores its fm and rs1 fields, and does not trap", fenceCases),
    rule("fence-rd", "A fence ignores its rd field: it neither traps nor writes that register", () => [
      doNothing(
        "fence with rd not zero",
        [A0, 11, 15].map((rd) => fence(0, 0xff, 0, rd)),
      ),
    ]),
    rule("fence-i-fields", "fence.i ignores its immediate, rs1 and rd fields, and does not trap", (core) =>
      when(
        core.has("zifencei"),
        doNothing("fence.i with an immediate", [fence(1, 1), fence(1, 0x7fe), fence(1, 0x800)]),
        doNothing("fence.i with rs1 not zero", [fence(1, 0, A0), fence(1, 0, 5)]),
        doNothing("fence.i with rd not zero", [fence(1, 0, 0, A0), fence(1, 0, 0, 15)]),
      ),
    ),
  ],
};

function rewritingCases(core: SystemCore): Case[] {
  if (!core.has("zifencei")) return [];
  const bits = (assembly: string): number => core.bitsOf(assembly) | 0;
  const fenceI = core.raw("fence.i");
  const patch = (assembly: string): Code => `lla a1, $patched; li a2, ${bits(assembly)}`;
  const RUN = 128;
  return [
    attempt(
      "a routine that has run before",
      "jal $patched; jal $patched",
      patch("addi a0, zero, 2"),
      ["sw a2, 0(a1)", fenceI, "jal $patched"],
      expect("a0", 2, "a0, which the old code sets to 1 and the new code to 2"),
      "j $next; $patched:; li a0, 1; ret",
    ),
    ...[0, 1, 2, 4].map((gap) =>
      attempt(
        `the instruction ${gap + 1} after fence.i`,
        patch("addi a0, zero, 2"),
        ["sw a2, 0(a1)", fenceI, repeat(gap, "nop"), "$patched:; li a0, 1"],
        expect("a0", 2, "a0, which the old code sets to 1 and the new code to 2"),
      ),
    ),
    attempt(
      "an instruction that a loop changes on each turn",
      patch("addi a5, a5, 0"),
      `li a3, 8; li a4, ${1 << 20}; $turn:; add a2, a2, a4; sw a2, 0(a1)`,
      [fenceI, "$patched:; nop; addi a3, a3, -1; bnez a3, $turn"],
      expect("a5", 36, "the sum of its immediates"),
    ),
    attempt(
      "a jump that has often been taken, and is then replaced",
      "li a3, 8; $turn:; jal $patched; addi a3, a3, -1; bnez a3, $turn",
      patch("addi a5, a5, 1"),
      ["sw a2, 0(a1)", fenceI, "jal $patched"],
      expect("a5", 3, "the sum that the new code makes"),
      "j $next; $patched:; j $over; addi a5, a5, 2; $over:; ret",
    ),
    attempt(
      "an instruction changed by a byte and a halfword store",
      "jal $patched; lla a1, $patched; li a2, 0x20; sh a2, 2(a1); li a2, 1; sb a2, 3(a1)",
      [fenceI, "jal $patched"],
      expect("a0", 0x12, "a0, which the old code sets to 1"),
      "j $next; $patched:; li a0, 1; ret",
    ),
    ...(core.hasCompressed
      ? [
          attempt(
            "a compressed instruction, after a fence.i that lies across two words",
            `lla a1, $patched; li a2, ${bits("c.li a0, 2")}; sh a2, 0(a1)`,
            [core.raw("c.addi a5, 1"), fenceI, "$patched:", core.raw("c.li a0, 1")],
            expect("a0", 2, "a0, which the old code sets to 1 and the new code to 2"),
          ),
        ]
      : []),
    attempt(
      "code that fills many cache lines",
      "jal $patched; li a5, 0",
      patch("addi a5, a5, 2"),
      `addi a3, a1, ${4 * RUN}; $store:; sw a2, 0(a1); addi a1, a1, 4; bne a1, a3, $store`,
      [fenceI, "jal $patched"],
      expect("a5", 2 * RUN, "the sum that the new code makes"),
      ["j $next; $patched:", repeat(RUN, "addi a5, a5, 1"), "ret"],
    ),
  ];
}

export const FENCE_I: Topic = {
  name: "fence-i",
  description: "After fence.i, the core runs the code that was stored",
  pointsTo: `fence.i does not flush all that holds old instructions: the instruction cache, the prefetch buffer, the
    pipeline or a branch predictor. Or it does not wait for earlier stores. If stores cannot reach the
    core's code at all, take zifencei out of the isa.`,
  worksWithoutMachineMode: true,
  whySkipped: ({ codeIsWritable, target }) =>
    codeIsWritable ? undefined : `needs code that a store can change; that of ${target.name} may be in ROM`,
  rules: [rule("fence-i", "After fence.i, fetches see earlier stores, and no stale instruction runs", rewritingCases)],
};
