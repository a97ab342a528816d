// Starts a target halted, behind something that GDB can attach to.

import { basename } from "node:path";
import type { Readable } from "node:stream";
import type { Image } from "../build/builder.js";
import { UsageError } from "../errors.js";
import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import { runAttached } from "../process/attached.js";
import { describeExit } from "../process/background.js";
import { symbolAddress } from "../run/evidence.js";
import { exec } from "../run/exec.js";
import { simulatorCommand } from "../run/runners/command.js";
import { LOOPBACK, withFreePort } from "../run/runners/gdb/port.js";
import { type OutsideTarget, runsOutside } from "../run/runners/outside.js";
import { checkPlaceholders, filledArguments } from "../run/runners/placeholders.js";
import { locateTool } from "../run/runners/tool.js";
import { hasTwin, machineSpecFor } from "../run/twin.js";
import type { Target } from "../target/load.js";

export interface Setting {
  readonly target: Target;
  readonly image: Image;
  readonly folder: string;
  readonly input?: Readable;
  /** The program's console, and the simulator's messages. */
  readonly onOutput: (bytes: Uint8Array) => void;
  /** A terminal for QEMU's monitor. */
  readonly monitor?: string;
}

/** Runs GDB, starting with these commands. */
export type Attach<T> = (commands: string[]) => Promise<T>;

/** The command that serves GDB, with its placeholders; none if the stub is ours or is there already. */
function serverOf({ runner }: Target): readonly string[] | undefined {
  if (runner.kind === "gdb") return runner.server;
  return runner.kind === "command" && runner.gdb_arguments ? simulatorCommand(runner, runner.gdb_arguments) : undefined;
}

export function isQemu(target: Target): boolean {
  return basename(serverOf(target)?.[0] ?? "").startsWith("qemu-system-");
}

export function checkDebuggable(target: Target): void {
  if (!runsOutside(target)) return;
  const server = serverOf(target);
  if (server) {
    checkPlaceholders(server, target);
    locateTool(server, target);
  } else if (target.runner.kind !== "gdb" || target.runner.port === undefined) {
    const own = target.runner.kind === "command" ? "Set runner.gdb_arguments" : 'Use runner.kind = "gdb", with a port';
    const twin = hasTwin(target) ? ", or debug the same image on its twin with --golden" : "";
    throw new UsageError(`${target.name}'s runner has no GDB stub. ${own}${twin}.`);
  }
}

/** Keeps `serve` going for as long as `use` takes. */
export async function alongside<T>(
  serve: (signal: AbortSignal) => Promise<unknown>,
  use: () => Promise<T>,
): Promise<T> {
  const over = new AbortController();
  const served = serve(over.signal).catch((error: unknown) => {
    if (!over.signal.aborted) throw error;
  });
  // Its failure is thrown below, once GDB has given the terminal back.
  served.catch(() => {});
  try {
    return await use();
  } finally {
    over.abort();
    await served;
  }
}

function onBuiltin<T>({ target, image, input, onOutput }: Setting, attach: Attach<T>): Promise<T> {
  const elf = image.elf as Elf;
  const spec = machineSpecFor(target, elf);
  return withFreePort((port) =>
    alongside(
      (signal) => exec(elf, spec, { input, onOutput, signal, gdb: { port } }),
      () => attach([`target remote ${LOOPBACK}:${port}`]),
    ),
  );
}

/** A simulator has loaded the image itself. A board needs it written. */
function loadCommands({ runner }: OutsideTarget, elf: Elf): string[] {
  if (runner.kind !== "gdb") return [];
  const monitor = (commands: readonly string[]) => commands.map((command) => `monitor ${command}`);
  const start = `set $pc = ${hex(symbolAddress(elf, Symbols.entry) ?? elf.entry)}`;
  return [...monitor(runner.monitor_before_load), "load", ...monitor(runner.monitor_after_load), start];
}

function onOutside<T>(setting: Setting, target: OutsideTarget, port: number, attach: Attach<T>): Promise<T> {
  const { image, folder, input, onOutput, monitor } = setting;
  const elf = image.elf as Elf;
  const commands = [
    `target remote ${target.runner.kind === "gdb" ? target.runner.host : LOOPBACK}:${port}`,
    ...loadCommands(target, elf),
    // Otherwise a trap would end the run, with nothing left to look at. A board has few breakpoints to spare.
    ...(target.runner.kind !== "gdb" && elf.symbol(Symbols.trapHandler) ? ["break *__trap_handler"] : []),
  ];
  const server = serverOf(target);
  if (!server) return attach(commands);
  const command = [
    locateTool(server, target),
    ...filledArguments(server, { target, image, folder, port }),
    ...(monitor ? ["-monitor", monitor] : []),
  ];
  const serve = async (signal: AbortSignal): Promise<void> => {
    const exit = await runAttached(command, { cwd: folder, input, onOutput, onMessage: onOutput, signal });
    if (!signal.aborted) onOutput(Buffer.from(`[${basename(command[0] ?? "")} ${describeExit(exit)}]\n`));
  };
  // GDB itself keeps trying until the stub listens.
  return alongside(serve, () => attach(commands));
}

export function withStub<T>(setting: Setting, attach: Attach<T>): Promise<T> {
  const { target } = setting;
  if (target.arch === "host") return attach(["starti"]);
  if (!runsOutside(target)) return onBuiltin(setting, attach);
  const fixed = target.runner.kind === "gdb" ? target.runner.port : undefined;
  const at = (port: number) => onOutside(setting, target, port, attach);
  return fixed === undefined ? withFreePort(at) : at(fixed);
}
