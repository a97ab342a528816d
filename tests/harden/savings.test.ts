// What the pass leaves out. That the results are still right is for programs.test.ts.
import { expect, test } from "vitest";
import { hardenAssembly } from "../../src/build/harden/pass.js";

const STACK = { stackBase: 0x2000_0000, stackBytes: 4096 };

/** The instructions of `f`, which is local unless the text says otherwise. */
function hardened(body, others = "", fileName = "f.c", defences = ["store-hardening"]) {
  const text = hardenAssembly(`${others}\n.type f, %function\nf: ${body}\n`, fileName, { ...STACK, defences });
  return text
    .slice(text.indexOf("\nf:"))
    .match(/(?<=^\t)[a-z].*/gm)
    .join("; ");
}

const OPEN = ".globl f";
const USES_TWO =
  "push {r4, r5, r6, lr}; mov r4, r0; mov r5, r1; mov r6, r2; bl g; add r0, r4, r5; add r0, r6; pop {r4, r5, r6, pc}";
const CALLER =
  ".globl h; .type h, %function; h: push {r4, r5, lr}; mov r5, r0; mov r4, #1; bl f; mov r0, r4; pop {r4, r5, pc}";
const savedIn = (text) => text.match(/(?<=strt )r\d+(?=, \[sp)/g);

const BOTH = ["shadow-stack", "store-hardening"];

test("a push stays whole only where sp is checked", () => {
  expect(hardened(USES_TWO, OPEN, "f.c", BOTH)).toMatch(/^str lr, \[sp, #4092]; push {r4, r5, r6, lr}; mov/);
  expect(hardened(USES_TWO, OPEN)).not.toContain("push");
});

test("a local function saves only what a caller, or a caller's caller, wants back", () => {
  expect(savedIn(hardened(USES_TWO, CALLER))).toEqual(["r4", "r6"]);
  for (const text of [
    hardened(USES_TWO, `${OPEN}\n${CALLER}`),
    hardened(USES_TWO, `.data; .word f; .text\n${CALLER}`),
    hardened(USES_TWO, CALLER, "f.S"),
  ])
    expect(savedIn(text)).toEqual(["r4", "r5", "r6"]);
});

test("r3 is stored as a variable argument, and not as padding", () => {
  expect(savedIn(hardened("push {r3, lr}; .cfi_offset 3, -8; bl g; pop {r3, pc}", OPEN))).toBeNull();
  expect(savedIn(hardened("push {r2, r3}; .cfi_offset 3, -4; ldr r0, [sp, #4]; add sp, #8; bx lr", OPEN))).toEqual([
    "r2",
    "r3",
  ]);
});

test("an early exit reads an argument where it arrived, unless it has been overwritten", () => {
  const withExit = (first) =>
    hardened(`push {r4, lr}; mov r4, r0; ${first}; cbz r1, 1f; bl g; 1: ldr r0, [r4]; pop {r4, pc}`, OPEN, "f.c", BOTH);
  expect(withExit("nop")).toMatch(/^nop ; cbnz r1, \S+; ldr r0, \[r0]; bx lr; str lr.*; mov r4, r0; bl g/);
  expect(withExit("mov r0, #1")).not.toContain("ldr r0, [r0]");
});

test.each([
  ["add r0, #8; ldr r2, [r1]; str r2, [r0, #-4]", "ldr r2, [r1]; strt r2, [r0, #4]; add r0, r0, #8"],
  ["strb r2, [r0, r1]; add r3, r0, r1; strb r2, [r3, #1]", "add r3, r0, r1; strbt r2, [r3]; strbt r2, [r3, #1]"],
  ["add r3, r0, r1, lsl #2; str r2, [r0, r1, lsl #2]", "add r3, r0, r1, lsl #2; strt r2, [r3]"],
])("`%s` takes no instruction more", (before, after) => {
  expect(hardened(`${before}; bx lr`, OPEN)).toBe(`${after}; bx lr`);
});
