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

describe("a vector table", { timeout: 300_000 }, () => {
  const SET = `__attribute__((section("privileged_functions"))) void set(volatile unsigned *at, void *to) { *at = (unsigned)to; }`;
  const moveTo = (table, files) =>
    program(
      "vectors",
      'extern char table[]; void set(void *, void *); set((void *)0xe000ed08, table); libmin_puts("ok"); return 0;',
      {
        ...SMALL_STACK,
        "set.c": SET,
        "table.c": table,
        ...files,
      },
    );

  test("in RAM is noticed when a function of another file sets VTOR", async (context) => {
    requireTool(context, QEMU);
    const table = `void __trap_handler(void); __attribute__((aligned(256))) void (*table[16])(void) = {[3] = __trap_handler};`;
    expect(await runOne(moveTo(table), HARDENED)).toMatchObject({
      status: "trap",
      reason: expect.stringMatching(/vector table in RAM.*const/),
    });
  });

  test("in ROM has its handlers checked then too", async () => {
    const table = "void on_tick(void); __attribute__((aligned(256))) void (*const table[16])(void) = {[15] = on_tick};";
    expect(await buildOne(moveTo(table, { "tick.c": "void on_tick(void) {}" }), HARDENED)).toMatchObject({
      reason: expect.stringMatching(/unprotected return .* in on_tick/),
    });
  });

  test("in ROM may share its file with an aligned buffer", async (context) => {
    requireTool(context, QEMU);
    const folder = program("buffer", 'void move(void); move(); libmin_puts("ok"); return 0;', {
      ...SMALL_STACK,
      "table.c": `__attribute__((aligned(1024))) char dma[1024];
        __attribute__((aligned(256))) void (*const table[16])(void) = {0};
        __attribute__((section("privileged_functions"))) void move(void) { *(volatile unsigned *)0xe000ed08 = (unsigned)table; }`,
    });
    expect(await runOne(folder, HARDENED)).toMatchObject({ status: "pass" });
  });
});

describe("a function that sets sp from a register", { timeout: 300_000 }, () => {
  const COMPILERS = [WITH_CLANG, WITH_GCC];
  test.for(COMPILERS)("works among interrupts and long jumps with $cc", async (options, context) => {
    requireTool(context, QEMU, WITH_GCC.cc);
    const result = await runOne(fixture("moving-stack", "0 wrong\n"), { ...options, config: "hardened" });
    expect(result).toMatchObject({ status: "pass" });
  });

  // The frame pointer is r7, and `bend` changes it as a stray store to its saved copy would.
  const bent = (change) =>
    program("bent", 'void outer(void); outer(); libmin_puts("ok"); return 0;', {
      ...SMALL_STACK,
      "frames.c": `volatile int count = 8;
        __attribute__((naked)) void bend(void) { __asm__("${change}; bx lr"); }
        __attribute__((noinline)) void inner(void) { volatile char array[count]; array[0] = 1; bend(); count++; }
        __attribute__((noinline)) void outer(void) { inner(); count++; }`,
    });
  test.for(COMPILERS.flatMap((options) => ["add r7, #8", "sub r7, #8"].map((change) => [change, options.cc, options])))(
    "cannot return through another slot after `%s` with %s",
    async ([change, , options], context) => {
      requireTool(context, QEMU, WITH_GCC.cc);
      expect(await runOne(bent(change), { ...options, config: "hardened" })).toMatchObject({
        status: "trap",
        reason: expect.stringMatching(/^stack pointer set outside .* frame/),
      });
    },
  );

  test.for(["__check_stack", "__unlist_frame"])("is a finding without %s", async (name) => {
    await build({ ...HARDENED, programs: [bent("nop")], out: join(root, "bent-out"), cacheFolder });
    const elf = readElf(join(root, "bent-out", "bent.elf"));
    expect(checkHardening(elf).findings).toEqual([]);
    elf.symbol(name).address += 2;
    expect(checkHardening(elf).findings).toContainEqual(
      expect.objectContaining({ kind: "unchecked-stack-pointer", symbol: "inner" }),
    );
  });
});

test("a compiler's own C library is not protected, and the remedy names the key", async (context) => {
  requireTool(context, WITH_GCC.cc);
  const folder = program("newlib", 'int puts(const char *); return puts("ok");', {
    "program.toml": 'needs.stack = "4K"\nlibc = "toolchain"',
  });
  const result = await buildOne(folder, { ...WITH_GCC, config: "hardened" });
  expect(result).toMatchObject({
    status: "build-error",
    message: expect.stringMatching(/not protected.*libc = "libmin"/s),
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
