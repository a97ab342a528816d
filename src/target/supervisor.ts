// The keys of a target file that describe supervisor mode and the PLIC.
import { UsageError } from "../errors.js";
import { hasExtension, type Isa, withExtensions } from "../isa/isa.js";
import { mostAsidBits, PAGING_MODES } from "../isa/paging.js";
import { PLIC } from "../isa/plic.js";
import type { RiscvFile } from "./schema.js";

const NEED_SUPERVISOR_MODE = ["paging", "accessed_dirty", "asid_bits"] as const;

function checkPaging(isa: Isa, { paging, accessed_dirty, asid_bits = 0 }: RiscvFile["core"]): void {
  const possible: string[] = PAGING_MODES.filter(({ xlen }) => xlen === isa.xlen).map(({ name }) => name);
  if (paging && paging !== "none" && !possible.includes(paging))
    throw new UsageError(`core.paging is "${paging}", which RV${isa.xlen} cannot have. Use ${possible.join(" or ")}.`);
  const named = possible.findLast((name) => hasExtension(isa, name));
  if (paging && named && possible.indexOf(paging) < possible.indexOf(named))
    throw new UsageError(`core.paging = "${paging}" and ${named} in the isa contradict each other. Keep one.`);
  if (accessed_dirty === "update" && hasExtension(isa, "svade") && !hasExtension(isa, "svadu"))
    throw new UsageError('core.accessed_dirty = "update" and svade in the isa contradict each other. Keep one.');
  const most = mostAsidBits(isa.xlen);
  if (asid_bits > most) throw new UsageError(`core.asid_bits is ${asid_bits}. RV${isa.xlen} has at most ${most}.`);
}

/** The ISA, with `s` if a key says that the core has supervisor mode. */
export function withSupervisorKeys(isa: Isa, core: RiscvFile["core"]): Isa {
  const key = core.supervisor_mode
    ? "supervisor_mode"
    : NEED_SUPERVISOR_MODE.find((each) => core[each] !== undefined && core[each] !== "none");
  if (key && core.csrs === false) throw new UsageError(`core.${key} needs CSRs. Set core.csrs = true, or take it out.`);
  if (core.supervisor_mode === false && (key || hasExtension(isa, "s"))) {
    const other = key ? `core.${key}` : "the isa";
    throw new UsageError(`core.supervisor_mode is false, but ${other} says that the core has that mode. Keep one.`);
  }
  checkPaging(isa, core);
  return key ? withExtensions(isa, ["s"]) : isa;
}

export function checkPlic(devices: RiscvFile["devices"]): void {
  const [plic, second] = devices.filter((each) => each.kind === "plic");
  if (second) throw new UsageError('devices has two of kind "plic". Keep one.');
  const most = plic?.sources ?? PLIC.usualSources;
  const taken = new Set<number>();
  for (const [index, device] of devices.entries()) {
    if (!("source" in device) || device.source === undefined) continue;
    const key = `devices.${index}.source`;
    if (!plic) throw new UsageError(`${key} needs a device of kind "plic". Add one, or take it out.`);
    if (device.source > most)
      throw new UsageError(`${key} is ${device.source}, and the PLIC has ${most} inputs. Raise its sources.`);
    if (taken.has(device.source)) throw new UsageError(`${key} is also another device's. Give each its own.`);
    taken.add(device.source);
  }
}

/** What Spike takes in its ISA string. It has every paging mode without being told. */
const SPIKE_EXTENSIONS = ["sstc", "svadu", "svnapot", "svpbmt"];

/** A Spike command that was written for machine and user mode, for a file that extends it with supervisor mode. */
export function withSupervisorOnSpike(runner: RiscvFile["runner"], isa: Isa): RiscvFile["runner"] {
  if (runner.kind !== "command" || !hasExtension(isa, "s") || !runner.command.includes("--priv=mu")) return runner;
  const more = SPIKE_EXTENSIONS.filter((name) => hasExtension(isa, name));
  const changed: Record<string, string> = {
    "--priv=mu": "--priv=msu",
    "--isa={isa}": ["--isa={isa}", ...more].join("_"),
  };
  return {
    ...runner,
    command: runner.command.map((word) => (Object.hasOwn(changed, word) ? (changed[word] as string) : word)),
  };
}
