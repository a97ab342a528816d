// A limit in cycles, which unlike one in seconds does not depend on how busy the computer is.
import type { CommandRunner } from "../../target/runner.js";
import { lengthOnTwin, type TimeEstimate, twinKnowsPort } from "../golden.js";
import type { RunRequest } from "../observation.js";

/** For a cache to clear itself, or a program to sleep until a timer interrupt. */
const SPARE_CYCLES = 50_000;
const USUAL_CYCLES_PER_INSTRUCTION = 200;

/** The runner's `limit_arguments` for this image. There are none for one that does not end on the twin. */
export async function limitArguments(request: RunRequest & TimeEstimate, runner: CommandRunner): Promise<string[]> {
  const { target, image, signal = new AbortController().signal } = request;
  // A fault campaign sets its own limit, and a benchmark needs none.
  if (!runner.limit_arguments || request.moreArguments) return [];
  const onTwin = () => (image.elf && twinKnowsPort(target) ? lengthOnTwin(target, image.elf, signal) : undefined);
  const length = await (request.length ?? onTwin)(signal);
  if (!length) return [];
  const limit = SPARE_CYCLES + length.instructions * (runner.cycles_per_instruction ?? USUAL_CYCLES_PER_INSTRUCTION);
  return runner.limit_arguments.map((word) => word.replaceAll("{limit}", String(limit)));
}
