// Writes CoreMark-PRO's adaptation layer for a target, from the template in guest/coremark-pro.
import { UsageError } from "../../errors.js";
import { hasExtension } from "../../isa/isa.js";
import { loadTarget, type Target } from "../../target/load.js";
import { counterOf } from "../../target/timer.js";
import { portTemplate, timerSettings, type WriteOptions, writePort } from "./folder.js";
import { workloadsOn } from "./pro-workloads.js";
import type { PortPlan, PortRecord } from "./record.js";

export interface ProPortOptions extends WriteOptions {
  readonly target?: string;
  /** In place of the target's `clock_hz`. */
  readonly clockHz?: number;
  /** For the timed run of any workload. The default is each workload's own count. */
  readonly iterations?: number;
}

/** With soft float, the longest item of work has 36 billion instructions. This allows seven cycles for each. */
const LONGEST_ITEM_CYCLES = 2 ** 38;
/** What it takes to multiply in software too. */
const WITHOUT_MULTIPLIER = 4;
const LEAST_STACK_BYTES = 4 << 10;
const MOST_ITERATIONS = 2 ** 31 - 1;

/** The harness's own switches, set for a bare core, and the names that th_al.c takes over. */
const programSettings = (stackBytes: number): string => `description = "A workload of your copy of CoreMark-PRO"

# Add \`sources\` and \`include\` here, and the workload's own macros below, as CoreMark-PRO's README lists them.
# th_al.c takes the place of all the files in mith/al/src.

[needs]
int_bits = 32
double_bits = 64
# Enough for any workload that fits the target.
stack = "${stackBytes >> 10}K"
seconds = 86_400

[defines]
FLAGS_STR = "{flags}"
PORT_TIME = "{time}"
main = "port_workload_main"
malloc = "port_malloc"
calloc = "port_calloc"
realloc = "port_realloc"
EE_SIZEOF_LONG = "__SIZEOF_LONG__"
EE_SIZEOF_PTR = "__SIZEOF_POINTER__"
EE_PTR_ALIGN = "__SIZEOF_POINTER__"
EE_BIG_ENDIAN = "(__BYTE_ORDER__==__ORDER_BIG_ENDIAN__)"
HOST_EXAMPLE_CODE = 0
USE_SINGLE_CONTEXT = 1
NO_ALIGNED_ALLOC = 1
FAKE_FILEIO = 1
HAVE_SYS_STAT_H = 0
STUB_STAT = 1
`;

function timerOf(target: Target, clockHz: number | null): PortPlan["timer"] {
  if (target.arch === "host") return { bits: 64, hz: null, wraps: "none" };
  const { bits, hz = clockHz } = counterOf({ ...target, clock_hz: clockHz ?? undefined });
  if (bits === 0) throw new UsageError(`${target.name} has no timer. Add a [timer] table to its file.`);
  if (hz === null || (clockHz === null && bits < 64))
    throw new UsageError(`${target.name} states no clock. Give --clock, such as 50MHz.`);
  if (bits === 64) return { bits, hz, wraps: "none" };
  if (target.timer.kind === "systick") return { bits, hz, wraps: "systick" };
  const multiplies = target.arch !== "riscv" || hasExtension(target.isa, "m") || hasExtension(target.isa, "zmmul");
  const cycles = LONGEST_ITEM_CYCLES * (multiplies ? 1 : WITHOUT_MULTIPLIER);
  const [periodSeconds, neededSeconds] = [2 ** bits / hz, cycles / (clockHz ?? hz)];
  if (periodSeconds >= neededSeconds) return { bits, hz, wraps: "refused" };
  const [period, needed] = [periodSeconds, neededSeconds].map((seconds) => Number(seconds.toPrecision(3)));
  throw new UsageError(
    `${target.name}'s ${bits}-bit timer wraps every ${period} s, and one item of work may take ${needed} s. Slow it with a prescaler, or widen it in a timer of kind "hook".`,
  );
}

export function portCoremarkPro(options: ProPortOptions): PortRecord {
  const { iterations = 0 } = options;
  const target = loadTarget(options.target);
  if (target.arch === "avr")
    throw new UsageError(
      `CoreMark-PRO needs a 32-bit int and a 64-bit double, which ${target.name} lacks. Try port coremark.`,
    );
  if (iterations > MOST_ITERATIONS)
    throw new UsageError(`CoreMark-PRO cannot count to ${iterations}. Give fewer --iterations.`);
  const clockHz = options.clockHz ?? (target.arch === "host" ? undefined : target.clock_hz) ?? null;
  const timer = timerOf(target, clockHz);
  const settings = `/* For the timed run. With 0, each workload takes its own count. */
#ifndef PORT_ITERATIONS
#define PORT_ITERATIONS ${iterations}
#endif

${timerSettings(timer)}`;
  const workloads = workloadsOn(target);
  const stackBytes = Math.max(LEAST_STACK_BYTES, ...workloads.flatMap((each) => (each.fits ? each.stackBytes : [])));
  const files = {
    "th_al.c": portTemplate("coremark-pro/th_al.c", settings),
    "program.toml": programSettings(stackBytes),
  };
  const record = writePort(target, { clockHz, iterations, perMHz: 0, timer }, files, options);
  return { ...record, benchmark: "coremark-pro", workloads };
}
