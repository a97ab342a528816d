// The user's Verilog, as the flags of `init bench` name it.
import { dirname, resolve } from "node:path";
import { UsageError } from "../errors.js";
import { type FileList, listArguments, readFileList } from "../files/file-list.js";
import { isFile, isFolder } from "../files/folders.js";
import { readBytes } from "../files/read.js";
import { utf16Order } from "../files/text.js";

const MAX_SOURCE_BYTES = 512 << 20;

export interface DesignOptions {
  readonly files: readonly string[];
  readonly top: string;
  /** -f file lists. */
  readonly lists?: readonly string[];
  readonly includeFolders?: readonly string[];
  /** Folders in which a missing module is looked for by its name. */
  readonly libraryFolders?: readonly string[];
  /** Each as NAME or NAME=VALUE. */
  readonly defines?: readonly string[];
  /** Each as NAME=VALUE, where the value is a Verilog expression. */
  readonly parameters?: readonly string[];
}

export interface Design {
  readonly top: string;
  /** What the flags name, with absolute paths. */
  readonly direct: FileList;
  readonly lists: readonly FileList[];
  readonly parameters: ReadonlyMap<string, string>;
}

/** Verilog has no 0x, and a number with no width has only 32 bits. */
function verilogValue(text: string): string {
  const digits = /^0x([0-9a-f_]+)$/i.exec(text)?.[1]?.replaceAll("_", "");
  return digits ? `${Math.max(32, 4 * digits.length)}'h${digits}` : text;
}

function parameterOf(text: string): [string, string] {
  const [, name, value] = /^\s*([a-z_][\w$]*)\s*=\s*(\S.*?)\s*$/i.exec(text) ?? [];
  if (!name || !value) throw new UsageError(`--param takes NAME=VALUE, such as ENABLE_MUL=1, not "${text}".`);
  return [name, verilogValue(value)];
}

function checkSource(path: string): void {
  if (!isFile(path)) throw new UsageError(`${path} is not a file. Name the core's Verilog files.`);
  if (/\.vhdl?$/i.test(path)) throw new UsageError(`${path} is VHDL. Convert it to Verilog first, as ghdl synth does.`);
  if (utf16Order(readBytes(path, MAX_SOURCE_BYTES)))
    throw new UsageError(`${path} is saved as UTF-16, which Verilog simulators cannot read. Save it as UTF-8.`);
}

export function resolveDesign(options: DesignOptions): Design {
  const { top, defines = [] } = options;
  if (!top) throw new UsageError("Name the core's module with --top.");
  if (!/^[a-z_][\w$]*$/i.test(top)) throw new UsageError(`--top needs the name of a module, not "${top}".`);
  const absolute = (names: readonly string[] = []): string[] => names.map((name) => resolve(name));
  const isList = (name: string): boolean => /\.(f|flist|vc)$/i.test(name);
  const context = { folder: process.cwd(), environment: process.env };
  const lists = [...(options.lists ?? []), ...options.files.filter(isList)].map((name) => readFileList(name, context));
  const listed = new Set(lists.flatMap(({ files }) => files));
  const files = [...new Set(absolute(options.files.filter((name) => !isList(name))))].filter(
    (path) => !listed.has(path),
  );
  if (files.length + listed.size === 0)
    throw new UsageError("Name the core's Verilog files, or a list of them with -f.");
  for (const path of [...files, ...listed]) checkSource(path);
  const [named, libraryFolders] = [absolute(options.includeFolders), absolute(options.libraryFolders)];
  const missing = [...named, ...libraryFolders].find((folder) => !isFolder(folder));
  if (missing) throw new UsageError(`${missing} is not a folder. Correct -I or -y.`);
  // Sources include files that lie beside them, or that are named from the project's folder.
  const around = [...files, ...listed].map((path) => dirname(path));
  const project = around.some((folder) => folder.startsWith(context.folder)) ? [context.folder] : [];
  const includeFolders = [...new Set([...named, ...around, ...project])];
  const direct = {
    files,
    includeFolders,
    libraryFolders,
    defines: [...defines],
    otherOptions: [],
    lists: [],
    variables: {},
  };
  return { top, direct, lists, parameters: new Map((options.parameters ?? []).map(parameterOf)) };
}

export const sourcesOf = ({ direct, lists }: Design): string[] => [...lists, direct].flatMap(({ files }) => files);

export function designArguments({ direct, lists }: Design): string[] {
  return [...lists, direct].flatMap(listArguments);
}

/** The core's instance, up to its list of ports. */
export function instanceHead(top: string, parameters: ReadonlyMap<string, string>): string {
  const overrides = [...parameters].map(([name, value]) => `      .${name}(${value})`).join(",\n");
  return `  ${top} ${overrides && `#(\n${overrides}\n  ) `}core`;
}
