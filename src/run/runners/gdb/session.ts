import type { Elf } from "../../../image/elf.js";
import type { Observation, RunRequest } from "../../observation.js";
import { POLL_MS } from "../deadline.js";
import type { OutsideTarget } from "../outside.js";
import { joinLogs, lastWords, type Tool } from "../tool.js";
import { GdbClient, StubError } from "./client.js";
import { releaseConnection, takeIdleConnection } from "./connections.js";
import { RemoteCore } from "./core.js";
import { connectWithin } from "./port.js";

export interface Stub {
  readonly host: string;
  readonly port: number;
  /** The process that serves it, if we started one. */
  readonly server?: Tool;
  /** May throw, when nothing listens. */
  readonly onUnreachable?: () => void;
}

/** A dying server's socket closes a little before its exit is seen, and the exit says more. */
const EXIT_LAG_MS = 10 * POLL_MS;

/** Connects to a stub for one run. Whatever goes wrong with the stub or its server becomes that run's ending. */
export async function observeThroughStub(
  request: RunRequest,
  { host, port, server, onUnreachable }: Stub,
  use: (core: RemoteCore) => Promise<Observation>,
): Promise<Observation> {
  const patienceMs = Math.max(1000 * (request.target as OutsideTarget).runner.startup_seconds, request.timeLimitMs);
  const watch = (): void => {
    request.signal?.throwIfAborted();
    if (server?.trouble()) throw new StubError("failed");
  };
  const address = `${host}:${port}`;
  let client = server ? undefined : takeIdleConnection(address);
  let observation: Observation;
  let isReusable = false;
  try {
    if (client) client.watch = watch;
    else {
      const socket = await connectWithin({ host, port }, patienceMs, watch);
      if (!socket) onUnreachable?.();
      if (!socket) throw new StubError(`was not listening at ${address} after ${patienceMs / 1000} s`);
      client = new GdbClient(socket, patienceMs, watch);
    }
    observation = await use(await RemoteCore.attach(client, request.image.elf as Elf));
    isReusable = !server;
  } catch (error) {
    if (!(error instanceof StubError)) throw error;
    await server?.process.wait(EXIT_LAG_MS);
    const ending = server?.trouble() ?? { kind: "unreported", how: `the GDB stub ${error.message}` };
    observation = { ending, setupFault: ending.how };
  } finally {
    if (!isReusable) client?.close();
  }
  const log = joinLogs(client && lastWords("the GDB stub", client.takeLog()), server?.log());
  if (client && isReusable) releaseConnection(address, client);
  return { ...observation, log };
}
