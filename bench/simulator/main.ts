// Times `firstlight exec` beside QEMU on the same ELFs, and the same C built for the host: whole processes, in turns.
// Usage: npm run bench -- [--rounds N] [--scale N] [--target rv32imc] [--under pmp|pages] [PROGRAM...]
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { readElf } from "../../src/image/elf.js";
import { geometricMean } from "../../src/measure/bytemark-index.js";
import { table } from "../../src/report/text.js";
import { build } from "../../src/run/export.js";
import { isaOfElf } from "../../src/sim/virt.js";
import { median } from "../median.js";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const CLI = here("../../bin/firstlight.js");
const START_UP = "one-line";
const START_UP_ROUNDS = 21;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "3" },
    scale: { type: "string", default: "1" },
    target: { type: "string", multiple: true, default: ["rv32imc", "rv64gc"] },
    under: { type: "string" },
  },
});
const PROTECTIONS: Record<string, string> = { pmp: "-DPROTECT_PMP", pages: "-DPROTECT_PAGES" };
const protection = values.under === undefined ? [] : [PROTECTIONS[values.under] ?? ""];
if (protection.includes("")) throw new Error(`--under takes pmp or pages, not ${values.under}`);
const folders = readdirSync(here("programs"), { withFileTypes: true }).filter((entry) => entry.isDirectory());
const programs =
  positionals.length > 0 ? positionals : folders.map(({ name }) => name).filter((name) => name !== START_UP);

// Node reads this whole file at every start, which has nothing to do with either simulator.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

/** The processor time of all the children that have ended, with all their threads. Only Linux tells it, in ticks of 10 ms. */
function childrenMs(): number {
  if (process.platform !== "linux") return Number.NaN;
  const fields = readFileSync("/proc/self/stat", "latin1").split(") ").at(-1)?.split(" ") ?? [];
  return 10 * (Number(fields[13]) + Number(fields[14]));
}

function timed(command: string[]): { ms: number; processorMs: number; stdout: string; stderr: string } {
  const [started, used] = [performance.now(), childrenMs()];
  const [file = "", ...args] = command;
  const { status, stdout, stderr, error } = spawnSync(file, args, {
    env,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe"],
    timeout: 300_000,
  });
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr}`);
  return { ms: performance.now() - started, processorMs: childrenMs() - used, stdout, stderr };
}

/** Alternates the commands, so that a change in the machine's load falls on them all. */
function inTurns<Name extends string>(
  commands: Record<Name, string[]>,
  rounds: number,
): Record<Name, { ms: number; processorMs: number; stdout: string }> {
  const entries = Object.entries<string[]>(commands);
  const runs = Array.from({ length: rounds }, () => entries.map(([, command]) => timed(command)));
  const results = entries.map(([name], index) => [
    name,
    {
      ms: median(runs.map((round) => round[index]?.ms as number)),
      processorMs: median(runs.map((round) => round[index]?.processorMs as number)),
      stdout: runs[0]?.[index]?.stdout,
    },
  ]);
  return Object.fromEntries(results);
}

/** Returns each program's image. */
async function buildFor(target: string, names: readonly string[], flags: string[], out: string): Promise<string[]> {
  // Contraction is what compilers do by default.
  const cflags = ["-ffp-contract=fast", `-DSCALE=${values.scale}`, ...flags];
  await build({ programs: names.map((name) => here(`programs/${name}`)), target, cflags, out });
  return names.map((name) => join(out, `${name}.elf`));
}

function compareWithQemu(target: string, elves: readonly string[], natives: readonly string[]): void {
  const qemu = [`qemu-system-riscv${target.slice(2, 4)}`, "-M", "virt", "-bios", "none", "-nographic", "-kernel"];
  const ratios: number[][] = [];
  const rows = programs.map((program, index) => {
    process.stderr.write(`${target} ${program}\n`);
    const elf = elves[index] as string;
    const exec = [process.execPath, CLI, "exec", elf, "--json", "--timeout", "300"];
    const { ours, theirs, native } = inTurns(
      { ours: exec, theirs: [...qemu, elf], native: [natives[index] as string] },
      Number(values.rounds),
    );
    const { output, instructions } = JSON.parse(ours.stdout) as { output: string; instructions: number };
    if (output !== theirs.stdout) throw new Error(`${program} printed ${output} here and ${theirs.stdout} on QEMU`);
    const own = [theirs.ms / ours.ms, theirs.processorMs / ours.processorMs, theirs.ms / native.ms];
    ratios.push(own);
    const times = [ours.ms, theirs.ms, native.ms, ours.processorMs, theirs.processorMs].map((ms) => ms.toFixed(0));
    return [program, (instructions / 1e9).toFixed(2), ...times, ...own.map((ratio) => ratio.toFixed(2))];
  });
  const timeNames = ["exec ms", "QEMU ms", "native ms", "exec CPU ms", "QEMU CPU ms"];
  const ratioNames = ["speed-up", "by CPU", "native"];
  const means = ratioNames.map((_, column) => geometricMean(ratios.map((own) => own[column] as number)).toFixed(2));
  const lines = [
    [target, "G instructions", ...timeNames, ...ratioNames],
    ...rows,
    ["geometric mean", "", ...timeNames.map(() => ""), ...means],
  ];
  console.log(`\n${table(lines, "lrrrrrrrrr").join("\n")}`);
}

function measureFootprint(folder: string): void {
  const { exec, bare } = inTurns(
    { exec: [process.execPath, CLI, "exec", join(folder, `${START_UP}.elf`)], bare: [process.execPath, "-e", "0"] },
    START_UP_ROUNDS,
  );
  const probe = join(folder, "probe.mjs");
  writeFileSync(probe, 'process.on("exit", () => console.error(process.resourceUsage().maxRSS));');
  const megabytes = (...args: string[]): string =>
    (Number(timed([process.execPath, "--import", pathToFileURL(probe).href, ...args]).stderr) / 1024).toFixed(0);
  console.log(`start-up: ${exec.ms.toFixed(0)} ms, ${(exec.ms - bare.ms).toFixed(0)} ms more than node -e 0`);
  console.log(
    `resident: ${megabytes(CLI, "exec", join(folder, "pointers.elf"), "--timeout", "300")} MB for pointers; node -e 0 takes ${megabytes("-e", "0")} MB`,
  );
}

console.log(
  `${cpus()[0]?.model}, ${cpus().length} cores; Node ${process.version}; ${timed(["qemu-system-riscv32", "--version"]).stdout.split("\n")[0]}`,
);
const scratch = mkdtempSync(join(tmpdir(), "firstlight-bench-"));
try {
  for (const target of values.target) {
    const out = join(scratch, target);
    const elves = await buildFor(target, [...new Set([...programs, START_UP, "pointers"])], protection, out);
    const isa = isaOfElf(readElf(elves[0] as string));
    // The host does as many rounds as the guest.
    const like = [`-DGUEST_BITS=${isa.xlen}`, `-DGUEST_HAS_FLOAT=${Number(isa.extensions.has("f"))}`];
    compareWithQemu(target, elves, await buildFor("host", programs, like, `${out}-native`));
    if (protection.length === 0) measureFootprint(out);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
