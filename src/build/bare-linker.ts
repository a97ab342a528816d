// Linking for any bare-metal architecture.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { shippedPath } from "../files/shipped.js";
import { bundle } from "./bundled.js";
import { type Compiler, stampOf } from "./compiler.js";
import { linkerFlags } from "./flags.js";
import type { LinkJob } from "./platform.js";
import type { BuildTools } from "./tools.js";

/** Builds the bundled helper routines (soft float, long division) for exactly one CPU. It takes a few seconds, once. */
export async function bundledHelpers(tools: BuildTools, machine: readonly string[]): Promise<string> {
  const { zig, lib } = bundle();
  const isArm = machine.some((word) => /^(arm|thumb).*-eabi/.test(word));
  const mends = ["common/float-divide.c", ...(isArm ? ["arm/float-compare.c"] : [])].map((name) =>
    shippedPath("guest", "ports", name),
  );
  const command = [
    ...[zig, "build-obj", join(lib, "compiler_rt.zig"), ...mends, "--name", "helpers", ...machine],
    ...["-OReleaseFast", "-fno-compiler-rt", "-fno-ubsan-rt", "-fno-builtin", "-fstrip", "-fno-unwind-tables"],
    ...["-ffunction-sections", "-fdata-sections"],
  ];
  const entry = await tools.cache.entry(
    "helpers",
    [stampOf(zig), ...mends.map((path) => readFileSync(path, "utf8")), command],
    async (folder) => {
      const object = join(folder, "helpers.o");
      await tools.run([...command, `-femit-bin=${object}`]);
      await tools.run([zig, "ar", "qcs", join(folder, "helpers.a"), object]);
    },
  );
  return join(entry, "helpers.a");
}

// No page alignment, none of the assembler's thousands of .L labels; and overlaps are for the check of needs to report, in its own words.
const LINKER_OPTIONS = ["--gc-sections", "--discard-locals", "--nmagic", "--no-check-sections", "--build-id=none"];

/** GCC links through its driver, which knows its linker. Clang links with its own LLD, or else the bundled one. */
export function bareLinkCommand(compiler: Compiler, helpers: readonly string[], job: LinkJob): string[] {
  const script = job.script ? ["-T", job.script] : [];
  if (compiler.family === "clang") {
    const lld = compiler.lld ? [compiler.lld] : [bundle().zig, "ld.lld"];
    return [...lld, ...LINKER_OPTIONS, ...script, ...job.objects, job.runtime, ...helpers, ...linkerFlags(job.flags)];
  }
  const options = ["-nostdlib", "-static", `-Wl,${LINKER_OPTIONS.join(",")}`];
  const libraries = ["-Wl,--start-group", job.runtime, ...helpers, "-Wl,--end-group"];
  return [...compiler.command, ...options, ...script, ...job.objects, ...libraries, ...job.flags];
}
