// The files that make up a design, beside the simulator's executable and its build's sources.
import { resolve } from "node:path";
import { fingerprintOf } from "../../build/driver-files.js";
import { findExecutable } from "../../process/which.js";
import { simulatorIdentity } from "../../run/runners/identity.js";
import { unescapeBraces } from "../../run/runners/placeholders.js";
import type { DesignFiles } from "../campaign/plan-file.js";
import type { Bench } from "./bench.js";

/** Two builds of the same sources may differ, so the sources stand for what is built from them. */
function isBuilt({ target }: Bench, path: string): boolean {
  const { build } = target.runner;
  if (!build) return false;
  return path.endsWith(".vvp") || (build.products ?? []).some((name) => resolve(build.folder, name) === path);
}

export function namedFiles(bench: Bench): DesignFiles {
  const { target, injection } = bench;
  const identity = simulatorIdentity(target, [...injection.arguments, ...injection.limit_arguments]);
  const tool = findExecutable(unescapeBraces(identity?.command[0] ?? ""));
  return (identity?.files ?? []).filter(({ path }) => path !== tool && !isBuilt(bench, path));
}

/** The named files that `runs` leaves alone. Any other, such as a waveform, is the simulator's output. */
export async function filesReadIn(bench: Bench, runs: () => Promise<void>): Promise<DesignFiles> {
  const stampOf = (path: string): string => JSON.stringify(fingerprintOf(path));
  const before = new Map(namedFiles(bench).map(({ path }) => [path, stampOf(path)]));
  await runs();
  return namedFiles(bench).filter(({ path }) => before.get(path) === stampOf(path));
}
