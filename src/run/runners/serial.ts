import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../errors.js";
import { formatSize } from "../../files/size.js";
import type { SerialRunner } from "../../target/runner.js";
import { type Ending, type Observation, type RunRequest, stoppedAt } from "../observation.js";
import type { Trouble } from "./alarms.js";
import { ConsoleReader, dialectOf } from "./console.js";
import { Deadline, POLL_MS } from "./deadline.js";
import { observeInFolder } from "./folder.js";
import type { OutsideTarget } from "./outside.js";
import { printsMarkerText } from "./own-markers.js";
import { type OpenPort, openSerialPort } from "./serial-port.js";
import { GRACE_MS, joinLogs, lastWords, MAX_TOOL_OUTPUT_BYTES, Tool } from "./tool.js";
import { takeTurn } from "./turns.js";

/** A USB bridge hands over what it had saved up once its port opens. This much silence shows that it has finished. */
const SETTLE = { quietMs: 100, mostMs: 2000 };

/** A port that was never there is a mistake in the request. One that goes away is a verdict, and loses no results. */
const reached = new WeakSet<SerialRunner>();

/** One program's turn on a board. Each step returns an ending if the run can go no further. */
class SerialRun {
  private readonly target: OutsideTarget<SerialRunner>;
  private readonly runner: SerialRunner;
  private readonly reader: ConsoleReader;
  private readonly tools: Tool[] = [];
  private readonly received: Buffer[] = [];
  private receivedBytes = 0;
  private port: OpenPort | undefined;
  private isListening = false;
  private lastHeardAt = 0;

  constructor(
    private readonly request: RunRequest,
    private readonly folder: string,
  ) {
    this.target = request.target as OutsideTarget<SerialRunner>;
    this.runner = this.target.runner;
    this.reader = new ConsoleReader(this.runner, request.maxOutputBytes, dialectOf(request));
  }

  async observe(): Promise<Observation> {
    const { listen, reset, flash } = this.runner;
    try {
      const fault =
        listen === "before-flash"
          ? ((await this.open(true)) ?? (await this.command("flash")) ?? (await this.command("reset")))
          : ((await this.command("flash")) ?? (await this.open(reset !== undefined)) ?? (await this.command("reset")));
      // If a command failed, whatever the board printed came from some other program.
      if (fault) return { ending: fault, log: this.tools.at(-1)?.log(), setupFault: fault.how };
      const stopped = await this.watch();
      const { output, ending = stopped as Ending, setupFault: otherImage } = this.reader.finish();
      const setupFault = ending.kind === "unreported" && !this.port?.isOpen ? ending.how : otherImage;
      const mayHaveMissed = flash && !reset && listen === "after-flash";
      const hint = mayHaveMissed
        ? "what is printed before the flash command ends is lost: see runner.reset"
        : undefined;
      return { output, ending, log: joinLogs(lastWords("the board", this.reader.chatter), hint), setupFault };
    } finally {
      await Promise.all([this.port?.close(), ...this.tools.map((tool) => tool.process.stop(GRACE_MS))]);
      writeFileSync(join(this.folder, "serial.log"), Buffer.concat(this.received));
    }
  }

  private hear(bytes: Buffer): void {
    this.lastHeardAt = performance.now();
    if (!this.isListening || this.receivedBytes > MAX_TOOL_OUTPUT_BYTES) return;
    this.received.push(bytes);
    this.receivedBytes += bytes.length;
    this.reader.push(bytes);
  }

  private async pause(): Promise<void> {
    await sleep(POLL_MS);
    this.request.signal?.throwIfAborted();
  }

  private async command(role: "flash" | "reset"): Promise<Trouble | undefined> {
    const { target, runner, folder, request } = this;
    const command = runner[role];
    if (!command) return undefined;
    const tool = await Tool.start(role, command, { target, image: request.image, folder });
    this.tools.push(tool);
    for (const end = performance.now() + 1000 * runner.flash_seconds; performance.now() < end; await this.pause()) {
      if (tool.process.exit?.exitCode === 0) return undefined;
      const trouble = tool.trouble();
      if (trouble) return { ...trouble, how: `the ${role} command failed: ${trouble.how}` };
    }
    const how = `the ${role} command was still running after ${runner.flash_seconds} s (runner.flash_seconds allows longer)`;
    return { kind: "hang", how };
  }

  /** Tries for a while, because a board's own USB port goes away when it is flashed. */
  private async open(settle: boolean): Promise<Trouble | undefined> {
    const { port: path, baud, startup_seconds } = this.runner;
    this.isListening = !settle;
    for (const end = performance.now() + 1000 * startup_seconds; !this.port; await this.pause()) {
      try {
        this.port = await openSerialPort(path, baud, (bytes) => this.hear(bytes));
      } catch (error) {
        if (performance.now() < end) continue;
        const why = (error as Error).message.replace(/^Error:? /, "").replace(/, cannot open.*/, "");
        const how = `${path} could not be opened (${why})`;
        if (reached.has(this.runner)) return { kind: "unreported", how };
        throw new UsageError(
          `${how}. Check runner.port, your permission to use it, and that nothing else has it open.`,
        );
      }
    }
    reached.add(this.runner);
    const openedAt = performance.now();
    const isSettled = (now: number) =>
      now - Math.max(openedAt, this.lastHeardAt) > SETTLE.quietMs || now - openedAt > SETTLE.mostMs;
    while (settle && !isSettled(performance.now())) await this.pause();
    this.isListening = true;
    return undefined;
  }

  private watch(): Promise<Ending | undefined> {
    const { request, reader, runner } = this;
    return Deadline.during(
      request,
      async (deadline): Promise<Ending | undefined> => {
        for (; !(await reader.confirmEnd(() => printsMarkerText(request))); await this.pause()) {
          if (reader.isFull) return stoppedAt("output-limit", request);
          if (this.receivedBytes > MAX_TOOL_OUTPUT_BYTES) {
            return { kind: "hang", how: `the board was still printing after ${formatSize(MAX_TOOL_OUTPUT_BYTES)}` };
          }
          if (!this.port?.isOpen) return { kind: "unreported", how: `${runner.port} was disconnected` };
          const late = deadline.check();
          if (late) return late;
        }
        return undefined;
      },
      { console: reader },
    );
  }
}

/** A board whose console is a serial port. */
export function runOverSerial(request: RunRequest): Promise<Observation> {
  return takeTurn((request.target.runner as SerialRunner).port, 1, () => {
    request.signal?.throwIfAborted();
    return observeInFolder(request, (folder) => new SerialRun(request, folder).observe());
  });
}
