// Tells one simulator from another, and one build of it from the next.
import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { isAbsolute } from "node:path";
import { fingerprintOf } from "../../build/driver-files.js";
import { isFile } from "../../files/folders.js";
import { findExecutable } from "../../process/which.js";
import type { Target } from "../../target/load.js";
import type { RunRecord } from "../record-schema.js";
import { sourcesDigest } from "./build/build.js";
import { simulatorCommand } from "./command.js";
import { unescapeBraces } from "./placeholders.js";

const CHUNK_BYTES = 1 << 20;
const hashes = new Map<string, string>();

function hashOf(path: string): string {
  const key = JSON.stringify(fingerprintOf(path));
  const known = hashes.get(key);
  if (known) return known;
  const [hash, chunk, file] = [createHash("sha256"), Buffer.allocUnsafe(CHUNK_BYTES), openSync(path, "r")];
  try {
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk))
      hash.update(chunk.subarray(0, length));
  } finally {
    closeSync(file);
  }
  return hashes.set(key, hash.digest("hex")).get(key) as string;
}

/** Undefined but for a command runner. Its files are the tool, and those that its arguments, or `more`, name. */
export function simulatorIdentity(target: Target, more: readonly string[] = []): RunRecord["simulator"] {
  if (target.runner.kind !== "command") return undefined;
  const command = simulatorCommand(target.runner);
  const [tool = "", ...words] = command.map(unescapeBraces);
  const named = [...words, ...more.map(unescapeBraces)]
    .flatMap((word) => [word, ...word.split(/[=,]/), ...word.split(/[=,\s"';<]+/), word.replace(/^(-\w+|@)/, "")])
    .filter((word) => isAbsolute(word) && isFile(word));
  const files = [...new Set([findExecutable(tool) ?? [], named].flat())].flatMap((path) => {
    try {
      return { path, sha256: hashOf(path) };
    } catch {
      // A program may be run by those who may not read it.
      return [];
    }
  });
  return { command, files, sources: sourcesDigest(target) };
}
