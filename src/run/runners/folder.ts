import { mkdirSync, mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { isFile } from "../../files/folders.js";
import { withScratchFolder } from "../../process/leftovers.js";
import { type CommandRunner, traceFileOf } from "../../target/runner.js";
import type { Observation, RunRequest } from "../observation.js";

/** Gives `use` a new, empty folder. Simulators write files with fixed names, and an old one must never be read as new. */
export async function withRunFolder<T>(
  { image, keep }: Pick<RunRequest, "image" | "keep">,
  use: (folder: string) => Promise<T>,
): Promise<T> {
  if (keep !== undefined) {
    mkdirSync(keep, { recursive: true });
    return use(mkdtempSync(resolve(keep, `${image.elf?.name.replace(/[^\w.-]/g, "_")}-`)));
  }
  return withScratchFolder("firstlight-run-", use);
}

export function tracePath(runner: CommandRunner, folder: string): string | undefined {
  const name = traceFileOf(runner);
  return name === undefined ? undefined : join(folder, name);
}

/** Runs in a folder of its own, and shows that folder to `request.inspect` before it goes. */
export function observeInFolder(
  request: RunRequest,
  observe: (folder: string) => Promise<Observation>,
): Promise<Observation> {
  return withRunFolder(request, async (folder) => {
    request.onFolder?.(folder);
    const observation = { ...(await observe(folder)), folder: request.keep === undefined ? undefined : folder };
    const { runner } = request.target;
    const name = runner.kind === "command" ? traceFileOf(runner) : undefined;
    const trace = name && join(folder, name);
    const { image } = request;
    await request.inspect?.({ folder, image, observation, trace: trace && isFile(trace) ? trace : undefined });
    return observation;
  });
}
