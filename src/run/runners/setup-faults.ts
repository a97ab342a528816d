// What a simulator's own words, and the way that it ended, say about the set-up.
import { join } from "node:path";
import { filesIn } from "../../files/folders.js";
import { GrowingFile } from "../../files/growing.js";
import { describeExit } from "../../process/background.js";
import type { CommandRunner } from "../../target/runner.js";
import type { Observation } from "../observation.js";
import type { Tool } from "./tool.js";

const SEARCHED_BYTES = 1 << 16;
const NOT_LOADED = /^.*\$readmem[hb]?\b.*(not found|(unable|failed) to open|(cannot|can't|could not) (be )?open).*/im;
/** A bench stops like this when it sees the core misbehave. */
const BENCH_STOP = /\$stop|\$fatal|^FATAL: |assertion.* failed/im;
const CORE_COMPLAINT =
  /\b(trap(ped)?|illegal|misaligned|unimplemented|(bad|unknown|invalid) (instr|opcode|load|store|addr|fetch))/i;
/** What a shell returns when its command could not start, or was ended by a signal other than SIGABRT or SIGFPE. */
const SHELL_TROUBLES = [126, 127, 129, 130, 135, 137, 139, 143];

/** Says where the program's last line went, if that is not where the target file says that the console is. */
export function findMisplacedConsole(folder: string, { streams }: Tool, console: GrowingFile): string | undefined {
  for (const name of filesIn(folder)) {
    const file = new GrowingFile(join(folder, name));
    if (file.path === console.path || name.startsWith("image.")) continue;
    if (!/^@@exit [0-9a-f]{2}\r?$/m.test(file.readLast(SEARCHED_BYTES).toString("latin1"))) continue;
    const stream = Object.entries(streams).find(([, { path }]) => path === file.path)?.[0];
    return `the console goes to ${stream ?? name}: set runner.output = "${stream ?? name}"`;
  }
  return undefined;
}

/** Adds `setupFault` or `setupDoubt` to a run in which the program never said how it went. */
export function withSetupFindings(observation: Observation, tool: Tool, runner: CommandRunner): Observation {
  const { ending } = observation;
  if (observation.setupFault || (ending.kind !== "hang" && ending.kind !== "unreported")) return observation;
  const said = Object.values(tool.streams)
    .map((stream) => stream.readLast(SEARCHED_BYTES).toString())
    .join("\n");
  const unloaded = NOT_LOADED.exec(said)?.[0];
  if (unloaded) return { ...observation, setupFault: `the image was not loaded: ${unloaded.trim().slice(0, 300)}` };

  const trap = runner.trap_pattern === undefined ? null : new RegExp(runner.trap_pattern, "m").exec(said);
  if (trap && !(ending.kind === "unreported" && ending.isFlagged))
    return { ...observation, ending: { kind: "trap", trap: { name: `the bench reports: ${trap[0].trim()}` } } };

  const { exit } = tool.process;
  if (!exit || ending.how !== `${tool.name} ${describeExit(exit)}`) return observation;
  const { killedBy, exitCode } = exit;
  if (BENCH_STOP.test(said) && (!killedBy || killedBy === "SIGABRT")) {
    const how = killedBy ? "the bench stopped the run ($stop, $fatal or an assertion)" : ending.how;
    return { ...observation, ending: { ...ending, how } };
  }
  // A simulator in C dies of SIGFPE when its model of division is wrong.
  if (killedBy ? killedBy !== "SIGFPE" : SHELL_TROUBLES.includes(exitCode ?? 0))
    return { ...observation, setupFault: ending.how };
  const mayHaveRefused = exitCode !== 0 && !CORE_COMPLAINT.test(said);
  return mayHaveRefused ? { ...observation, setupDoubt: `${ending.how} before any program ran` } : observation;
}
