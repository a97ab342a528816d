import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { requireTool } from "../support/tools.js";
import { runOne, workspace } from "../support/workspace.js";
import { SMALL_STACK, WITH_CLANG, WITH_GCC } from "./builds.js";

const { program } = workspace();
const attempt = (source, output, options) =>
  runOne(program("jumps", "", { ...SMALL_STACK, "jumps.c": source, "jumps.out": output }), {
    config: "hardened",
    ...options,
  });

describe("longjmp in a hardened program", { timeout: 300_000 }, () => {
  // The output is that of the host's C library.
  test.for([WITH_CLANG, WITH_GCC, { ...WITH_GCC, defences: ["store-hardening", "cfi"] }])(
    "works with $cc",
    async (options, context) => {
      requireTool(context, "qemu-system-arm", WITH_GCC.cc);
      const source = readFileSync(new URL("jumps.c", import.meta.url));
      expect(await attempt(source, "1 2 7\n1000 7\n", options)).toMatchObject({ status: "pass" });
    },
  );

  const [SP, RETURN] = [8, 9].map((word) => (buffer) => `((volatile unsigned *)${buffer})[${word}]`);
  test.for([
    ["to a function", `${RETURN("live")} = (unsigned)elsewhere; longjmp(live, 1);`],
    ["into the call of setjmp", `${RETURN("live")} ^= 2; longjmp(live, 1);`],
    ["to another function's setjmp", `${RETURN("live")} = ${RETURN("dead")}; longjmp(live, 1);`],
    ["with another sp", `${SP("live")} -= 8; longjmp(live, 1);`],
    ["into a function that has returned", "longjmp(dead, 1);"],
  ])("does not go %s", async ([, misuse], context) => {
    requireTool(context, "qemu-system-arm");
    const source = `#include <setjmp.h>
      jmp_buf live, dead;
      void elsewhere(void) {}
      __attribute__((noinline)) int comes_back(void) { if (setjmp(dead)) return 1; return 0; }
      int main(void) { if (setjmp(live) || comes_back()) return 0; ${misuse} }`;
    expect(await attempt(source, "", WITH_CLANG)).toMatchObject({
      status: "trap",
      reason: expect.stringMatching(/^longjmp with a jmp_buf that was changed/),
    });
  });
});
