import { closeSync, openSync, readSync } from "node:fs";
import { isFile } from "./folders.js";
import { decodeText } from "./text.js";

const START_BYTES = 512;

/** Empty for anything but a plain file. */
export function firstBytesOf(path: string): Buffer {
  if (!isFile(path)) return Buffer.alloc(0);
  const [file, bytes] = [openSync(path, "r"), Buffer.alloc(START_BYTES)];
  try {
    return bytes.subarray(0, readSync(file, bytes));
  } finally {
    closeSync(file);
  }
}

/** The first lines of a file, by which its kind is known. */
export const startOf = (path: string): string => decodeText(firstBytesOf(path));
