import { constants, openSync } from "node:fs";
import { ReadStream, WriteStream } from "node:tty";
import { runInForeground } from "../process/attached.js";
import { withKeyboard } from "../process/keyboard.js";
import { findExecutable } from "../process/which.js";
import { oneImage } from "../run/one-image.js";
import { buildSimulator } from "../run/runners/build/build.js";
import { withRunFolder } from "../run/runners/folder.js";
import { chooseTarget, type SessionOptions } from "../run/session.js";
import { findGdb, gdbCommand, imageForGdb } from "./gdb.js";
import { Panes } from "./panes.js";
import { checkDebuggable, isQemu, type Setting, withStub } from "./stub.js";

export interface DebugOptions extends SessionOptions {
  readonly gdb?: string;
  /** For GDB, once it has attached. */
  readonly commands?: readonly string[];
  /** GDB quits after `commands`. */
  readonly batch?: boolean;
  /** Use tmux, if it is installed. */
  readonly panes?: boolean;
  /** The program's console, when it has no pane. */
  readonly onOutput: (bytes: Uint8Array) => void;
  /** Called when the image is built, and GDB is about to take the terminal. */
  readonly onStart?: () => void;
}

type GdbFor = (attaching: readonly string[]) => string[];

async function inPanes(
  tmux: string,
  setting: Omit<Setting, "onOutput">,
  gdbFor: GdbFor,
  signal?: AbortSignal,
): Promise<void> {
  const panes = new Panes(tmux, setting.folder);
  try {
    const terminal = panes.addTerminal("console");
    const monitor = isQemu(setting.target) ? panes.addTerminal("QEMU monitor") : undefined;
    const open = (): number => openSync(terminal, constants.O_RDWR | constants.O_NOCTTY);
    // The pane may be gone before the program's last characters come.
    const screen = new WriteStream(open()).on("error", () => {});
    await withKeyboard(new ReadStream(open()), undefined, (input) =>
      withStub({ ...setting, input, monitor, onOutput: (bytes) => screen.write(bytes) }, (attaching) =>
        panes.show("GDB", gdbFor(attaching), signal),
      ),
    ).finally(() => screen.destroy());
  } finally {
    panes.close();
  }
}

/** Starts a program or an ELF halted, with GDB attached, until GDB ends. Returns whether GDB ended well. */
export async function debug(name: string, options: DebugOptions): Promise<boolean> {
  const { commands = [], batch, onOutput, signal } = options;
  const chosen = chooseTarget(options);
  const gdb = findGdb(chosen.arch, options.gdb);
  await buildSimulator(chosen);
  checkDebuggable(chosen);
  const { target, image } = await oneImage(name, options);
  // On the host, the program shares GDB's own terminal.
  const tmux = options.panes && !batch && target.arch !== "host" ? findExecutable("tmux") : undefined;
  options.onStart?.();
  return withRunFolder({ image }, async (folder) => {
    const path = imageForGdb(image.path, image.elf, folder);
    const gdbFor: GdbFor = (attaching) => gdbCommand(gdb, path, [...attaching, ...commands], batch);
    if (tmux) return inPanes(tmux, { target, image, folder }, gdbFor, signal).then(() => true);
    const exit = await withStub({ target, image, folder, onOutput }, (attaching) =>
      runInForeground(gdbFor(attaching), signal),
    );
    return exit.exitCode === 0;
  });
}
