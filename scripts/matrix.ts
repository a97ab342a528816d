// Runs the default suites on every target, compiler and config of the matrix, with warnings as errors.
// The first cell also takes the benchmarks, and the harness that `bench` puts around a program.
//   npm run matrix               all 30 cells
//   npm run matrix -- --sample   six cells that between them use every value, and both modes without I/O
//   npm run matrix -- --firmware the six cells with the flags that firmware builds commonly use
//   npm run matrix -- ladder     only these programs or suites
import { parseArgs } from "node:util";
import { type RunOptions, run } from "../src/index.js";
import { GENERATED_SUITES } from "../src/program/generated.js";
import { DEFAULT_SUITES } from "../src/program/suites.js";
import { formatRun } from "../src/report/terminal.js";
import { plain } from "../src/report/text.js";
import { openSession } from "../src/run/session.js";

type Cell = readonly [
  target: string,
  family: "clang" | "gcc",
  config: string,
  mode?: RunOptions["mode"],
  flags?: string,
];

const FULL: Cell[] = ["host", "rv32i", "rv32imc", "rv64gc"].flatMap((target) =>
  (["clang", "gcc"] as const).flatMap((family) =>
    ["debug", "baseline", "size"].map((config): Cell => [target, family, config]),
  ),
);

/** What firmware builds commonly add. The flags of one set do not get in each other's way. */
const FIRMWARE_FLAGS = [
  "-Os -flto -msave-restore -fno-common -fomit-frame-pointer",
  "-O3 -ffreestanding -nostdlib -nostartfiles -fshort-enums -fsigned-char -fcommon -mno-relax -funwind-tables",
  "-Og -g3 -std=c99 -fbuiltin -fstack-protector-strong -fPIC -fwrapv -fno-strict-aliasing -fno-omit-frame-pointer",
];

const FIRMWARE: Cell[] = FIRMWARE_FLAGS.flatMap((flags) =>
  (["clang", "gcc"] as const).map((family): Cell => ["rv32imc", family, "baseline", undefined, flags]),
);

const SAMPLE: Cell[] = [
  ["host", "gcc", "baseline"],
  ["host", "clang", "size", "standalone"],
  ["rv32i", "gcc", "size", undefined, FIRMWARE_FLAGS[0]],
  ["rv32imc", "clang", "baseline", "hash-alone"],
  ["rv64gc", "clang", "debug", undefined, "-msave-restore -fstack-protector-strong"],
  ["rv64gc", "gcc", "baseline", "standalone"],
];

async function buildWithHarness(options: RunOptions): Promise<void> {
  const { builder, each } = await openSession({ ...options, programs: ["ackermann"], timed: "program" });
  const [built] = await each((program) => builder.build(program));
  if (built?.status !== "built") throw new Error(`The harness did not build: ${JSON.stringify(built)}`);
}

const { values, positionals } = parseArgs({
  options: { sample: { type: "boolean" }, firmware: { type: "boolean" } },
  allowPositionals: true,
});

for (const [index, [target, family, config, mode, flags]] of (values.sample
  ? SAMPLE
  : values.firmware
    ? FIRMWARE
    : [...FULL, ...FIRMWARE]
).entries()) {
  const cc = family === "clang" ? undefined : target === "host" ? "gcc" : "riscv64-unknown-elf-gcc";
  const cflags = ["-Wall", "-Wextra", "-Werror", ...(flags?.split(" ") ?? [])];
  const takesBenchmarks = index === 0 && positionals.length === 0;
  const programs = takesBenchmarks ? [...DEFAULT_SUITES, "core", "bytemark", "pro"] : positionals;
  if (takesBenchmarks) await buildWithHarness({ target, cc, config, cflags });
  const record = await run({ programs, target, cc, config, mode, cflags, wholeRuntime: true, timeLimitMs: 120_000 });
  const { summary, results, runtimeErrors } = record;
  // These targets are roomy, so the only fair skip is of RISC-V programs on the host.
  const due = results.filter(({ suite }) => target !== "host" || !Object.hasOwn(GENERATED_SUITES, suite ?? "")).length;
  const clean = summary.pass === due && runtimeErrors.length === 0;
  console.log(
    `${[target, family, config, mode ?? ""].join(" ").padEnd(36)} ${summary.pass} of ${due} pass  ${flags ?? ""}`.trimEnd(),
  );
  if (clean) continue;
  console.log(
    formatRun(
      { ...record, results: results.filter(({ status }) => status !== "pass") },
      { paint: plain, verbose: true },
    ),
  );
  process.exitCode = 1;
}
