// Lets many runs share a simulator, or one build have it alone, across processes and the machines of a cluster.
// Each party first writes a file of its own and then looks for the others', so two can never both miss each other.
import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { onExit } from "signal-exit";
import { statusOf } from "../../../files/folders.js";

type Purpose = "run" | "build";

const REFRESH_MS = 5000;
/** A claim that has not been refreshed for this long was left by a process that is gone. */
const ABANDONED_MS = 120_000;
const HOST = hostname().replace(/[^\w.-]/g, "_");

export interface Claim {
  /** Whether anyone else has a claim for this purpose. */
  meets(purpose: Purpose): boolean;
  release(): void;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function isLive(folder: string, name: string): boolean {
  const [, host, pid] = name.split("@");
  const ageMs = Date.now() - (statusOf(join(folder, name))?.mtimeMs ?? 0);
  if (ageMs < ABANDONED_MS && (host !== HOST || isRunning(Number(pid)))) return true;
  rmSync(join(folder, name), { force: true });
  return false;
}

export function claim(folder: string, purpose: Purpose): Claim {
  const own = [purpose, HOST, process.pid, randomBytes(6).toString("hex")].join("@");
  const path = join(folder, own);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, "");
  const refresh = setInterval(() => statusOf(path) && utimesSync(path, new Date(), new Date()), REFRESH_MS).unref();
  const remove = (): void => rmSync(path, { force: true });
  const forgetExitHook = onExit(remove);
  return {
    meets: (other) =>
      readdirSync(folder).some((name) => name !== own && name.startsWith(`${other}@`) && isLive(folder, name)),
    release() {
      clearInterval(refresh);
      forgetExitHook();
      remove();
    },
  };
}
