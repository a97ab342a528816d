// For `--against-host`: what a program prints on this computer stands in for its missing .out file.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Builder } from "../build/builder.js";
import { portablePart } from "../build/config.js";
import { firstError } from "../build/messages.js";
import { mapLimited } from "../process/limit.js";
import { ANY_OUTPUT } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { loadTarget } from "../target/load.js";
import { attempt, resultOf } from "./attempt.js";

class NoOutput extends Error {}

/** The output is kept, since the explanation of a failure asks for it again. */
async function hostOutputFile(host: Builder, program: Program): Promise<string> {
  const built = await host.build(program);
  if (built.status !== "built")
    throw new NoOutput(built.status === "skipped" ? built.reason : firstError(built.message));
  const entry = await host.tools.cache.entry("host-outputs", built.image.path, async (folder) => {
    const tried = await attempt(host, program, undefined);
    const { status, reason } = resultOf(program, tried, ANY_OUTPUT);
    if (status !== "pass" || tried.status !== "ran") throw new NoOutput(reason ?? status);
    writeFileSync(join(folder, "host.out"), tried.observation.output ?? "");
  });
  return join(entry, "host.out");
}

/** A program that fails on the host has no right output to go by, and is skipped with the reason. */
export async function withHostOutputs(builder: Builder, programs: readonly Program[]) {
  const host = await Builder.create(builder.tools, loadTarget("host"), portablePart(builder));
  return mapLimited(programs, builder.tools.jobs, async (program): Promise<Program> => {
    if (program.outFile || program.hashFile || program.image) return program;
    try {
      return { ...program, outFile: await hostOutputFile(host, program) };
    } catch (error) {
      if (!(error instanceof NoOutput)) throw error;
      return { ...program, skipped: `needs the host's output, but it fails there: ${error.message}` };
    }
  });
}
