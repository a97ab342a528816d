// Writes CoreMark's porting layer for a target, from the templates in guest/coremark.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../../package.json" with { type: "json" };
import { quoteForC } from "../../build/runtime.js";
import { UsageError } from "../../errors.js";
import { isFile, isFolder, statusOf } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import { readText } from "../../files/text.js";
import { writeAtomically } from "../../files/write.js";
import { loadTarget, type Target } from "../../target/load.js";
import { timeKindOf } from "../../target/time.js";
import { expectedOutput, programSettings } from "./coremark-program.js";
import { type PortChoices, planPort } from "./plan.js";
import type { PortPlan, PortRecord } from "./record.js";
import { timeWarnings } from "./time.js";

export interface PortOptions extends PortChoices {
  readonly out: string;
  readonly target?: string;
  /** What the log gives as its memory location. */
  readonly memory?: string;
  /** Replace files that differ. */
  readonly force?: boolean;
}

const template = (name: string): string => readFileSync(shippedPath("guest", "coremark", name), "utf8");

function settingsFor(target: Target, { clockHz, iterations, perMHz, timer }: PortPlan, options: PortOptions): string {
  const hasRom = "memory" in target && target.memory.rom !== undefined;
  const memory = options.memory ?? (hasRom ? "Code in ROM, static data in RAM" : "Code and static data in RAM");
  const reason =
    options.iterations !== undefined
      ? "As --iterations gave it."
      : clockHz === null
        ? "With 0, CoreMark finds a count by itself."
        : `Over 10 seconds at ${clockHz} Hz, for a core of up to ${perMHz} CoreMark/MHz.`;
  return `/* ${reason} */
#ifndef ITERATIONS
#define ITERATIONS ${iterations}
#endif

/* To report CoreMark/MHz, add the ratio of the memory's clock to the core's, such as 1:1. */
#define PORT_MEMORY ${quoteForC(memory)}

#define PORT_TIMER_BITS ${timer.bits}
#define PORT_TIMER_HZ ${timer.hz ?? "libtarg_timer_hz()"}
#define PORT_WRAPS_${timer.wraps.toUpperCase().replace("-", "_")} 1`;
}

export function portCoremark(options: PortOptions): PortRecord {
  const { out, force } = options;
  const target = loadTarget(options.target);
  const plan = planPort(target, options);
  if (statusOf(out) && !isFolder(out)) throw new UsageError(`${out} is a file. Give --out a folder.`);
  const settings = settingsFor(target, plan, options);
  const files = Object.entries({
    "core_portme.h": template("core_portme.h").replace("/* TARGET SETTINGS */", () => settings),
    "core_portme.c": template("core_portme.c"),
    "program.toml": programSettings(plan),
    "coremark.out": expectedOutput(plan),
  }).map(([name, text]) => ({ path: join(out, name), text }));
  const taken = force ? undefined : files.find(({ path, text }) => isFile(path) && readText(path) !== text);
  if (taken) throw new UsageError(`${taken.path} exists already, and differs. Choose another --out, or add --force.`);
  for (const { path, text } of files) writeAtomically(path, text);
  const provenance = { firstlight: manifest.version, target: target.name };
  const createdAt = new Date().toISOString();
  return {
    schema: 1,
    kind: "port",
    createdAt,
    provenance,
    ...plan,
    files: files.map(({ path }) => path),
    time: timeKindOf(target),
    warnings: timeWarnings(target),
  };
}
