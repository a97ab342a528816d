// An end marker with no tag comes from a bench that prints its own, unless the program prints such text itself.
import type { Elf } from "../../image/elf.js";
import { tagOf } from "../../image/tag.js";
import { simulate } from "../../sim/simulate.js";
import { readConsole } from "../evidence.js";
import { GOLDEN_LIMITS, type TimeEstimate, twinKnowsPort } from "../golden.js";
import type { RunRequest } from "../observation.js";
import { machineSpecFor } from "../twin.js";

const MARKER_TEXT = /@@(exit|trap)/;
/** More than a bench gets through. */
const MOST_INSTRUCTIONS = 2e7;

const known = new WeakMap<Elf, boolean>();

const hasMarkerText = (bytes: Uint8Array): boolean => MARKER_TEXT.test(Buffer.from(bytes).toString("latin1"));

async function printedOnTwin({ target, signal, length }: RunRequest & TimeEstimate, elf: Elf): Promise<Uint8Array> {
  if (!twinKnowsPort(target))
    return (await length?.(signal ?? new AbortController().signal))?.output ?? new Uint8Array();
  const limits = { ...GOLDEN_LIMITS, maxInstructions: MOST_INSTRUCTIONS, signal };
  const { output } = await simulate(machineSpecFor(target, elf), elf, limits);
  return readConsole(Buffer.from(output), true, { ...target, tag: tagOf(elf), needsTag: true }).output;
}

export async function printsMarkerText(request: RunRequest): Promise<boolean> {
  const elf = request.image.elf as Elf;
  const answer =
    known.get(elf) ??
    (elf.segments.some(({ bytes }) => hasMarkerText(bytes)) || hasMarkerText(await printedOnTwin(request, elf)));
  known.set(elf, answer);
  return answer;
}
