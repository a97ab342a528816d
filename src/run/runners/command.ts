import { isAbsolute, join } from "node:path";
import { isFile } from "../../files/folders.js";
import { GrowingFile } from "../../files/growing.js";
import { type CommandRunner, escapeBraces } from "../../target/runner.js";
import { type Ending, type Observation, type RunRequest, stoppedAt } from "../observation.js";
import { hasAlarms } from "./alarms.js";
import { channelOf } from "./channel.js";
import { ConsoleReader, dialectOf } from "./console.js";
import { limitArguments } from "./cycle-limit.js";
import { awaitCycles, cyclesIn, lastOutputOf } from "./cycles.js";
import { Deadline, POLL_MS } from "./deadline.js";
import { watchForDump } from "./dump.js";
import { observeInFolder, tracePath } from "./folder.js";
import { LOOPBACK, withFreePort } from "./gdb/port.js";
import { runPrebuiltToEnd } from "./gdb/prebuilt.js";
import { PC_REGISTERS, runToEnd } from "./gdb/probe.js";
import { observeThroughStub } from "./gdb/session.js";
import type { OutsideTarget } from "./outside.js";
import { printsMarkerText } from "./own-markers.js";
import { type Place, placeholdersIn, withArguments } from "./placeholders.js";
import { findMisplacedConsole, withSetupFindings } from "./setup-faults.js";
import { GRACE_MS, joinLogs, MAX_TOOL_OUTPUT_BYTES, Tool } from "./tool.js";
import { watchTrace } from "./trace.js";
import { takeTurn } from "./turns.js";

const READ_BYTES = 1 << 20;

/** The simulator's command, with its placeholders still in it. */
export function simulatorCommand({ command, simulator }: CommandRunner, more: readonly string[] = []): string[] {
  return withArguments([simulator ?? command[0] ?? "", ...command.slice(1)], more);
}

function consoleFile({ output }: CommandRunner, tool: Tool, folder: string): GrowingFile {
  return output === "stdout" || output === "stderr" ? tool.streams[output] : new GrowingFile(join(folder, output));
}

/** The likeliest mistake in the target file, when not one character came. */
function explainSilence({ output }: CommandRunner, source: GrowingFile, ending: Ending): string | undefined {
  if (!isFile(source.path)) return `${output} was never written: check runner.output`;
  if (source.size > 0 || ending.kind !== "hang") return undefined;
  return "nothing was printed: check the console's address, and that the simulator flushes its output (runner.unbuffer)";
}

/** The likeliest mistake in the command, when the simulator ended by itself. */
function explainCommand({ command }: CommandRunner): string | undefined {
  const relative = command.slice(1).find((word) => !isAbsolute(word) && isFile(word));
  if (relative)
    return `the command runs in a folder of its own: write {here}/${relative} for a file beside the target's`;
  return placeholdersIn(command).length === 0
    ? "the command names no image: add {elf}, {bin}, {hex} or {vmem}"
    : undefined;
}

async function watchConsole(
  request: RunRequest,
  runner: CommandRunner,
  tool: Tool,
  folder: string,
): Promise<Observation> {
  const source = consoleFile(runner, tool, folder);
  const reader = new ConsoleReader(runner, request.maxOutputBytes, dialectOf(request));
  const stopped = await Deadline.during(
    request,
    async (deadline): Promise<Ending | undefined> => {
      for (let total = 0; ; ) {
        // Asked before the read, so that what a simulator printed last is not missed.
        const trouble = tool.trouble() ?? deadline.check();
        // A bench that raises an alarm may not have flushed its console yet.
        if (trouble && tool.alarm()) await tool.process.wait(GRACE_MS);
        const bytes = source.readNew(READ_BYTES);
        total += bytes.length;
        reader.push(bytes);
        if (await reader.confirmEnd(() => printsMarkerText(request))) return undefined;
        if (reader.isFull) return stoppedAt("output-limit", request);
        if (total > MAX_TOOL_OUTPUT_BYTES) return tool.flooded();
        if (bytes.length === READ_BYTES) await new Promise(setImmediate);
        else if (trouble) return trouble;
        else await tool.process.wait(POLL_MS);
      }
    },
    { console: reader, trace: tracePath(runner, folder) },
  );
  const { output, ending = stopped as Ending, setupFault } = reader.finish();
  const misplaced = ending === stopped ? findMisplacedConsole(folder, tool, source) : undefined;
  if (misplaced)
    return { output, ending, log: joinLogs(explainSilence(runner, source, ending), misplaced), setupFault: misplaced };
  const slip = ending.kind === "unreported" ? explainCommand(runner) : undefined;
  const log = joinLogs(
    tool.log(source, reader.chatter),
    ...(tool.alarm() ? [] : [explainSilence(runner, source, ending), slip]),
  );
  const setupDoubt = slip ?? (isFile(source.path) ? undefined : explainSilence(runner, source, ending));
  return { output, ending, log, setupFault, setupDoubt };
}

