// Writes a finding's folder, and tries it as the user will.
import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isFile } from "../../files/folders.js";
import { readText } from "../../files/text.js";
import { writeAtomically } from "../../files/write.js";
import { type RunOptions, run } from "../../run/run.js";
import type { FindingFiles, Found } from "../record.js";

const FINDINGS_FOLDER = "findings";
const [SOURCE_FILE, IMAGE_FILE] = ["finding.S", "finding.elf"];

export function fillFolder(folder: string, { summary }: Found, { source, output, imageBase64 }: FindingFiles): void {
  const settings = [
    `description = ${JSON.stringify(`Found by fuzz. ${summary}`)}`,
    'needs = { arch = "riscv", stack = 0 }',
  ];
  if (imageBase64) {
    writeAtomically(join(folder, IMAGE_FILE), Buffer.from(imageBase64, "base64"));
    settings.push(`image = "${IMAGE_FILE}"`);
  }
  writeAtomically(join(folder, "program.toml"), `${settings.join("\n")}\n`);
  writeAtomically(join(folder, `${basename(folder)}.out`), output);
  writeAtomically(join(folder, SOURCE_FILE), source);
}

/** Named for its instructions. A folder of that name with other contents, perhaps the user's edits, is left alone. */
export function writeFinding(out: string, found: Found): string {
  const { listing, asSource, asImage } = found;
  const mnemonics = listing.map(({ text }) => text.split(" ")[0]?.replace(/\W/g, "") ?? "").filter(Boolean);
  const telling = [...new Set(mnemonics.filter((name) => name !== "addi"))].slice(0, 4);
  const stem = resolve(out, FINDINGS_FOLDER, telling.join("-") || (mnemonics[0] ?? "set-up"));
  for (let number = 1; ; number++) {
    const folder = number === 1 ? stem : `${stem}-${number}`;
    const path = join(folder, SOURCE_FILE);
    if (isFile(path) && [asSource?.source, asImage.source].includes(readText(path))) return folder;
    if (existsSync(folder)) continue;
    fillFolder(folder, found, asSource ?? asImage);
    return folder;
  }
}

/** Whether `run` passes the folder on the twin, where there is one for the port, and fails it on the core. */
export async function reproduces(folder: string, options: RunOptions, hasTwin: boolean): Promise<boolean> {
  const statusOn = async (golden: boolean) =>
    (await run({ ...options, programs: [folder], golden })).results[0]?.status ?? "skipped";
  if (hasTwin && (await statusOn(true)) !== "pass") return false;
  return ["failed", "wrong-output", "trap", "timeout"].includes(await statusOn(false));
}
