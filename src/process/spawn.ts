import { spawn as spawnDirectly } from "node:child_process";
import { createRequire } from "node:module";

/** Node refuses to start a .bat or .cmd file. cross-spawn starts it through cmd.exe, with each argument escaped. */
export const spawn: typeof spawnDirectly =
  process.platform === "win32" ? createRequire(import.meta.url)("cross-spawn") : spawnDirectly;
