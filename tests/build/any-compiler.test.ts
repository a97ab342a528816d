import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test, vi } from "vitest";
import { findConfig } from "../../src/build/config.js";
import { fillTemplate } from "../../src/build/foreign/template.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";

const { root, program, write, cli } = workspace();
const CROSS_GCC = "riscv64-unknown-elf-gcc";
const RV32_GCC = `${CROSS_GCC} -march=rv32imc -mabi=ilp32`;
const PASS = { status: "pass" };

function script(name, body) {
  const path = write(name, `#!/bin/sh\n${body}\n`);
  chmodSync(path, 0o755);
  return path;
}

const greeting = program("greeting", 'libmin_puts(INT64_C(1) << 40 > UINT32_MAX && WORD == 7 ? "ok" : "no");', {
  "program.toml": "defines.WORD = 7\n",
});

test("tcc builds the programs and libmin, and is refused for a machine that it does not know", async (context) => {
  requireTool(context, "tcc");
  const failing = program("failing", 'libmin_puts("ok"); return 256;');
  expect(await runAll(["13-printf", "fft", failing], { cc: "tcc", target: "host" })).toMatchObject([
    PASS,
    PASS,
    { status: "failed" },
  ]);
  await expect(runOne(greeting, { cc: "tcc" })).rejects.toThrow(/tcc builds for .* Choose another --target/);
});

test("a compiler that only writes assembly is finished by the bundled tools", async (context) => {
  requireTool(context, CROSS_GCC);
  const cc = script("assembly-only", `case " $* " in *" -c "*) exit 1;; esac\nexec ${CROSS_GCC} -S "$@"`);
  const record = await run({ programs: [greeting], cc, cacheFolder });
  expect(record).toMatchObject({ results: [PASS], provenance: { compiler: { family: "other" } } });
});

test("a compiler with nothing but -c, -o, -I and -D gets only the programs, and is run again after it changes", async (context) => {
  requireTool(context, CROSS_GCC);
  const check = "for word; do case $word in -c|-o|-I*|-D*) ;; -*) exit 1;; esac; done";
  const cc = script("plain", `${check}\nexec ${RV32_GCC} -nostdinc $(cat "${write("hidden", "")}") "$@"`);
  const compiled = [];
  const onCommand = ([tool, ...words]) => tool === cc && compiled.push(basename(words.at(-3)));
  expect(await runOne(greeting, { cc, runtimeCc: "bundled", onCommand })).toMatchObject(PASS);
  expect(compiled).toEqual(["greeting.c"]);
  write("hidden", "-Dlibmin_puts=libmin_strlen -w");
  expect((await runOne(greeting, { cc, runtimeCc: "bundled" })).status).not.toBe("pass");
});

