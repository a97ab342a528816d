import { closeSync, openSync, readSync } from "node:fs";
import { isFile } from "./folders.js";
import { decodeText } from "./text.js";

const START_BYTES = 512;

/** The first lines of a file, by which its kind is known. Empty for anything but a plain file. */
export function startOf(path: string): string {
  if (!isFile(path)) return "";
  const [file, bytes] = [openSync(path, "r"), Buffer.alloc(START_BYTES)];
  try {
    return decodeText(bytes.subarray(0, readSync(file, bytes)));
  } finally {
    closeSync(file);
  }
}
