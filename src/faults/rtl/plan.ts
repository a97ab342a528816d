import type { Image } from "../../build/builder.js";
import { UsageError } from "../../errors.js";
import type { Elf } from "../../image/elf.js";
import { shardSizeFor } from "../../jobs/job.js";
import type { Target } from "../../target/load.js";
import { RegisterTree } from "../analysis/tree.js";
import { type Design, imageDigest } from "../campaign/plan.js";
import type { RtlGolden, RtlSetup, Sampling } from "../campaign/plan-file.js";
import { MOST_RECORDS } from "../campaign/sampling.js";
import { Bench, type Limits } from "./bench.js";
import { filesReadIn } from "./design-files.js";
import { findGolden, firstMatch, repeatGolden } from "./golden.js";
import { savedBench, simulatorDigest } from "./setup.js";

export interface RtlChoice {
  readonly sampling: Sampling;
  /** Registers and groups of them, by path or name. The default is all. */
  readonly registers?: readonly string[];
  /** In cycles: from `from` up to `to`. The default is the whole run. */
  readonly window?: { readonly from?: number; readonly to?: number };
  readonly hangFactor: number;
  /** Given the golden run's output, so that it can be checked before any fault is run. */
  readonly onOutput?: (output: Buffer) => void;
  readonly signal?: AbortSignal;
}

/** A run is slow, so a shard is small, and little is lost with one. */
const MOST_RUNS_IN_A_SHARD = 16;

function chosenRegisters({ registers, target }: Bench, names: readonly string[] = []): number[] {
  const paths = registers.map(({ path }) => path);
  const selections = names.map((name) => {
    const tree = new RegisterTree(paths, ".", name);
    if (!tree.hasMatch)
      throw new UsageError(
        `${target.name} lists no register or group "${name}".${tree.hint()} Check runner.inject.registers.`,
      );
    return tree;
  });
  const isChosen = (path: string): boolean =>
    names.length === 0 || selections.some((tree) => tree.nodeAt(path).isSelected);
  return paths.flatMap((path, index) => (isChosen(path) ? index : []));
}

function windowIn({ cycles }: RtlGolden, { from = 0, to = cycles }: RtlChoice["window"] = {}): RtlSetup["window"] {
  if (from < Math.min(to, cycles)) return { from, to: Math.min(to, cycles) };
  throw new UsageError(`The window holds none of the run's ${cycles} cycles. Choose one inside them.`);
}

/** A simulator ignores plusargs that it does not know, and every fault would then seem to have no effect. */
async function tryOneFlip(bench: Bench, setup: RtlSetup, limits: Limits, signal?: AbortSignal): Promise<void> {
  const { confirm } = bench.injection;
  if (confirm === undefined) return;
  const { chosen, window } = setup;
  const flip = { register: chosen[0] as number, bit: 0, cycle: Math.floor((window.from + window.to - 1) / 2) };
  if (firstMatch(confirm, await bench.simulate(flip, limits, signal))) return;
  const words = bench.argumentsFor(flip, undefined).join(" ");
  throw new UsageError(`${bench.key("confirm")} matches nothing that the simulator prints with ${words}. Check both.`);
}

/** Plans a campaign on the user's own simulator, after showing that the program and the flips work there. */
export async function designOnRtl(target: Target, image: Image, choice: RtlChoice): Promise<Design<RtlSetup>> {
  const { sampling, signal } = choice;
  const bench = new Bench(target, image);
  const chosen = chosenRegisters(bench, choice.registers);
  const { run, ...golden } = await findGolden(bench, choice.hangFactor, signal);
  choice.onOutput?.(run.observation.output ?? Buffer.alloc(0));
  const { confirm } = bench.injection;
  if (confirm !== undefined && firstMatch(confirm, run))
    throw new UsageError(`${bench.key("confirm")} matches in a run without a fault. Make it narrower.`);
  const window = windowIn(golden, choice.window);
  const registers = chosen.flatMap((index) => bench.registers[index] ?? []);
  const size = registers.reduce((sum, { bits }) => sum + bits, 0) * (window.to - window.from);
  const records = sampling.method === "random" ? sampling.faults : size;
  if (records > MOST_RECORDS)
    throw new UsageError(`On RTL, --exhaustive takes a run for each of ${size} faults. Narrow them, or use --faults.`);
  const setup = { ...savedBench(bench), simulator: await simulatorDigest(bench), golden, chosen, window };
  const files = await filesReadIn(bench, async () =>
    tryOneFlip(bench, setup, (await repeatGolden(bench, golden, signal)).limits, signal),
  );
  return {
    runner: "rtl",
    image: imageDigest(image.elf as Elf),
    sampling,
    space: { size, timeUnit: "cycles" },
    registers: registers.map(({ path }) => path),
    alerts: Object.keys(bench.injection.alerts),
    records,
    shardSize: shardSizeFor(records, 1, MOST_RUNS_IN_A_SHARD),
    setup: { ...setup, files },
  };
}
