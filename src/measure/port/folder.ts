// What the ports of CoreMark and CoreMark-PRO share: their templates, and the writing of their files.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../../package.json" with { type: "json" };
import { UsageError } from "../../errors.js";
import { isFile, isFolder, statusOf } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import { readText } from "../../files/text.js";
import { writeAtomically } from "../../files/write.js";
import type { Target } from "../../target/load.js";
import { timeKindOf } from "../../target/time.js";
import type { PortPlan, PortRecord } from "./record.js";
import { timeWarnings } from "./time.js";

export interface WriteOptions {
  readonly out: string;
  /** Replace files that differ. */
  readonly force?: boolean;
}

const guestText = (path: string): string => readFileSync(shippedPath("guest", ...path.split("/")), "utf8");

/** A file under guest/, with its marked places filled in, so that a port needs no header of ours. */
export function portTemplate(path: string, settings = ""): string {
  return guestText(path)
    .replace("/* TARGET SETTINGS */", () => settings)
    .replace("/* WRAP COUNTING */", () => guestText("coremark/count-wraps.h").trimEnd());
}

export function timerSettings({ bits, hz, wraps }: PortPlan["timer"]): string {
  return `#define PORT_TIMER_BITS ${bits}
#define PORT_TIMER_HZ ${hz ?? "libtarg_timer_hz()"}
#define PORT_WRAPS_${wraps.toUpperCase().replace("-", "_")} 1`;
}

/** Writes nothing if any file would be lost. */
export function writePort(
  target: Target,
  plan: PortPlan,
  texts: Readonly<Record<string, string>>,
  { out, force }: WriteOptions,
): PortRecord {
  if (statusOf(out) && !isFolder(out)) throw new UsageError(`${out} is a file. Give --out a folder.`);
  const files = Object.entries(texts).map(([name, text]) => ({ path: join(out, name), text }));
  const taken = force ? undefined : files.find(({ path, text }) => isFile(path) && readText(path) !== text);
  if (taken) throw new UsageError(`${taken.path} exists already, and differs. Choose another --out, or add --force.`);
  for (const { path, text } of files) writeAtomically(path, text);
  return {
    ...{ schema: 1, kind: "port", createdAt: new Date().toISOString() },
    provenance: { firstlight: manifest.version, target: target.name },
    ...{ ...plan, files: files.map(({ path }) => path), time: timeKindOf(target), warnings: timeWarnings(target) },
  };
}
