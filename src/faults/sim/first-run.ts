// Runs the program without a fault, to learn where it starts and ends and what it gives.
import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { Symbols } from "../../image/symbols.js";
import type { Observation } from "../../run/observation.js";
import { readEvidence, reportingOf } from "../../run/twin-ending.js";
import { judgeEnding } from "../../run/verdict.js";
import type { Range } from "../../sim/injector.js";
import { Machine } from "../../sim/machine.js";
import { runMachine } from "../../sim/simulate.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { Stop } from "../../sim/stop.js";
import type { Firmware } from "../campaign/plan-file.js";
import { Course, RoutineTraps } from "./course.js";
import { type Landmark, landmarksIn, type NamedRange, resultsIn } from "./landmarks.js";
import { ResultReader } from "./result-reader.js";

/** Firmware that sleeps between interrupts would take hours to reach the limit on instructions. */
const MOST = { instructions: 4e9, interrupts: 1e6, outputBytes: 16 << 20 };
const INSTRUCTIONS_BETWEEN_LOOKS = 2 ** 22;

export interface Variable extends NamedRange {
  /** At reset, and when the run ends. */
  readonly first: Buffer;
  readonly last: Buffer;
}

export interface Facts {
  readonly instructions: number;
  readonly cycles: number;
  readonly interrupts: number;
  /** The moment at which --from is reached, or 0. */
  readonly start: number;
  /** Those that end a run, each with its `visit`. */
  readonly endings: readonly Landmark[];
  readonly routineTraps: RoutineTraps;
  readonly printed: Buffer;
  /** The output, or what stands for it in memory. */
  readonly output: Buffer;
  /** Those of --result. */
  readonly variables: readonly Variable[];
  /** Memory that is read after the end, to find the result. */
  readonly resultRanges: readonly Range[];
  readonly reader: ResultReader;
  /** As `run` would see it. */
  readonly seen: Partial<Observation>;
}

export function newMachine(spec: MachineSpec, elf: Elf, maxOutputBytes: number, course?: Course): Machine {
  const machine = new Machine(spec, elf, {
    maxOutputBytes,
    fatalTrapHandler: elf.symbol(Symbols.trapHandler)?.address,
  });
  if (course) machine.injector().watchRun(course);
  return machine;
}

export const bytesIn = (machine: Machine, { address, size }: Range): Buffer =>
  Buffer.from(machine.readMemory(address, size));

async function runToEnd(machine: Machine, course: Course, signal?: AbortSignal): Promise<Stop> {
  for (;;) {
    const maxInstructions = Math.min(INSTRUCTIONS_BETWEEN_LOOKS, MOST.instructions - machine.instructions);
    const stop = await runMachine(machine, { maxInstructions, signal });
    if (stop.kind !== "limit" || machine.instructions >= MOST.instructions || course.interrupts > MOST.interrupts)
      return stop;
  }
}

const STOPS: Partial<Record<Stop["kind"], string>> = {
  exit: "exits",
  trap: "traps",
  spin: "is stuck in a jump to itself",
  asleep: "is asleep with nothing to wake it",
};

function whereItStopped(machine: Machine, elf: Elf, stop: Stop): string {
  const pc = "pc" in stop ? stop.pc : stop.kind === "trap" ? stop.trap.pc : machine.pc;
  const place = elf.functionAt(Number(pc))?.name ?? hex(pc, 8);
  return `after ${machine.instructions} instructions it ${STOPS[stop.kind] ?? "is still running"}, in ${place}`;
}

function neverReached(
  role: Landmark["role"],
  landmarks: readonly Landmark[],
  { state }: Course,
  how: string,
): UsageError {
  const wanted = landmarks
    .map((each, index) => ({ ...each, visits: state.visits[index] as number }))
    .filter((each) => each.role === role);
  const visited = wanted.find(({ visits }) => visits > 0);
  const remedy = visited
    ? `The last visit to ${visited.name} is ${visited.name}:${visited.visits}.`
    : "Name a place that it reaches, and that the compiler has not inlined.";
  const names = wanted.map(({ text }) => text).join(" or ");
  return new UsageError(`Without a fault, the program never reaches --${role} ${names}: ${how}. ${remedy}`);
}

