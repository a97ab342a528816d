// `libc = "toolchain"`: the newlib, picolibc or avr-libc that was installed with the user's compiler.
import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { allFinished } from "../../process/limit.js";
import { compilerFlags } from "../flags.js";
import { readObjectSymbols } from "../object-symbols.js";
import { BuildError, keepBuildError } from "../tools.js";
import { catalogue, libcPath } from "./catalogue.js";
import { compileHook, hookObjects, isHook, startOf } from "./hooks.js";
import { type CLibrary, HAS_LIBC, type LibraryContext, NO_ADDITIONS } from "./library.js";
import { usesStandardNames } from "./standard.js";

interface Installation {
  readonly headerFlags: readonly string[];
  readonly archives: readonly string[];
  /** avr-libc and newlib-nano handle floating-point formats only if these two names are asked for. */
  readonly floatFormats?: { readonly printf: string; readonly scanf: string };
  /** picolibc's errno is thread-local. */
  readonly threadData?: boolean;
}

async function findInstallation({
  tools,
  target,
  toolchain,
  platform,
}: LibraryContext): Promise<Installation | undefined> {
  const { command } = toolchain.compiler;
  const flags = compilerFlags(toolchain.flags);
  const ask = async (...words: string[]): Promise<string | undefined> => {
    const answer = await tools.run([...command, ...words]).catch(keepBuildError);
    return answer instanceof BuildError || !isFile(answer.stdout.trim()) ? undefined : answer.stdout.trim();
  };
  const asked = (word: string): boolean => flags.some((flag) => /specs/.test(flag) && flag.includes(word));
  // GCC's own choice among its libraries may be for another machine, so the choice of libgcc is followed.
  const [libgcc, plainLibgcc] = [await platform.libgcc?.(), await ask("-print-libgcc-file-name")];
  const variant = libgcc && plainLibgcc ? relative(dirname(plainLibgcc), dirname(libgcc)) : undefined;
  const within = (folder: string, names: readonly string[]): string[] =>
    names.map((name) => join(folder, `lib${name}.a`));

  const specs = await ask("-print-file-name=picolibc.specs");
  const libc = await ask(...(variant === undefined ? flags : []), "-print-file-name=libc.a");
  if (specs && (asked("picolibc") || !libc)) {
    const headers = /([^\s:;{}]+[\\/]include)\}? *%\(picolibc_cpp/.exec(readFileSync(specs, "utf8"))?.[1];
    if (!headers || variant === undefined) return undefined;
    const archives = within(join(dirname(headers), "lib", variant), ["c"]);
    return { headerFlags: ["-isystem", headers], archives, threadData: true };
  }
  if (!libc) return undefined;
  const folder = join(dirname(libc), variant ?? "");
  if (target.arch === "avr") {
    const archives = within(folder, ["printf_flt", "scanf_flt", "m", "c", "m"]);
    return { headerFlags: ["-D__ASSERT_USE_STDERR"], archives, floatFormats: { printf: "vfprintf", scanf: "vfscanf" } };
  }
  const c = asked("nano") ? "c_nano" : "c";
  const floatFormats = asked("nano") ? { printf: "_printf_float", scanf: "_scanf_float" } : undefined;
  return { headerFlags: [], archives: within(folder, [c, "m", c]), floatFormats, threadData: asked("picolibc") };
}

function noLibrary({ toolchain: { compiler }, target }: LibraryContext): UsageError {
  const remedy = compiler.bundled
    ? "Give --cc a compiler that has newlib or picolibc"
    : "Install newlib or picolibc for it (Debian: libnewlib-arm-none-eabi, picolibc-riscv64-unknown-elf)";
  const who = compiler.bundled ? "the bundled compiler" : compiler.name;
  return new UsageError(
    `libc is "toolchain", but ${who} has no C library for ${target.name}. ${remedy}, or set libc = "libmin".`,
  );
}

/** Undefined where the compiler has none and `isRequired` is not set. */
export async function vendorLibrary(context: LibraryContext, isRequired: boolean): Promise<CLibrary | undefined> {
  const found = context.toolchain.compiler.bundled ? undefined : await findInstallation(context);
  if (!found?.archives.every(isFile)) {
    if (isRequired) throw noLibrary(context);
    return undefined;
  }
  const names = await catalogue(context.tools);
  const headerFlags = [...found.headerFlags, HAS_LIBC];
  return {
    headerFlags,
    mayDefine: (name) => !/^lib(min|targ)_/.test(name),
    async additionsFor(program, usage) {
      const isUsed = usesStandardNames(names, usage) || usage.wasIncomplete;
      const threadData = usage.threadData || (isUsed && found.threadData === true);
      const start = await startOf(context, { ...usage, threadData }, isUsed ? "toolchain" : "none");
      const calls = isUsed ? [await compileHook(context, libcPath("hooks", "toolchain.c"), {}, headerFlags)] : [];
      const wanted = [
        ...usage.wanted.filter(isHook),
        ...calls.flatMap((path) => readObjectSymbols(path)?.wanted ?? []),
      ];
      if (threadData && context.target.arch === "arm") wanted.push("__aeabi_read_tp");
      const hooks = (await allFinished(wanted.map((name) => hookObjects(context, program, name)))).flat();
      const formats = Object.entries(found.floatFormats ?? {}).filter(([kind]) =>
        usage.wanted.some((name) => name.endsWith(kind) && !name.startsWith("libmin_")),
      );
      const { inputs, flags } = start ?? NO_ADDITIONS;
      return {
        start: start?.start,
        inputs: [...inputs, ...calls, ...new Set(hooks), ...(isUsed ? found.archives : [])],
        flags: [...flags, ...formats.map(([, name]) => `-Wl,-u,${name}`)],
      };
    },
  };
}
