// Runs one image on a target's runner. The image may come from a build, from a file or from the ELF writer.

import { writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Image } from "../build/builder.js";
import type { OutputMode } from "../build/platform.js";
import { parseElf, readElf } from "../image/elf.js";
import { MAX_OUTPUT_BYTES } from "../program/expected.js";
import type { Target } from "../target/load.js";
import { defaultTimeLimit, measureFor, type TimeEstimate } from "./golden.js";
import type { Observation, Prebuilt, RunExtras } from "./observation.js";
import { Pace } from "./pace.js";
import { withSimulator } from "./runners/build/build.js";
import { checkRunner } from "./runners/check.js";
import { withRunFolder } from "./runners/folder.js";
import { RUNNERS } from "./runners/index.js";
import { runsOutside } from "./runners/outside.js";
import { hasOurPort, outputModeOf } from "./twin-ending.js";

/** An ELF that is in no file. */
export interface ImageBytes {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface ImageRun extends RunExtras, TimeEstimate {
  /** A build's image, the path of an ELF file, or an ELF's bytes. */
  readonly image: Image | string | ImageBytes;
  readonly target: Target;
  /** The default is the one that the image's symbols show. */
  readonly mode?: OutputMode;
  /** The default is 8 seconds or, on a runner outside, scaled from the image's length on the twin. */
  readonly timeLimitMs?: number;
  /** Only the built-in simulator can count them. */
  readonly maxInstructions?: number;
  readonly maxOutputBytes?: number;
  readonly prebuilt?: Prebuilt;
  /** A run that is still printing one of these is not timed out. The default is what the twin prints. */
  readonly rightOutputs?: readonly Buffer[];
  readonly signal?: AbortSignal;
}

export function imageFromFile(path: string): Image {
  return { path: resolve(path), elf: readElf(path), warnings: "" };
}

async function start(run: ImageRun, image: Image): Promise<Observation> {
  const { target, timeLimitMs, maxOutputBytes = MAX_OUTPUT_BYTES } = run;
  const mode = run.mode ?? (image.elf ? outputModeOf(image.elf) : "console");
  checkRunner(target, mode);
  const isForeign = image !== run.image && image.elf !== undefined && !hasOurPort(image.elf);
  const measure = measureFor(target, image, run);
  const time = timeLimitMs === undefined ? defaultTimeLimit(target, measure, run) : { timeLimitMs };
  const signal = run.stop && run.signal ? AbortSignal.any([run.stop, run.signal]) : (run.stop ?? run.signal);
  let ranMs: number | undefined;
  const onRan = (ms: number): void => {
    ranMs = ms;
  };
  const request = { ...run, ...time, image, mode, isForeign, maxOutputBytes, signal, onRan };
  const observation = await withSimulator(target, () => RUNNERS[target.runner.kind](request), run.signal);
  if (runsOutside(target) && ranMs !== undefined && observation.ending.kind === "success")
    Pace.of(target.runner).record(ranMs, async () => (await measure())?.instructions);
  return observation;
}

/** Says what was seen, and judges nothing: that is for `judge`. */
export async function runImage(run: ImageRun): Promise<Observation> {
  const { image, target } = run;
  if (typeof image === "string") return start(run, imageFromFile(image));
  if (!("bytes" in image)) return start(run, image);
  const unsaved = { path: image.name, elf: parseElf(image.bytes, image.name), warnings: "" };
  // The built-in simulator needs no file.
  if (target.runner.kind === "builtin") return start(run, unsaved);
  return withRunFolder({ image: unsaved }, (folder) => {
    const path = join(folder, `${basename(image.name)}.elf`);
    writeFileSync(path, image.bytes, { mode: 0o755 });
    return start(run, { ...unsaved, path });
  });
}
