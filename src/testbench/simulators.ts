// What `init bench` knows of each simulator: how it gives a module's ports, and how a bench is built and run with it.
import { findExecutable } from "../process/which.js";
import { readIcarusProgram } from "./ports/icarus-vvp.js";
import { type ModuleInterface, PROBE_MODULE } from "./ports/port.js";
import { readVerilatorXml } from "./ports/verilator-xml.js";

export const BENCH_MODULE = "firstlight_bench";

export interface Simulator {
  readonly name: string;
  readonly title: string;
  /** What it lacks on this computer. */
  missingTool(): string | undefined;
  /** Elaborates the probe into one file. The sources follow. */
  elaborate(output: string): string[];
  readInterface(output: string): ModuleInterface;
  /** The sources follow. `hasSpace` says that the bench's path has one. */
  build(hasSpace: boolean): string[];
  readonly run: readonly string[];
  /** Whether it has undefined values, and not only 0 and 1. */
  readonly isFourState: boolean;
  /** The least that it manages on a busy computer, with a large core. */
  readonly cyclesPerSecond: number;
}

/** A core's style is not ours to judge. Its delays are kept, for the bench's clock is made of them too. */
const VERILATOR_LENIENCE = [
  "--timing",
  "--timescale",
  "1ns/1ps",
  "-Wno-fatal",
  "-Wno-lint",
  "-Wno-style",
  // Verilator alone, or only its later versions, take these for errors.
  ...["BLKANDNBLK", "ENUMVALUE", "ENDLABEL", "PKGNODECL", "PROCASSWIRE", "CONTASSREG"].map((name) => `-Wno-${name}`),
];
// Verilator 5.006 gets some correct cores wrong, Hazard3 among them, when it splits their always blocks.
const VERILATOR_BUILD = [
  ...["--binary", "-j", "0", "--trace", "--no-skip-identical", "--no-MMD", "-fno-split", ...VERILATOR_LENIENCE],
  ...["--top-module", BENCH_MODULE, "-o", "bench"],
];
/** Verilator's makefile refuses a folder with a space in its path. */
const BUILD_ELSEWHERE =
  'to=$1; shift; in=$(mktemp -d) || exit; verilator --Mdir "$in" "$@" && mkdir -p "$to" && mv "$in/bench" "$to"; status=$?; rm -rf "$in"; exit $status';

const verilator: Simulator = {
  name: "verilator",
  title: "Verilator",
  missingTool: () =>
    ["verilator", "make"].find((tool) => !findExecutable(tool)) ??
    (["g++", "c++", "clang++"].some(findExecutable) ? undefined : "g++"),
  elaborate: (output) => [
    "verilator",
    "--xml-only",
    "--xml-output",
    output,
    ...VERILATOR_LENIENCE,
    "--top-module",
    PROBE_MODULE,
  ],
  readInterface: readVerilatorXml,
  build: (hasSpace) =>
    hasSpace
      ? ["sh", "-c", BUILD_ELSEWHERE, "sh", "{here}/obj_dir", ...VERILATOR_BUILD]
      : ["verilator", ...VERILATOR_BUILD, "--Mdir", "{here}/obj_dir"],
  run: ["obj_dir/bench"],
  isFourState: false,
  cyclesPerSecond: 20_000,
};

const ICARUS = ["iverilog", "-g2012", "-Y", ".sv"];

const icarus: Simulator = {
  name: "icarus",
  title: "Icarus Verilog",
  missingTool: () => ["iverilog", "vvp"].find((tool) => !findExecutable(tool)),
  elaborate: (output) => [...ICARUS, "-s", PROBE_MODULE, "-o", output],
  readInterface: readIcarusProgram,
  build: () => [...ICARUS, "-s", BENCH_MODULE, "-o", "{here}/bench.vvp"],
  run: ["vvp", "-n", "{here}/bench.vvp"],
  isFourState: true,
  cyclesPerSecond: 500,
};

/** The faster first. */
export const SIMULATORS: readonly Simulator[] = [verilator, icarus];
