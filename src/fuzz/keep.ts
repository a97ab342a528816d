// Writes what a search found into the output folder.
import { join } from "node:path";
import { UsageError } from "../errors.js";
import { writeAtomically } from "../files/write.js";
import type { RunOptions } from "../run/run.js";
import { reproduces, writeFinding } from "./finding/folder.js";
import type { FuzzFinding, FuzzRecord, SearchResult } from "./record.js";

/** Each folder is tried with `run`, unless the user has interrupted. */
export async function keepFindings(
  out: string,
  { found }: SearchResult,
  options: RunOptions,
  hasTwin: boolean,
): Promise<FuzzFinding[]> {
  const untried = (error: unknown): null => {
    // A compiler that is missing must not cost the user their findings.
    if (options.signal?.aborted || error instanceof UsageError) return null;
    throw error;
  };
  const folders = found.map((each) => writeFinding(out, each));
  const findings: FuzzFinding[] = [];
  for (const [index, { source: _, ...shrunk }] of found.entries()) {
    const program = folders[index] as string;
    findings.push({ ...shrunk, program, reproduces: await reproduces(program, options, hasTwin).catch(untried) });
  }
  return findings;
}

export function keepUnrepeated(out: string, { unrepeated }: SearchResult, seed: number): FuzzRecord["unrepeated"] {
  return unrepeated.map(({ imageBase64, ...failure }) => {
    const image = join(out, "unrepeated", `seed-${seed}-program-${failure.foundIn}.elf`);
    writeAtomically(image, Buffer.from(imageBase64, "base64"));
    return { ...failure, image };
  });
}
