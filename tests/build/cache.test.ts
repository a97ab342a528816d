import { execFile } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { bundle } from "../../src/build/bundled.js";
import { Cache } from "../../src/build/cache.js";
import { findCompiler } from "../../src/build/compiler.js";
import { contextOf } from "../../src/build/flags.js";
import { ObjectCompiler, parseDependencies } from "../../src/build/objects.js";
import { BuildTools } from "../../src/build/tools.js";
import { BIN, CLI_ENVIRONMENT, runOne, workspace } from "../support/workspace.js";

const { program, write, root } = workspace();

/** The bundled Clang behind a script that counts its compiles. */
function countingCompiler(comment = "") {
  const script = `#!/bin/sh\n#${comment}\ncase "$*" in *-MD*/a.c*) echo >> "${root}/count";; esac\nexec "${bundle().zig}" clang "$@"\n`;
  chmodSync(write("cc", script), 0o755);
  return join(root, "cc");
}

test("an object is compiled again when, and only when, something that it depends on changes", async () => {
  const cc = countingCompiler();
  const source = write("unit/a.c", '#include "a $b#.h"\nint x = X;\n');
  write("include/a $b#.h", "#define X 1\n");
  const compiles = async (...flags) => {
    write("count", "");
    const tools = new BuildTools({ cacheFolder: join(root, "cache") });
    await new ObjectCompiler(tools, await findCompiler(tools, cc), contextOf(flags)).compile(source, [
      "-I",
      join(root, "include"),
      ...flags,
    ]);
    return readFileSync(join(root, "count")).length;
  };
  expect([await compiles(), await compiles()]).toEqual([1, 0]);
  expect(await compiles("-O1"), "flags").toBe(1);
  write("include/a $b#.h", "#define X 2\n");
  expect([await compiles(), await compiles()], "a header").toEqual([1, 0]);
  write("unit/a $b#.h", "#define X 3\n");
  expect(await compiles(), "a header that hides another").toBe(1);
  write("unit/a.c", "int x;\n");
  expect(await compiles(), "the source").toBe(1);
  countingCompiler("rebuilt");
  expect(await compiles(), "the compiler").toBe(1);
  const options = `@${write("options", "-DA")}`;
  expect([await compiles(options), await compiles(options)]).toEqual([1, 0]);
  write("options", "-DAB");
  expect(await compiles(options), "a file that a flag names").toBe(1);
});

test("a change to an embedded file, a define or the target reaches the program", async () => {
  const source = '#include "embedded.h"\nint main(void) { libmin_printf("%s%d\\n", text.data, N); }\n';
  const settings = (n) => `defines.N = ${n}\nembed.text = "text"\n`;
  const folder = program("changing", "", { "changing.c": source, text: "a", "program.toml": settings(1) });
  const printed = async () => (await runOne(folder)).difference.actual;
  expect(await printed()).toBe("a1");
  write("changing/text", "b");
  expect(await printed()).toBe("b1");
  write("changing/program.toml", settings(2));
  expect(await printed()).toBe("b2");
  for (const address of [0x4000, 0x5000]) {
    const target = write("moving.toml", `extends = "rv32imc"\nconsole.address = ${address}\n`);
    expect((await runOne(folder, { target })).difference.actual).toBe("b2");
  }
});

test("processes that build the same new programs at once all succeed", async () => {
  const folders = [1, 2, 3, 4].map((n) => program(`racing-${n}`, 'libmin_printf("ok\\n");'));
  const start = () =>
    promisify(execFile)(process.execPath, [BIN, "run", "--json", ...folders], { env: CLI_ENVIRONMENT });
  for (const { stdout } of await Promise.all([start(), start(), start()]))
    expect(JSON.parse(stdout).summary.pass).toBe(4);
});

test("the loser of a race takes the winner's entry, and a failure leaves nothing", async () => {
  const [first, second] = [new Cache(join(root, "race")), new Cache(join(root, "race"))];
  const fill = (text) => (folder) => void write(join(folder.slice(root.length), "by"), text);
  const entry = await first.entry("things", 1, async (folder) => {
    await second.entry("things", 1, fill("second"));
    fill("first")(folder);
  });
  expect(readFileSync(join(entry, "by"), "utf8")).toBe("second");
  await expect(first.entry("things", 2, () => Promise.reject(new Error("broke")))).rejects.toThrow("broke");
  expect(existsSync(first.pathOf("things", 2))).toBe(false);
  expect(readdirSync(join(root, "race", "scratch"))).toEqual([]);
});

test("dependency rules are read with make's escapes", () => {
  expect(parseDependencies("object: a\\ b.c \\\r\n C:\\x\\y.h c\\#$$.h\n")).toEqual(["a b.c", "C:\\x\\y.h", "c#$.h"]);
});
