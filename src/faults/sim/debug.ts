// Attaches GDB to a machine just after its fault.
import { findGdb, gdbCommand, imageForGdb } from "../../debug/gdb.js";
import { alongside } from "../../debug/stub.js";
import { readElf } from "../../image/elf.js";
import { runInForeground } from "../../process/attached.js";
import { withRunFolder } from "../../run/runners/folder.js";
import { LOOPBACK, withFreePort } from "../../run/runners/gdb/port.js";
import { type GdbOptions, serveGdb } from "../../sim/gdb/server.js";
import { runMachine } from "../../sim/simulate.js";
import { imagePath } from "../campaign/folder.js";
import { openReplay, struckMachine } from "./replay.js";

export interface DebugFaultOptions extends Pick<GdbOptions, "onOutput" | "onListening" | "signal"> {
  /** Wait for the user's own GDB here. Without it, one is started. */
  readonly port?: number;
  /** For the GDB that is started, once it has attached. With `batch`, it then quits. */
  readonly commands?: readonly string[];
  readonly batch?: boolean;
  /** Called when GDB is about to take the terminal. */
  readonly onStart?: () => void;
}

/** Returns whether GDB ended well. */
export async function debugFault(folder: string, id: number, options: DebugFaultOptions): Promise<boolean> {
  const { port, commands = [], batch, onOutput, onListening, signal } = options;
  const gdb = port === undefined ? findGdb("riscv") : "";
  const replay = await openReplay(folder, id, signal);
  const machine = await struckMachine(replay, signal, true);
  if (port !== undefined) {
    const { kind } = await serveGdb(machine, { port, onOutput, onListening, signal });
    const maxInstructions = Math.max(0, replay.golden.limit - machine.instructions);
    if (kind === "detached") await runMachine(machine, { maxInstructions, onOutput, signal });
    return true;
  }
  options.onStart?.();
  const path = imagePath(replay.campaign);
  const image = { path, elf: readElf(path), warnings: "" };
  const exit = await withRunFolder({ image }, (scratch) =>
    withFreePort((free) => {
      const attaching = [`target remote ${LOOPBACK}:${free}`, ...commands];
      const command = gdbCommand(gdb, imageForGdb(path, image.elf, scratch), attaching, batch);
      return alongside(
        (over) => serveGdb(machine, { port: free, onOutput, signal: over }),
        () => runInForeground(command, signal),
      );
    }),
  );
  return exit.exitCode === 0;
}
