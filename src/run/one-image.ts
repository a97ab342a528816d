import type { Builder, Image } from "../build/builder.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import type { Program } from "../program/program.js";
import type { Target } from "../target/load.js";
import { imageFromFile } from "./run-image.js";
import { chooseTarget, openSession, type SessionOptions } from "./session.js";

/** For the commands that work on one program: builds it, or takes the ELF file that is named in its place. */
export async function oneImage(
  name: string,
  options: SessionOptions,
): Promise<{ target: Target; image: Image; built?: { program: Program; builder: Builder } }> {
  if (isFile(name) && !/\.[csh]$/i.test(name)) {
    return { target: chooseTarget(options), image: imageFromFile(name) };
  }
  const { builder, programs } = await openSession({ ...options, programs: [name] });
  const [program, second] = programs;
  if (!program || second)
    throw new UsageError(`${name} is ${programs.length} programs. Name one, such as ${program?.name}.`);
  const built = await builder.build(program);
  if (built.status === "built") return { target: builder.target, image: built.image, built: { program, builder } };
  throw new UsageError(
    built.status === "skipped"
      ? `${program.name} ${built.reason}. Choose another target.`
      : `${program.name} did not build:\n${built.message}`,
  );
}
