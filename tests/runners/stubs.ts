// Boards and probes for the GDB runner's tests, all on loopback.
import { spawn } from "node:child_process";
import { connect } from "node:net";
import { onTestFinished } from "vitest";
import { connectWithin, withFreePort } from "../../src/run/runners/gdb/port.js";
import { framePacket, PacketReader } from "../../src/sim/gdb/packets.js";
import { listen, QEMU } from "./support.js";

export const SERVER = [...QEMU, "-serial", "none", "-S", "-gdb", "tcp:127.0.0.1:{port}"];
/** A Cortex-M with nothing in its flash. */
export const BLANK_ARM = ["qemu-system-arm", "-M", "lm3s6965evb", ...SERVER.slice(5)];

export async function serve(onConnection, { once = false } = {}) {
  const { port, close } = await listen((socket) => {
    if (once) close();
    onConnection(socket);
  });
  onTestFinished(close);
  return port;
}

/** A QEMU that outlives each run, as a board does. */
export function startBoard(command = SERVER) {
  return withFreePort(async (port) => {
    const words = command.slice(1).map((word) => word.replace("{port}", port));
    const qemu = spawn(command[0], words, { stdio: "ignore" });
    onTestFinished(() => qemu.kill("SIGKILL"));
    (await connectWithin({ host: "127.0.0.1", port }, 60_000, () => {})).destroy();
    return port;
  });
}

/** Stands between the runner and a board. `meddle` returns a reply of its own, or nothing to pass the packet on. */
export async function startProbe(meddle, { command = SERVER, once = false } = {}) {
  const boardPort = await startBoard(command);
  const relay = (socket) => {
    const board = connect(boardPort, "127.0.0.1")
      .setNoDelay(true)
      .on("error", () => {});
    const [requests, replies] = [new PacketReader(), new PacketReader()];
    let answer = (_payload) => {};
    const ask = (payload) =>
      new Promise((resolve) => {
        answer = resolve;
        board.write(framePacket(payload));
      });
    board.on("data", (bytes) => {
      for (const { payload } of replies.push(bytes)) {
        board.write("+");
        if (/^O[0-9a-f]+$/.test(payload)) socket.write(framePacket(payload));
        else answer(payload);
      }
    });
    socket.setNoDelay(true).on("close", () => board.destroy());
    socket.on("data", async (bytes) => {
      for (const { kind, payload } of requests.push(bytes)) {
        if (kind === "interrupt") board.write("\x03");
        else socket.write(framePacket((await meddle(payload, ask, socket)) ?? (await ask(payload))));
      }
    });
  };
  return serve(relay, { once });
}
