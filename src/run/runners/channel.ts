import type { OutputMode } from "../../build/platform.js";
import { type Channel, expectationsOf } from "../../image/expectations.js";
import type { Target } from "../../target/load.js";
import type { CommandRunner } from "../../target/runner.js";
import type { RunRequest } from "../observation.js";

/** Where a simulator shows the result of a program with no console. A GDB stub shows memory too. */
export function silentChannelOf(target: Target, runner: CommandRunner, mode: OutputMode): Channel | undefined {
  if (runner.memory_dump || runner.gdb_arguments) return "memory";
  if (target.arch !== "riscv" || target.console.kind !== "none") return undefined;
  if (runner.register_dump && mode === "hash-alone") return "registers";
  return runner.trace ? "trace" : undefined;
}

/** Where to look for the result of this run. A minimal program's image says so itself. */
export function channelOf({ image, mode, target }: RunRequest, runner: CommandRunner): Channel | undefined {
  return expectationsOf(image.elf)?.channel ?? (mode === "console" ? "console" : silentChannelOf(target, runner, mode));
}
