import { accessSync, constants } from "node:fs";
import { basename, join } from "node:path";
import { UsageError } from "../../errors.js";
import { GrowingFile } from "../../files/growing.js";
import { formatSize } from "../../files/size.js";
import { type Background, describeExit, startInBackground } from "../../process/background.js";
import { findExecutable } from "../../process/which.js";
import { AlarmReader, type Trouble } from "./alarms.js";
import type { OutsideTarget } from "./outside.js";
import { filledArguments, type Place, unescapeBraces } from "./placeholders.js";

/** For each stream of a tool, chatter included. */
export const MAX_TOOL_OUTPUT_BYTES = 64 << 20;
/** For a tool that has been asked to end, to close its files or let go of its probe. */
export const GRACE_MS = 1000;
const LAST_WORDS = { lines: 8, bytes: 2000 };

/** The full path of a command's tool, or an error that says where to get it. */
export function locateTool([first = ""]: readonly string[], { name, runner }: OutsideTarget): string {
  const tool = unescapeBraces(first);
  const path = findExecutable(tool);
  if (path) return path;
  const [program = "", ...rest] = tool.split(/ +(?=[-+{])/);
  if (rest.length > 0) {
    const apart = JSON.stringify([program, ...rest]).replaceAll('","', '", "');
    throw new UsageError(`${name}'s command never goes through a shell. Give each word apart: ${apart}.`);
  }
  const isPath = /[\\/]/.test(tool);
  const remedies = [
    isPath ? "Build it" : runner.package ? `Install the package ${runner.package}` : "Install it",
    ...(runner.kind === "command" ? ["give its path with --simulator"] : []),
    ...(runner.kind !== "command" && isPath ? ["correct the path"] : []),
  ];
  const problem = isPath ? "does not exist" : "is not on PATH";
  throw new UsageError(`${name} needs ${tool}, which ${problem}. ${remedies.join(", or ")}.`);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Some makefiles take the run bit off Icarus's output, which vvp runs all the same. */
function wordsToStart(path: string): string[] {
  if (isExecutable(path)) return [path];
  const vvp = /\.vvp$/i.test(path) ? findExecutable("vvp") : undefined;
  if (vvp) return [vvp, "-n", path];
  throw new UsageError(`${path} could not be started (EACCES). Run chmod +x on it, or name its interpreter before it.`);
}

export function lastWords(who: string, said: Buffer): string | undefined {
  const lines = said.subarray(-LAST_WORDS.bytes).toString().trim().split(/\r?\n/).slice(-LAST_WORDS.lines);
  return lines.some(Boolean) ? `${who} said:\n${lines.join("\n")}` : undefined;
}

export function joinLogs(...logs: (string | undefined)[]): string | undefined {
  return logs.filter(Boolean).join("\n") || undefined;
}

/** A simulator, debug server or flasher, at work in a run's folder. */
export class Tool {
  private constructor(
    readonly name: string,
    readonly command: readonly string[],
    readonly process: Background,
    readonly streams: Record<"stdout" | "stderr", GrowingFile>,
    private readonly alarms: AlarmReader | undefined,
  ) {}

  /** `role` names the files that keep its output. With `unbuffer`, C's library holds none of it back. */
  static async start(role: string, command: readonly string[], place: Place, unbuffer = false): Promise<Tool> {
    const path = locateTool(command, place.target);
    const [stdout, stderr] = [join(place.folder, `${role}.stdout`), join(place.folder, `${role}.stderr`)];
    const stdbuf = unbuffer ? findExecutable("stdbuf") : undefined;
    const words = [...(stdbuf ? [stdbuf, "-o0"] : []), ...wordsToStart(path), ...filledArguments(command, place)];
    const started = await startInBackground(words, { cwd: place.folder, stdout, stderr });
    const { runner } = place.target;
    const alarms = runner.kind === "command" ? new AlarmReader(runner, [stdout, stderr]) : undefined;
    const streams = { stdout: new GrowingFile(stdout), stderr: new GrowingFile(stderr) };
    return new Tool(basename(path), words, started, streams, alarms);
  }

  /** How the run ends if the bench has itself said that it went wrong. */
  alarm(): Trouble | undefined {
    return this.alarms?.check(this.process.exit !== undefined);
  }

  /** How the run ends if the tool has raised an alarm, has gone, or will not stop talking. */
  trouble(): Trouble | undefined {
    const { exit } = this.process;
    const alarm = this.alarm();
    if (alarm) return alarm;
    if (exit) return { kind: "unreported", how: `${this.name} ${describeExit(exit)}` };
    return Object.values(this.streams).some(({ size }) => size > MAX_TOOL_OUTPUT_BYTES) ? this.flooded() : undefined;
  }

  flooded(): Trouble {
    return { kind: "hang", how: `${this.name} was still printing after ${formatSize(MAX_TOOL_OUTPUT_BYTES)}` };
  }

  /** The last that it printed. Of the stream that carries the `console`, only the `chatter` is its own. */
  log(console?: GrowingFile, chatter: Buffer = Buffer.alloc(0)): string | undefined {
    const own = Object.values(this.streams).filter((stream) => stream !== console);
    return lastWords(this.name, Buffer.concat([chatter, ...own.map((stream) => stream.readLast(LAST_WORDS.bytes))]));
  }
}
