import { basename, dirname, join } from "node:path";
import { filesUnder } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { allFinished } from "../process/limit.js";
import type { Compiler } from "./compiler.js";
import { HARNESS_SOURCES } from "./harness.js";
import type { ObjectMaker } from "./objects.js";
import type { OutputMode, Port } from "./platform.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

export interface Runtime {
  readonly startup: readonly string[];
  readonly archive: string;
  /** Library sources that the compiler refused. Only the programs that need them fail. */
  readonly errors: readonly BuildError[];
}

export function defineFlags(defines: Port["defines"]): string[] {
  return Object.entries(defines).map(
    ([name, value]) => `-D${name}=${typeof value === "boolean" ? Number(value) : value}`,
  );
}

/** A C string literal. A question mark is escaped, since two of them may start a trigraph. */
export function quoteForC(text: string): string {
  return `"${text.replace(/\p{Cc}/gu, " ").replace(/["\\?]/g, "\\$&")}"`;
}

const LOOSE_MATH =
  /^-(Ofast|ffast-math|funsafe-math-optimizations|f(associative|reciprocal)-math|ffp-contract=(fast|on)|ffp-model=(fast|aggressive))/;

/** The maths functions rest on exact rounding, and give wrong answers, not just rougher ones, without it. */
function libminFlags(source: string, flags: readonly string[]): readonly string[] {
  if (basename(dirname(source)) !== "math" || !flags.some((flag) => LOOSE_MATH.test(flag))) return flags;
  return [...flags, "-fno-fast-math", "-fno-unsafe-math-optimizations", "-fno-math-errno", "-ffp-contract=off"];
}

export interface RuntimeJob {
  readonly compiler: Compiler;
  readonly objects: ObjectMaker;
  readonly flags: readonly string[];
  readonly port: Port;
  readonly mode: OutputMode;
}

/** Compiles the port and libmin. They go into an archive, so that a program links only what it uses. */
export async function buildRuntime(
  tools: BuildTools,
  { compiler, objects, flags, port, mode }: RuntimeJob,
): Promise<Runtime> {
  const modeDefines = { OUTPUT_HASH_ALONE: mode === "hash-alone", OUTPUT_STANDALONE: mode === "standalone" };
  // Assembly and the link script use the port's symbols where link-time optimisation cannot see it.
  const portFlags = [...flags, "-fno-lto", ...defineFlags({ ...port.defines, ...modeDefines })];
  const libmin = filesUnder(shippedPath("guest", "runtime")).filter((path) => path.endsWith(".c"));
  const { own = [] } = port;
  const compiled = await allFinished(
    [
      ...own.map(({ path, defines }) => objects.compile(path, [...flags, "-fno-lto", ...defineFlags(defines)])),
      ...[...port.startup, ...port.library, ...HARNESS_SOURCES].map((source) => objects.compile(source, portFlags)),
      ...libmin.map((source) => objects.compile(source, libminFlags(source, flags))),
    ].map((object) => object.then(({ path }) => path, keepBuildError)),
  );
  const startup = compiled.splice(0, own.length + port.startup.length).map((object) => {
    if (object instanceof BuildError) throw object;
    return object;
  });
  const members = compiled.filter((object) => typeof object === "string");
  const entry = await tools.cache.entry("archives", members, async (folder) => {
    await tools.run([...compiler.archiver, "qcs", join(folder, "runtime.a"), ...members]);
  });
  return {
    startup,
    archive: join(entry, "runtime.a"),
    errors: compiled.filter((object) => object instanceof BuildError),
  };
}
