import { setMaxListeners } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join, relative } from "node:path";
import { UsageError } from "../errors.js";
import { type Limiter, limiter } from "../process/limit.js";
import { runProcess } from "../process/run.js";
import { bundledEnvironment } from "./bundled.js";
import { Cache } from "./cache.js";
import { CACHE_REMOVED } from "./cache-removed.js";

/** A tool refused its input. The message is the tool's own. */
export class BuildError extends Error {
  override name = "BuildError";
}

export interface BuildToolsOptions {
  /** How many tools may run at once. The default is the number of processors. */
  readonly jobs?: number;
  readonly cacheFolder?: string;
  readonly signal?: AbortSignal;
  /** Told each command that compiles or links, and whether the cache had its result. */
  readonly onCommand?: (command: readonly string[], isCached: boolean) => void;
}

/** A compiler under development can loop for ever. */
const TOOL_TIME_LIMIT_MS = 600_000;

/** What every step of a build shares: the cache, and a bounded way to run tools. */
export class BuildTools {
  readonly cache: Cache;
  readonly jobs: number;
  readonly signal: AbortSignal | undefined;
  private readonly limit: Limiter;
  private readonly onCommand: BuildToolsOptions["onCommand"];
  private readonly shown = new Set<string>();

  constructor({ jobs = availableParallelism(), cacheFolder, signal, onCommand }: BuildToolsOptions = {}) {
    this.cache = new Cache(cacheFolder);
    this.jobs = jobs;
    this.limit = limiter(jobs);
    this.signal = signal;
    this.onCommand = onCommand;
    if (signal) setMaxListeners(0, signal);
  }

  /** Passes a command on to `onCommand`, once. */
  show(command: readonly string[], isCached = false): void {
    if (!this.onCommand || this.shown.has(command.join("\0"))) return;
    this.shown.add(command.join("\0"));
    this.onCommand(command, isCached);
  }

  /** For questions to a compiler, which are no part of the build. */
  quietly(): BuildTools {
    return new BuildTools({ jobs: this.jobs, cacheFolder: this.cache.folder, signal: this.signal });
  }

  /** Runs a tool, and throws a BuildError with its messages if it fails. */
  async run(command: readonly string[]): Promise<{ stdout: string; stderr: string }> {
    const { zigFolder } = this.cache;
    const env = { ...process.env, ...bundledEnvironment(zigFolder) };
    const result = await this.limit(() =>
      runProcess(command, { env, timeLimitMs: TOOL_TIME_LIMIT_MS, signal: this.signal }),
    );
    const [stdout, stderr] = [result.stdout.toString(), result.stderr.toString()];
    if (result.exitCode === 0) return { stdout, stderr };
    if (this.cache.wasCleaned) throw new UsageError(CACHE_REMOVED);
    const mayBeZigCache =
      command[1] === "build-obj" || [zigFolder, relative("", zigFolder)].some((path) => stderr.includes(path));
    if (mayBeZigCache) this.cache.distrustZigFolder();
    if (mayBeZigCache && this.cache.zigFolder !== zigFolder) return this.run(command);
    const ending = result.limit
      ? `was stopped at the ${result.limit}`
      : `ended with ${result.killedBy ?? result.exitCode}`;
    const said = (stderr + stdout).trim();
    throw new BuildError(said && !result.killedBy ? said : `${said}\n${basename(command[0] ?? "")} ${ending}`.trim());
  }

  /** Asks a toolchain something once, and keeps the answer. `ask` may leave files in its scratch folder. */
  async probe<T>(key: unknown, ask: (scratch: string) => Promise<T>): Promise<T> {
    const entry = await this.cache.entry("probes", key, async (folder) => {
      writeFileSync(join(folder, "answer.json"), JSON.stringify({ answer: await this.cache.withScratch(ask) }));
    });
    return JSON.parse(readFileSync(join(entry, "answer.json"), "utf8")).answer;
  }
}

/** For `.catch`: turns a tool's refusal into a value, and lets everything else through. */
export function keepBuildError(error: unknown): BuildError {
  if (error instanceof BuildError) return error;
  throw error;
}
