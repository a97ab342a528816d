import { join } from "node:path";
import { type Command, Option } from "commander";
import { UsageError } from "../errors.js";
import { isFile, isSameFile } from "../files/folders.js";
import { IMAGE_FORMATS, type ImageFormat, type WordBits } from "../image/formats.js";
import { loadProgram } from "../program/program.js";
import { formatBuild } from "../report/terminal.js";
import { printable } from "../report/text.js";
import { build, MANIFEST_NAME } from "../run/export.js";
import { withExamples } from "./help.js";
import { addBuildFlags, type BuildFlags, sessionOptions, setExitStatus } from "./options.js";
import { commandShower, paint, print, printJson, withProgress } from "./output.js";
import { declareOutput, type FileOutput } from "./overwrite.js";

interface Flags extends BuildFlags {
  readonly out: string;
  readonly format: ImageFormat;
  readonly wordBits?: string;
}

const MANIFEST_FILE: FileOutput = { endings: [], start: /^\{\s*"schema": \d+,\s*"kind": "build"/ };

/** A program may embed a file that has the name of its image, such as logo/logo.bin. */
function imagesOf(inputs: readonly string[], { format }: Record<string, unknown>): Record<string, FileOutput> {
  const programs = inputs.filter((input) => isFile(join(input, "program.toml"))).map((folder) => loadProgram(folder));
  const embedded = programs.flatMap(({ embed }) => Object.values(embed));
  const isReadThrough = (_: string, path: string): boolean => embedded.some((file) => isSameFile(file, path));
  const names = programs.flatMap(({ name }) => [`${name}.${format}`, `${name}.ram.${format}`]);
  return Object.fromEntries(names.map((name) => [name, { endings: [], start: /^/, isReadThrough }]));
}

async function action(programs: string[], flags: Flags): Promise<void> {
  const { out, format } = flags;
  if (flags.wordBits && format !== "vmem") throw new UsageError("--word-bits is only for vmem. Add --format vmem.");
  const wordBits = flags.wordBits === undefined ? undefined : (Number(flags.wordBits) as WordBits);
  const onCommand = flags.verbose ? commandShower(flags.json) : undefined;
  const options = { ...sessionOptions(programs, flags), onCommand, out, format, wordBits };
  const manifest = await withProgress((onProgress) => build({ ...options, onProgress }));
  if (flags.json) printJson(manifest);
  else {
    print(formatBuild(manifest, { paint: paint(), verbose: flags.verbose }));
    print(`Addresses and expected hashes are in ${printable(join(out, MANIFEST_NAME))}.\n`);
  }
  setExitStatus(manifest.results);
}

export function define(command: Command): void {
  addBuildFlags(command)
    .description("Builds programs and writes DIR/<program>.<format>, with addresses and hashes in DIR/manifest.json.")
    .requiredOption("-o, --out <dir>", "the folder to write to")
    .addOption(
      new Option("--format <format>", "hex is Intel HEX; vmem is for $readmemh").choices(IMAGE_FORMATS).default("elf"),
    )
    .addOption(
      new Option("--word-bits <bits>", "the width of a vmem line; 32 unless given").choices(["8", "16", "32", "64"]),
    )
    .action(action);
  declareOutput(command, "--out", { files: { [MANIFEST_NAME]: MANIFEST_FILE }, filesFor: imagesOf });
  withExamples(
    command,
    "build ladder --out images",
    "build apps --target my-core.toml --hash-alone --format vmem --out images",
  );
}
