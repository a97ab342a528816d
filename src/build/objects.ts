import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { filesIn, isFile, statusOf } from "../files/folders.js";
import { readBytes } from "../files/read.js";
import { toUtf8 } from "../files/text.js";
import { writeAtomically } from "../files/write.js";
import { digest } from "./cache.js";
import { type Compiler, stampOf } from "./compiler.js";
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

  /** A new header beside a source can hide one that it used to include, and .incbin can read any file there. */
  private neighbours(source: string, text: Buffer): unknown {
    const folder = dirname(source);
    const names = this.listings.get(folder) ?? filesIn(folder);
    this.listings.set(folder, names);
    if (text.includes(".incbin")) return names.map((name) => stampOf(join(folder, name)));
    return names.filter((name) => name.endsWith(".h"));
  }

  /** With `-S` or `-E`, the result is assembly and not an object. */
  async compile(source: string, flags: readonly string[], stage: Stage = "-c"): Promise<ObjectFile> {
    const { cache } = this.tools;
    const text = readBytes(source, MAX_SOURCE_BYTES);
    const options = [...flags, stage];
    const key = [this.compiler.identity, this.context, options, source, digest(text), this.neighbours(source, text)];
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
