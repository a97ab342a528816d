import type { Command } from "commander";
import { UsageError } from "../errors.js";
import { isFolder } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import { embeddedHeader } from "../program/embed.js";
import { withExamples } from "./help.js";
import { declareOutput } from "./overwrite.js";

function action(file: string, header: string, name: string): void {
  const text = embeddedHeader(file, name);
  if (isFolder(header)) {
    throw new UsageError(`${header} cannot be the header. Name a file to write, such as ${name}.h.`);
  }
  writeAtomically(header, text);
}

export function define(command: Command): void {
  command
    .description("Writes a C header that holds a file's bytes, for use with another build system.")
    .argument("<file>", "the file to embed")
    .argument("<header>", "the header to write")
    .argument("<name>", "the array's name; <name>_sz is its size")
    .action(action);
  declareOutput(command, "<header>", { endings: [".h", ".hpp", ".inc"], start: /^\/\* Written by firstlight embed/ });
  withExamples(command, "embed words.txt words.h __words");
}
