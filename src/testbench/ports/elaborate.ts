// Has a simulator's own front end elaborate the core, and say what its ports are.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { withScratchFolder } from "../../process/leftovers.js";
import { runProcess } from "../../process/run.js";
import { failureLines } from "../../run/runners/build/build.js";
import { didYouMean } from "../../suggest.js";
import { type Design, designArguments, instanceHead, sourcesOf } from "../design.js";
import { SIMULATORS, type Simulator } from "../simulators.js";
import { type ModuleInterface, PROBE_MODULE } from "./port.js";

export interface Elaborated extends ModuleInterface {
  readonly simulator: Simulator;
}

function candidates(wanted: string | undefined): Simulator[] {
  const name = wanted?.toLowerCase().replace("iverilog", "icarus");
  const named = SIMULATORS.filter((each) => name === undefined || each.name === name);
  if (named.length === 0) throw new UsageError(`--simulator takes verilator or icarus, not "${wanted}".`);
  const installed = named.filter((each) => !each.missingTool());
  if (installed.length > 0) return installed;
  const lacks = named.map((each) => `${each.title} needs ${each.missingTool()}`).join(", and ");
  throw new UsageError(`No simulator can be used: ${lacks}, on PATH. Install the package verilator or iverilog.`);
}

/** Returns the front end's complaint if it refuses the design. */
async function tryWith(simulator: Simulator, design: Design, signal?: AbortSignal): Promise<ModuleInterface | string> {
  return withScratchFolder("firstlight-ports-", async (folder) => {
    const [probe, output] = [join(folder, "probe.sv"), join(folder, "elaborated")];
    writeFileSync(probe, `module ${PROBE_MODULE};\n${instanceHead(design.top, design.parameters)} ();\nendmodule\n`);
    const command = [...simulator.elaborate(output), ...designArguments(design), probe];
    const { exitCode, stdout, stderr } = await runProcess(command, { cwd: folder, signal });
    if (exitCode === 0) return simulator.readInterface(readFileSync(output, "utf8"));
    return failureLines(`${stdout}${stderr}`).replaceAll(probe, "--top and --param");
  });
}

/** Icarus passes over such a file without a word. */
function byteOrderMarks(design: Design): string[] {
  const marked = sourcesOf(design).filter((path) => readFileSync(path, "utf8").startsWith("\ufeff"));
  return marked.map((path) => `${path} starts with a byte-order mark, which Icarus cannot read. Save it without one.`);
}

function checkInterface({ top, parameters }: Design, found: ModuleInterface): void {
  const unknown = [...parameters.keys()].find((name) => !found.parameters.has(name));
  if (unknown)
    throw new UsageError(
      `${top} has no parameter ${unknown}.${didYouMean(unknown, found.parameters.keys()) || " Correct --param."}`,
    );
  if (found.ports.length === 0)
    throw new UsageError(`${top} has no ports. Give --top the core, and not its test bench.`);
}

/** Takes the first simulator that is installed and accepts the design, or only the one that is `wanted`. */
export async function elaborate(design: Design, wanted: string | undefined, signal?: AbortSignal): Promise<Elaborated> {
  const complaints: string[] = [];
  for (const simulator of candidates(wanted)) {
    const found = await tryWith(simulator, design, signal);
    if (typeof found !== "string") {
      checkInterface(design, found);
      return { ...found, simulator };
    }
    complaints.push(
      `${simulator.title} said:\n${found}`,
      ...(simulator.name === "icarus" ? byteOrderMarks(design) : []),
    );
  }
  throw new UsageError(
    `${design.top} could not be read. Check --top, and name every file that it needs, packages first, with -I and -D as for your simulator.\n${complaints.join("\n")}`,
  );
}
