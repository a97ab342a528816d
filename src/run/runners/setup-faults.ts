// What a simulator's own words, and the way that it ended, say about the set-up.
import { join } from "node:path";
import { filesIn } from "../../files/folders.js";
import { GrowingFile } from "../../files/growing.js";
import { describeExit } from "../../process/background.js";
import type { CommandRunner } from "../../target/runner.js";
import type { Observation } from "../observation.js";
import { benchLimit } from "./alarms.js";
import type { Tool } from "./tool.js";

const SEARCHED_BYTES = 1 << 16;
const NOT_LOADED =
  /^.*\$readmem[hb]?\b.*(not found|(unable|failed) to open|(cannot|can't|could not) (be )?open|beyond bounds|too many words|out of range).*/im;
/** A bench stops like this when it sees the core misbehave. */
const BENCH_STOP = /\$stop|\$fatal|^FATAL: |assertion.* failed/im;
const CORE_COMPLAINT =
  /\b(trap(ped)?|illegal|misaligned|unimplemented|(bad|unknown|invalid) (instr|opcode|load|store|addr|fetch))/i;
/** Why a simulator gives up that has nothing to do with the core. */
const SETUP_COMPLAINT = new RegExp(
  [
    "\\bno .*licen[cs]e|licen[cs]e.*(fail|unavailable|not available|expired|denied|down)|(fail|unable|cannot).*licen[cs]e",
    "no space left|quota exceeded|cannot allocate memory|bad_alloc|too many open files|address already in use",
    "permission denied|no such file|(image|file|program|firmware|segment).*(too (large|big)|does not fit)",
  ]
    .map((words) => `^.*(?:${words}).*`)
    .join("|"),
  "im",
);
/** Its reason for giving up is among its last lines. */
const LAST_LINES = 4;
const LONGEST_MESSAGE = 300;
/** What `timeout` returns, and what a shell does when its command could not start or met a signal other than SIGABRT or SIGFPE. */
const SHELL_TROUBLES = [124, 126, 127, 129, 130, 131, 135, 137, 139, 141, 143, 152, 153];

/** Whether a simulator's words say that it stopped because of something that the core did. */
export const complainsOfCore = (said: string): boolean => CORE_COMPLAINT.test(said);

function findSetupComplaint(streams: readonly string[]): string | undefined {
  const last = streams.flatMap((text) => text.trim().split("\n").slice(-LAST_LINES));
  return SETUP_COMPLAINT.exec(last.map((line) => line.slice(0, LONGEST_MESSAGE)).join("\n"))?.[0].trim();
}

/** A bench that ends the run may do so while the program is in mid-line, and its own words then follow on that line. */
function findBenchLine(source: string | undefined, streams: readonly string[]): RegExpExecArray | undefined {
  if (source === undefined) return undefined;
  const pattern = new RegExp(source);
  const endsOf = (line: string): string[] => [...line].map((_, at) => line.slice(at));
  const lines = streams.map((text) => text.trim().split(/\r?\n/));
  const ends = lines.flatMap((each) => each.slice(-LAST_LINES)).flatMap((line) => endsOf(line.slice(-LONGEST_MESSAGE)));
  const found = [...lines.flat(), ...ends].find((text) => pattern.test(text));
  return found === undefined ? undefined : (pattern.exec(found) as RegExpExecArray);
}

function withoutBenchLine(output: Buffer | undefined, [words]: RegExpExecArray): Buffer | undefined {
  const at = words === "" ? -1 : (output?.lastIndexOf(words) ?? -1);
  return at < 0 ? output : output?.subarray(0, at);
}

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
  const streams = Object.values(tool.streams).map((stream) => stream.readLast(SEARCHED_BYTES).toString());
  const said = streams.join("\n");
  const unloaded = NOT_LOADED.exec(said)?.[0];
  if (unloaded) return { ...observation, setupFault: `the image was not loaded: ${unloaded.trim().slice(0, 300)}` };

  const isFlagged = ending.kind === "unreported" && ending.isFlagged;
  const trap = isFlagged ? undefined : findBenchLine(runner.trap_pattern, streams);
  if (trap) {
    const output = withoutBenchLine(observation.output, trap);
    return { ...observation, output, ending: { kind: "trap", trap: { name: `the bench reports: ${trap[0].trim()}` } } };
  }
  const timeout =
    ending.kind === "unreported" && !isFlagged ? findBenchLine(runner.timeout_pattern, streams) : undefined;
  if (timeout)
    return {
      ...observation,
      output: withoutBenchLine(observation.output, timeout),
      ending: benchLimit(timeout, runner),
    };

  const { exit } = tool.process;
  if (!exit || ending.how !== `${tool.name} ${describeExit(exit)}`) return observation;
  const { killedBy, exitCode } = exit;
  const complaint = exitCode === 0 ? undefined : findSetupComplaint(streams);
  if (complaint) return { ...observation, setupFault: `${ending.how}: ${complaint}` };
  if (BENCH_STOP.test(said) && (!killedBy || killedBy === "SIGABRT")) {
    const how = killedBy ? "the bench stopped the run ($stop, $fatal or an assertion)" : ending.how;
    return { ...observation, ending: { ...ending, how } };
  }
  // A simulator in C dies of SIGFPE when its model of division is wrong.
  if (killedBy ? killedBy !== "SIGFPE" : SHELL_TROUBLES.includes(exitCode ?? 0))
    return { ...observation, setupFault: ending.how };
  const mayHaveRefused = exitCode !== 0 && !complainsOfCore(said);
  return mayHaveRefused ? { ...observation, setupDoubt: `${ending.how} before any program ran` } : observation;
}
