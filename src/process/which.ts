import { delimiter, extname, join, resolve } from "node:path";
import { isFile } from "../files/folders.js";

const WINDOWS_ENDINGS = [".exe", ".com", ".bat", ".cmd"];

/** The full path of a command, given as a path or as a name on PATH. */
export function findExecutable(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const places = /[\\/]/.test(name) ? [name] : folders.map((folder) => join(folder, name));
  // A launcher for Windows often lies beside a shell script of the same name, which Windows cannot start.
  const endings =
    process.platform === "win32" && !WINDOWS_ENDINGS.includes(extname(name).toLowerCase())
      ? [...WINDOWS_ENDINGS, ""]
      : [""];
  return places.flatMap((place) => endings.map((ending) => resolve(place + ending))).find(isFile);
}
