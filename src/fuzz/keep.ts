// Writes what a search found into the output folder.
import { join } from "node:path";
import { UsageError } from "../errors.js";
import { writeAtomically } from "../files/write.js";
import type { RunOptions } from "../run/run.js";
import { fillFolder, reproduces, writeFinding } from "./finding/folder.js";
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
  for (const [index, each] of found.entries()) {
    const [{ asSource, asImage, ...shrunk }, program] = [each, folders[index] as string];
    const isShown = (): Promise<boolean | null> => reproduces(program, options, hasTwin).catch(untried);
    let shown = await isShown();
    // The bug, or the right value, depends on the addresses. The image keeps them.
    if (shown === false && asSource) {
      fillFolder(program, each, asImage);
      shown = await isShown();
    }
    findings.push({ ...shrunk, program, reproduces: shown });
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
