import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readElf } from "../../src/image/elf.js";
import { runForOutput } from "../../src/run/print.js";
import { requireTool } from "../support/tools.js";
import { buildOne, cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";

const { root, write } = workspace();
const PROGRAMS = join(import.meta.dirname, "libc");
const [RISCV_GCC, ARM_GCC, QEMU] = ["riscv64-unknown-elf-gcc", "arm-none-eabi-gcc", "qemu-system-arm"];

/** The host's own C library gives the right outputs. */
async function failures(names, options = {}) {
  const paths = names.map((name) => join(PROGRAMS, `${name}.c`));
  const results = await runAll(paths, { againstHost: true, ...options });
  return results.filter(({ status }) => status !== "pass").map((each) => `${each.program}: ${each.reason}`);
}

describe("with only the bundled compiler", () => {
  test("constructors, thread data, atexit and standard error are as on the host", async () => {
    expect(await failures(["start"])).toEqual([]);
  });

  test("a failed assertion says where, and the image holds only what it uses", async () => {
    const source = write("asserts.c", "#include <assert.h>\nint main(int n, char **v) {\n  assert(n == 2);\n}\n");
    const { status, exitCode, detail } = await runOne(source);
    expect([status, exitCode]).toEqual(["failed", 134]);
    expect(detail).toContain("asserts.c:3: main: assertion failed: n == 2");
    const names = readElf((await buildOne(source)).image.path).symbols.map(({ name }) => name);
    expect(names.filter((name) => /printf|malloc|FILE|__tls|init_array/.test(name))).toEqual([]);
  });

  test.each([
    ["frobnicate", "sources in program.toml"],
    ["fork", "needs an operating system"],
    ["libmin_prinft", "libmin_printf"],
  ])("a call of %s is answered with its name and the way out", async (name, wayOut) => {
    const { status, reason } = await runOne(write(`${name}.c`, `int main(void) { return ${name}(); }\n`));
    expect(status).toBe("build-error");
    expect(reason).toContain(name);
    expect(reason).toContain(wayOut);
  });

  test("old C builds, with no declarations and no headers", async () => {
    const source = write(
      "old.c",
      "twice(n) { return 2 * n; }\nmain() { char *p = alloca(2); *p = 0; exit(twice(*p)); }",
    );
    expect((await runOne(source)).status).toBe("pass");
  });

  test("the compiler's own library cannot be had from one that has none", async () => {
    write("own/program.toml", 'libc = "toolchain"');
    write("own/main.c", "int main(void) {}");
    await expect(runOne(join(root, "own"))).rejects.toThrow("bundled compiler has no C library for rv32imc");
  });
});

describe("the standard library", () => {
  test("on RISC-V", async (context) => {
    requireTool(context, "gcc");
    expect(await failures(["control", "maths", "rare-formats", "text"])).toEqual([]);
  });

  test.for([
    ["rv32imc", "bundled"],
    ["rv32imc", RISCV_GCC],
    ["host", "bundled"],
  ])("the headers say that C is hosted, and fit the compiler's types, on %s with %s", async ([target, cc], context) => {
    requireTool(context, RISCV_GCC);
    expect(await failures(["headers"], { target, cc, cflags: ["-Werror"] })).toEqual([]);
  });

  test("on a Cortex-M3", async (context) => {
    requireTool(context, QEMU);
    expect(await failures(["start", "control", "maths"], { target: "lm3s6965" })).toEqual([]);
  });

  test("an archive's constructors run, and it gets the standard names that it calls", async (context) => {
    requireTool(context, RISCV_GCC);
    const library = 'int ready, atoi(const char *);\n__attribute__((constructor)) void f(void) { ready = atoi("7"); }';
    const [object, archive] = [join(root, "vendor.o"), join(root, "libvendor.a")];
    execFileSync(RISCV_GCC, ["-march=rv32imc", "-mabi=ilp32", "-c", write("vendor.c", library), "-o", object]);
    execFileSync("riscv64-unknown-elf-ar", ["rcs", archive, object]);
    write("user/program.toml", 'libraries = ["../libvendor.a", "m"]');
    write("user/main.c", "extern int ready;\nint main(void) { return ready - 7; }");
    expect((await runOne(join(root, "user"))).status).toBe("pass");
  });

  test.for([
    ["picolibc", "rv32imc", RISCV_GCC, "__d_vfprintf"],
    ["newlib", "lm3s6965", ARM_GCC, "_vfprintf_r"],
  ])("%s runs on the target's hooks", async ([library, target, cc, symbol], context) => {
    requireTool(context, cc, QEMU);
    write(`${library}/program.toml`, 'libc = "toolchain"');
    const source = write(`${library}/start.c`, readFileSync(join(PROGRAMS, "start.c")));
    expect((await runOne(source, { target, cc, againstHost: true })).status).toBe("pass");
    expect(readElf((await buildOne(source, { target, cc })).image.path).symbol(symbol)).toBeDefined();
  });
});

describe("the bundled helper routines give what GCC's give", () => {
  async function hashes(options) {
    const programs = [join(import.meta.dirname, "helpers")];
    const { output, verdict } = await runForOutput({ programs, cacheFolder, timeLimitMs: 120_000, ...options });
    expect(verdict.status).toBe("pass");
    return Object.fromEntries(
      output
        .toString()
        .trim()
        .split("\n")
        .map((line) => line.split(": ")),
    );
  }

  const some = [
    ["rv32imc", RISCV_GCC],
    ["lm3s6965", ARM_GCC],
  ];
  const others = [
    ...["rv32e", "rv32i", "rv32imafc", "rv64imac", "rv64gc"].map((target) => [target, RISCV_GCC]),
    ...["microbit", "mps2-an386"].map((target) => [target, ARM_GCC]),
  ];
  test.for(process.env.ALL_HELPERS ? [...some, ...others] : some)("on %s", async ([target, cc], context) => {
    requireTool(context, "gcc", cc, QEMU);
    // Debian's cross compilers have no _Float16, and the host's has.
    const right = { ...(await hashes({ target: "host", cc: "gcc" })), ...(await hashes({ target, cc })) };
    const bundled = await hashes({ target });
    expect(Object.keys(bundled).length).toBeGreaterThan(100);
    expect(Object.keys(bundled).filter((operation) => bundled[operation] !== right[operation])).toEqual([]);
  });
});