test("a config's templates describe any command line", (context) => {
  requireTool(context, CROSS_GCC);
  script("odd", `[ "$1" = --in ] && exec ${RV32_GCC} -S -fpreprocessed -o - "$2"`);
  write(
    "firstlight.toml",
    `[configs.odd]\ncompile = "./odd --in {preprocessed}"\nassemble = "${RV32_GCC} -c {assembly} -o {object}"\nruntime_cc = "bundled"\n`,
  );
  const { stdout, status } = cli(["run", greeting, "--config", "odd", "-v", "--no-save"]);
  expect(stdout).toMatch(/odd' --in .*greeting\.c\n.*gcc .*greeting\.c\.s -o/);
  expect(status).toBe(0);
});

test("lists repeat their word, and a template that cannot work is refused", () => {
  const values = { include: ["a", "b $&"], define: [], source: ["x.c"] };
  expect(fillTemplate(["cc", "--path", "{include}", "-D", "{define}", "-I{include}", "{source}"], values)).toEqual([
    ...["cc", "--path", "a", "--path", "b $&", "-Ia", "-Ib $&", "x.c"],
  ]);
  const refusal = (table) => () =>
    findConfig("x", join(write("refused/firstlight.toml", `[configs.x]\n${table}`), ".."));
  expect(refusal('compile = "cc {sorce}"')).toThrow(/no placeholder \{sorce\}.*source/);
  expect(refusal('compile = "cc {source} -o {object}"')).toThrow("Add -I{include}");
  expect(refusal('cc = "a"\ncompile = "b {preprocessed}"')).toThrow("both cc and compile");
  expect(refusal('assemble = "as {assembly} -o {object}"')).toThrow("Add compile");
});

test("the cache sees a change to a program that -B finds, to a specs file and to a library", async (context) => {
  requireTool(context, CROSS_GCC);
  const tiny = program("tiny", "int answer(void); return answer();", { "tiny.out": "" });
  const archive = (value) => {
    const object = join(root, "answer.o");
    execFileSync(CROSS_GCC, [
      "-march=rv32imc",
      "-mabi=ilp32",
      "-c",
      write("answer.c", `int answer(void) { return ${value}; }`),
      "-o",
      object,
    ]);
    execFileSync("riscv64-unknown-elf-ar", ["rcs", join(root, "lib", "libanswer.a"), object]);
  };
  const specs = write("lib/own.specs", "*cc1:\n+ -DFINE\n");
  const [cc1, real] = [join(root, "lib", "cc1"), execFileSync(CROSS_GCC, ["-print-prog-name=cc1"]).toString().trim()];
  const cflags = [`-B${join(root, "lib")}/`, "-specs=own.specs", `-L${join(root, "lib")}`, "-lanswer"];
  const status = async () => (await runOne(tiny, { cc: CROSS_GCC, cflags })).status;
  symlinkSync(real, cc1);
  archive(0);
  expect(await status()).toBe("pass");
  archive(1);
  expect(await status(), "the library").toBe("failed");
  const { atime, mtime } = statSync(specs);
  utimesSync(write("lib/own.specs", "*cc1:\n+ -fFINE\n"), atime, mtime);
  expect(await status(), "a specs file of the same size and date").toBe("build-error");
  write("lib/own.specs", "*cc1:\n+ -DFINE\n");
  archive(0);
  expect(await status()).toBe("pass");
  rmSync(cc1);
  symlinkSync("/bin/false", cc1);
  expect(await status(), "cc1").toBe("build-error");
});

test("the cache sees the variables and the files that a wrapper reads, and not its log", async (context) => {
  requireTool(context, CROSS_GCC);
  const reads =
    'case " $* " in *chosen.c*) set -- "$@" $WRAPPER_FLAGS $(cat "$(dirname "$0")/wrapper-flags.txt");; esac';
  const cc = script(
    "wrapper",
    `log="${write("calls.txt", "")}"\necho "$*" >> "$log"\n${reads}\nexec ${CROSS_GCC} "$@"`,
  );
  const source = write("chosen/chosen.c", "#ifndef CODE\n#define CODE 0\n#endif\nint main(void) { return CODE; }\n");
  const cached = [];
  const onCommand = (words, isCached) => words.includes(source) && cached.push(isCached);
  const code = async () => (await runOne(source, { cc, runtimeCc: "bundled", onCommand })).exitCode ?? 0;
  write("wrapper-flags.txt", "");
  expect([await code(), await code(), cached]).toEqual([0, 0, [false, true]]);
  vi.stubEnv("WRAPPER_FLAGS", "-DCODE=3");
  expect(await code().finally(vi.unstubAllEnvs)).toBe(3);
  write("wrapper-flags.txt", "-DCODE=4");
  expect(await code()).toBe(4);
  for (const exitCode of [5, 6]) {
    const unmarked = write("unmarked.sh", `exec ${CROSS_GCC} "$@" -Wp,-DCODE=$(($# > 9 ? ${exitCode} : 0))\n`);
    expect(await runOne(source, { cc: `sh '${unmarked}'`, runtimeCc: "bundled" })).toMatchObject({ exitCode });
  }
});

test("the cache sees a change to what program.toml brings in", async (context) => {
  requireTool(context, CROSS_GCC);
  write(
    "brings/program.toml",
    'include = ["first", "second"]\nlibraries = ["part"]\ncflags = ["-B{here}/parts/", "-L{here}/parts"]',
  );
  write("brings/main.c", "#include <a.h>\nextern const int b, c;\nint main(void) { return A + b + c; }");
  write("brings/b.S", '.include "b.inc"\n');
  write("brings/first/other.h", "");
  write("brings/second/a.h", "#define A 0");
  const word = (name, value) => `.data\n.balign 4\n.globl ${name}\n${name}: .word ${value}\n`;
  const archive = (value) => {
    const [source, object] = [write("brings/parts/c.s", word("c", value)), join(root, "c.o")];
    execFileSync(CROSS_GCC, ["-march=rv32imc", "-mabi=ilp32", "-c", source, "-o", object]);
    execFileSync("riscv64-unknown-elf-ar", ["rcs", join(root, "brings", "parts", "libpart.a"), object]);
  };
  const result = () => runOne(join(root, "brings"), { cc: CROSS_GCC });
  write("brings/b.inc", word("b", 0));
  archive(0);
  expect(await result()).toMatchObject(PASS);
  archive(4);
  expect(await result(), "a library").toMatchObject({ exitCode: 4 });
  write("brings/b.inc", word("b", 2));
  expect(await result(), "the assembler's include").toMatchObject({ exitCode: 6 });
  write("brings/first/a.h", "#define A 1");
  expect(await result(), "a header that hides another").toMatchObject({ exitCode: 7 });
  symlinkSync("/bin/false", join(root, "brings", "parts", "cc1"));
  expect(await result(), "cc1").toMatchObject({ status: "build-error" });
});

test.for([
  [CROSS_GCC, "rv32imc", "-Os -flto -fbuiltin"],
  ["bundled", "rv32imc", "-Os -msave-restore"],
])("%s on %s takes %s", async ([cc, target, flags], context) => {
  requireTool(context, CROSS_GCC);
  // It copies structures, and passes arguments on the stack, above the registers that a prologue saves.
  expect(await runOne("varargs-pack", { cc, target, cflags: flags.split(" ") })).toMatchObject(PASS);
});

test("the stack protector fails a program that overruns a frame", async (context) => {
  requireTool(context, CROSS_GCC);
  const overrun = program("overrun", "void fill(int); fill(40); return 0;", {
    "fill.c": "void fill(int count) { volatile char bytes[16]; for (int i = 0; i < count; i++) bytes[i] = 1; }\n",
  });
  expect(await runOne(overrun, { cc: CROSS_GCC, cflags: ["-fstack-protector-strong"] })).toMatchObject({
    status: "failed",
    detail: expect.stringContaining("stack protector"),
  });
});

test("a -march beyond the target is explained", async () => {
  const options = { programs: ["01-character"], target: "rv32i", cacheFolder };
  expect((await run({ ...options, cflags: ["-march=rv32imc_zicsr"] })).advice).toEqual([
    expect.stringMatching(/^-march=rv32imc_zicsr goes beyond rv32i's ISA.* lacks m, c\./),
  ]);
  expect((await run(options)).advice).toBeUndefined();
});
