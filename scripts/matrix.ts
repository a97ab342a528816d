// Runs the default suites on every target, compiler and config of the matrix, with warnings as errors.
// The first cell also takes the benchmarks, and the harness that `bench` puts around a program.
//   npm run matrix               all 24 cells
//   npm run matrix -- --sample   six cells that between them use every value, and both modes without I/O
//   npm run matrix -- ladder     only these programs or suites
import { parseArgs } from "node:util";
import { type RunOptions, run } from "../src/index.js";
import { GENERATED_SUITES } from "../src/program/generated.js";
import { DEFAULT_SUITES } from "../src/program/suites.js";
import { formatRun } from "../src/report/terminal.js";
import { plain } from "../src/report/text.js";
import { openSession } from "../src/run/session.js";

type Cell = readonly [target: string, family: "clang" | "gcc", config: string, mode?: RunOptions["mode"]];

const FULL: Cell[] = ["host", "rv32i", "rv32imc", "rv64gc"].flatMap((target) =>
  (["clang", "gcc"] as const).flatMap((family) =>
    ["debug", "baseline", "size"].map((config): Cell => [target, family, config]),
  ),
);

const SAMPLE: Cell[] = [
  ["host", "gcc", "baseline"],
  ["host", "clang", "size", "standalone"],
  ["rv32i", "gcc", "size"],
  ["rv32imc", "clang", "baseline", "hash-alone"],
  ["rv64gc", "clang", "debug"],
  ["rv64gc", "gcc", "baseline", "standalone"],
];

async function buildWithHarness(options: RunOptions): Promise<void> {
  const { builder, each } = await openSession({ ...options, programs: ["ackermann"], timed: "program" });
  const [built] = await each((program) => builder.build(program));
  if (built?.status !== "built") throw new Error(`The harness did not build: ${JSON.stringify(built)}`);
}

const { values, positionals } = parseArgs({ options: { sample: { type: "boolean" } }, allowPositionals: true });

for (const [index, [target, family, config, mode]] of (values.sample ? SAMPLE : FULL).entries()) {
  const cc = family === "clang" ? undefined : target === "host" ? "gcc" : "riscv64-unknown-elf-gcc";
  const cflags = ["-Wall", "-Wextra", "-Werror"];
  const takesBenchmarks = index === 0 && positionals.length === 0;
  const programs = takesBenchmarks ? [...DEFAULT_SUITES, "core", "bytemark", "pro"] : positionals;
  if (takesBenchmarks) await buildWithHarness({ target, cc, config, cflags });
  const record = await run({ programs, target, cc, config, mode, cflags, wholeRuntime: true, timeLimitMs: 120_000 });
  const { summary, results, runtimeErrors } = record;
  // These targets are roomy, so the only fair skip is of RISC-V programs on the host.
  const due = results.filter(({ suite }) => target !== "host" || !Object.hasOwn(GENERATED_SUITES, suite ?? "")).length;
  const clean = summary.pass === due && runtimeErrors.length === 0;
  console.log(`${[target, family, config, mode ?? ""].join(" ").padEnd(36)} ${summary.pass} of ${due} pass`);
  if (clean) continue;
  console.log(
    formatRun(
      { ...record, results: results.filter(({ status }) => status !== "pass") },
      { paint: plain, verbose: true },
    ),
  );
  process.exitCode = 1;
}
