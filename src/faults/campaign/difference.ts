// Whether a stored plan is the one that is asked for, though another version of Firstlight made it.
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isTable, type Table } from "../../files/toml.js";
import type { Extension } from "../../isa/extensions.js";
import { makeIsa, type Xlen } from "../../isa/isa.js";
import { FIRMWARE_KEYS } from "../options.js";
import type { SimSetup } from "../sim/setup.js";
import type { CampaignPlan } from "./plan.js";
import type { DesignFiles, RtlSetup } from "./plan-file.js";

/** Settings that the first release leaves out of a plan when they are not set. Any other that it lacks came later. */
const OPTIONAL_AT_FIRST = new Set([
  ...["resetAddress", "resetTrapVector", "vectoredOnly", "cycleCosts", "cyclesPerTick"],
  ...["compare", "countsDown", "success", "fromhost", "rom", "failure", "latch", "clock_hz", "cycles"],
  ...["confirm", "extract", "simulator", "package", "jobs", "memory_dump", "reset_trap_vector"],
]);

/** A later version may name more of the extensions that others imply. */
function withImplied({ xlen, embedded, extensions }: Table): unknown {
  return [xlen, embedded, [...makeIsa(xlen as Xlen, embedded as boolean, extensions as Extension[]).extensions].sort()];
}

function isSameSetting(name: string, stored: unknown, wanted: unknown, isFromFirstRelease: boolean): boolean {
  const isSame = (key: string, a: unknown, b: unknown): boolean => isSameSetting(key, a, b, isFromFirstRelease);
  // The twin has since learned more of a target's registers, which come after those that it had.
  if (name === "devices" && isFromFirstRelease && Array.isArray(stored) && Array.isArray(wanted)) {
    const isLearned = wanted.some((device) => device.kind === "register");
    if (isLearned) return stored.every((each) => wanted.some((device) => isSame("device", each, device)));
  }
  if (Array.isArray(stored) && Array.isArray(wanted))
    return stored.length === wanted.length && stored.every((each, index) => isSame(name, each, wanted[index]));
  // The keys of `alerts` are the user's own names, and no version adds to them.
  if (!isTable(stored) || !isTable(wanted) || name === "alerts") return isDeepStrictEqual(stored, wanted);
  if (name === "isa") return isDeepStrictEqual(withImplied(stored), withImplied(wanted));
  // It is only the name of the ELF file, and the images have been compared.
  const keys = Object.keys({ ...stored, ...wanted }).filter((key) => key !== "programName");
  const bothKnow = (key: string): boolean => (key in stored && key in wanted) || OPTIONAL_AT_FIRST.has(key);
  return keys.every((key) => (isFromFirstRelease && !bothKnow(key)) || isSame(key, stored[key], wanted[key]));
}

/** The name of the first of the planned files that is no longer as it was. */
export function changedFile(planned: DesignFiles, present: DesignFiles): string | undefined {
  const changed = planned.find(({ sha256 }) => !present.some((each) => each.sha256 === sha256));
  return changed && basename(changed.path);
}

function designChange(stored: RtlSetup, wanted: RtlSetup): string | undefined {
  if (stored.simulator !== wanted.simulator) return "the simulator or its sources have changed";
  const name = changedFile(stored.files ?? [], wanted.files ?? []);
  return name && `${name} has changed`;
}

/** In words for a message; undefined if the two plans ask for the same faults. The rest of a plan follows from these. */
export function differenceOf(stored: CampaignPlan, wanted: CampaignPlan): string | undefined {
  const { sampling } = stored;
  if (stored.image !== wanted.image && stored.runner === wanted.runner)
    return "a different image (to finish it, name its own image.elf in place of the program)";
  if (!isDeepStrictEqual(sampling, wanted.sampling))
    return `a different plan (${sampling.method === "random" ? `--faults ${sampling.faults} --seed ${sampling.seed}` : "--exhaustive"})`;
  const isOnRtl = stored.runner === "rtl" && wanted.runner === "rtl";
  const change = isOnRtl && designChange(stored.setup as RtlSetup, wanted.setup as RtlSetup);
  if (change) return `a different plan, for another design (${change})`;
  const [before, now] = [stored, wanted].map(({ setup }) => (setup as Partial<SimSetup>).firmware);
  const changed = FIRMWARE_KEYS.find((key) => !isDeepStrictEqual(before?.[key] ?? [], now?.[key] ?? []));
  if (changed)
    return `a different plan (${before?.[changed].length ? `--${changed} ${before[changed].join(",")}` : `no --${changed}`})`;
  const setup: unknown = JSON.parse(JSON.stringify(wanted.setup));
  return stored.runner === wanted.runner &&
    isSameSetting("setup", stored.setup, setup, stored.sourceDigest === undefined)
    ? undefined
    : "a different plan (another target, or other faults)";
}
