// Node takes several milliseconds to make a standard stream, which is much of a short `exec`.
import { writeSync } from "node:fs";
import { onOutputError } from "./exit.js";

let hasOutputStream = false;

/** Gives each stream its error handler when it is first used. */
export function handleStreamErrors(): void {
  // With standard error gone there is nowhere to say so, and the verdict still stands.
  for (const [name, onError] of [
    ["stdout", onOutputError],
    ["stderr", () => {}],
  ] as const) {
    const original = Object.getOwnPropertyDescriptor(process, name) as PropertyDescriptor;
    const get = (): NodeJS.WriteStream => {
      Object.defineProperty(process, name, original);
      hasOutputStream ||= name === "stdout";
      return process[name].on("error", onError);
    };
    Object.defineProperty(process, name, { ...original, get });
  }
}

/** Writes to standard output without its stream, until that is needed: to wait, to report an error, or for Windows. */
export function printDirectly(data: Uint8Array | string): void {
  let rest = typeof data === "string" ? Buffer.from(data) : data;
  try {
    while (rest.length > 0 && !hasOutputStream && process.platform !== "win32")
      rest = rest.subarray(writeSync(1, rest));
  } catch {
    // The stream meets the same obstacle, and deals with it.
  }
  if (rest.length > 0) process.stdout.write(rest);
}
