// Commands for the user to copy.
import { relative, sep } from "node:path";
import { shippedPath } from "../files/shipped.js";
import { joinWords } from "../process/words.js";
import type { Program } from "../program/program.js";
import type { SessionOptions } from "./session.js";

export type Choices = Pick<
  SessionOptions,
  "target" | "config" | "cc" | "cflags" | "runtimeCc" | "mode" | "simulator" | "golden" | "againstHost"
>;

/** The file or folder that names a user's program alone. A shipped one has none. */
export function pathOf({ folder, prebuilt, image, sources, sharedSources }: Program, cacheFolder: string) {
  if ([shippedPath("guest"), cacheFolder].some((root) => folder.startsWith(root + sep))) return undefined;
  const whole = (prebuilt && image) || (sharedSources && sources[0]) || folder;
  const path = relative("", whole);
  return path.startsWith("..") ? whole : `.${sep}${path}`;
}

/** What to type for one program: its path, or else its name. */
export const requestFor = (program: Program, cacheFolder: string): string =>
  pathOf(program, cacheFolder) ?? (program.suite ? `${program.suite}/${program.name}` : program.name);

/** A command on one program, with the flags that choose how it is built and where it runs. */
export function commandFor(command: "run" | "bisect", request: string, choices: Choices): string {
  const { target, config, cc, runtimeCc, cflags = [], mode, simulator, golden, againstHost } = choices;
  const valued = { target, config, cc, "runtime-cc": runtimeCc, cflags: joinWords(cflags), simulator };
  return joinWords([
    ...["firstlight", command, request],
    ...Object.entries(valued).flatMap(([name, value]) => (value ? [`--${name}`, value] : [])),
    ...(mode && mode !== "console" ? [`--${mode}`] : []),
    ...(golden ? ["--golden"] : []),
    ...(againstHost ? ["--against-host"] : []),
  ]);
}
