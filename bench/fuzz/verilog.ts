// The pipelined core in core/, built once by Verilator. A plusarg chooses the bug.
import { execFile } from "node:child_process";
import { copyFileSync, cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Cache } from "../../src/build/cache.js";
import type { Elf } from "../../src/image/elf.js";
import { runImage } from "../../src/run/run-image.js";
import { chooseTarget } from "../../src/run/session.js";
import { judge } from "../../src/run/verdict.js";
import type { RiscvTarget } from "../../src/target/riscv.js";
import type { CommandRunner } from "../../src/target/runner.js";
import { type Entry, Rig } from "../bugs/rig.js";
import { once, type Planted } from "./planted.js";

const FOLDER = fileURLToPath(new URL("core", import.meta.url));
const SOURCES = ["bench.v", "core.v", "muldiv.v", "store_buffer.v"];
export const CORE_TARGET = join(FOLDER, "core.toml");
/** The divider's nine cycles are the most that an instruction takes. */
const MOST_CYCLES_AN_INSTRUCTION = 10;

const read = (name: string): string => readFileSync(join(FOLDER, name), "utf8");

export const VERILOG_BUGS = [...read("bugs.vh").matchAll(/^localparam \w+ = (\d+); +\/\/ (.*)$/gm)].map(
  ([, number, name = ""]) => ({ number: Number(number), name }),
);

/** Returns the simulator's path. */
export async function buildCore(cacheFolder?: string): Promise<string> {
  const entry = await new Cache(cacheFolder).entry("verilator", [...SOURCES, "bugs.vh"].map(read), async (folder) => {
    // Verilator's makefile refuses a folder with a space in its path, which a checkout may have.
    const scratch = mkdtempSync(join(tmpdir(), "verilated-"));
    try {
      cpSync(FOLDER, scratch, { recursive: true });
      await promisify(execFile)("verilator", ["--binary", "-O3", "-Wno-UNOPTFLAT", "-o", "bench", ...SOURCES], {
        cwd: scratch,
      });
      copyFileSync(join(scratch, "obj_dir", "bench"), join(folder, "bench"));
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  });
  return join(entry, "bench");
}

/** Bug 0 is none. */
export function coreWith(simulator: string, bug: number): RiscvTarget {
  const target = chooseTarget({ target: CORE_TARGET, simulator }) as RiscvTarget;
  const runner = target.runner as CommandRunner;
  return { ...target, runner: { ...runner, command: [...runner.command, `+bug=${bug}`] } };
}

async function attempt(target: RiscvTarget, { image, expected, footprint }: Entry) {
  const moreArguments = [`+max_cycles=${MOST_CYCLES_AN_INSTRUCTION * footprint.instructions + 1000}`];
  let log = "";
  // The bench says what was exposed as it ends, which is after the program's last line.
  const inspect = ({ folder }: { folder: string }): void => {
    log = readFileSync(join(folder, "simulator.stderr"), "utf8");
  };
  const observation = await runImage({ image, target, moreArguments, inspect, timeLimitMs: 3_600_000 });
  const exposed = /exposed (\w+)/.exec(log)?.[1];
  return {
    passed: judge(observation, expected, image.elf as Elf).status === "pass",
    exposed: exposed ? BigInt(`0x${exposed}`) : -1n,
  };
}

export function verilogCores(simulator: string): Planted[] {
  const suites = once(async () => {
    const programs: { entry: Entry; exposed: bigint }[] = [];
    for (const entry of (await Rig.build({ target: CORE_TARGET, golden: true })).entries) {
      const { passed, exposed } = await attempt(coreWith(simulator, 0), entry);
      if (!passed) throw new Error(`${entry.footprint.program} fails on the core with no bug`);
      programs.push({ entry, exposed });
    }
    return programs;
  });
  return VERILOG_BUGS.map(({ number, name }) => ({
    name,
    target: coreWith(simulator, number),
    async caughtBy() {
      for (const { entry, exposed } of await suites())
        if ((exposed >> BigInt(number)) & 1n && !(await attempt(coreWith(simulator, number), entry)).passed)
          return entry.footprint.program;
      return undefined;
    },
  }));
}
