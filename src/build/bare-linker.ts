// Linking for any bare-metal architecture.

import { bundle } from "./bundled.js";
import type { Compiler } from "./compiler.js";
import { linkerFlags } from "./flags.js";
import type { LinkJob } from "./platform.js";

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
