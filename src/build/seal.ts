// Each entry of the cache holds the hash of its own files, since a crash or a full disk can leave them empty or zeroed.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { filesUnder } from "../files/folders.js";

/** Hidden, so that it is no file of a generated program, and no part of its own hash. */
const SEAL = ".sha256";

function hashOf(folder: string): string {
  const hash = createHash("sha256");
  for (const path of filesUnder(folder)) {
    const bytes = readFileSync(path);
    hash.update(`${relative(folder, path)}\0${bytes.length}\0`).update(bytes);
  }
  return hash.digest("hex");
}

export const seal = (folder: string): void => writeFileSync(join(folder, SEAL), hashOf(folder));

export function isIntact(folder: string): boolean {
  try {
    return readFileSync(join(folder, SEAL), "utf8") === hashOf(folder);
  } catch (error) {
    if (["EMFILE", "ENFILE", "ENOMEM"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    return false;
  }
}
