import { randomBytes } from "node:crypto";
import { closeSync, constants, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** Such as /dev/stdout and /dev/null. For root, a rename would put a plain file in their place, for the whole machine. */
const isSystemStream = (path: string): boolean => /^\/(dev|dev\/fd|proc\/\w+\/fd)$/.test(dirname(resolve(path)));

/** Readers see the old file or the new one, never a part of either. */
export function writeAtomically(path: string, contents: string | Uint8Array, mode?: number): void {
  if (isSystemStream(path)) writeToStream(path, contents);
  else replaceFile(path, contents, mode);
}

function replaceFile(path: string, contents: string | Uint8Array, mode?: number): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.${basename(path)}.${randomBytes(6).toString("hex")}.tmp`);
  try {
    writeFileSync(draft, contents, { mode });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function writeToStream(path: string, contents: string | Uint8Array): void {
  // Without O_CREAT, so that a misspelt name makes no file there.
  const stream = openSync(path, constants.O_WRONLY | constants.O_TRUNC);
  try {
    writeFileSync(stream, contents);
  } finally {
    closeSync(stream);
  }
}
