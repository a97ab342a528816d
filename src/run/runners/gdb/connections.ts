// Some stubs accept only one connection in their life, so the programs of a run share one.
import type { GdbClient } from "./client.js";

const idle = new Map<string, GdbClient>();
let holders = 0;

/** Until `task` ends, a connection to a stub that the user started stays open between programs. */
export async function sharingConnections<T>(task: () => Promise<T>): Promise<T> {
  holders++;
  try {
    return await task();
  } finally {
    if (--holders === 0) {
      for (const client of idle.values()) client.close();
      idle.clear();
    }
  }
}

export function takeIdleConnection(address: string): GdbClient | undefined {
  const client = idle.get(address);
  idle.delete(address);
  return client?.isOpen ? client : undefined;
}

export function releaseConnection(address: string, client: GdbClient): void {
  if (holders > 0 && !idle.has(address)) idle.set(address, client);
  else client.close();
}
