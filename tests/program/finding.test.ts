import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { findPrograms } from "../../src/program/find.js";
import { bless } from "../../src/run/bless.js";
import { loadTarget } from "../../src/target/load.js";
import { cacheFolder, runAll, runOne, SAVED_FORMS, workspace } from "../support/workspace.js";

const { root, write } = workspace();
const returning = (value) => `int main(void) { return ${value}; }\n`;
const printing = (text) => `#include "libmin.h"\nint main(void) { libmin_puts(${text}); }\n`;

function folder(name, files) {
  for (const [file, text] of Object.entries(files)) write(join(name, file), text);
  return join(root, name);
}

/** Each program's name, with the names of its sources. */
async function found(...requests) {
  const programs = await findPrograms(requests, loadTarget(), undefined);
  return Object.fromEntries(programs.map(({ name, sources }) => [name, sources.map((path) => basename(path))]));
}

describe("single files", () => {
  test("each source with a main is a test, and gets the shared code that it needs", async () => {
    const tests = folder("tests", {
      "a.c": `int three(void);\n${returning("three() - 3")}`,
      "b.c": `int three(void) { return 4; }\n${returning("three()")}`,
      "c.c": '#include "a.c"\n',
      "d.S": ".globl _start\n_start: li a0, 0\nret\n",
      "e.c": printing('"e"'),
      "e.out": "not e\n",
      "util.c": "/* main() is elsewhere. */ int three(void) { return 3; }\n",
    });
    expect((await runAll([tests])).map((each) => [each.program, each.status, each.outputUnchecked])).toEqual([
      ["a", "pass", true],
      ["b", "failed", undefined],
      ["c", "pass", true],
      ["d", "pass", true],
      ["e", "wrong-output", undefined],
    ]);
    expect(await found(join(tests, "a.c"), join(tests, "b.c"), join(tests, "a.c"))).toEqual({ a: ["a.c"], b: ["b.c"] });
  });

  test("a GCC test gets the flags that change its meaning, unless they are for some targets only", async () => {
    const text = '/* { dg-options "-O3 -fwrapv" } { dg-additional-options "-std=c89" { target x86_64-*-* } } */';
    const [program] = await findPrograms([write("gcc/wraps.c", text + returning(0))], loadTarget(), undefined);
    expect(program.cflags).toEqual(["-fwrapv"]);
  });

  test("a main inside a condition, a comment or a string leaves a folder one program", async () => {
    const one = folder("one", {
      "x.c": returning(0),
      "y.c": `#ifdef TEST\n${returning(0)}#endif\n`,
      "z.c": `// ${returning(0)}char *s = "${returning(0).trim()}";\nint main(void);`,
    });
    expect(await found(one)).toEqual({ one: ["x.c", "y.c", "z.c"] });
  });

  test("the only source of a program's folder keeps the folder's expected output", async () => {
    const only = folder("only", { "main.c": printing('"a"'), "only.out": "b\n" });
    expect((await runOne(join(only, "main.c"))).status).toBe("wrong-output");
  });

  test.each(["t.ref", "T_expected.txt", "t.c.golden"])("a test does not pass unchecked beside %s", async (file) => {
    const source = join(folder(`beside-${file}`, { "t.c": returning(0), [file]: "a\n" }), "t.c");
    await expect(runOne(source)).rejects.toThrow(`has no t.out, but has ${file}`);
  });

  test("nor does a folder's program beside expected.txt, and .expect is taken as it is", async () => {
    await expect(runOne(folder("plain", { "main.c": returning(0), "expected.txt": "" }))).rejects.toThrow(
      "expected.txt",
    );
    const source = join(folder("expects", { "t.c": returning(0), "t.expect": "a\n" }), "t.c");
    expect((await runOne(source)).status).toBe("wrong-output");
  });

  test("sub-folders with no expected output are programs, if they have a main", async () => {
    const suite = folder("suite", { "p/test.c": returning(0), "common/lib.c": "int lib;" });
    expect(await found(suite)).toEqual({ p: ["test.c"] });
  });

  test("the host's output can be asked for, and recorded beside the file", async () => {
    const widths = folder("widths", {
      "long.c": printing('sizeof(long) == 8 ? "64" : "32"'),
      "same.c": printing('"a"'),
    });
    const results = await runAll([widths], { againstHost: true });
    expect(results.map(({ status, outputUnchecked }) => [status, outputUnchecked])).toEqual([
      ["wrong-output", undefined],
      ["pass", undefined],
    ]);
    await bless({ programs: [join(widths, "same.c")], cacheFolder });
    expect(readFileSync(join(widths, "same.out"), "utf8")).toBe("a\n");
  });
});

describe("naming sources", () => {
  test("program.toml reaches outside its folder", async () => {
    const toml = 'sources = ["*.c", "../lib/*.c"]\ninclude = ["../lib/include"]\ncflags = "-DTWO=2"';
    folder("lib", { "five.c": "int five = 5;", "include/five.h": "extern int five;" });
    const app = folder("app", { "program.toml": toml, "main.c": `#include <five.h>\n${returning("five - TWO - 3")}` });
    expect((await runOne(app)).status).toBe("pass");
  });

  test.each([
    ['sources = ["../none/*.c"]', "no source matches"],
    ['include = ["none"]', "not a folder"],
    ['libraries = ["libnone.a"]', "not a file"],
  ])("%s is refused", async (toml, message) => {
    await expect(found(folder("refused", { "program.toml": toml, "a.c": "" }))).rejects.toThrow(message);
  });

  test.each(Object.entries({ plain: (text) => text, ...SAVED_FORMS }))("LOCAL_OBJS, saved as %s", async (_, save) => {
    const Makefile = save("LOCAL_CFLAGS=\nLOCAL_OBJS=vm.o \\\n a.o # data.o\nLOCAL_OBJS += b.o\ninclude ../Makefile\n");
    const files = { Makefile, "vm.c": save(returning(0)), "a.c": "", "b.S": "", "data.c": returning(1) };
    expect(await found(folder("vm", files))).toEqual({ vm: ["a.c", "b.S", "vm.c"] });
  });
});
