// Whether a target can be hardened, where its stacks go, and the MPU's regions (ARMv7-M reference manual, B3.5).
import type { Hardening } from "../../checker/marks.js";
import { UsageError } from "../../errors.js";
import { formatSize } from "../../files/size.js";
import { hex } from "../../hex.js";
import type { ArmTarget } from "../../target/arm.js";
import type { Target } from "../../target/load.js";
import { contains, overlap } from "../../target/region.js";
import type { Region } from "../../target/schema.js";
import type { Config } from "../config.js";

export interface HardeningPlan extends Hardening {
  readonly target: ArmTarget;
  /** RBAR and RASR of each region. Where regions overlap, the later one counts. */
  readonly regions: readonly (readonly [number, number])[];
}

/** The others have no unprivileged stores, or ARMv8-M's different MPU. */
const CPUS = ["cortex-m3", "cortex-m4", "cortex-m7"];
const PERIPHERALS: Region = { base: 0x4000_0000, size: 0x2000_0000 };
const LEAST_STACK_BYTES = 256;
/** The largest stack whose shadow is within one instruction's reach of sp, which halves its cost. */
const NEAR_BYTES = 4096;

const NEVER_EXECUTE = 1 << 28;
const ACCESS = { privileged: 0b001 << 24, full: 0b011 << 24, readOnly: 0b110 << 24 };
const TYPE = { writeThrough: 0b010 << 16, sharedDevice: 0b101 << 16 };
const [REGION_VALID, REGION_ENABLE] = [1 << 4, 1];

/** A region is a power of two, aligned to its size, whose eighths can be switched off. */
function cover({ base, size }: Region): { whole: Region; used: Region; unusedEighths: number } {
  let bytes = 256;
  while (Math.floor(base / bytes) !== Math.floor((base + size - 1) / bytes)) bytes *= 2;
  const [start, eighth] = [base - (base % bytes), bytes / 8];
  const [first, end] = [Math.floor((base - start) / eighth), Math.ceil((base + size - start) / eighth)];
  return {
    whole: { base: start, size: bytes },
    used: { base: start + first * eighth, size: (end - first) * eighth },
    unusedEighths: 0xff & ~(2 ** end - 2 ** first),
  };
}

function encode(region: Region, attributes: number, number: number): [number, number] {
  const { whole, unusedEighths } = cover(region);
  const size = (Math.log2(whole.size) - 1) << 1;
  return [whole.base + REGION_VALID + number, attributes | (unusedEighths << 8) | size | REGION_ENABLE];
}

function stackBytesOf({ hardened_stack, memory: { ram } }: ArmTarget, refuse: (why: string) => Error): number {
  const bytes = hardened_stack ?? 2 ** Math.floor(Math.log2(ram.size / 4));
  if (bytes < LEAST_STACK_BYTES || !Number.isInteger(Math.log2(bytes))) {
    throw refuse(
      `the MPU needs hardened_stack to be a power of two from ${LEAST_STACK_BYTES}, not ${bytes}. Change it`,
    );
  }
  if (2 * bytes >= ram.size) throw refuse(`two stacks of ${formatSize(bytes)} fill its RAM. Lower hardened_stack`);
  if (ram.base % bytes !== 0) throw refuse(`its RAM is not aligned to ${formatSize(bytes)}. Lower hardened_stack`);
  return bytes;
}

function layOut(
  target: ArmTarget,
  rom: Region,
  defences: HardeningPlan["defences"],
  stackBytes: number,
): HardeningPlan {
  const { ram } = target.memory;
  const areas: [Region, number][] = [
    [PERIPHERALS, ACCESS.full | TYPE.sharedDevice | NEVER_EXECUTE],
    [rom, ACCESS.readOnly | TYPE.writeThrough],
    [ram, ACCESS.full | TYPE.writeThrough | NEVER_EXECUTE],
    [{ base: ram.base + stackBytes, size: stackBytes }, ACCESS.privileged | TYPE.writeThrough | NEVER_EXECUTE],
  ];
  const regions = areas.map(([region, attributes], number) => encode(region, attributes, number));
  return { target, defences, stackBase: ram.base, stackBytes, regions };
}

/**
 * The layouts to choose from, smallest stack first; none for a config with no defences. The last has the target's own
 * size. A target that the defences would not protect is refused.
 */
export function planHardening(target: Target, config: Config, cflags: readonly string[] = []): HardeningPlan[] {
  const { defences = [] } = config;
  if (defences.length === 0) return [];
  const refuse = (why: string): UsageError =>
    new UsageError(`The config "${config.name}" cannot protect ${target.name}: ${why}, or choose another --config.`);
  if (target.arch !== "arm" || !CPUS.includes(target.cpu)) {
    throw refuse("it needs a Cortex-M3, M4 or M7 with an MPU. Use such a --target, like lm3s6965");
  }
  const { rom, ram } = target.memory;
  if (!rom) throw refuse("code must be read-only, and there is no memory.rom. Add it");
  for (const key of ["startup", "link_script"] as const) {
    if (target.port[key]) throw refuse(`port.${key} would replace the set-up of the MPU and the stacks. Remove it`);
  }
  if ([...config.cflags, ...target.cflags, ...cflags].some((flag) => /^-flto\b/.test(flag))) {
    throw refuse("-flto makes code at the link, out of the pass's sight. Remove it");
  }
  const [code, data] = [cover(rom).used, cover(ram).used];
  if (overlap(code, data) || overlap(code, PERIPHERALS) || overlap(data, PERIPHERALS)) {
    throw refuse("the MPU's regions cannot keep ROM, RAM and the peripherals apart. Align them to powers of two");
  }
  for (const [name, device] of Object.entries({ console: target.console, exit: target.exit })) {
    if ("address" in device && !contains(PERIPHERALS, device.address)) {
      throw refuse(`its ${name} at ${hex(device.address)} is outside the peripherals' region. Use semihosting`);
    }
  }
  const stackBytes = stackBytesOf(target, refuse);
  if ([code, data, PERIPHERALS].some((each) => overlap(each, { base: ram.base - stackBytes, size: stackBytes }))) {
    throw refuse(
      `a stack overflow would not fault, since the ${formatSize(stackBytes)} below its RAM are mapped. Move RAM`,
    );
  }
  const hasNear = defences.includes("shadow-stack") && stackBytes > NEAR_BYTES;
  return [...(hasNear ? [NEAR_BYTES] : []), stackBytes].map((bytes) => layOut(target, rom, defences, bytes));
}
