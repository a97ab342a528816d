// A compiler that is neither GCC nor Clang translates C. A trusted one does the rest: assembly, the port and the link.
import { join, sep } from "node:path";
import { UsageError } from "../../errors.js";
import { shippedPath } from "../../files/shipped.js";
import { MACHINES } from "../../image/elf.js";
import type { Target } from "../../target/load.js";
import { withMainFor } from "../arch/host-main.js";
import type { Compiler } from "../compiler.js";
import { flagGroups } from "../flag-groups.js";
import { compilerFlags } from "../flags.js";
import { readObject } from "../object-symbols.js";
import type { ObjectFile } from "../objects.js";
import type { Platform } from "../platform.js";
import type { Toolchain } from "../toolchain.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";
import { findCalling, PROBE_SOURCE } from "./calling.js";
import { placeholdersOf } from "./template.js";
import { ForeignTranslator } from "./translate.js";

/** These hold inline assembly, weak symbols and named sections. */
const GNU_C_FOLDERS = ["ports", "bench"].map((name) => shippedPath("guest", name) + sep);
const HOST_LIBRARIES = ["-lm", "-lpthread"];

/** From an ELF header. */
function machineOf(object: string): string {
  const bytes = readObject(object);
  if (bytes.length < 20 || bytes.toString("latin1", 0, 4) !== "\x7fELF") return "a format other than ELF";
  const number = bytes[5] === 2 ? bytes.readUInt16BE(18) : bytes.readUInt16LE(18);
  return `${bytes[4] === 2 ? 64 : 32}-bit ${MACHINES[number] ?? `machine ${number}`}`;
}

async function checkMachine(
  tools: BuildTools,
  compiler: Compiler,
  sample: string,
  assistant: Toolchain,
  target: Target,
) {
  const source = join(await tools.cache.store({ "probe.c": PROBE_SOURCE }), "probe.c");
  const [built, wanted] = [machineOf(sample), machineOf((await assistant.compile(source, [], ["-fno-lto"])).path)];
  if (built === wanted) return;
  throw new UsageError(
    `${compiler.name} builds for ${built}, and ${target.name} is ${wanted}. Choose another --target: "host" is this computer.`,
  );
}

/** On the host it links too, if it can, since only it knows where its helper routines are. */
async function ownLinker(tools: BuildTools, compiler: Compiler, sample: string, flags: readonly string[]) {
  const linked = await tools.cache.withScratch(async (scratch) => {
    const image = join(scratch, "probe");
    const command = [...compiler.command, sample, ...HOST_LIBRARIES, "-o", image];
    const made = await tools.run(command).catch(keepBuildError);
    if (made instanceof BuildError || !readObject(image).includes(0)) return false;
    return !((await tools.run([image]).catch(keepBuildError)) instanceof BuildError);
  });
  if (!linked) return undefined;
  const linker: Platform["linker"] = async () => (job) => [
    ...compiler.command,
    ...[...job.objects, job.runtime, ...HOST_LIBRARIES, ...flags],
  ];
  // Its linker may have no --wrap.
  return { linker, mainConvention: "renamed" } as const;
}

/** It gets those of our own flags that it takes, and all that the user asked for. */
export async function foreignToolchain(
  tools: BuildTools,
  target: Target,
  compiler: Compiler,
  assistant: Toolchain,
  { offered, required }: { readonly offered: readonly string[]; readonly required: readonly string[] },
): Promise<Toolchain> {
  if (assistant.platform.objectMaker) {
    throw new UsageError(
      `This build changes the compiler's assembly, which needs GCC or Clang, and ${compiler.name} is neither. Leave out the defences, or put RAM within 2 GB of ROM.`,
    );
  }
  const found = await findCalling(tools, compiler, assistant, offered, target.name);
  await checkMachine(tools, compiler, found.sample.path, assistant, target);
  const groups = flagGroups(compilerFlags([...target.cflags.filter((flag) => /^-[DI]./.test(flag)), ...required]));
  const isPreprocessing = ([flag = ""]: readonly string[]): boolean => /^-[DI]/.test(flag);
  const [macros, others] = [
    groups.filter(isPreprocessing).flat(),
    groups.filter((each) => !isPreprocessing(each)).flat(),
  ];
  if (others.length > 0 && !placeholdersOf(found.calling.compile).includes("flags")) {
    throw new UsageError(`The config's compile has no place for ${others.join(" ")}. Add {flags} to it.`);
  }
  const calling = { ...found.calling, flags: [...found.calling.flags, ...others] };
  const translator = new ForeignTranslator(tools, assistant, calling);
  const mayLink = target.arch === "host" && !compiler.templates && !found.sample.wroteAssembly;
  const own = mayLink
    ? await ownLinker(tools, compiler, found.sample.path, [
        ...calling.flags.filter((flag) => flag === "-g"),
        ...required,
      ])
    : undefined;
  const platform = { ...assistant.platform, ...own };
  const translated = new Map<string, Promise<ObjectFile>>();
  const platformMacros = offered.filter((flag) => flag.startsWith("-D"));
  return {
    compiler,
    platform,
    flags: [...found.calling.flags, ...required],
    chosenFlags: required,
    assistant,
    linksItself: own !== undefined,
    async compile(source, flags, lastFlags = []) {
      if (!source.endsWith(".c") || GNU_C_FOLDERS.some((folder) => source.startsWith(folder))) {
        const object = await assistant.compile(source, flags, lastFlags);
        return withMainFor(tools, object, assistant.platform.mainConvention, platform.mainConvention);
      }
      const all = [...platformMacros, ...flags, ...macros, ...lastFlags];
      const key = [source, ...all].join("\0");
      const object = translated.get(key) ?? translator.translate(source, all);
      translated.set(key, object);
      return withMainFor(tools, await object, "wrapped", platform.mainConvention);
    },
  };
}