/** Starts the simulator with the arguments that this run and its `watch` need, and leaves nothing of it behind. */
async function simulate(
  request: RunRequest,
  place: Pick<Place, "folder" | "port">,
  watchArguments: readonly string[],
  watch: (tool: Tool) => Promise<Observation>,
): Promise<Observation> {
  const target = request.target as OutsideTarget<CommandRunner>;
  const { runner } = target;
  const command = simulatorCommand(runner, [
    ...watchArguments,
    ...((request.trace ?? request.keep !== undefined) ? runner.trace_arguments : []),
    ...((request.wave && runner.wave_arguments) || []),
    ...((request.waitStates !== false && runner.wait_arguments) || []),
    ...(await limitArguments(request, runner)),
    ...(request.moreArguments ?? []).map(escapeBraces),
  ]);
  const tool = await Tool.start("simulator", command, { ...place, target, image: request.image }, runner.unbuffer);
  try {
    const observation = await watch(tool);
    // A trace is only whole once the simulator has closed it, and a bench may still flag the program's last store.
    const hasStopped = observation.ending.kind === "hang" && !tool.alarm();
    const willExit = request.mode === "console" && !request.prebuilt && !hasStopped && target.exit.kind !== "spin";
    const mayCount = runner.time !== "emulated" && runner.time !== "instructions";
    if (request.keep !== undefined || request.inspect || hasAlarms(runner)) {
      if (willExit) await tool.process.wait(GRACE_MS);
      await tool.process.stop(GRACE_MS);
    } else if (willExit && mayCount && request.wantsCycles) await awaitCycles(runner, tool);
    const cycles = mayCount ? cyclesIn(runner, lastOutputOf(tool), observation.output?.toString()) : undefined;
    return withSetupFindings(
      {
        ...observation,
        cycles,
        command: place.port === undefined ? tool.command : undefined,
        ending: tool.alarm() ?? observation.ending,
      },
      tool,
      runner,
    );
  } finally {
    await tool.process.stop();
  }
}

/** What it prints on the target's own console comes before what it prints through the host. */
function observePrebuilt(request: RunRequest, runner: CommandRunner, folder: string): Promise<Observation> {
  const pcRegister = PC_REGISTERS[request.image.elf?.machine ?? ""] as number;
  const watch = async (port: number, server: Tool): Promise<Observation> => {
    const source = consoleFile(runner, server, folder);
    const reader = new ConsoleReader(runner, request.maxOutputBytes, { arch: request.target.arch });
    const stub = { host: LOOPBACK, port, server };
    const seen = await observeThroughStub(request, stub, (core) => runPrebuiltToEnd(core, request, pcRegister));
    reader.push(source.readNew(request.maxOutputBytes));
    const { output = Buffer.alloc(0), ending = seen.ending } = reader.finish();
    const log = server.log(source, reader.chatter);
    // The program may take the target's exit by a store that the twin's run never made.
    const setupFault = server.process.exit ? undefined : seen.setupFault;
    return { ...seen, ending, output: Buffer.concat([output, seen.output ?? Buffer.alloc(0)]), log, setupFault };
  };
  return withFreePort((port) =>
    simulate(request, { folder, port }, runner.gdb_arguments ?? [], (server) => watch(port, server)),
  );
}

function observe(request: RunRequest, runner: CommandRunner, folder: string): Promise<Observation> {
  const watched = request.prebuilt?.watch;
  if (watched === "stub") return observePrebuilt(request, runner, folder);
  const channel = watched ?? channelOf(request, runner);
  if (channel === "console") {
    return simulate(request, { folder }, [], (tool) => watchConsole(request, runner, tool, folder));
  }
  if (channel === "trace") {
    return simulate({ ...request, trace: true }, { folder }, [], (tool) => watchTrace(request, tool, folder));
  }
  if (channel === "registers" || runner.memory_dump) {
    const watch = (tool: Tool) => watchForDump(channel ?? "memory", request, tool, folder);
    return simulate(request, { folder }, runner.dump_arguments, watch);
  }
  const pcRegister = PC_REGISTERS[request.image.elf?.machine ?? ""];
  return withFreePort((port) =>
    simulate(request, { folder, port }, runner.gdb_arguments ?? [], (server) =>
      observeThroughStub(request, { host: LOOPBACK, port, server }, (core) => runToEnd(core, request, pcRegister)),
    ),
  );
}

/** Any simulator, as a list of arguments. Its exit status is reported but never believed. */
export function runOnCommand(request: RunRequest): Promise<Observation> {
  const target = request.target as OutsideTarget<CommandRunner>;
  return takeTurn(simulatorCommand(target.runner).join(" "), target.runner.jobs, () => {
    request.signal?.throwIfAborted();
    return observeInFolder(request, (folder) => observe(request, target.runner, folder));
  });
}
