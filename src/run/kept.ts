// What `run --keep` leaves of a program: its ELF, and a script that runs it again.
import { copyFileSync, existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Image } from "../build/builder.js";
import { isFile } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import { joinWords } from "../process/words.js";
import type { Target } from "../target/load.js";
import { type Choices, commandFor } from "./command-line.js";
import type { FinishedRun } from "./observation.js";
import type { ProgramResult } from "./record-schema.js";
import { withRunFolder } from "./runners/folder.js";

export interface Keeping {
  readonly keep: string;
  readonly target: Target;
  /** What to type for the program. */
  readonly request: string;
  readonly choices: Choices;
}

const inFolder = (folder: string, command: string): string => `cd ${joinWords([folder])} && ${command}`;

function rerunCommand(elf: string, { target, request, choices }: Keeping, { command }: FinishedRun["observation"]) {
  const { target: askedFor = target.name } = choices;
  const named = isFile(askedFor) ? resolve(askedFor) : askedFor;
  const direct = { host: [elf], builtin: ["firstlight", "exec", elf, "--target", named] };
  const { kind } = target.runner;
  const words = kind === "host" || kind === "builtin" ? direct[kind] : command;
  // A board, or a simulator that waits for a debugger, does nothing unless Firstlight drives it.
  return words ? inFolder(dirname(elf), joinWords(words)) : inFolder(resolve(), commandFor("run", request, choices));
}

export async function keptFiles(
  keeping: Keeping,
  image: Image,
  observation: FinishedRun["observation"],
): Promise<Pick<ProgramResult, "folder" | "rerun">> {
  const folder = observation.folder ?? (await withRunFolder({ image, keep: keeping.keep }, async (made) => made));
  const elf = join(folder, "image.elf");
  if (!existsSync(elf)) copyFileSync(image.path, elf);
  const rerun = rerunCommand(elf, keeping, observation);
  writeAtomically(join(folder, "rerun.sh"), `#!/bin/sh\n${rerun}\n`, 0o755);
  return { folder, rerun };
}