/** When faults can first strike, and the visit at which each other landmark then ends a run. */
async function findStart(
  spec: MachineSpec,
  elf: Elf,
  landmarks: readonly Landmark[],
  signal?: AbortSignal,
): Promise<Pick<Facts, "start" | "endings">> {
  const counted = landmarks.map((each) => ({ ...each, visit: each.role === "from" ? (each.visit ?? 1) : undefined }));
  const course = new Course(counted, () => false);
  let start = 0;
  if (landmarks.some(({ role }) => role === "from")) {
    const machine = newMachine(spec, elf, MOST.outputBytes, course);
    const stop = await runToEnd(machine, course, signal);
    if (!course.state.reached) throw neverReached("from", landmarks, course, whereItStopped(machine, elf, stop));
    start = machine.instructions;
  }
  const endings = landmarks.flatMap((landmark, index) => {
    const [{ role, text, name }, before] = [landmark, course.state.visits[index] as number];
    const { visit = before + 1 } = landmark;
    if (role === "from") return [];
    if (visit > before) return { ...landmark, visit };
    throw new UsageError(
      `--${role} ${text} comes no later than --from. Visits count from reset, so give ${name}:${before + 1} or more.`,
    );
  });
  return { start, endings };
}

/** A linker may fold two functions with the same code, such as two empty loops, into one. */
function requireApart(endings: readonly Landmark[]): void {
  for (const a of endings) {
    const b = endings.find(
      ({ role, visit, addresses }) =>
        role !== a.role && visit === a.visit && addresses.some((each) => a.addresses.includes(each)),
    );
    if (b)
      throw new UsageError(
        `--${a.role} ${a.text} and --${b.role} ${b.text} are the same place. Name two places, with different code.`,
      );
  }
}

function variablesIn(machine: Machine, elf: Elf, firmware: Firmware | undefined): Omit<Variable, "last">[] {
  return resultsIn(elf, firmware).map((range) => {
    if (machine.isMemory(range.address, range.size)) return { ...range, first: bytesIn(machine, range) };
    throw new UsageError(
      `--result: the ${range.size} bytes of ${range.name} are not in the target's memory. Check the size, and --target.`,
    );
  });
}

export async function firstRun(
  spec: MachineSpec,
  elf: Elf,
  firmware: Firmware | undefined,
  signal?: AbortSignal,
): Promise<Facts> {
  const [reader, routineTraps] = [new ResultReader(elf), new RoutineTraps()];
  const { start, endings } = await findStart(spec, elf, landmarksIn(elf, firmware), signal);
  requireApart(endings);
  const course = new Course(endings, (trap) => {
    routineTraps.add(trap);
    return false;
  });
  const machine = newMachine(spec, elf, MOST.outputBytes, course);
  const atReset = variablesIn(machine, elf, firmware);
  const stop = await runToEnd(machine, course, signal);
  const [{ instructions, cycles }, { reached }, printed] = [machine, course.state, Buffer.from(machine.output())];
  if (reached && reached.role !== "until") {
    throw new UsageError(
      `Even without a fault, the program reaches --${reached.role} ${reached.text}, after ${instructions} instructions. Name a place that only a fault leads to, or a later visit, such as ${reached.name}:${(reached.visit as number) + 1}.`,
    );
  }
  if (!reached && firmware?.until.length)
    throw neverReached("until", endings, course, whereItStopped(machine, elf, stop));
  if (reached && instructions <= start)
    throw new UsageError(`No instruction runs before --until ${reached.text}. Name a later place, or a later visit.`);
  reader.learnFrom(printed);
  const { ending, bytes: output } = reader.read(machine, stop);
  if (!reached && ending.kind !== "success") {
    const remedy =
      ending.kind === "hang"
        ? "Make it pass first. If it is firmware that never exits, say where its work is done with --until SYMBOL."
        : "Make it pass first.";
    throw new UsageError(
      `The program fails even without a fault: ${judgeEnding(ending, elf).reason}, after ${instructions} instructions. ${remedy}`,
    );
  }
  const variables = atReset.map((each) => ({ ...each, last: bytesIn(machine, each) }));
  const resultRanges = [...reader.rangesRead(machine), ...variables];
  const seen = await readEvidence(machine, elf, reportingOf(elf));
  const { interrupts } = course;
  return {
    instructions,
    cycles,
    interrupts,
    start,
    endings,
    routineTraps,
    printed,
    output,
    variables,
    resultRanges,
    reader,
    seen,
  };
}
