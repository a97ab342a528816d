import { realpathSync } from "node:fs";
import { basename, dirname, extname, relative, resolve } from "node:path";
import { UsageError } from "../errors.js";
import { filesIn, isFile } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { checkTable, isTable, readToml, type Table, valueAt } from "../files/toml.js";
import { didYouMean } from "../suggest.js";
import { type ArmTarget, resolveArm } from "./arm.js";
import { type AvrTarget, resolveAvr } from "./avr.js";
import { systemSuiteKeys } from "./core-schema.js";
import { type OtherTarget, resolveOther } from "./other.js";
import { type IsInherited, type RiscvTarget, resolveRiscv } from "./riscv.js";
import { anchorRunner } from "./runner.js";
import { type BareFile, type HostFile, targetSchema } from "./schema.js";

export type HostTarget = HostFile & { readonly name: string };
export type BareTarget = RiscvTarget | ArmTarget | AvrTarget | OtherTarget;
export type Target = BareTarget | HostTarget;

export const DEFAULT_TARGET = "rv32imc";

interface Layer {
  readonly path: string;
  readonly table: Table;
}

export function shippedTargetNames(): string[] {
  return filesIn(shippedPath("targets"))
    .filter((name) => name.endsWith(".toml"))
    .map((name) => basename(name, ".toml"));
}

/** `from` is the file whose `extends` holds the name: a relative path starts beside it. */
function locate(nameOrPath: string, from?: string): string {
  const names = shippedTargetNames();
  if (names.includes(nameOrPath.toLowerCase())) return shippedPath("targets", `${nameOrPath.toLowerCase()}.toml`);
  const path = from ? resolve(dirname(from), nameOrPath) : nameOrPath;
  if (/[\\/]|\.toml$/i.test(nameOrPath) || isFile(path)) return path;
  const hint = isFile(`${path}.toml`) ? ` Did you mean "${nameOrPath}.toml"?` : didYouMean(nameOrPath, names);
  throw new UsageError(
    `${from ? `${from}: ` : ""}There is no target "${nameOrPath}".${hint} Name a TOML file, or one of: ${names.join(", ")}.`,
  );
}

/** A path starts beside the file that states it, wherever that file is used from. */
function anchorPaths(table: Table, path: string): Table {
  const anchor = (value: unknown) => (typeof value === "string" ? resolve(dirname(path), value) : value);
  const { cc, port } = table;
  return {
    ...table,
    ...(typeof cc === "string" && /^\.\.?[\\/]|^[^\s:\\/]+[\\/]\S*$/.test(cc) && { cc: anchor(cc) }),
    ...(isTable(port) && { port: Object.fromEntries(Object.entries(port).map(([key, file]) => [key, anchor(file)])) }),
  };
}

/** The file itself, then each that it extends. */
function readLayers(path: string, seen: readonly string[] = []): Layer[] {
  const { extends: parent, ...table } = anchorPaths(readToml(path), path);
  if (table.runner) table.runner = anchorRunner(table.runner, dirname(path));
  const identity = realpathSync(path);
  if (seen.includes(identity)) throw new UsageError(`${path} extends itself. Remove one "extends" from the circle.`);
  if (parent === undefined) return [{ path, table }];
  if (typeof parent !== "string")
    throw new UsageError(`${path}: "extends" must be a target's name or path, in quotes.`);
  return [{ path, table }, ...readLayers(locate(parent, path), [...seen, identity])];
}

/** Tables merge key by key, but one that names another `kind` starts afresh. Lists replace. */
function merge(base: unknown, over: unknown): unknown {
  if (!isTable(base) || !isTable(over) || ("kind" in over && over.kind !== base.kind)) return over;
  return { ...base, ...Object.fromEntries(Object.entries(over).map(([key, value]) => [key, merge(base[key], value)])) };
}

function resolveTarget(file: BareFile | HostFile, name: string, isInherited: IsInherited): Target {
  switch (file.arch) {
    case "riscv":
      return resolveRiscv(file, name, isInherited);
    case "arm":
      return resolveArm(file, name);
    case "avr":
      return resolveAvr(file, name);
    case "other":
      return resolveOther(file, name);
    case "host":
      return { ...file, name };
  }
}

/** The path of a user's target from the working folder. A shipped one has none. */
export const targetFileOf = (nameOrPath: string = DEFAULT_TARGET): string | undefined =>
  locate(nameOrPath) === nameOrPath ? relative("", nameOrPath) : undefined;

/** Loads a shipped target by name, or a user's by path. */
export function loadTarget(nameOrPath: string = DEFAULT_TARGET): Target {
  const path = locate(nameOrPath);
  const layers = readLayers(path);
  const merged = layers.reduceRight<unknown>((base, { table }) => merge(base, table), { arch: "riscv" }) as Table;
  const depthOf = (key: readonly PropertyKey[]) => layers.findIndex(({ table }) => valueAt(table, key) !== undefined);
  const fileOf = (key: readonly PropertyKey[]) => layers[depthOf(key)]?.path;
  const own = { ...merged, description: layers[0]?.table.description };
  const file = checkTable(targetSchema, own, (key) => fileOf(key) ?? path);
  const name = basename(path, extname(path));
  try {
    return resolveTarget(file, name, (key) => depthOf(key) > depthOf(["isa"]));
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${path}: ${error.message}`) : error;
  }
}

/** The settings of a target, inherited ones too, as text that is the same for equal targets. */
export function settingsOf({ name: _name, description: _description, ...settings }: Target): string {
  const own = { ...settings, standsFor: undefined, known_failures: undefined };
  return JSON.stringify(own, (key, value) => {
    // These only choose the system suite's cases, and a campaign must stay resumable when a shipped target gains one.
    if (Object.hasOwn(systemSuiteKeys, key)) return undefined;
    return value instanceof Set ? [...value].sort() : value;
  });
}
