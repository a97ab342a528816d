// Turns one C file into an object with a compiler that is neither GCC nor Clang.
import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { readBytes } from "../../files/read.js";
import { toUtf8 } from "../../files/text.js";
import { flagGroups } from "../flag-groups.js";
import { readObject } from "../object-symbols.js";
import { MAX_SOURCE_BYTES, type ObjectFile } from "../objects.js";
import type { Toolchain } from "../toolchain.js";
import { BuildError, type BuildTools } from "../tools.js";
import { fillTemplate, placeholdersOf, type Templates } from "./template.js";

/** How to call one compiler. All but the templates is found by trial. */
export interface Calling extends Templates {
  readonly flags: readonly string[];
  /** It takes `-include`, which puts a header before every source. */
  readonly takesPrelude?: boolean;
  /** A folder with the standard headers that it lacks. */
  readonly headers?: string;
}

export interface Translation extends ObjectFile {
  readonly wroteAssembly: boolean;
}

/** What the options of GCC's preprocessor mean. Any other flag of ours is left out. */
function preprocessing(flags: readonly string[]) {
  const valuesOf = (option: RegExp): string[] =>
    flagGroups(flags).flatMap(([flag = "", next]) => (option.test(flag) ? [next ?? flag.replace(option, "")] : []));
  return {
    folders: valuesOf(/^-(I|isystem|iquote|idirafter)/),
    defines: valuesOf(/^-D/),
    preludes: valuesOf(/^-include$/),
  };
}

const quoted = (path: string): string => `"${path.replaceAll("\\", "/")}"`;
const defineLine = (define: string): string =>
  `#define ${define.includes("=") ? define.replace("=", " ") : `${define} 1`}\n`;

/** So that no header takes the new compiler for the one that only preprocesses for it. */
const DISGUISE = ["__GNUC__", "__clang__", "__has_builtin", "__has_attribute"].map((name) => `-U${name}`);

/**
 * Nothing says which files such a compiler reads, so it runs every time. Its output is stored by its contents, so the
 * later steps are still found in the cache.
 */
export class ForeignTranslator {
  constructor(
    private readonly tools: BuildTools,
    private readonly assistant: Toolchain,
    private readonly calling: Calling,
  ) {}

  async translate(source: string, flags: readonly string[]): Promise<Translation> {
    const values = await this.inputsFor(source, flags);
    const { bytes, messages } = await this.produce(this.calling.compile, basename(source, ".c"), values);
    // Every format of object has zero bytes, whatever the file is called.
    if (bytes.includes(0))
      return { path: await this.stored(`${basename(source)}.o`, bytes), messages, wroteAssembly: false };
    return { path: await this.assemble(basename(source), bytes), messages, wroteAssembly: true };
  }

  private async stored(name: string, contents: Uint8Array | string): Promise<string> {
    return join(await this.tools.cache.store({ [name]: contents }), name);
  }

  private async inputsFor(source: string, flags: readonly string[]): Promise<Record<string, readonly string[]>> {
    const { calling } = this;
    const takes = placeholdersOf(calling.compile);
    const { folders, defines, preludes } = preprocessing(flags);
    const include = [...folders, ...(calling.headers ? [calling.headers] : [])];
    if (takes.includes("preprocessed")) {
      const search = calling.headers ? ["-I", calling.headers] : [];
      const text = await this.assistant.compile(source, [...flags, ...search], [...DISGUISE, "-w", "-P", "-E"]);
      const preprocessed = await this.stored(basename(source), readFileSync(text.path));
      return { flags: calling.flags, preprocessed: [preprocessed] };
    }
    const first = takes.includes("define") ? [] : defines.map(defineLine);
    const text = readBytes(source, MAX_SOURCE_BYTES);
    const utf8 = toUtf8(text);
    const forced = calling.takesPrelude ? preludes.flatMap((path) => ["-include", path]) : [];
    const values = { flags: [...calling.flags, ...forced], define: defines, include, source: [source] };
    if (first.length === 0 && utf8 === text) return values;
    const head = first.length > 0 ? `${first.join("")}#line 1 ${quoted(source)}\n` : "";
    const copy = await this.stored(basename(source), Buffer.concat([Buffer.from(head), utf8]));
    return { ...values, source: [copy], include: [dirname(source), ...include] };
  }

  /** A template that names no output file writes to standard output. */
  private produce(template: readonly string[], name: string, values: Record<string, readonly string[]>) {
    return this.tools.cache.withScratch(async (scratch) => {
      const outputs = { object: [join(scratch, `${name}.o`)], assembly: [join(scratch, `${name}.s`)] };
      const kind = (["object", "assembly"] as const).find((each) => placeholdersOf(template).includes(each));
      const command = fillTemplate(template, { ...outputs, ...values });
      this.tools.show(command);
      const { stdout, stderr } = await this.tools.run(command);
      const bytes = kind ? readObject(outputs[kind][0] as string) : Buffer.from(stdout);
      if (bytes.length > 0) return { bytes, messages: stderr };
      throw new BuildError(
        `${stderr}error: ${basename(command[0] ?? "")} reported success, and wrote nothing for ${name}.c`,
      );
    });
  }

  private async assemble(name: string, text: Buffer): Promise<string> {
    const assembly = await this.stored(`${name}.s`, text);
    const { assemble } = this.calling;
    if (!assemble) return (await this.assistant.compile(assembly, [], ["-w", "-g0"])).path;
    return this.stored(`${name}.o`, (await this.produce(assemble, name, { assembly: [assembly] })).bytes);
  }
}
