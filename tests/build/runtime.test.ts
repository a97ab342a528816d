import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { bundle } from "../../src/build/bundled.js";
import { readObjectSymbols } from "../../src/build/object-symbols.js";
import { ObjectCompiler } from "../../src/build/objects.js";
import { namesInSource } from "../../src/build/source-names.js";
import { openSession } from "../../src/run/session.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runOne, workspace } from "../support/workspace.js";

const { root, program, write } = workspace();

/** Builds programs, and notes each source that the build asks for, whether or not it is cached. */
async function build(programs, options) {
  const { builder, each } = await openSession({ programs, cacheFolder, ...options });
  const asked = [];
  const { programs: toolchain } = builder.toolchains;
  const { compile } = toolchain;
  toolchain.compile = async (source, flags, lastFlags = []) => {
    const object = await compile(source, flags, lastFlags);
    asked.push({ source, flags: [...flags, ...lastFlags], object: object.path });
    return object;
  };
  const results = await each((one) => builder.build(one));
  expect(results.map(({ status, message }) => message ?? status)).toEqual(programs.map(() => "built"));
  return { asked, images: results.map(({ image }) => image) };
}

const loaded = ({ elf }) => elf.segments.map(({ address, bytes }) => [address, Buffer.from(bytes).toString("hex")]);

test("the first rung compiles three files of the port, and no helper routines", async () => {
  const empty = join(root, "empty cache");
  const { asked } = await build(["01-character"], { cacheFolder: empty });
  const names = asked.map(({ source }) => basename(source));
  expect(names.sort()).toEqual(["character.riscv.S", "console.S", "end.S", "start.S"]);
  expect(existsSync(join(empty, "helpers"))).toBe(false);
});

const main = (body) => `#include "libmin.h"\n${body}\n`;
const PROGRAMS = [
  program("copying", "", {
    // The helper routines have a memcpy too, which must not be the one that is linked.
    "copying.c": main(`struct { char text[500]; } a = {"ok"}, b; volatile long long n = 7;
      int main(void) { b = a; libmin_puts(b.text); return 7 / n - 1; }`),
  }),
  program("overriding", "", {
    "overriding.c": main(`size_t libmin_strlen(const char *s) { return *s; }
      void libtarg_start_perf(void) {}
      int main(void) { libtarg_start_perf(); libmin_printf("%f", libmin_sin(libmin_strlen("a"))); }`),
  }),
  "10-heap",
];

describe.for([
  ["Clang", {}, []],
  ["Clang with -flto", { cflags: ["-flto"] }, []],
  ["GCC with -flto", { cc: "riscv64-unknown-elf-gcc", cflags: ["-flto"] }, ["riscv64-unknown-elf-gcc"]],
  ["GCC for the host", { cc: "gcc", target: "host" }, ["gcc"]],
  ["hardened", { target: "lm3s6965", config: "hardened", cc: "arm-none-eabi-gcc" }, ["arm-none-eabi-gcc"]],
  ["AVR", { target: "atmega1284p" }, ["avr-gcc"]],
])("%s", ([, options, tools]) => {
  test("a part of the runtime gives the image that the whole does", async (context) => {
    requireTool(context, ...tools);
    const [part, whole] = [await build(PROGRAMS, options), await build(PROGRAMS, { ...options, wholeRuntime: true })];
    expect(part.asked.length).toBeLessThan(whole.asked.length * 0.7);
    expect(part.images.map(loaded)).toEqual(whole.images.map(loaded));

    // A definition that the text does not show would be compiled only after a failed link.
    const unseen = whole.asked
      .filter(({ source }) => /guest.(runtime|bench|ports.common)/.test(source))
      .flatMap(({ source, flags, object }) =>
        (readObjectSymbols(object)?.defined ?? []).filter((name) => !namesInSource(source, flags).names.has(name)),
      );
    // The hardening pass adds marks with a dot in their names, which are only ever weak references.
    expect(unseen.filter((name) => !name.includes("."))).toEqual([]);
  });
});

test("a damaged or missing object is left for the linker to report", async () => {
  const { asked } = await build(["01-character"]);
  const whole = readFileSync(asked.find(({ source }) => source.endsWith("start.S")).object);
  expect(readObjectSymbols(write("start.o", whole))).toMatchObject({
    defined: expect.arrayContaining(["_start"]),
    wanted: expect.arrayContaining(["main"]),
  });
  for (const length of [0, 20, 100, whole.length - 1])
    expect(readObjectSymbols(write("cut.o", whole.subarray(0, length)))).toBeUndefined();
  expect(readObjectSymbols(join(root, "absent.o"))).toBeUndefined();
});

test("a helper routine that is seldom needed is found", async () => {
  const folder = program("wide", 'volatile long double x = 3; if (x * x / 4 == 2.25L) libmin_puts("ok");');
  expect(await runOne(folder)).toMatchObject({ status: "pass" });
});

test("a name that only the user's own library wants is found", async () => {
  const { builder } = await openSession({ programs: ["01-character"], cacheFolder });
  const { tools, compiler, flags } = builder;
  const source = write("greet.c", 'int libmin_puts(const char *);\nvoid greet(void) { libmin_puts("ok"); }\n');
  const { path } = await new ObjectCompiler(tools, compiler, null).compile(source, flags);
  await tools.run([bundle().zig, "ar", "qcs", join(root, "libgreet.a"), path]);
  const folder = program("greeting", "void greet(void); greet();");
  expect(await runOne(folder, { cflags: [`-L${root}`, "-lgreet"] })).toMatchObject({ status: "pass" });
});
