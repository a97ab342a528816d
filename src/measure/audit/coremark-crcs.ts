// Whether a CoreMark run did the right work, judged by its CRCs and never by its own verdict.
import { hex } from "../../hex.js";
import { type CoremarkRun, contextsOf, seedSetOf } from "./coremark-log.js";
import { finalAfter, iterationsGiving, PARTS, type SeedSet } from "./coremark-seeds.js";
import { countIn, crcIn } from "./coremark-values.js";
import type { Flag } from "./finding.js";

const FIND_THE_FAULT =
  "Build at -O0 to rule the compiler out, check that the image is loaded at its link address, and give a trace to `firstlight lockstep`.";
const RECAPTURE = "Capture the whole output, and raise the simulator's time limit if it cut the run short.";

function checkParts(run: CoremarkRun, seeds: SeedSet, flag: Flag): void {
  const missing: string[] = [];
  // More contexts than CRC lines cannot be complete, so one more is enough to show it.
  const contexts = Math.min(contextsOf(run), run.crcs.size + 1);
  for (let context = 0; context < contexts; context++) {
    for (const part of [...PARTS, "final"] as const) {
      const [name, field] = [`[${context}]crc${part}`, run.crcs.get(`${part} ${context}`)];
      const crc = crcIn(field);
      if (crc === undefined) missing.push(name);
      else if (part !== "final" && crc !== seeds[part]) {
        const problem = `${name} is ${hex(crc, 4)}, and the ${seeds.name} seeds give ${hex(seeds[part], 4)}.`;
        flag("incorrect", "crc", problem, FIND_THE_FAULT, field);
      }
    }
  }
  if (missing.length > 0)
    flag("incorrect", "incomplete", `The run lacks ${missing.slice(0, 4).join(", ")}.`, RECAPTURE);
}

/** A count that was printed wrongly would give this, and so would harts that shared the iterations. */
function otherCount(seeds: SeedSet, crc: number, iterations: number): string {
  const harts = [2, 3, 4, 8].find((each) => finalAfter(seeds, iterations / each) === crc);
  const advice = `If ${harts} contexts ran ${iterations / (harts ?? 1)} each, build with MULTITHREAD so that the log shows them all.`;
  return harts ? ` ${advice}` : "";
}

/** The other three CRCs are fixed in the first iteration. Only this one covers the rest, and CoreMark never checks it. */
function checkFinal(run: CoremarkRun, seeds: SeedSet, flag: Flag): void {
  const [total, contexts] = [countIn(run.fields.iterations), contextsOf(run)];
  const fix = "Look for a fault that takes time to show: an interrupt, marginal timing or a flipped bit.";
  if (total !== undefined && total % contexts !== 0) {
    const problem = `${contexts} contexts cannot have shared ${total} iterations evenly, so crcfinal cannot be checked.`;
    flag("incorrect", "crc-final", problem, "Print the iterations of all contexts together.", run.fields.iterations);
    return;
  }
  const finals = [...run.crcs].flatMap(([key, field]) => (key.startsWith("final") ? field : []));
  const known = total === undefined ? undefined : finalAfter(seeds, total / contexts);
  for (const field of finals) {
    const crc = crcIn(field) as number;
    if (known !== undefined && crc !== known) {
      const each = (total as number) / contexts;
      const problem = `crcfinal is ${hex(crc, 4)}, and is ${hex(known, 4)} after ${each} iteration${each === 1 ? "" : "s"}.`;
      flag("incorrect", "crc-final", problem, fix + otherCount(seeds, crc, each), field);
      return;
    }
    if (known === undefined && (!iterationsGiving(seeds, crc) || crc !== crcIn(finals[0]))) {
      flag(
        "incorrect",
        "crc-final",
        `crcfinal is ${hex(crc, 4)}, which no count of iterations gives here.`,
        fix,
        field,
      );
      return;
    }
  }
  if (known !== undefined) return;
  const problem = "With no count of iterations, crcfinal cannot show that all of them ran.";
  flag("note", "crc-final-unchecked", problem, "Capture the line Iterations too.", finals[0]);
}

export function checkCrcs(run: CoremarkRun, flag: Flag): void {
  const { seedcrc, size, verdict } = run.fields;
  const seeds = seedSetOf(run);
  const types = run.complaints.find(({ text }) => !/ crc/i.test(text));
  if (types) flag("incorrect", "types", `CoreMark says "${types.text}".`, "Use <stdint.h> in core_portme.h.", types);
  if (crcIn(seedcrc) === undefined) {
    flag("incorrect", "incomplete", "The run has no seedcrc, so nothing can be checked.", RECAPTURE, seedcrc);
    return;
  }
  if (!seeds) {
    const problem = `seedcrc ${seedcrc?.text} is that of no standard run, so no CRC can be checked.`;
    const fix =
      "Build with TOTAL_DATA_SIZE=2000 and PERFORMANCE_RUN=1 or VALIDATION_RUN=1. If you did, the core is at fault.";
    flag("incorrect", "unknown-seeds", problem, fix, seedcrc);
    return;
  }
  if ((countIn(size) ?? seeds.size) !== seeds.size) {
    const problem = `CoreMark Size is ${size?.text}, and this seedcrc belongs to ${seeds.size}.`;
    flag("incorrect", "size", problem, "Capture the log again, unedited.", size);
  }
  let wrongParts = false;
  const flagPart: Flag = (...finding) => {
    wrongParts = true;
    flag(...finding);
  };
  checkParts(run, seeds, flagPart);
  const complaint = run.complaints.find((each) => / crc/i.test(each.text));
  if (complaint && !wrongParts)
    flagPart("incorrect", "crc", `CoreMark says "${complaint.text}".`, FIND_THE_FAULT, complaint);
  if (!wrongParts) checkFinal(run, seeds, flag);
  else if (/^correct/i.test(verdict?.text ?? "")) {
    const fix = "Restore core_main.c: only the core_portme files may change.";
    flag("note", "false-validation", 'The log says "validated", which its CRCs do not bear out.', fix, verdict);
  }
}
