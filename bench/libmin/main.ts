// The instructions that libmin's memory and maths routines take, over picolibc's, in one image on the twin.
// Usage: npm run bench:libmin -- [--all] [--target T]... [--cc CC]... [--config C]
// It needs Debian's picolibc-riscv64-unknown-elf and gcc-riscv64-unknown-elf.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Builder } from "../../src/build/builder.js";
import { BuildTools } from "../../src/build/tools.js";
import { loadProgram } from "../../src/program/program.js";
import { table } from "../../src/report/text.js";
import { attempt } from "../../src/run/attempt.js";
import { loadTarget } from "../../src/target/load.js";

const ROUTINES = ["memset", "memcpy", "memmove", "sin", "cos", "exp", "log", "pow"];
const PICOLIBC = "/usr/lib/picolibc/riscv64-unknown-elf/lib";
/** Debian builds it twice: for size, which is the default, and for speed. */
const BUILDS = { small: PICOLIBC, fast: join(PICOLIBC, "release") };
const MACHINES: Readonly<Record<string, readonly string[]>> = {
  rv32imc: ["-march=rv32im", "-mabi=ilp32"],
  rv64gc: ["-march=rv64imafdc", "-mabi=lp64d"],
};

const { values } = parseArgs({
  options: {
    all: { type: "boolean", default: false },
    target: { type: "string", multiple: true, default: Object.keys(MACHINES) },
    cc: { type: "string", multiple: true, default: ["bundled", "riscv64-unknown-elf-gcc"] },
    config: { type: "string" },
  },
});
const scratch = mkdtempSync(join(tmpdir(), "libmin-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

function binutil(name: string, ...args: string[]): string {
  return execFileSync(`riscv64-unknown-elf-${name}`, args, { cwd: scratch, encoding: "utf8" }).trim();
}

const libgccFor = (target: string): string => binutil("gcc", ...(MACHINES[target] ?? []), "-print-libgcc-file-name");

/** One object with the peer's routines under new names. Soft float is left to the helpers that libmin gets too. */
function peerObject(target: string, build: keyof typeof BUILDS): string {
  const machine = MACHINES[target] ?? [];
  const object = join(scratch, `${build}-${target}.o`);
  const library = join(BUILDS[build], binutil("gcc", ...machine, "-print-multi-directory"), "libc.a");
  binutil("ar", "x", libgccFor(target), "save-restore.o");
  const wanted = ROUTINES.flatMap((name) => ["-u", name]);
  binutil("gcc", ...machine, "-nostdlib", "-r", ...wanted, "save-restore.o", library, "-o", object);
  const renames = ROUTINES.flatMap((name) => ["--redefine-sym", `${name}=${build}_${name}`, "-G", `${build}_${name}`]);
  binutil("objcopy", ...renames, object);
  return object;
}

interface Count {
  readonly routine: string;
  readonly calls: string;
  readonly ours: number;
  /** Of the peer's two builds, the one that takes fewer. */
  readonly theirs: number;
}

async function countsOn(target: string, cc: string): Promise<Count[]> {
  // GCC's linker goes through its helpers before it sees these objects, so it needs them once more.
  const inputs = [peerObject(target, "small"), peerObject(target, "fast"), libgccFor(target)];
  const cflags = inputs.map((path) => `-Wl,${path}`);
  const builder = await Builder.create(new BuildTools({}), loadTarget(target), { cc, cflags, config: values.config });
  const program = loadProgram(fileURLToPath(new URL("calls", import.meta.url)));
  const result = await attempt(builder, program, undefined, 120_000);
  if (!("observation" in result) || result.observation.ending.kind !== "success")
    throw new Error(JSON.stringify(result).slice(0, 2000));
  const lines = String(result.observation.output).trimEnd().split("\n");
  return lines.map((line) => {
    const [ours, small, fast, times, routine = "", calls = ""] = line.split("\t");
    const theirs = Math.min(Number(small), Number(fast));
    return { routine, calls, ours: Number(ours) / Number(times), theirs: theirs / Number(times) };
  });
}

const ratioOf = ({ ours, theirs }: Count): number => ours / theirs;

for (const target of values.target) {
  for (const cc of values.cc) {
    const counts = await countsOn(target, cc);
    const shown = ROUTINES.flatMap((name) => {
      const own = counts.filter(({ routine }) => routine === name);
      return values.all ? own : own.toSorted((a, b) => ratioOf(b) - ratioOf(a)).slice(0, 1);
    });
    const rows = shown.map((count) => {
      const { routine, calls, ours, theirs } = count;
      return [routine, ours.toFixed(0), theirs.toFixed(0), ratioOf(count).toFixed(2), calls];
    });
    const heading = ["routine", "libmin", "picolibc", "ratio", values.all ? "case" : "its worst case"];
    console.log([`${target}, ${cc}: instructions a call`, ...table([heading, ...rows], "lrrrl"), ""].join("\n"));
  }
}
