// Finds all that a [runner.build] reads. It errs on the side of too much, which only costs a build.
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { UsageError } from "../../../errors.js";
import { listArguments, readFileList } from "../../../files/file-list.js";
import { filesIn, foldersIn, isFile, isFolder } from "../../../files/folders.js";
import type { RunnerBuild } from "../../../target/runner.js";

const ENDINGS = "s?v[hia]?|vlt|vhdl?|inc|def|[ch](?:c|pp|xx)?|scala|py|tcl|sh|mk|mem|hex";
const SOURCE = new RegExp(`\\.(?:${ENDINGS})$|^makefile$`, "i");
const VERILOG = /\.s?vh?$/i;
const FILE_LIST = /\.(f|flist|vc|vf)$/i;
/** Any quoted name of a source counts as included, since a macro may carry it to the directive. */
const INCLUDED = new RegExp(`[\`#]\\s*include\\s*["<]([^">\\n]+)|"([^"\\n]+\\.(?:${ENDINGS}))\`?"`, "gi");
const PLACEHOLDER_FOR_LIST = /^\{list:(.+)\}$/;

export interface Sources {
  /** The build's command, with each {list:FILE} replaced. */
  readonly command: readonly string[];
  /** Of the command, its environment and every source's contents. */
  readonly digest: string;
  /** A quick check that reads no file. False means that the sources must be surveyed again. */
  isCurrent(): boolean;
}

/** Changes whenever a file or a folder does. */
export function signatureOf(path: string): string {
  try {
    const status = statSync(path, { bigint: true, throwIfNoEntry: false });
    return status ? `${status.ino} ${status.size} ${status.mtimeNs} ${status.ctimeNs}` : "absent";
  } catch {
    return "absent";
  }
}

class Survey {
  readonly signatures = new Map<string, string>();
  readonly files = new Set<string>();
  private readonly searched = new Set<string>();

  constructor(private readonly build: RunnerBuild) {}

  /** A path is noted before it is read, so that a change during the survey shows afterwards. */
  private note(path: string): string {
    if (!this.signatures.has(path)) this.signatures.set(path, signatureOf(path));
    return path;
  }

  private addFile(path: string): void {
    if (isFile(this.note(path))) this.files.add(path);
  }

  private addFolder(folder: string, isDeep: boolean): void {
    if (!isFolder(this.note(folder))) return;
    for (const name of filesIn(folder)) if ((isDeep ? SOURCE : VERILOG).test(name)) this.addFile(join(folder, name));
    if (isDeep) for (const name of foldersIn(folder)) if (name !== "obj_dir") this.addFolder(join(folder, name), true);
  }

  addList(name: string, folder = this.build.folder): string[] {
    this.note(resolve(folder, name));
    const list = readFileList(name, { folder, environment: { ...process.env, ...this.build.environment } });
    for (const path of list.lists) this.addFile(path);
    const words = listArguments(list);
    this.addArguments(words);
    for (const path of list.files) this.addFile(path);
    return words;
  }

  addArguments(words: readonly string[]): void {
    for (const [index, word] of words.entries()) {
      const [before, path] = [words[index - 1] ?? "", resolve(this.build.folder, word)];
      const folders = /^\+incdir\+/.test(word) ? word.split("+").slice(2) : (/^-[Iy](.+)/.exec(word)?.slice(1) ?? []);
      for (const folder of /^-[Iy]$/.test(before) ? [word] : folders) {
        this.searched.add(resolve(this.build.folder, folder));
        // Verilator looks for missing modules in include folders too.
        this.addFolder(resolve(this.build.folder, folder), false);
      }
      if (before === "-o" || /^[-+]/.test(word)) continue;
      const isList = FILE_LIST.test(word) || (/^-[fFc]$/.test(before) && !SOURCE.test(basename(word)));
      if (isList && isFile(path)) this.addList(path, before === "-F" ? dirname(path) : undefined);
      else if (SOURCE.test(basename(word))) this.addFile(path);
    }
  }

  /** `*` stands for any part of a name, and `**` for any folders. */
  private matches(folder: string, [part, ...rest]: readonly string[]): string[] {
    if (part === undefined) return [folder];
    if (!part.includes("*")) return this.matches(resolve(folder, part), rest);
    if (!isFolder(this.note(folder))) return [];
    const below = foldersIn(folder).filter((name) => name !== "obj_dir");
    if (part === "**")
      return [
        ...this.matches(folder, rest),
        ...below.flatMap((name) => this.matches(join(folder, name), [part, ...rest])),
      ];
    const pattern = new RegExp(`^${part.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*")}$`);
    const names = [...below, ...(rest.length === 0 ? filesIn(folder) : [])].filter((name) => pattern.test(name));
    return names.flatMap((name) => this.matches(join(folder, name), rest));
  }

  addSource(name: string): void {
    const parts = relative(this.build.folder, resolve(this.build.folder, name)).split(sep);
    const paths = this.matches(this.build.folder, parts).filter((path) => isFile(path) || isFolder(path));
    if (paths.length === 0)
      throw new UsageError(`runner.build.sources names ${name}, which does not exist. Correct it.`);
    for (const path of paths) {
      if (isFolder(path)) this.addFolder(path, true);
      else if (FILE_LIST.test(path)) this.addList(path);
      else this.addFile(path);
    }
  }

  /** Reads each file, and adds those that it includes. A set's iterator also visits what is added on the way. */
  digests(): string[] {
    const folders = [this.build.folder, ...this.searched, ...new Set([...this.files].map((path) => dirname(path)))];
    const digests: string[] = [];
    for (const path of this.files) {
      const bytes = readFileSync(path);
      digests.push(`${path} ${createHash("sha256").update(bytes).digest("hex")}`);
      for (const [, included, quoted] of bytes.toString("latin1").matchAll(INCLUDED))
        for (const folder of [dirname(path), ...folders]) this.addFile(resolve(folder, included ?? quoted ?? ""));
    }
    return digests.sort();
  }
}

export function surveySources(build: RunnerBuild): Sources {
  const survey = new Survey(build);
  const command = build.command.flatMap((word) => {
    const list = PLACEHOLDER_FOR_LIST.exec(word)?.[1];
    const plain = (list ?? word).replace(/([{}])\1/g, "$1");
    return list ? survey.addList(plain) : plain;
  });
  survey.addArguments(command);
  if (!build.sources && ![...survey.files].some((path) => /\.(s?v|vhdl?|c|cc|cpp)$/i.test(path))) {
    throw new UsageError("runner.build.command names no source that exists. List them in runner.build.sources.");
  }
  for (const name of build.sources ?? []) survey.addSource(name);
  const facts = JSON.stringify([command, build.environment, survey.digests()]);
  return {
    command,
    digest: createHash("sha256").update(facts).digest("hex"),
    isCurrent: () => [...survey.signatures].every(([path, signature]) => signatureOf(path) === signature),
  };
}
