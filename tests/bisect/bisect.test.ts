// The faulty compilers are scripts that change a source before GCC sees it, so the right answer is known.
import { chmodSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { bisect } from "../../src/bisect/bisect.js";
import { bisectRecord } from "../../src/bisect/record.js";
import { splitWords } from "../../src/process/words.js";
import { formatBisect } from "../../src/report/bisect.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { program, write, cli } = workspace();
const CROSS_GCC = "riscv64-unknown-elf-gcc";
beforeEach((context) => requireTool(context, CROSS_GCC, "gcc"));

/** Applies `edit` to each C source, when the shell's `condition` holds. `has FLAG` is at hand. */
function faultyCompiler(name, condition, edit, real = CROSS_GCC) {
  const script = `#!/bin/sh
all=" $* "
has() { case "$all" in *" $1 "*) return 0;; esac; return 1; }
if ${condition}; then
  copy=$(mktemp "$0.XXXXXX.c")
  for word; do
    shift
    case $word in *.c) sed '${edit}' "$word" > "$copy"; set -- "$@" -iquote "$(dirname "$word")" "$copy";; *) set -- "$@" "$word";; esac
  done
fi
exec ${real} "$@"
`;
  chmodSync(write(name, script), 0o755);
  return write(name, script);
}

const SHIFT = "s/return x >> 1/return (unsigned)x >> 1/";
/** The faulty function is static, and shares a static variable with the others. */
const halving = program(
  "halving",
  'int step(int), count(void); libmin_puts(step(-16) == -8 && count() == 2 ? "ok" : "no");',
  {
    "other.c": "int unused(int x) { return x + x; }\n",
    "step.c": `static int calls;
static int half(int x) { calls++; return x >> 1; }
int step(int x) { calls++; return half(x); }
int count(void) { return calls; }\n`,
  },
);
const find = (folder, options) => bisect({ program: folder, cacheFolder, timeLimitMs: 60_000, ...options });

test("the file, the flags, the function and GCC's option are found, and the command shows the failure", async () => {
  const cc = faultyCompiler("cc", "has -O3 && has -fweb && ! has -fno-tree-vrp", SHIFT);
  const cflags = ["-O3", "-funroll-loops", "-fweb"];
  const record = await find(halving, { cc, cflags });
  expect(bisectRecord.parse(record)).toMatchObject({
    files: ["step.c"],
    flags: ["-O3", "-fweb"],
    functions: ["half"],
    options: ["-ftree-vrp"],
    undefinedBehaviour: { status: "not-found", curedBy: [] },
  });
  const [{ good, bad }] = record.listings;
  expect([good, bad].map((lines) => /sr[al]i/.exec(lines.join())?.[0])).toEqual(["srai", "srli"]);
  expect(formatBisect(record, plain)).toContain(record.command);
  const shown = cli([...splitWords(record.command).slice(1), "--no-save"]);
  expect(shown.status).toBe(1);
  expect(shown.stdout).toContain(`firstlight bisect ./halving --cc '${cc}' --cflags '-O3 -fweb'`);
});

test("a runtime file is found, with the bundled compiler as the good one, on the host too", async () => {
  const cc = faultyCompiler("host-cc", "has -c", "/libmin_puts(const/,/^}/s/.\\\\n./33/", "gcc");
  const record = await find(halving, { cc, target: "host" });
  expect(record).toMatchObject({
    good: { compiler: "bundled" },
    files: ["runtime/libmin/print/puts.c"],
    flags: [],
    functions: ["libmin_puts"],
  });
});

test("a program with no expected output is compared with the good build's", async () => {
  const text =
    '#include "libmin.h"\nvolatile int v = -16;\nint half(int x) { return x >> 1; }\nint main(void) { libmin_puts(half(v) < 0 ? "a" : "b"); }';
  const [source, cc] = [write("alone/alone.c", text), faultyCompiler("unnoticed", "has -fweb", SHIFT)];
  expect(await find(source, { cc, cflags: ["-O0", "-fweb"] })).toMatchObject({
    failure: { status: "wrong-output", difference: { expected: "a", actual: "b" } },
    ...{ files: ["alone.c"], flags: ["-fweb"], functions: ["half"] },
  });
  expect(await find(source, { cc, cflags: ["-O0"] })).toMatchObject({ failure: null });
});

test("a compiler's crash is narrowed too", async () => {
  const cc = faultyCompiler("crashing", "has -fweb", "s/return x + x/return x +/");
  const record = await find(halving, { cc, cflags: ["-fweb", "-fpeel-loops"] });
  expect(record).toMatchObject({ failure: { status: "build-error" }, files: ["other.c"], flags: ["-fweb"] });
});

test("with Clang the pass is named, and a program's own undefined behaviour is said to be that", async () => {
  const overflowing = program("overflowing", 'int grows(int); libmin_puts(grows(INT_MAX) ? "no" : "ok");', {
    "grows.c": "int grows(int x) { int next = x + 1; return next > x; }\n",
  });
  const record = await find(overflowing);
  expect(record).toMatchObject({
    files: ["grows.c"],
    functions: ["grows"],
    pass: { on: "grows", file: "grows.c" },
    undefinedBehaviour: {
      status: "found",
      detail: expect.stringMatching(/grows.c:1.*signed integer overflow/),
      curedBy: ["-fwrapv"],
    },
  });
  const limited = async (limit) => {
    const cflags = ["-mllvm", `-opt-bisect-limit=${limit}`];
    return (await run({ programs: [overflowing], cflags, runtimeCc: "bundled", cacheFolder })).results[0].status;
  };
  expect([await limited(record.pass.limit - 1), await limited(record.pass.limit)]).toEqual(["pass", "wrong-output"]);
});

test("a program that passes, and one that never does, are said to", async () => {
  expect(await find(halving)).toMatchObject({ failure: null, files: [], flags: [], functions: [] });
  await expect(find(program("wrong", 'libmin_puts("no");'))).rejects.toThrow(
    /passes with none of: bundled -O0.*--good-cc/,
  );
});
