// The bundled compiler's helper routines, which compiled code calls for soft float, long division and the like.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { shippedPath } from "../files/shipped.js";
import { bundle } from "./bundled.js";
import { stampOf } from "./compiler.js";
import type { HelperSet } from "./platform.js";
import type { BuildTools } from "./tools.js";

const ROOT = "compiler_rt.zig";

/**
 * The files for floats of 16, 80 and 128 bits, complex numbers, _BitInt, overflow checks, atomics and libm. They take
 * five sixths of the time. A link that needs one of them is made again with all. Two stay, for libmin's `%Lf`.
 */
const SELDOM_NEEDED =
  /^ *(if .*)?_ = @import\("compiler_rt\/(?!trunctfdf2|extenddftf2)(\w*([hxt]f|ei|c3|v[sdt]i[23])\w*|\w*[sd]f\w*ti|float\w*ti[sd]f|sin|cos|sincos|tan|exp2?|log\d*|sqrt|fma|fmod|fmax|fmin|round|floor_ceil|trunc|powiXf2|limb64|mulo|atomics)\.zig"\);$/gm;

/** Each file imports the root by a relative path, so a shorter root needs a copy of them beside it. */
async function commonRoot(tools: BuildTools): Promise<string> {
  const { zig, lib } = bundle();
  const entry = await tools.cache.entry("helper-sources", [stampOf(zig), SELDOM_NEEDED.source], (folder) => {
    cpSync(join(lib, "compiler_rt"), join(folder, "compiler_rt"), { recursive: true });
    writeFileSync(join(folder, ROOT), readFileSync(join(lib, ROOT), "utf8").replace(SELDOM_NEEDED, ""));
  });
  return join(entry, ROOT);
}

/** Builds the routines for exactly one CPU, and returns their archive. */
export async function bundledHelpers(tools: BuildTools, machine: readonly string[], set: HelperSet): Promise<string> {
  const { zig, lib } = bundle();
  const isArm = machine.some((word) => /^(arm|thumb).*-eabi/.test(word));
  const isRv64 = machine.some((word) => word.startsWith("riscv64"));
  const mends = [
    "common/float-divide.c",
    ...(set === "all" ? ["common/complex.c", "common/quad.c"] : []),
    ...(isArm ? ["arm/float-compare.c"] : []),
    ...(machine.some((word) => word.startsWith("riscv")) ? ["riscv/save-restore.S"] : []),
    ...(isRv64 ? ["riscv/arithmetic64.c"] : []),
  ].map((name) => shippedPath("guest", "ports", name));
  const command = [
    ...[
      zig,
      "build-obj",
      set === "common" ? await commonRoot(tools) : join(lib, ROOT),
      ...mends,
      "--name",
      "helpers",
      ...machine,
    ],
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
