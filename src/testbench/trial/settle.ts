// Finds by experiment what ports cannot say: a reset's polarity, a memory's latency, a boot offset.
import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import type { BenchPlan } from "../plan.js";
import type { StyledBus } from "../recognise/protocols.js";
import { writeBench } from "../write.js";
import { type Evidence, observe } from "./observe.js";

/** Each wiring costs a build. */
const MOST_WIRINGS = 12;
const LARGEST_BOOT_OFFSET = 0x400;

export interface Settled {
  readonly plan: BenchPlan;
  /** Undefined if there was no trial. */
  readonly evidence?: Evidence;
}

/** Every way to take one from each list, with the first of each first. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((heads, list) => list.flatMap((item) => heads.map((head) => [...head, item])), [[]]);
}

const plainBuses = ({ buses }: BenchPlan): StyledBus[] => buses.filter(({ protocol }) => protocol === "plain");
const hasOnlySize = ({ signals }: StyledBus): boolean => Boolean(signals.size && signals.wdata && !signals.strobes);

/** For each plusarg, the values that it may have. */
function choicesOf(plan: BenchPlan): [string, number[]][] {
  const { inputs, mapping } = plan.recognition;
  const choice = (bus: StyledBus, setting: string, usual: number[]): [string, number[]] => {
    const said = mapping.settings.get(`${bus.name}.${setting}`);
    return [`${bus.name}_${setting}`, said === undefined ? usual : [Number(said)]];
  };
  return [
    ...plainBuses(plan).flatMap((bus) => [
      choice(bus, "latency", [0, 1]),
      choice(bus, "low_bits", !hasOnlySize(bus) ? [0] : bus.signals.size?.bits === 3 ? [1, 0] : [0, 1]),
    ]),
    ["reset_inverted", inputs.some(({ purpose }) => purpose === "plain_reset") ? [0, 1] : [0]],
  ];
}

function withEachSetting(plan: BenchPlan): BenchPlan[] {
  const pairs = choicesOf(plan).map(([name, values]) => values.map((value) => [name, value] as const));
  return combinations(pairs).map((settings) => ({ ...plan, settings: Object.fromEntries(settings) }));
}

/** Ibex, for one, starts a little after the address that it is given. */
async function tryPlan(plan: BenchPlan, signal?: AbortSignal): Promise<Required<Settled>> {
  const hasBytes = plainBuses(plan).some(hasOnlySize);
  const evidence = await observe(plan, hasBytes, signal);
  const offset = (evidence.start ?? 0) - plan.map.reset;
  // Whether it worked says nothing here: such a core may trap on the empty memory, to a handler at that very address.
  if (offset < 16 || offset > LARGEST_BOOT_OFFSET) return { plan, evidence };
  const moved = { ...plan, map: { ...plan.map, reset: plan.map.reset + offset } };
  return { plan: moved, evidence: await observe(moved, hasBytes, signal) };
}

async function worksWithWaitStates(plan: BenchPlan, signal?: AbortSignal): Promise<boolean> {
  return (await observe({ ...plan, settings: { ...plan.settings, wait_seed: 1 } }, false, signal)).works;
}

/** What a trial that did not work has shown, for the user. */
export function describeFailure({ start, isAlive, error }: Evidence, { recognition }: BenchPlan): string {
  const unknown = recognition.inputs
    .filter(({ purpose, port }) => purpose === "unknown" && port.bits <= 4)
    .map(({ port }) => port.name);
  const suspects = unknown.length > 0 ? `; perhaps one of ${unknown.join(", ")} must not be tied off` : "";
  if (error) return `the bench flagged this: ${error}`;
  if (!isAlive)
    return `the core ${start === undefined ? "fetched nothing" : "never got past its first fetches"}${suspects}`;
  return `the core fetched, but the results of its addi, jal, sw and lw did not reach memory${suspects}`;
}

/** On a bench whose memory is elsewhere, a correct core would fail every program. */
function checkStart({ evidence: { start }, plan: { map } }: Required<Settled>): void {
  if (start === undefined || Math.abs(start - map.reset) < 64) return;
  throw new UsageError(
    `In a trial run the core started at ${hex(start)}, and --reset says ${hex(map.reset)}. Give --reset ${hex(start)}, or move the core's start with -P or -D. If the core is wrong, --no-trial writes the bench anyway.`,
  );
}

/** The one flag that would settle the first thing that is still open. */
function questionFor(plans: readonly BenchPlan[]): string | undefined {
  const [first] = plans as [BenchPlan];
  const differs = (read: (bus: StyledBus) => unknown) =>
    first.buses.find((bus, at) => plans.some(({ buses }) => read(buses[at] as StyledBus) !== read(bus)));
  const timed = choicesOf(first).filter(([name, values]) => name.endsWith("_latency") && values.length > 1);
  const [handshake, address] = [differs(({ protocol }) => protocol), differs(({ addressShift }) => addressShift)];
  const questions = [
    timed.length > 0 &&
      `whether read data follows the address at once (0) or comes after the next clock edge (1): add ${timed.map(([name]) => `--map ${name.replace("_", ".")}=0`).join(" ")}, or =1`,
    address &&
      `whether ${address.name} addresses count bytes or words: add --map ${address.name}.address=byte, or =word`,
    handshake &&
      `whether a ${handshake.name} request stays up until it is answered: add --map ${handshake.name}.protocol=valid-ready if it does, or =obi if it lasts one cycle`,
  ];
  return questions.find((question) => typeof question === "string");
}

function finish({ plan, evidence }: Settled): Settled {
  const hasNoEnable = ({ side, signals }: StyledBus): boolean => side !== "fetch" && !signals.read && !signals.valid;
  const readsIdly = plainBuses(plan).some(
    (bus) => hasNoEnable(bus) || (bus.side !== "fetch" && evidence?.works && evidence.readsIdly),
  );
  const settings = { ...plan.settings, idle_reads: Number(readsIdly) };
  return { plan: { ...plan, settings, cyclesPerInstruction: evidence?.cyclesPerInstruction }, evidence };
}

/** Takes the possible wirings, the likeliest first. With `signal` aborted or a question open, it throws. */
export async function settle(wirings: readonly BenchPlan[], hasTrial: boolean, signal?: AbortSignal): Promise<Settled> {
  const tried: Required<Settled>[] = [];
  for (const wiring of hasTrial ? wirings.slice(0, MOST_WIRINGS) : []) {
    writeBench(wiring);
    for (const plan of withEachSetting(wiring)) {
      const outcome = await tryPlan(plan, signal);
      tried.push(outcome);
      if (!outcome.evidence.works || !outcome.evidence.bytesWork) continue;
      // Handshakes that look alike on a fast memory differ on a slow one.
      if (wirings.length === 1 || (await worksWithWaitStates(outcome.plan, signal))) return finish(outcome);
      break;
    }
  }
  const nearly = tried.find(({ evidence }) => evidence.works);
  if (nearly) return finish(nearly);
  const best = tried.find(({ evidence }) => evidence.isAlive) ?? tried[0];
  if (best) checkStart(best);
  const question = questionFor(wirings);
  if (question) {
    const why = best
      ? `In a trial run ${describeFailure(best.evidence, best.plan)}. So nothing shows`
      : "The ports do not show";
    throw new UsageError(`${why} ${question}.`);
  }
  return finish(best ?? { plan: withEachSetting(wirings[0] as BenchPlan)[0] as BenchPlan });
}
