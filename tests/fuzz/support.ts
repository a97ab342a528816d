import { runPipeline } from "../../bench/bugs/pipeline.js";
import { bareFrame } from "../../src/fuzz/image/bare-frame.js";
import { Search } from "../../src/fuzz/search.js";
import { openSubject } from "../../src/fuzz/subject.js";
import { parseElf, readElf } from "../../src/image/elf.js";
import { observe } from "../../src/run/runners/builtin.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { Machine } from "../../src/sim/machine.js";

/** Runs an image on the simulator with one of bench/bugs's bugs, for at most `limit` instructions. */
export function faulty({ instructionSet, hazard }, limit = Infinity) {
  let set = null;
  return ({ image, target, mode = "console", maxInstructions = 100_000 }) => {
    const elf = image.bytes ? parseElf(image.bytes, "fuzz") : readElf(image.path);
    set ??= instructionSet?.(target.isa);
    const machine = new Machine(machineSpecFor(target, elf), elf, { instructionSet: set, translation: "never" });
    const most = Math.min(limit, maxInstructions);
    const stop = hazard ? runPipeline(machine, hazard, most) : machine.run(most);
    return observe(machine, stop, { target, mode, image: { elf } });
  };
}

export const subjectOf = (target, runner, mode = "console") =>
  openSubject(target, bareFrame(target, mode), { seed: 1, mode, runner });

export async function search(target, runner, count, more = {}) {
  const order = { seed: 1, first: 0, count, endsAt: Infinity, jobs: 1, ...more };
  return new Search(await subjectOf(target, runner), order).run();
}

/** Stops at the first finding. */
export async function firstFinding(target, runner, count = 40) {
  const stop = new AbortController();
  return (await search(target, runner, count, { signal: stop.signal, onFinding: () => stop.abort() })).found[0];
}

export const mnemonicsOf = ({ listing }) => listing.flatMap(({ text }) => (text ? text.split(" ")[0] : []));
