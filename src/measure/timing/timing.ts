import { join } from "node:path";
import { BuildTools } from "../../build/tools.js";
import { UsageError } from "../../errors.js";
import { chooseTarget } from "../../run/session.js";
import { type BenchOptions, bench } from "../bench.js";
import { type Clock, clockOf } from "../clock.js";
import type { BenchRecord } from "../record.js";
import { kernelsFor } from "./kernels.js";
import { PROGRAM_NAME, timingProgram } from "./program.js";
import { solveTiming } from "./solve.js";

export type TimingOptions = Omit<BenchOptions, "programs" | "size" | "contexts" | "commandFile" | "patternFile">;

function cyclesPerTickOf({ kind, cyclesPerTick }: Clock, name: string): number {
  if (kind === "emulated")
    throw new UsageError(
      `${name}'s time is an emulator's, and says nothing of a core. Choose RTL or hardware with --target.`,
    );
  if (cyclesPerTick !== null) return cyclesPerTick;
  throw new UsageError(`${name}'s timer is not tied to its cycles. Give the core's clock with --clock, such as 50MHz.`);
}

/** Measures each class of instruction on a RISC-V core. The record has `timing` if every kernel got a time. */
export async function benchTiming(options: TimingOptions = {}): Promise<BenchRecord> {
  const target = chooseTarget(options);
  if (target.arch !== "riscv")
    throw new UsageError(
      `bench timing has kernels for RISC-V alone, and ${target.name} is not. Choose another target.`,
    );
  const scale = cyclesPerTickOf(clockOf(target, options.clockHz), target.name);
  const kernels = kernelsFor(target);
  const files = Object.entries(timingProgram(kernels, scale)).map(([name, text]) => [join(PROGRAM_NAME, name), text]);
  const folder = await new BuildTools(options).cache.store(Object.fromEntries(files));
  const record = await bench({ minSeconds: 0, ...options, programs: [join(folder, PROGRAM_NAME)] });
  const spans = record.workloads.flatMap(({ name, cyclesPerIteration: cycles }) =>
    cycles ? [[name.slice(PROGRAM_NAME.length).replace(/^\W+/, ""), cycles] as const] : [],
  );
  const isWhole = spans.length === record.workloads.length;
  return isWhole ? { ...record, timing: solveTiming(kernels, scale, new Map(spans)) } : record;
}
