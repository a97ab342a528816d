import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkHardening } from "../../src/checker/check.js";
import { readElf } from "../../src/image/elf.js";
import { build } from "../../src/run/export.js";
import { requireTool } from "../support/tools.js";
import { buildOne, cacheFolder, runOne, workspace } from "../support/workspace.js";
import { SMALL_STACK, WITH_CLANG, WITH_GCC } from "./builds.js";

const { root, program, write } = workspace();
const QEMU = "qemu-system-arm";
const HARDENED = { ...WITH_CLANG, config: "hardened" };
const fixture = (name, output) =>
  program(name, "", {
    ...SMALL_STACK,
    [`${name}.c`]: readFileSync(new URL(`${name}.c`, import.meta.url)),
    [`${name}.out`]: output,
  });

describe("exception handlers", { timeout: 300_000 }, () => {
  let mix = 1;
  for (let round = 0; round < 5000; round++) for (let i = 0; i < round % 7; i++) mix = (mix * 33 + i) % 2 ** 32;
  const firmware = () => fixture("firmware", `7500 ${mix} 1\n42 13\n`);

  test.for([WITH_CLANG, WITH_GCC])("nest, answer an svc and serve the NVIC with $cc", async (options, context) => {
    requireTool(context, QEMU, WITH_GCC.cc);
    expect(await runOne(firmware(), { ...options, config: "hardened" })).toMatchObject({ status: "pass" });
  });

  test("are hardened, and only the privileged functions are listed as trusted", async (context) => {
    requireTool(context, QEMU);
    await build({ ...HARDENED, programs: [firmware()], out: join(root, "out"), cacheFolder });
    const { verdict, trusted } = checkHardening(readElf(join(root, "out", "firmware.elf")));
    const own = trusted.filter(({ name }) => !/^(_|unexpected)/.test(name));
    expect(verdict).toBe("protected");
    expect(own.map(({ name }) => name).sort()).toEqual(["move_vectors", "set", "start_systick"]);
    for (const { counts } of own) expect(Object.keys(counts)).toEqual(["privileged-store"]);
  });

  test("keep their frame at whichever instruction another one interrupts them", async (context) => {
    requireTool(context, QEMU);
    const folder = fixture("preemption", "struck often, and missed 0\n");
    expect(await runOne(folder, HARDENED)).toMatchObject({ status: "pass" });
    expect(await runOne(folder, WITH_CLANG)).toMatchObject({ status: "failed", exitCode: 9 });
  });

  const MOVE = `__attribute__((section("privileged_functions"))) void move(void) { *(volatile unsigned *)0xe000ed08 = (unsigned)table; }`;
  test.for([
    ["in RAM", "", /vector table in RAM/],
    ["with a handler that the pass cannot know as one", "const", /unprotected return .* in on_tick/],
  ])("are refused with a vector table %s", async ([, qualifier, reason], context) => {
    requireTool(context, QEMU);
    const folder = program("moved", "void move(void); move();", {
      ...SMALL_STACK,
      "tick.c": "void on_tick(void) {}",
      "table.c": `void on_tick(void); __attribute__((aligned(256))) void (*${qualifier} table[16])(void) = {[15] = on_tick}; ${MOVE}`,
    });
    expect(await buildOne(folder, HARDENED)).toMatchObject({
      status: "build-error",
      reason: expect.stringMatching(reason),
    });
  });
});

describe("a hardened store to a system register is named, with the remedy,", { timeout: 300_000 }, () => {
  const POKE = "__attribute__((noinline)) void poke(volatile unsigned *at, unsigned value) { *at = value; }";
  const CALL = "void poke(volatile unsigned *, unsigned); poke((void *)0xe000e014, 9);";
  const attempt = (body, options, files) =>
    runOne(program("poking", `${body} return 0;`, { ...SMALL_STACK, ...files }), { ...options, config: "hardened" });
  const named = (unit, address) => ({
    status: "trap",
    reason: expect.stringMatching(
      `^unprivileged store to a system register of ${unit} at .*${address}.*privileged_functions`,
    ),
  });

  // The first board drops such a store, where the second faults as a chip does.
  test.for([
    ["at a constant address", "*(volatile int *)0xe000e014 = 9;", "SysTick", "0xe000e014"],
    ["at an index", "volatile int n = 3; ((volatile char *)0xe000e400)[n] = 9;", "the NVIC", "0xe000e403"],
    [
      "through a variable",
      "static int *volatile at = (int *)0xe000ed04; *at = 9;",
      "the system control block",
      "0xe000ed04",
    ],
    ["in a function that is given it", `${CALL} } ${POKE} int rest(void) {`, "SysTick", "0xe000e014"],
  ])("%s", async ([, body, unit, address], context) => {
    requireTool(context, QEMU, WITH_GCC.cc);
    for (const options of [WITH_CLANG, WITH_GCC])
      expect(await attempt(body, options)).toMatchObject(named(unit, address));
  });

  test("in another file", async (context) => {
    requireTool(context, QEMU, WITH_GCC.cc);
    expect(await attempt(CALL, WITH_GCC, { "poke.c": POKE })).toMatchObject(named("SysTick", "0xe000e014"));
    expect((await attempt(CALL, WITH_CLANG, { "poke.c": POKE })).detail).toMatch(
      /0xe000e014.*SysTick.*privileged_functions/,
    );
  });
});

test.for([
  ["libboard_helpers.a", ".text.vendor", WITH_CLANG],
  ["helpers.a", ".firstlight.trusted.vendor", WITH_CLANG],
  ["runtime.a", ".firstlight.start", WITH_CLANG],
  ["privileged.a", "privileged_functions", WITH_CLANG],
  ["libgcc.a", ".text.__trap_handler", WITH_GCC],
])("a user's %s with code in %s is not trusted", { timeout: 300_000 }, async ([name, section, options], context) => {
  requireTool(context, WITH_GCC.cc);
  const source = write(
    "vendor.c",
    `__attribute__((section("${section}"))) int vendor(int *p, int (*f)(int)) { return *p = f(3); }`,
  );
  const [object, archive] = [join(root, "vendor.o"), join(root, name)];
  const floats =
    options === WITH_GCC ? ["-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"] : ["-mcpu=cortex-m3"];
  execFileSync(WITH_GCC.cc, [...floats, "-O2", "-c", source, "-o", object]);
  execFileSync("arm-none-eabi-ar", ["rcs", archive, object]);
  const folder = program("app", "int vendor(int *, int (*)(int)), v; return vendor(&v, 0);", SMALL_STACK);
  const result = await buildOne(folder, {
    ...options,
    config: "hardened",
    cflags: [...options.cflags, `-Wl,${archive}`],
  });
  expect(result).toMatchObject({ status: "build-error", reason: expect.stringMatching(/not protected: .* in vendor/) });
});
