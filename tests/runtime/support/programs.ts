// Builds and runs the C tests of libmin as Firstlight does any program.
import { basename, join, resolve } from "node:path";
import { expect } from "vitest";
import { Builder } from "../../../src/build/builder.js";
import { BuildTools } from "../../../src/build/tools.js";
import { filesUnder } from "../../../src/files/folders.js";
import { shippedPath } from "../../../src/files/shipped.js";
import { loadProgram } from "../../../src/program/program.js";
import { attempt } from "../../../src/run/attempt.js";
import { loadTarget } from "../../../src/target/load.js";
import { requireTool } from "../../support/tools.js";
import { cacheFolder } from "../../support/workspace.js";

export const runtime = shippedPath("guest", "runtime");
export const libminSources = (area) => filesUnder(join(runtime, "libmin", area)).filter((path) => path.endsWith(".c"));
const testFile = (name) => resolve(import.meta.dirname, "..", name);

const RISCV_GCC = "riscv64-unknown-elf-gcc";
const SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"];

const PLATFORMS = {
  host: { target: "host", cc: "gcc" },
  sanitized: { target: "host", cc: "gcc", cflags: [...SANITIZERS, "-DLIBMIN_SOFT_SQRT"] },
  "rv32i-gcc": { target: testFile("support/rv32i.toml"), cc: RISCV_GCC, simulator: "qemu-system-riscv32" },
  "rv32imac-clang": { target: testFile("support/rv32imac.toml"), simulator: "qemu-system-riscv32" },
  "rv64gc-gcc": { target: "qemu-rv64", cc: RISCV_GCC, simulator: "qemu-system-riscv64" },
  "armv6m-gcc": { target: "microbit", cc: "arm-none-eabi-gcc", simulator: "qemu-system-arm" },
  "armv6m-clang": { target: "microbit", simulator: "qemu-system-arm" },
  avr: { target: "atmega1284p", cc: "avr-gcc", simulator: "simavr" },
};

const tools = new BuildTools({ cacheFolder });
const builders = new Map();

export function builderFor(context, platform, level = "-O2", moreFlags = []) {
  const { target, cc, simulator, cflags = [] } = PLATFORMS[platform];
  requireTool(context, ...[cc, simulator].filter(Boolean));
  const flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-I", testFile("support"), level, ...cflags, ...moreFlags];
  const key = JSON.stringify([platform, flags]);
  if (!builders.has(key)) builders.set(key, Builder.create(tools, loadTarget(target), { cc, cflags: flags }));
  return builders.get(key);
}

/** Each file is included by a source that holds the test's settings, so that they do not apply to the runtime. */
async function programOf(files, { defines = {}, allowed = [], header }) {
  const opening = [
    ...Object.entries(defines).map(([name, value]) => `#define ${name} ${value}\n`),
    ...allowed.map((warning) => `#pragma GCC diagnostic ignored "${warning}"\n`),
    ...(header ? [`#include "${testFile(header)}"\n`] : []),
  ].join("");
  const sources = [files].flat().map((file) => [`test-${basename(file)}`, `${opening}#include "${testFile(file)}"\n`]);
  return loadProgram(await tools.cache.store(Object.fromEntries(sources)));
}

export async function build(context, platform, files, options = {}) {
  const builder = await builderFor(context, platform, options.level, options.cflags);
  const { image, message, reason } = await builder.build(await programOf(files, options));
  return image ?? expect.unreachable(message ?? reason);
}

export async function observe(context, platform, files, options = {}) {
  const builder = await builderFor(context, platform, options.level, options.cflags);
  const { observation, message, reason } = await attempt(builder, await programOf(files, options), undefined, 150_000);
  return observation
    ? { ...observation, output: observation.output.toString() }
    : expect.unreachable(message ?? reason);
}

/** What a program printed. It must have reported success. */
export async function outputOf(...program) {
  const { ending, output, log = "" } = await observe(...program);
  expect(ending, `${output.slice(-500)}${log}`).toEqual({ kind: "success" });
  return output;
}
