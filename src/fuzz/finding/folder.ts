// Writes a finding's folder, and tries it as the user will.
import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isFile } from "../../files/folders.js";
import { readText } from "../../files/text.js";
import { writeAtomically } from "../../files/write.js";
import { type RunOptions, run } from "../../run/run.js";
import type { Found } from "../record.js";

export const FINDINGS_FOLDER = "findings";
const SOURCE_FILE = "finding.S";

/** Named for its instructions. A folder of that name with other contents, perhaps the user's edits, is left alone. */
export function writeFinding(out: string, { listing, source, summary }: Found): string {
  const mnemonics = listing.map(({ text }) => text.split(" ")[0]?.replace(/\W/g, "") ?? "").filter(Boolean);
  const telling = [...new Set(mnemonics.filter((name) => name !== "addi"))].slice(0, 4);
  const stem = resolve(out, FINDINGS_FOLDER, telling.join("-") || (mnemonics[0] ?? "set-up"));
  for (let number = 1; ; number++) {
    const folder = number === 1 ? stem : `${stem}-${number}`;
    const path = join(folder, SOURCE_FILE);
    if (isFile(path) && readText(path) === source) return folder;
    if (existsSync(folder)) continue;
    writeAtomically(
      join(folder, "program.toml"),
      `description = ${JSON.stringify(`Found by fuzz. ${summary}`)}\nneeds = { arch = "riscv", stack = 0 }\n`,
    );
    writeAtomically(join(folder, `${basename(folder)}.out`), "");
    writeAtomically(path, source);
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
