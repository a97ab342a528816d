import { describe, expect, test } from "vitest";
import { findConfig } from "../../src/build/config.js";
import { hardenAssembly } from "../../src/build/harden/pass.js";
import { planHardening } from "../../src/build/harden/plan.js";
import { passDigest } from "../../src/build/harden/platform.js";
import { DEFENCES } from "../../src/checker/marks.js";
import { UsageError } from "../../src/errors.js";
import { shippedPath } from "../../src/files/shipped.js";
import { loadTarget } from "../../src/target/load.js";
import { buildOne, workspace } from "../support/workspace.js";

const { root, write, program } = workspace();
const HARDENING = { defences: DEFENCES, stackBase: 0x2000_0000, stackBytes: 16384 };
const harden = (body) => hardenAssembly(`.type f, %function\nf: nop\n${body}\nbx lr\n`, "f.s", HARDENING);

describe("the pass refuses, with the line,", () => {
  test.each([
    ["stc p5, c1, [r0]", /know this instruction/],
    ["stlb r0, [r1]", /know this instruction/],
    ["strex r2, r0, [r1]", /no unprivileged form/],
    ["str r0, [r1, #OFFSET]", /know this form/],
    ["str r0, [r1], r2", /know this form/],
    ["push {r4, nonsense}", /know this form/],
    ["ldr r0, [pc, #8]", /distance between instructions/],
    ["b . + 8", /distance between instructions/],
    ["add pc, r0", /distance between instructions/],
    ["ldr pc, [r0]", /way to jump/],
    ["ldm r0, {r4, pc}", /way to jump/],
    ["tbb [r1, r0]", /table cannot be found/],
    ["pop {r4, pc}", /no `push`/],
    ["msr msp, r0", /switch the protection off/],
    ["cpsid f", /switch the protection off/],
    [".inst.n 0x6008", /know this directive/],
    [".short 0x6008", /data would be run/],
    [".rept 2", /know this directive/],
    [".arm", /know this directive/],
    ['.section .firstlight.trusted.mine, "ax"', /lies in .text/],
    ["it eq; strne r0, [r1]", /IT block asks for "eq"/],
    ["adr r0, 1f; bx r0; 1:", /computed goto/],
    ["bl 1f; 1:", /in the middle/],
    [".size f, . - f; str r0, [r1]", /outside any function/],
  ])("%s", (line, problem) => {
    expect(() => harden(line)).toThrow(/^f\.s:3: error: cannot harden `/);
    expect(() => harden(line)).toThrow(problem);
  });

  test("inline assembly in C, by its line there", { timeout: 300_000 }, async () => {
    const folder = program("inline", '\n__asm__("strex r2, r0, [r1]");\nreturn 0;');
    const { status, reason } = await buildOne(folder, { target: "lm3s6965", config: "hardened" });
    expect([status, reason]).toEqual([
      "build-error",
      expect.stringMatching(/^inline\.c:4: error: cannot harden `strex/),
    ]);
  });
});

test("the pass reads upper case, CRLF and comments alike", () => {
  const plain = harden("strb r0, [r1, r2]\npush {r4, lr}\nbl g\npop {r4, lr}");
  const saved = harden("STRB R0, [R1,R2] @ a; b\r\nSTMFD SP!, {R4,LR} /* c */\r\nBL g // d\r\nLDMIA SP!, {R4,LR}");
  expect(saved.replace("{R4,LR}", "{r4, lr}")).toBe(plain);
});

test("the pass reads the older names by which musl reaches the floating-point status", () => {
  expect(harden("fmrx r0, fpscr\nfmxr fpscr, r0")).toBe(harden("vmrs r0, fpscr\nvmsr fpscr, r0"));
});

test.each([
  ["hardened", "16K", [4096, 16384]],
  ["hardened", "2K", [2048]],
  ["cfi", "16K", [16384]],
])("%s with a hardened_stack of %s has stacks of %j", (config, size, sizes) => {
  const target = loadTarget(write("sized.toml", `extends = "lm3s6965"\nhardened_stack = "${size}"`));
  expect(planHardening(target, findConfig(config)).map(({ stackBytes }) => stackBytes)).toEqual(sizes);
});

describe("a target that cannot be protected is refused:", () => {
  const plan = (keys, cflags) =>
    planHardening(loadTarget(write("board.toml", `extends = "lm3s6965"\n${keys}`)), findConfig("cfi"), cflags);

  test.each(["rv32imc", "host", "microbit"])("%s", async (target) => {
    const refusal = await buildOne("hanoi", { target, config: "hardened" }).catch((error) => error);
    expect(refusal).toBeInstanceOf(UsageError);
    expect(refusal.message).toContain(`cannot protect ${target}: it needs a Cortex-M3`);
  });

  test.each([
    ['cpu = "cortex-m33"', /Cortex-M3, M4 or M7/],
    ['hardened_stack = "12K"', /power of two/],
    ['hardened_stack = "32K"', /fill its RAM/],
    ["memory.ram.base = 0x2000_1000", /not aligned to 16 KB/],
    ["memory.ram.base = 0x4800_0000", /apart/],
    ["memory.ram.base = 0x4_0000", /overflow would not fault/],
    ["console.address = 0xe000_0000", /outside the peripherals/],
    ['port.link_script = "board.toml"', /port.link_script/],
    ['cflags = ["-flto=auto"]', /-flto/],
  ])("%s", (keys, problem) => {
    expect(() => plan(keys)).toThrow(problem);
  });

  test("but RAM of 96 KB is six eighths of a region", () => {
    // By hand from the manual's RASR: XN, AP = 3, C; SRD = 0xc0; SIZE = 16, for 128 KB; ENABLE.
    expect(plan('memory.ram.size = "96K"')[0].regions[2]).toEqual([0x2000_0012, 0x1302_c021]);
  });
});

test("a project's config can choose its defences", () => {
  write(
    "firstlight.toml",
    '[configs.two]\nextends = "size"\ndefences = ["cfi", "shadow-stack"]\n[configs.child]\nextends = "two"',
  );
  expect(findConfig("child", root)).toMatchObject({
    cflags: ["-Os"],
    defences: ["shadow-stack", "cfi"],
    origin: "size",
  });
});

test("the cache's key follows the pass's own code", () => {
  expect(passDigest()).toBe(passDigest(shippedPath("src", "build", "harden")));
  const [before, after] = ["one", "two"].map((text) => {
    write("pass/stores.js", text);
    return passDigest(`${root}/pass`);
  });
  expect(after).not.toBe(before);
});
