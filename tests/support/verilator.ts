import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Cache } from "../../src/build/cache.js";
import { shippedPath } from "../../src/files/shipped.js";
import { requireTool } from "./tools.js";
import { cacheFolder } from "./workspace.js";

const execute = promisify(execFile);
const SOURCES = ["bench.v", "core.v"];
const VERILATOR_ARGUMENTS = ["--binary", "-o", "bench", ...SOURCES];
export const EXAMPLE = shippedPath("examples", "verilator");

/** The values of +bug, each with the instructions that can be the first to go wrong. */
export const BUGS = {
  "load-sign": /^lb$/,
  "shift-sign": /^srai?$/,
  compare: /^b(lt|ge)$/,
  "byte-lane": /^sh$/,
  forward: /^(add|sub|s[lr][la]|sltu?|xor|or|and|s[bhw]|b\w+)$/,
  "stuck-bit": /^l[bhw]$/,
};

/**
 * A built copy of examples/verilator, shared by all tests until its sources change. `bench` is the simulator, and
 * `target` its target file; `bugs` has a target file for each bug. Treat the folder as read-only.
 */
export async function verilatedCore(context) {
  requireTool(context, "verilator", "make", "g++");
  const cache = new Cache(cacheFolder);
  const version = (await execute("verilator", ["--version"])).stdout;
  const texts = SOURCES.map((name) => readFileSync(join(EXAMPLE, name), "utf8"));
  const model = await cache.entry("verilator", [version, texts], async (folder) => {
    const env = { ...process.env, MAKEFLAGS: "OPT_FAST=-O1 OPT_GLOBAL=-O1" };
    // Verilator's makefile refuses a folder with a space in its path, which a checkout may have.
    const scratch = mkdtempSync(join(tmpdir(), "verilated-"));
    try {
      for (const name of SOURCES) copyFileSync(join(EXAMPLE, name), join(scratch, name));
      await execute("verilator", VERILATOR_ARGUMENTS, { cwd: scratch, env });
      copyFileSync(join(scratch, "obj_dir", "bench"), join(folder, "bench"));
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  });
  const targets = ["core.toml", ...Object.keys(BUGS).map((bug) => join("bugs", `${bug}.toml`))];
  const key = [model, targets.map((name) => readFileSync(join(EXAMPLE, name), "utf8"))];
  const folder = await cache.entry("verilator", key, (copy) => {
    for (const name of ["obj_dir", "bugs"]) mkdirSync(join(copy, name));
    copyFileSync(join(model, "bench"), join(copy, "obj_dir", "bench"));
    for (const name of targets) copyFileSync(join(EXAMPLE, name), join(copy, name));
  });
  const bugs = Object.fromEntries(Object.keys(BUGS).map((bug) => [bug, join(folder, "bugs", `${bug}.toml`)]));
  return { bench: join(folder, "obj_dir", "bench"), target: join(folder, "core.toml"), bugs };
}
