import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runOne, SAVED_FORMS, workspace } from "../support/workspace.js";

const { program, write, root } = workspace();
const OK = 'libmin_printf("ok\\n");';

describe.each(["rv32imc", "host"])("on %s", (target) => {
  const verdict = (name, body, files, options) => runOne(program(name, body, files), { target, ...options });

  test("pass", async () => {
    // The FNV-1a of "foobar" is a published test vector.
    const result = await verdict("pass", 'libmin_printf("foobar"); libmin_success();', { "pass.out": "foobar" });
    expect(result).toMatchObject({ program: "pass", status: "pass", reason: null, hash: "0x85944171f73967e8" });
  });

  test("a main that runs off its end has succeeded, as in C", async () => {
    expect((await verdict("off-the-end", OK)).status).toBe("pass");
  });

  test("wrong-output shows the first line that differs", async () => {
    const result = await verdict("wrong", 'libmin_printf("a\\nb 2\\nx\\n");', { "wrong.out": "a\nb 1\nc\n" });
    expect(result).toMatchObject({
      status: "wrong-output",
      difference: { line: 2, column: 3, expected: "b 1", actual: "b 2" },
    });
  });

  test.each([
    ["libmin_fail(7);", 7],
    ["libtarg_fail(0);", 1],
    ["libtarg_fail(256);", 1],
    ["return 512;", 1],
    ["return -1;", 255],
  ])("failed, even with the right output: %s", async (ending, exitCode) => {
    expect(await verdict("failed", OK + ending)).toMatchObject({ status: "failed", exitCode });
  });

  test("trap", async () => {
    const result = await verdict("trap", `${OK} return *(volatile int *)0x40;`);
    const trap =
      target === "host"
        ? { name: "bad address (SIGSEGV)" }
        : { name: "load access fault", function: "main", value: "0x00000040" };
    expect(result).toMatchObject({ status: "trap", trap, detail: "last output:\nok" });
  });

  test("timeout, even with the right output", async () => {
    const result = await verdict("hang", `${OK} for (volatile unsigned i = 0;; i++) {}`, {}, { timeLimitMs: 300 });
    expect(result).toMatchObject({ status: "timeout", reason: expect.stringContaining("still running after 0.3 s") });
  });

  test("timeout, for a program that prints without end", async () => {
    const result = await verdict("flood", "for (;;) libtarg_putc('x');");
    expect(result).toMatchObject({ status: "timeout", reason: expect.stringContaining("still printing") });
  });

  test("build-error shows the compiler's or the linker's own message", async () => {
    const result = await verdict("syntax", "return nowhere;");
    expect(result).toMatchObject({
      status: "build-error",
      hash: null,
      reason: expect.stringMatching(/^syntax.c:3:8: error/),
    });
    expect(result.detail).toContain("return nowhere;");
    expect((await verdict("unlinked", "void absent(void); absent();")).reason).toContain("undefined symbol: absent");
  });

  test.each(["hash-alone", "standalone"])("%s tells a pass from a wrong output and a failure", async (mode) => {
    const foobar = 'libmin_printf("foobar");';
    const pass = await verdict("silent", foobar, { "silent.out": "foobar" }, { mode });
    expect(pass).toMatchObject({ status: "pass", hash: "0x85944171f73967e8" });
    expect((await verdict("silent", foobar, { "silent.out": "foobaz" }, { mode })).status).toBe("wrong-output");
    expect(await verdict("silent", `${OK} return 3;`, {}, { mode })).toMatchObject({ status: "failed", exitCode: 3 });
  });
});

test("a jump to itself ends at once, and says where", async () => {
  const result = await runOne(program("spin", "for (;;) {}"));
  expect(result).toMatchObject({
    status: "timeout",
    reason: expect.stringMatching(/jump to itself at pc 0x8\w+ in main/),
  });
});

test("a failure comes with the compiler's warnings", async () => {
  const result = await runOne(program("warned", 'libmin_printf("%s\\n", 0);'));
  expect(result.detail).toMatch(/^warned.c:3:\d+: warning: format/);
});

