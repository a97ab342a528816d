// On the host, the standard names are its own C library's, which makes it a witness that shares no code with a target.
import { join } from "node:path";
import { shippedPath } from "../../files/shipped.js";
import { allFinished } from "../../process/limit.js";
import { bundle } from "../bundled.js";
import { plannedCommands } from "../driver-files.js";
import { catalogue } from "./catalogue.js";
import { ATOMIC_ROUTINE, compileHook, hookObjects, inputOf } from "./hooks.js";
import { type CLibrary, HAS_LIBC, type LibraryContext, NO_ADDITIONS } from "./library.js";
import { usesStandardNames } from "./standard.js";

/** The bundled Clang knows no system headers, but `zig cc` does, and brings its own where none are installed. */
function bundledHeaderFlags({ tools, toolchain }: LibraryContext): Promise<string[]> {
  return tools.probe(["host-headers", toolchain.compiler.identity], async () => {
    const empty = join(await tools.cache.store({ "empty.c": "" }), "empty.c");
    const { stderr } = await tools.run([bundle().zig, "cc", "-O2", "-###", "-E", empty]);
    const words = plannedCommands(stderr).flat();
    const valuesOf = (flag: string): string[] => words.filter((_, at) => words[at - 1] === flag);
    return [
      ...valuesOf("-isystem").flatMap((folder) => ["-idirafter", folder]),
      ...valuesOf("-D").flatMap((macro) => (/^_/.test(macro) ? [`-D${macro}`] : [])),
    ];
  });
}

const portFile = (name: string): string => shippedPath("guest", "ports", "host", name);

export async function hostLibrary(context: LibraryContext): Promise<CLibrary> {
  // Clang's own headers come first, since glibc's tgmath.h suits only GCC.
  const headerFlags = context.toolchain.compiler.bundled
    ? [HAS_LIBC, "-isystem", join(bundle().lib, "include"), ...(await bundledHeaderFlags(context))]
    : [HAS_LIBC];
  const hidesMaths = context.toolchain.compiler.bundled && process.platform === "linux";
  const names = await catalogue(context.tools);
  // The library writes to the process's output whatever the mode, and the runner then hashes that.
  const printing: LibraryContext = { ...context, mode: "console" };
  return {
    headerFlags,
    mayDefine: (name) => ATOMIC_ROUTINE.test(name),
    async additionsFor(program, usage) {
      const atomic = usage.wanted.find((name) => ATOMIC_ROUTINE.test(name));
      const inputs = atomic ? await hookObjects(context, program, atomic) : [];
      if (!usesStandardNames(names, usage)) return { ...NO_ADDITIONS, inputs };
      const input = await inputOf(printing, program);
      const port = context.platform.port("console");
      const startup = await allFinished([
        ...port.startup.map((path) => compileHook(printing, path, { ...port.defines, USES_STANDARD_NAMES: true })),
        compileHook(printing, portFile("streams.c"), input.defines, headerFlags),
        ...(hidesMaths ? [compileHook(printing, portFile("maths.c"), {}, headerFlags)] : []),
      ]);
      return { flags: [], inputs: [...inputs, ...input.objects], startup };
    },
  };
}
