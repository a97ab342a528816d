import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { filesIn, isFile, isFolder, statusOf } from "../files/folders.js";
import { readBytes } from "../files/read.js";
import { toUtf8 } from "../files/text.js";
import { writeAtomically } from "../files/write.js";
import { digest } from "./cache.js";
import { type Compiler, stampOf } from "./compiler.js";
import { fingerprintOf } from "./driver-files.js";
import type { BuildTools } from "./tools.js";

export interface ObjectFile {
  readonly path: string;
  /** The compiler's warnings. */
  readonly messages: string;
}

type Stage = "-c" | "-S" | "-E";

/** Whatever turns a source into an object. */
export interface ObjectMaker {
  compile(source: string, flags: readonly string[]): Promise<ObjectFile>;
}

/** Room for the largest embedded files, written out as C. */
export const MAX_SOURCE_BYTES = 256 << 20;

/** The files named in a Makefile rule, as -MD writes it. */
export function parseDependencies(rule: string): string[] {
  const words =
    rule
      .replace(/\\\r?\n/g, " ")
      .replace(/^.*?:(?=\s)/, "")
      .match(/(?:\\[ #]|\S)+/g) ?? [];
  return words.map((word) => word.replace(/\\([ #])/g, "$1").replaceAll("$$", "$"));
}

const includeFoldersOf = (flags: readonly string[]): string[] =>
  flags.flatMap((flag, at) =>
    /^-(I|iquote)/.test(flag) ? [flag.replace(/^-(I|iquote)/, "") || (flags[at + 1] ?? "")] : [],
  );

/** The files that .include and .incbin name, to any depth. In C the quotes have a backslash before them. */
function readByAssembler(text: Buffer, folders: readonly string[], found = new Set<string>()): string[] {
  if (!text.includes(".inc")) return [];
  for (const [, directive, name = ""] of text.toString().matchAll(/\.(include|incbin)\s+\\?"([^"\\\n]+)/g)) {
    for (const path of folders.map((folder) => resolve(folder, name))) {
      if (found.has(path) || !isFile(path)) continue;
      found.add(path);
      if (directive === "include") readByAssembler(readBytes(path, MAX_SOURCE_BYTES), folders, found);
    }
  }
  return [...found];
}

/**
 * Compiles through the cache. The command and the source find the list of headers that the last compile read; with
 * the contents of those, they name the object.
 */
export class ObjectCompiler {
  private readonly digests = new Map<string, string>();
  private readonly listings = new Map<string, string[]>();

  constructor(
    private readonly tools: BuildTools,
    private readonly compiler: Compiler,
    /** Whatever else the output depends on. */
    private readonly context: unknown,
  ) {}

  private digestOf(path: string): string {
    const known = this.digests.get(path) ?? (isFile(path) ? digest(readFileSync(path)) : "absent");
    this.digests.set(path, known);
    return known;
  }

  private namesIn(folder: string): string[] {
    const names = this.listings.get(folder) ?? (isFolder(folder) ? filesIn(folder) : []);
    this.listings.set(folder, names);
    return names;
  }

  /**
   * What -MD does not report. A new header can hide one that the source used to include; the assembler reads files of
   * its own; and with a macro for the name, .incbin can read any file beside the source.
   */
  private neighbours(source: string, text: Buffer, flags: readonly string[]): unknown {
    const own = dirname(source);
    const folders = [own, ...includeFoldersOf(flags)];
    return [
      ...folders.map((folder) => this.namesIn(folder).filter((name) => name.endsWith(".h"))),
      ...readByAssembler(text, [".", ...folders]).map(fingerprintOf),
      ...(text.includes(".incbin") ? this.namesIn(own).map((name) => stampOf(join(own, name))) : []),
    ];
  }

  /** With `-S` or `-E`, the result is assembly and not an object. */
  async compile(source: string, flags: readonly string[], stage: Stage = "-c"): Promise<ObjectFile> {
    const { cache } = this.tools;
    const text = readBytes(source, MAX_SOURCE_BYTES);
    const options = [...flags, stage];
    const key = [
      this.compiler.identity,
      this.context,
      options,
      source,
      digest(text),
      this.neighbours(source, text, flags),
    ];
    const listPath = cache.pathOf("headers", key);
    const entryFor = (headers: string[]) =>
      cache.pathOf("objects", [key, headers.map((path) => [path, this.digestOf(path)])]);
    const name = `${basename(source)}.${stage === "-c" ? "o" : "asm"}`;
    let entry = existsSync(listPath) ? entryFor(readFileSync(listPath, "utf8").split("\n").filter(Boolean)) : undefined;
    const isCached = entry !== undefined && cache.has(entry);
    this.tools.show([...this.compiler.command, ...options, source, "-o", name], isCached);
    if (!entry || !isCached) {
      entry = await cache.withScratch(async (scratch) => {
        const startedMs = statusOf(scratch)?.mtimeMs ?? 0;
        const headers = await this.runCompiler(source, text, options, join(scratch, name));
        // An object made while its inputs were being saved must not be found under their new contents.
        const edited = (path: string) => {
          const modifiedMs = statusOf(path)?.mtimeMs ?? 0;
          return modifiedMs > startedMs && modifiedMs <= Date.now();
        };
        if (!readFileSync(source).equals(text) || headers.some(edited)) {
          return cache.publish(scratch, cache.pathOf("objects", scratch));
        }
        const published = cache.publish(scratch, entryFor(headers));
        writeAtomically(listPath, headers.join("\n"));
        return published;
      });
    }
    return { path: join(entry, name), messages: readFileSync(join(entry, "messages"), "utf8") };
  }

  /** Returns the headers that were read. */
  private async runCompiler(source: string, text: Buffer, flags: readonly string[], output: string): Promise<string[]> {
    const scratch = dirname(output);
    const rule = join(scratch, "rule.d");
    // Compilers refuse UTF-16, and assemblers a byte-order mark too.
    const utf8 = toUtf8(text);
    const copy = join(scratch, basename(source));
    if (utf8 !== text) writeFileSync(copy, utf8);
    const input =
      utf8 === text ? [source] : ["-iquote", dirname(source), `-fdebug-prefix-map=${scratch}=${dirname(source)}`, copy];
    const command = [...this.compiler.command, ...flags, "-MD", "-MT", "object", "-MF", rule, ...input, "-o", output];
    writeFileSync(join(scratch, "messages"), (await this.tools.run(command)).stderr);
    // A .s file is not preprocessed, and so leaves no rule.
    const read = existsSync(rule) ? parseDependencies(readFileSync(rule, "utf8")).map((path) => resolve(path)) : [];
    return read.filter((path) => path !== source && path !== copy);
  }
}
