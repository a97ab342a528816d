import { isAbsolute } from "node:path";
import type { OutputMode } from "../../build/platform.js";
import { UsageError } from "../../errors.js";
import type { Target } from "../../target/load.js";
import type { OutsideRunner } from "../../target/runner.js";
import { silentChannelOf } from "./channel.js";
import { simulatorCommand } from "./command.js";
import { type OutsideTarget, runsOutside } from "./outside.js";
import { checkPlaceholders, placeholdersIn } from "./placeholders.js";
import { requireSerialLibrary } from "./serial-port.js";
import { locateTool } from "./tool.js";

function commandsOf(runner: OutsideRunner): (readonly string[])[] {
  if (runner.kind === "gdb") return runner.server ? [runner.server] : [];
  if (runner.kind === "serial") return [runner.flash, runner.reset].filter((command) => command !== undefined);
  const { trace_arguments, dump_arguments, gdb_arguments, wave_arguments, wait_arguments } = runner;
  const more = [trace_arguments, dump_arguments, gdb_arguments, wave_arguments, wait_arguments].flatMap(
    (words) => words ?? [],
  );
  return [simulatorCommand(runner, more)];
}

function checkSight(target: OutsideTarget, mode: OutputMode): void {
  const { name, runner, console, arch } = target;
  if (mode === "console" || runner.kind === "gdb") return;
  if (runner.kind === "command" && silentChannelOf(target, runner, mode)) return;
  const hasConsole = console.kind !== "none";
  const remedies = [
    hasConsole ? `Leave out --${mode}` : "Give it a console",
    runner.kind === "command" ? "set runner.gdb_arguments or runner.memory_dump" : 'use runner.kind = "gdb"',
    ...(runner.kind === "command" && arch === "riscv" && !hasConsole
      ? ["set runner.trace or runner.register_dump"]
      : []),
    `read the result yourself from the images of \`firstlight build --${mode}\``,
  ];
  const why = `${hasConsole ? "" : `${name} has no console. `}A ${mode} run leaves its result in memory`;
  throw new UsageError(`${why}, which ${name}'s runner cannot see. ${remedies.join("; or ")}.`);
}

function checkStubPort({ name, runner }: OutsideTarget): void {
  const namesPort = (words: readonly string[] = []): boolean => placeholdersIn(words).includes("port");
  if (runner.kind === "command" && runner.gdb_arguments && !namesPort(runner.gdb_arguments)) {
    throw new UsageError(`${name}: runner.gdb_arguments must tell the simulator where to listen. Put {port} in them.`);
  }
  if (runner.kind !== "gdb") return;
  if (runner.port === undefined && !namesPort(runner.server)) {
    throw new UsageError(
      `${name} does not say where its GDB stub is. Set runner.port, or put {port} in runner.server.`,
    );
  }
  if (runner.port !== undefined && runner.jobs > 1) {
    throw new UsageError(`${name}: one port serves one run at a time. Remove runner.jobs, or runner.port.`);
  }
}

/** Refuses, before anything is built, what a target's runner could not carry out. */
export function checkRunner(target: Target, mode: OutputMode, programCount = 1): void {
  if (!runsOutside(target)) return;
  const { name, runner } = target;
  const commands = commandsOf(runner);
  for (const command of commands) checkPlaceholders(command, target);
  checkStubPort(target);
  checkSight(target, mode);
  // A tool that is named by its path may be what the build makes.
  for (const command of commands) if (!(runner.build && isAbsolute(command[0] ?? ""))) locateTool(command, target);
  if (runner.kind !== "serial") return;
  requireSerialLibrary();
  if (commands.length === 0 && programCount > 1) {
    throw new UsageError(
      `${name} has no runner.flash to load ${programCount} programs with. Add it, or name one program.`,
    );
  }
}
