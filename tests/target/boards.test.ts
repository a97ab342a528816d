// Each Arm and AVR target, and two architectures that have no code here, on their real simulators.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { bless } from "../../src/run/bless.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";

const { program, root, write } = workspace();
const failing = program("failing", 'libmin_printf("ok\\n"); libmin_fail(0xa7);');
const example = (name) => shippedPath("examples", name, `${name}.toml`);
const GCC = { cc: "arm-none-eabi-gcc", cflags: ["-Wall", "-Wextra", "-Werror"] };

/** Each has its own sample of apps. ieee754 divides into the subnormal range. */
const BOARDS = [
  ["lm3s6965", {}, ["qemu-system-arm"], ["ieee754", "forth", "sha256"]],
  ["lm3s6965", GCC, ["qemu-system-arm", GCC.cc], ["fft", "json-parser", "avl-tree"]],
  ["mps2-an386", {}, ["qemu-system-arm"], ["ieee754", "kalman", "lisp"]],
  ["mps2-an386", GCC, ["qemu-system-arm", GCC.cc], ["ray-tracer", "varargs-pack", "inflate"]],
  ["microbit", {}, ["qemu-system-arm"], ["ieee754", "aes128", "stack-vm"]],
  ["microbit", GCC, ["qemu-system-arm", GCC.cc], ["cordic", "ledger", "siphash"]],
  ["atmega1284p", {}, ["simavr", "avr-gcc"], ["calendar", "crc-catalogue", "stack-vm"]],
  [example("aarch64"), {}, ["qemu-system-aarch64"], ["ieee754", "big-integers", "b-tree"]],
  [example("m68k"), {}, ["qemu-system-m68k", "m68k-linux-gnu-gcc"], ["sha3", "huffman", "varargs-pack"]],
];

for (const [target, settings, tools, apps] of BOARDS) {
  test(`${target.split("/").at(-1)} with ${settings.cc ?? "its own compiler"}`, async (context) => {
    requireTool(context, ...tools);
    const programs = ["ladder", ...apps, failing];
    const { results, runtimeErrors } = await run({
      programs,
      target,
      ...settings,
      wholeRuntime: true,
      cacheFolder,
      timeLimitMs: 60_000,
    });
    expect(runtimeErrors).toEqual([]);
    expect(results).toHaveLength(13 + apps.length + 1);
    expect(results.filter(({ status }) => status !== "pass")).toMatchObject([{ program: "failing", exitCode: 0xa7 }]);
  });
}

test.for(["lm3s6965", "mps2-an386", "microbit"])(
  "helper routines on %s agree with the host's hardware",
  async (target, context) => {
    requireTool(context, "qemu-system-arm");
    cpSync(shippedPath("tests", "build", "arithmetic"), join(root, target), { recursive: true });
    write(join(target, "program.toml"), "defines.ROUNDS = 2000");
    const { results } = await bless({ programs: [join(root, target)], target, cacheFolder, timeLimitMs: 120_000 });
    expect(results).toMatchObject([{ status: "pass" }]);
  },
);

describe("atmega1284p", () => {
  const options = { target: "atmega1284p" };

  test("every byte, and a line of any length, gets through simavr's console", async (context) => {
    requireTool(context, "simavr", "avr-gcc");
    const bytes = [...Array(768).keys()].map((index) => (index < 256 ? index : index < 700 ? 46 : 92));
    const body = "for (int i = 0; i < 768; i++) libtarg_putc(i < 256 ? i : i < 700 ? '.' : '\\\\');";
    const exact = program("exact", body, { "exact.out": Buffer.from(bytes) });
    const dotted = program("dotted", 'libmin_printf("a\\tb\\n");', { "dotted.out": "a.b\n" });
    const results = await runAll([exact, dotted], options);
    expect(results.map(({ status }) => status)).toEqual(["pass", "wrong-output"]);
  });

  test("what does not fit says why", async (context) => {
    requireTool(context, "simavr", "avr-gcc");
    const needing = (name, needs) => program(name, "", { "program.toml": `[needs]\n${needs}` });
    const results = await runAll([needing("heap", 'heap = "15K"'), needing("wide", "double_bits = 64")], options);
    expect(results.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/^needs 17(\.\d)? KB of RAM .* atmega1284p has 16 KB$/),
      "needs a 64-bit double; atmega1284p has 32 bits",
    ]);
  });

  test("data is copied from beyond the first 64 KB of flash", async (context) => {
    requireTool(context, "simavr", "avr-gcc");
    const far = program("far", '__asm__("jmp 1f\\n.skip 70000\\n1:"); libmin_printf("ok\\n");');
    expect(await runOne(far, options)).toMatchObject({ status: "pass" });
  });
});
