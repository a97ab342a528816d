// The one guard on what commands write. A flag that names an output says so with `declareOutput`, and is then checked
// before its command starts.
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, extname, join, normalize, resolve } from "node:path";
import type { Argument, Command, Option } from "commander";
import { UsageError } from "../errors.js";
import { campaignOwning, hasCampaignPlan } from "../faults/campaign/layout.js";
import { isFile, isSameFile, statusOf } from "../files/folders.js";
import { startOf } from "../files/start.js";
import { printable } from "../report/text.js";

/** A file that exists is replaced only if it is empty, has one of `endings`, or starts as the flag's own output does. */
export interface FileOutput {
  readonly endings: readonly string[];
  readonly start: RegExp;
  /** Whether an input leads the command to read this file as well. */
  isReadThrough?(input: string, path: string): boolean | Promise<boolean>;
}

export interface FolderOutput {
  /** The files that the command may replace in the folder. */
  readonly files: Readonly<Record<string, FileOutput>>;
  /** The same for files that the inputs name. */
  filesFor?(inputs: readonly string[], flags: Record<string, unknown>): Record<string, FileOutput>;
}

/** For a command that adds to a folder, and itself refuses to replace anything there. */
export const ADDS_TO_FOLDER: FolderOutput = { files: {} };

type Output = FileOutput | FolderOutput;
type Parameter = Option | Argument;

/** People write these by hand, and a comment at the top may look like the start of some output. */
const SOURCE_ENDINGS = [".toml", ".ini", ".c", ".h", ".s", ".ld", ".v", ".sv"];

const outputs = new WeakMap<Parameter, Output>();

const nameOf = (parameter: Parameter): string => ("long" in parameter && parameter.long) || `<${parameter.name()}>`;
const parametersOf = (command: Command): Parameter[] => [...command.registeredArguments, ...command.options];

export const outputOf = (parameter: Parameter): Output | undefined => outputs.get(parameter);

/** `name` is that of a flag or an argument that the command already has, such as `--csv` or `<header>`. */
export function declareOutput(command: Command, name: string, output: Output): Command {
  const parameter = parametersOf(command).find((each) => nameOf(each) === name);
  if (!parameter) throw new Error(`${command.name()} has no ${name}`);
  outputs.set(parameter, output);
  return command;
}

/** Where a write would land, with links followed as far as the path exists. */
function destinationOf(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? resolve(path) : join(destinationOf(dirname(path)), basename(path));
}

/** These stand for a stream that the caller has opened for us. */
const isStream = (path: string): boolean => /^\/(dev|proc\/self)\/(std(out|err)|fd\/\d+)$/.test(path);

function refusal(name: string, path: string, what: string, remedy = "Choose another name"): UsageError {
  const [shown, argument] = [printable(normalize(path)), /^<(.*)>$/.exec(name)?.[1]];
  const problem = argument
    ? `${shown} cannot be the ${argument}: that would replace ${what}`
    : `${name} would replace ${shown}, ${what}`;
  return new UsageError(`${problem}. ${remedy}.`);
}

function refuseCampaignPart(name: string, path: string): void {
  const campaign = campaignOwning(destinationOf(path));
  if (campaign !== undefined) throw refusal(name, path, `a part of the campaign in ${printable(campaign)}`);
}

/** ELF images and Firstlight's own JSON, whatever they have been named. */
function storedKindOf(start: string): string | undefined {
  if (start.startsWith("\x7fELF")) return "an ELF image";
  return /^\s*\{\s*"schema":\s*\d/.test(start) ? "a record" : undefined;
}

export async function guardFile(
  name: string,
  path: string,
  output: FileOutput,
  inputs: readonly string[],
): Promise<void> {
  if (isStream(path)) return;
  refuseCampaignPart(name, path);
  if (!isFile(path)) return;
  for (const input of [...inputs, "/dev/stdin"]) {
    if (isSameFile(input, path) || (await output.isReadThrough?.(input, path)))
      throw refusal(name, path, "a file that the command reads");
  }
  const start = startOf(path);
  const ownEnding = extname(destinationOf(path)).toLowerCase();
  if (statusOf(path)?.size === 0 || (output.start.test(start) && !SOURCE_ENDINGS.includes(ownEnding))) return;
  const kind = storedKindOf(start);
  if (kind) throw refusal(name, path, kind);
  if (output.endings.includes(ownEnding)) return;
  const [ending] = output.endings;
  const remedy = ending ? `Name a file that ends in ${ending}` : "Choose another name";
  throw refusal(name, path, "a file that it did not write", `${remedy}, or remove that one first`);
}

async function guardFolder(
  name: string,
  path: string,
  output: FolderOutput,
  inputs: string[],
  command: Command,
): Promise<void> {
  refuseCampaignPart(name, path);
  if (output !== ADDS_TO_FOLDER && hasCampaignPlan(path))
    throw new UsageError(`${printable(path)} holds a campaign. Give ${name} a folder of its own.`);
  for (const [file, each] of Object.entries({ ...output.files, ...output.filesFor?.(inputs, command.opts()) }))
    await guardFile(name, join(path, file), each, inputs);
}

function valuesOf(command: Command, parameter: Parameter): string[] {
  const value: unknown =
    "attributeName" in parameter
      ? command.getOptionValue(parameter.attributeName())
      : command.processedArgs[command.registeredArguments.indexOf(parameter)];
  return [value].flat().filter((each) => typeof each === "string");
}

/** Every word that a command was given may name a file that it reads, except its outputs and free text. */
export function inputsOf(command: Command): string[] {
  return parametersOf(command)
    .filter((each) => !outputs.has(each) && !("flags" in each && each.flags.endsWith("<text>")))
    .flatMap((each) => valuesOf(command, each));
}

export async function guardOutputs(command: Command): Promise<void> {
  const inputs = inputsOf(command);
  const taken = new Map<string, string>();
  for (const parameter of parametersOf(command)) {
    const [output, name, [path]] = [outputs.get(parameter), nameOf(parameter), valuesOf(command, parameter)];
    if (!output || path === undefined) continue;
    const destination = isStream(path) ? path : destinationOf(path);
    const other = taken.get(destination);
    if (other) throw new UsageError(`${other} and ${name} name one file. Give each its own.`);
    taken.set(destination, name);
    await ("files" in output
      ? guardFolder(name, path, output, inputs, command)
      : guardFile(name, path, output, inputs));
  }
}