describe("skipped states the need and what there is", () => {
  const small = (lines) => write("small.toml", `extends = "rv32imc"\nmemory.ram.size = "16K"\n${lines}`);

  test("declared heap", async () => {
    const result = await runOne(program("heap", OK, { "program.toml": 'needs.heap = "48K"' }), { target: small("") });
    expect(result.status).toBe("skipped");
    expect(result.reason).toMatch(/^needs 5\d(\.\d)? KB of RAM \(.*48 KB heap, 2 KB stack\); small has 16 KB$/);
  });

  test("measured data", async () => {
    const result = await runOne(program("data", "static volatile char big[20480]; return big[5];"), {
      target: small(""),
    });
    expect(result).toMatchObject({ status: "skipped", reason: expect.stringMatching(/^needs 2\d/) });
  });

  test("measured code, in a ROM that RAM follows directly", async () => {
    const target = small('memory.rom = { base = 0x7fff_fc00, size = "1K" }');
    expect((await runOne(program("code", OK), { target })).reason).toMatch(/KB of ROM; small has 1 KB$/);
  });

  test("instructions, on a target that cannot count them too", async () => {
    const folder = program("long", `for (volatile int i = 0; i < 10000; i++) {} ${OK}`);
    const { instructions } = await runOne(folder);
    for (const target of ["rv32imc", "host"]) {
      expect((await runOne(folder, { target, maxInstructions: instructions })).status).toBe("pass");
      const skip = await runOne(folder, { target, maxInstructions: instructions - 1 });
      expect(skip).toMatchObject({
        status: "skipped",
        reason: expect.stringContaining(instructions.toLocaleString("en-US")),
      });
    }
  });

  test("but never hides a program that is broken", async () => {
    expect((await runOne(program("long-wrong", `${OK} return 1;`), { maxInstructions: 5 })).status).toBe("failed");
  });
});

describe("expected outputs", () => {
  const TWO_LINES = 'libmin_printf("one\\ntwo\\n");';

  test.each(Object.entries(SAVED_FORMS))("saved with %s pass, as do program.toml and the source", async (_, save) => {
    const files = {
      "saved.out": save("one\ntwo\n"),
      "program.toml": save("[defines]\nWORDS = '\"one\\ntwo\\n\"'\n"),
      "saved.c": save('#include "libmin.h"\n#include "own.h"\nint main(void) { libmin_printf(WORDS); }\n'),
      "own.h": "",
    };
    for (const mode of ["console", "hash-alone"]) {
      expect(await runOne(program("saved", "", files), { mode })).toMatchObject({ status: "pass" });
    }
  });

  test.each([
    ['libmin_printf("ok\\r\\n");', "differs only in ending its lines with CR LF"],
    ['libmin_printf("ok");', "differs only in the newlines or spaces at the very end"],
    ['libmin_printf("o");', "output stops early, at line 1"],
    ['libmin_printf("ok\\nmore");', "output goes on past its expected end, at line 2"],
    ['libmin_printf("\\nok \\n");', "differs only in blank lines or spaces at the ends of lines, from line 1"],
    ["", "printed nothing"],
  ])("the program's own output is never tidied: %s", async (body, reason) => {
    expect(await runOne(program("untidy", body))).toMatchObject({ status: "wrong-output", reason });
  });

  test("a .hash file alone is enough", async () => {
    const files = { "hashed.out": null, "hashed.hash": "** hashval = 0x85944171F73967E8\r\n", Makefile: "not read" };
    expect((await runOne(program("hashed", 'libmin_printf("foobar");', files))).status).toBe("pass");
    expect((await runOne(program("hashed", TWO_LINES, files))).status).toBe("wrong-output");
  });

  test("hash-alone goes by the .hash file, and says when that is stale", async () => {
    const folder = program("stale", OK, { "stale.hash": "** hashval = 0x85944171f73967e8\n" });
    expect((await runOne(folder)).status).toBe("pass");
    expect((await runOne(folder, { mode: "hash-alone" })).reason).toContain("the .hash file is stale");
  });

  test("with several, and none of its own name, nothing is run", async () => {
    const files = { "bare.out": null, "old.out": "ok\n", "older.out": "ok\n" };
    await expect(runOne(program("bare", OK, files))).rejects.toThrow("has no bare.out");
  });
});

test("recursion without end is called a stack overflow", async () => {
  const target = write(
    "rom.toml",
    'extends = "rv32imc"\nmemory.rom = { base = 0x2000_0000, size = "64K" }\nmemory.ram.size = "16K"',
  );
  const deep = program("deep", "volatile int frame[8]; frame[0] = 1; return main() + frame[0];");
  expect(await runOne(deep, { target })).toMatchObject({
    status: "trap",
    detail: expect.stringContaining("overflowed"),
  });
});

test("a program whose source has a foreign ending does not drop out of its suite unseen", async () => {
  write("mixed/good/main.c", "");
  write("mixed/loud/LOUD.C", "");
  write("mixed/loud/LOUD.OUT", "");
  await expect(runOne(join(root, "mixed"))).rejects.toThrow("If LOUD.C is C or assembly, rename it.");
});

test("a legacy code page is named as the cause, in an expected output and in a define", async () => {
  const latin1 = (text) => Buffer.from(text, "latin1");
  const files = { "legacy.out": latin1("café\n"), "program.toml": latin1("# café\n") };
  expect((await runOne(program("legacy", 'libmin_printf("café\\n");', files))).reason).toContain("not saved as UTF-8");
  write("legacy/program.toml", latin1("# café\ndefines.NAME = 'café'\n"));
  await expect(runOne(join(root, "legacy"))).rejects.toThrow("program.toml:2: a value is not saved as UTF-8");
});
