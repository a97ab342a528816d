import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { shippedPath } from "../../files/shipped.js";
import { bundle } from "../bundled.js";
import { type Compiler, predefinedMacros } from "../compiler.js";
import type { Platform } from "../platform.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";

const WINDOWS = process.platform === "win32";
const IMAGE_NAME = WINDOWS ? "image.exe" : "image.elf";
const DROP_UNUSED = process.platform === "darwin" ? "-Wl,-dead_strip" : "-Wl,--gc-sections";

/** `zig cc` brings its own C library stubs. Without -O2 it would spend half a minute building debug versions of them. */
function driver(compiler: Compiler): string[] {
  return compiler.bundled ? [bundle().zig, "cc", "-O2", "-fno-sanitize=undefined"] : [...compiler.command];
}

/** Links and runs an empty program. That also has `zig cc` fill its cache once, before many links race to do it. */
async function checkDriver(tools: BuildTools, compiler: Compiler, flags: string[], scratch: string): Promise<void> {
  const [source, object, image] = ["probe.c", "probe.o", IMAGE_NAME].map((name) => join(scratch, name)) as [
    string,
    string,
    string,
  ];
  writeFileSync(source, "int main(void) { return 0; }\n");
  const tried = await tools
    .run([...compiler.command, ...flags, "-c", source, "-o", object])
    .then(() => tools.run([...driver(compiler), object, "-o", image]))
    .then(() => tools.run([image]))
    .catch(keepBuildError);
  if (!(tried instanceof BuildError)) return;
  throw new UsageError(
    `${compiler.name} cannot make a program that runs on this computer (${tried.message.split("\n")[0]}). Give --cc a native compiler.`,
  );
}

export async function hostPlatform(tools: BuildTools, compiler: Compiler): Promise<Platform> {
  const flags = [...(WINDOWS ? [] : ["-fPIE"]), "-DFIRSTLIGHT_HOST"];
  const macros = await tools.probe(["host", compiler.identity], async (scratch) => {
    await checkDriver(tools, compiler, flags, scratch);
    return predefinedMacros(tools, compiler.command);
  });
  const file = (name: string): string => shippedPath("guest", "ports", name);
  return {
    flags,
    macros,
    imageName: IMAGE_NAME,
    mainConvention: compiler.family === "gcc" ? "wrapped" : "renamed",
    port: (mode) => ({
      startup: ["host/port.c", ...(mode === "hash-alone" ? ["common/hash-alone.c"] : [])].map(file),
      library: [file("common/perf.c"), file("host/input.c"), file("host/timer.c"), file("host/contexts.c")],
      defines: { TIMER_BITS: 64 },
    }),
    linkScript: () => undefined,
    helperSource: async () => (compiler.bundled ? "bundled" : "own"),
    linker: async () => (job) => [
      ...driver(compiler),
      ...[DROP_UNUSED, ...job.objects, job.runtime, "-lm", ...(WINDOWS ? [] : ["-pthread"])],
      ...(compiler.family === "gcc" ? ["-Wl,--wrap=main"] : []),
      ...(compiler.bundled ? job.flags.filter((flag) => /^-(Wl,|[lL]|fsanitize|flto)/.test(flag)) : job.flags),
    ],
  };
}
