// What `run --keep` leaves of a program: its ELF, and a script that runs it again without Firstlight's help.
import { copyFileSync, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Image } from "../build/builder.js";
import { isFile } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import { joinWords } from "../process/words.js";
import type { Target } from "../target/load.js";
import type { FinishedRun } from "./observation.js";
import type { ProgramResult } from "./record-schema.js";
import { withRunFolder } from "./runners/folder.js";

export interface Keeping {
  readonly keep: string;
  readonly target: Target;
  /** The target as it was asked for: a name, or a path. */
  readonly askedFor: string | undefined;
}

function commandFor(elf: string, { target, askedFor = target.name }: Keeping): string[] {
  if (target.runner.kind === "host") return [elf];
  const named = isFile(askedFor) ? resolve(askedFor) : askedFor;
  return ["firstlight", target.runner.kind === "builtin" ? "exec" : "run", elf, "--target", named];
}

export async function keptFiles(
  keeping: Keeping,
  image: Image,
  observation: FinishedRun["observation"],
): Promise<Pick<ProgramResult, "folder" | "rerun">> {
  const folder = observation.folder ?? (await withRunFolder({ image, keep: keeping.keep }, async (made) => made));
  const elf = join(folder, "image.elf");
  if (!existsSync(elf)) copyFileSync(image.path, elf);
  const rerun = `cd ${joinWords([folder])} && ${joinWords(observation.command ?? commandFor(elf, keeping))}`;
  writeAtomically(join(folder, "rerun.sh"), `#!/bin/sh\n${rerun}\n`, 0o755);
  return { folder, rerun };
}
