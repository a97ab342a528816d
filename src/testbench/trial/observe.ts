// Runs the trial program on a bench that has been written, and reads its list of accesses.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { toVmem } from "../../image/formats.js";
import { withScratchFolder } from "../../process/leftovers.js";
import { runProcess } from "../../process/run.js";
import { withSimulator } from "../../run/runners/build/build.js";
import { loadTarget } from "../../target/load.js";
import { contains } from "../../target/region.js";
import { anchorTool } from "../../target/runner.js";
import type { BenchPlan } from "../plan.js";
import { settingArguments, targetPathOf } from "../target-file.js";
import { type TrialProgram, trialProgram } from "./program.js";

/** Enough for a bit-serial core, or for caches that first clear themselves. */
const CYCLES = 6000;
const PREFETCH_BYTES = 64;
const TIME_LIMIT_MS = 60_000;

export interface Evidence {
  /** The address of the first read, unless there was none. */
  readonly start: number | undefined;
  /** Whether it read from several addresses, as a core that is held in reset does not. */
  readonly isAlive: boolean;
  /** Whether its jump, loads and stores all gave the right values. */
  readonly works: boolean;
  readonly bytesWork: boolean;
  /** Whether it read from an address that no instruction named. */
  readonly readsIdly: boolean;
  readonly cyclesPerInstruction: number | undefined;
  /** What the bench flagged. */
  readonly error: string | undefined;
}

function evidenceIn(log: string, program: TrialProgram, { map }: BenchPlan): Evidence {
  const accesses = [...log.matchAll(/^bench: cycle (\d+): (fetch|load|store) +(\w+) ?(\w*)$/gm)].map(
    ([, cycle, kind, address, data]) => {
      return { cycle: Number(cycle), kind, address: Number(`0x${address}`), data: Number(`0x${data}`) };
    },
  );
  const hasFetches = accesses.some(({ kind }) => kind === "fetch");
  const reads = accesses.filter(
    ({ kind, address }) => kind === (hasFetches ? "fetch" : "load") && !Number.isNaN(address),
  );
  const stores = accesses.filter(({ kind }) => kind === "store");
  const stored = new Map(stores.map(({ address, data }) => [address, data]));
  const holds = (results: ReadonlyMap<number, number>): boolean =>
    [...results].every(([address, value]) => stored.get(address) === value);
  // A core may keep only the low bits of its pc.
  const isLinked = (stored.get(program.link.address) ?? Number.NaN) % 256 === program.link.value % 256;
  const works = isLinked && holds(program.wordResults);
  const code = { base: map.reset, size: 4 * program.words.length + PREFETCH_BYTES };
  const isAskedFor = (address: number): boolean =>
    contains(program.data, address) || (!hasFetches && contains(code, address));
  return {
    start: reads[0]?.address,
    isAlive: new Set(reads.map(({ address }) => address)).size > 2,
    works,
    bytesWork: holds(program.byteResults),
    readsIdly: accesses.some(({ kind, address }) => kind === "load" && !isAskedFor(address)),
    cyclesPerInstruction: works ? Math.ceil((stores.at(-1)?.cycle ?? 0) / (program.words.length - 7)) : undefined,
    error: /^bench: error: (.*)/m.exec(log)?.[1],
  };
}

export async function observe(plan: BenchPlan, hasBytes: boolean, signal?: AbortSignal): Promise<Evidence> {
  const { map, simulator } = plan;
  const program = trialProgram(map, plan.xlen, hasBytes);
  return withScratchFolder("firstlight-trial-", async (folder) => {
    const before = new Array<number>(Math.floor((map.reset - (map.rom ?? map.ram).base) / 4)).fill(0);
    writeFileSync(
      join(folder, "trial.vmem"),
      toVmem(new Uint8Array(Int32Array.from([...before, ...program.words]).buffer), 32),
    );
    const [tool = "", ...words] = simulator.run.map((word) => word.replace("{here}", () => plan.folder));
    const command = [
      ...[anchorTool(tool, plan.folder), ...words, `+${map.rom ? "rom" : "ram"}=trial.vmem`],
      ...["+accesses=1", `+max_cycles=${CYCLES}`, ...settingArguments({ ...plan.settings, idle_reads: 1 })],
    ];
    const run = () => runProcess(command, { cwd: folder, signal, timeLimitMs: TIME_LIMIT_MS });
    const { stderr } = await withSimulator(loadTarget(targetPathOf(plan.folder)), run, signal);
    return evidenceIn(stderr.toString(), program, plan);
  });
}
