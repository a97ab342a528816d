import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { unmetMachineNeed } from "../../src/build/needs.js";
import { writeAtomically } from "../../src/files/write.js";
import { bless } from "../../src/run/bless.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runOne, workspace } from "../support/workspace.js";

const { root, program, write } = workspace();
const CROSS_GCC = "riscv64-unknown-elf-gcc";

test("the bundled helper routines give the same bits as the host's hardware", async () => {
  cpSync(join(import.meta.dirname, "arithmetic"), join(root, "arithmetic"), { recursive: true });
  const record = await bless({ programs: [join(root, "arithmetic")], cacheFolder, timeLimitMs: 120_000 });
  expect(record.results).toMatchObject([{ status: "pass" }]);
  // With no multiplier, the routines' own products are calls to routines too.
  const target = write("rv64e.toml", 'extends = "rv32imc"\nisa = "rv64e"');
  expect(await runOne(join(root, "arithmetic"), { target })).toMatchObject({ status: "pass" });
});

test("GCC gets an -march and a libgcc that fit, and a runtime file that it crashes on fails only its users", async (context) => {
  requireTool(context, CROSS_GCC);
  // It lives beside the cache and is written once, so that its objects are found again.
  const cc = join(cacheFolder, "..", "crashing-gcc");
  const script = `#!/bin/sh\ncase "$*" in *-c*/qsort.c*) echo "internal compiler error: no" >&2; exit 1;; esac\nexec ${CROSS_GCC} "$@"\n`;
  if (!existsSync(cc)) writeAtomically(cc, script, 0o755);
  const sorting = program("sorting", "libmin_qsort(0, 0, 0, 0);");
  const record = await run({ programs: ["12-wide", sorting], target: "rv32i", cc, config: "debug", cacheFolder });
  expect(record.provenance.compiler.family).toBe("gcc");
  expect(record.results).toMatchObject([
    { status: "pass" },
    { status: "build-error", reason: "internal compiler error: no" },
  ]);
  expect(record.runtimeErrors).toEqual(["internal compiler error: no"]);
});

test("a compiler for another machine is refused with the remedy", async (context) => {
  requireTool(context, "gcc", CROSS_GCC);
  await expect(runOne("01-character", { cc: "gcc" })).rejects.toThrow(/gcc cannot build for rv32imc.*RISC-V compiler/);
  await expect(runOne("01-character", { cc: CROSS_GCC, target: "host" })).rejects.toThrow(
    "Give --cc a native compiler",
  );
  await expect(runOne("01-character", { cc: "true" })).rejects.toThrow("does not answer as GCC or Clang does");
});

test("types that are too narrow give a reason to skip", () => {
  const avr = { __SIZEOF_INT__: "2", __SIZEOF_DOUBLE__: "4" };
  expect(unmetMachineNeed({ int_bits: 32, double_bits: 32 }, { name: "avr" }, avr)).toBe(
    "needs a 32-bit int; avr has 16 bits",
  );
  expect(unmetMachineNeed({ int_bits: 16, double_bits: 64 }, { name: "avr" }, avr)).toBe(
    "needs a 64-bit double; avr has 32 bits",
  );
  expect(unmetMachineNeed({ int_bits: 16, double_bits: 32 }, { name: "avr" }, avr)).toBeUndefined();
});
