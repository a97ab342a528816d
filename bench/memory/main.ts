// Runs the same programs on small, large and far memories: processor time and resident memory, whole process, in turns.
// Usage: npm run bench:memory -- [--rounds N] [--peer OTHER/bin/firstlight.js] [PROGRAM...]
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { table } from "../../src/report/text.js";
import { build } from "../../src/run/export.js";
import { median } from "../median.js";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const CLI = here("../../bin/firstlight.js");

/** The others are measured against the first. */
const MAPS = {
  "128 MB": 'memory.ram.size = "128M"',
  "2 GB": 'memory.ram.size = "2G"',
  "16 GB": 'memory.ram.size = "16G"',
  "128 MB, far from ROM":
    'memory.ram = { base = 0x1_0000_0000, size = "128M" }\nmemory.rom = { base = 0, size = "1M" }',
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "3" }, peer: { type: "string" } },
});
const programs = positionals.length > 0 ? positionals : ["pointers"];
const scratch = mkdtempSync(join(tmpdir(), "firstlight-bench-"));
const probe = join(scratch, "probe.mjs");

interface Contender {
  readonly name: string;
  readonly cli: string;
  readonly out: string;
  readonly target: string;
}

function measure({ cli, out, target }: Contender, program: string): { ms: number; megabytes: number } {
  const words = [cli, "exec", join(out, `${program}.elf`), "--target", target, "--timeout", "300"];
  const { status, stderr } = spawnSync(process.execPath, ["--import", pathToFileURL(probe).href, ...words], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`${words.join(" ")} failed: ${stderr}`);
  const usage = JSON.parse(stderr) as NodeJS.ResourceUsage;
  return { ms: (usage.userCPUTime + usage.systemCPUTime) / 1000, megabytes: usage.maxRSS / 1024 };
}

console.log(`${cpus()[0]?.model}, ${cpus().length} cores; Node ${process.version}`);
try {
  writeFileSync(probe, 'process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())));');
  const contenders: Contender[] = [];
  for (const [name, memory] of Object.entries(MAPS)) {
    const out = join(scratch, `${contenders.length}`);
    const target = `${out}.toml`;
    writeFileSync(target, `extends = "rv64gc"\n${memory}\n`);
    await build({ programs: programs.map((program) => here(`../simulator/programs/${program}`)), target, out });
    contenders.push({ name, cli: CLI, out, target });
  }
  if (values.peer) contenders.push({ ...(contenders[0] as Contender), name: "128 MB, the peer", cli: values.peer });
  for (const program of programs) {
    const rounds = Array.from({ length: Number(values.rounds) }, () => contenders.map((one) => measure(one, program)));
    const of = (index: number, key: "ms" | "megabytes"): number =>
      median(rounds.map((round) => round[index]?.[key] ?? 0));
    const rows = contenders.map(({ name }, index) => [
      name,
      of(index, "ms").toFixed(0),
      (of(index, "ms") / of(0, "ms")).toFixed(2),
      of(index, "megabytes").toFixed(0),
    ]);
    console.log(`\n${table([[program, "processor ms", "ratio", "resident MB"], ...rows], "lrrr").join("\n")}`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
