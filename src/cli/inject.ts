import { setFlagsFromString } from "node:v8";
import { type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "../errors.js";
import { type InjectOptions, inject } from "../faults/inject.js";
import type { FirmwareOptions } from "../faults/options.js";
import { FAULT_KINDS } from "../faults/sim/setup.js";
import { formatAnalysis } from "../report/analysis.js";
import { count } from "../report/text.js";
import { allowUncheckedStack } from "../sim/wasm/v8-features.js";
import { addEngineFlags, chooseEngine, type EngineFlags } from "./engines.js";
import { withExamples } from "./help.js";
import { parseConfidence, parseCount, parsePort, parseWhole } from "./numbers.js";
import { addToolchainFlags, append, collect, hashAloneFlag, sessionOptions, standaloneFlag } from "./options.js";
import { paint, print, printJson, withTimeLeft } from "./output.js";
import { ADDS_TO_FOLDER, declareOutput } from "./overwrite.js";
import type { ReplayFlags } from "./replay.js";

type AsInLibrary =
  | "faults"
  | "margin"
  | "confidence"
  | "seed"
  | "exhaustive"
  | "time"
  | "burst"
  | "hangFactor"
  | "prune"
  | "selfChecking";

interface Flags
  extends ReplayFlags,
    EngineFlags,
    FirmwareOptions,
    Pick<InjectOptions, AsInLibrary | "simulator" | "golden"> {
  readonly kind?: string[];
  readonly register?: string[];
  readonly symbol?: string[];
  readonly function?: string[];
}

/** Reads `1%` or `0.01`. */
function parseMargin(text: string): number {
  const share = text.endsWith("%") ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (!(share > 0 && share < 0.5)) throw new InvalidArgumentError("Give a share below 50%, such as 1%.");
  return share;
}

function parseTime(text: string): InjectOptions["time"] {
  const [from, to, more] = text.split("..").map((part) => (part.trim() === "" ? undefined : parseWhole(part)));
  if (!text.includes("..") && from !== undefined) return { from, to: from + 1 };
  if (more !== undefined || (from ?? to) === undefined)
    throw new InvalidArgumentError("Give a window, such as 1000..2000.");
  return { from, to };
}

function parseFactor(text: string): number {
  if (!(Number(text) >= 1)) throw new InvalidArgumentError("Give a number from 1 up, such as 10.");
  return Number(text);
}

async function action(program: string | undefined, flags: Flags): Promise<void> {
  const { out, replay } = flags;
  if (replay !== undefined) return (await import("./replay.js")).replayAction(program, replay, flags);
  if (flags.gdb !== undefined || flags.ex || flags.batch) throw new UsageError("GDB takes one fault. Add --replay ID.");
  if (out === undefined) throw new UsageError("A campaign needs a folder. Add --out DIR.");
  // Records are garbage once written, and V8 would let each thread's heap grow to four times what is in use.
  setFlagsFromString("--heap-growing-percent=40");
  allowUncheckedStack();
  const narrowing = { kinds: flags.kind, registers: flags.register, symbols: flags.symbol, functions: flags.function };
  const record = await withTimeLeft((showLine) => {
    const { engine, show } = chooseEngine(flags, showLine);
    show(undefined, "making the run without a fault");
    return inject(program ?? "core", {
      ...flags,
      ...sessionOptions([], flags),
      ...narrowing,
      out,
      engine,
      onProgress: ({ done, total }) =>
        done < total ? show(done / total, `${count(done)}/${count(total)} faults`) : show(undefined, "analysing"),
    });
  });
  if (flags.json) printJson(record);
  else print(formatAnalysis(record, paint(), flags.verbose));
}

export function define(command: Command): void {
  addToolchainFlags(command)
    .description(
      "Flips bits in a running program, one fault a run, and shows what came of them. The same command resumes it.",
    )
    .argument("[program|dir|elf]", "what to run (default: core)")
    .option("-o, --out <dir>", "the campaign's folder")
    .option("--faults <count>", "how many to draw at random (default: 1000)", parseCount)
    .option("--margin <share>", "enough faults that each overall rate is this close, such as 1%", parseMargin)
    .option("--confidence <level>", "of the margin and the intervals (default: 95%)", parseConfidence)
    .option("--seed <number>", "of the draws (default: 1)", parseWhole)
    .addOption(new Option("--exhaustive", "every fault, with one run for each class of them").conflicts("seed"))
    .option("--kind <kinds>", `of ${FAULT_KINDS.join(", ")} (default: register,pc)`, collect)
    .option("--burst <bits>", "flip this many adjacent bits together", parseCount)
    .option("--register <names>", "only these, such as a0,sp,pc,fa0,mstatus", collect)
    .option("--symbol <names>", "only the memory of these variables, functions or sections; or stack, heap", collect)
    .option("--function <names>", "only while the pc is in one of these", collect)
    .option("--time <from..to>", "only after this many retired instructions; on RTL, cycles", parseTime)
    .option("--from <symbols>", "strike only once one of these is reached; tick:3 is the third visit", collect)
    .option("--until <symbols>", "end the run at one of these, for firmware that never exits; idle:3 likewise", collect)
    .option("--result <symbols>", "variables that are the output; buffer:16 gives a size in bytes", collect)
    .option("--detected <symbols>", "the firmware's own alarms: a run that reaches one counts as detected", collect)
    .option("--goal <symbols>", "what an attacker wants reached: lists the faults that get there", collect)
    .option("--self-checking", "accept a program that prints nothing, since its exit status shows a wrong result")
    .option(
      "--hang-factor <times>",
      "a run this many times as long as the golden one has hung (default: 2)",
      parseFactor,
    )
    .option("--no-prune", "take no shortcut: run every fault from reset to its end")
    .option("-j, --jobs <count>", "how many faults to run at once (default: one for each processor)", parseCount)
    .addOption(hashAloneFlag())
    .addOption(standaloneFlag())
    .option("--simulator <path>", "your own simulator, in place of the one that the target names")
    .addOption(new Option("--golden", "use the target's twin on the built-in simulator").conflicts("simulator"))
    .option("--replay <id>", "run one fault again, and show where it first changes control flow and output", parseWhole)
    .addOption(
      new Option("--gdb [port]", "with --replay: start GDB just after the fault, or wait for yours on a port")
        .argParser(parsePort)
        .conflicts("json"),
    )
    .option("--ex <command>", "a command for the GDB that is started; repeatable", append)
    .option("--batch", "quit GDB after the --ex commands")
    .option("--json", "print the record as JSON")
    .option("-v, --verbose", "show every row of every table")
    .action(action);
  addEngineFlags(command);
  declareOutput(command, "--out", ADDS_TO_FOLDER);
  withExamples(
    command,
    "inject core --faults 10000 --seed 1 --out campaign",
    "inject sha256 --kind memory,code --margin 1% --out in-memory",
    "inject firmware.elf --until idle --result answer --detected alarm --faults 3000 --out firmware",
    "inject firmware.elf --from check_pin --until idle --goal unlock --kind skip --exhaustive --out skips",
    "inject --out campaign --replay 17 --gdb",
    'inject core --faults 50M --engine slurm --sbatch "--partition=short --time=30" --out big',
  );
}
