// Follows a target's [runner.build], so that no run meets a simulator that is stale or half built.
import { createHash } from "node:crypto";
import { channel } from "node:diagnostics_channel";
import { readFileSync, rmSync } from "node:fs";
import { basename, isAbsolute, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../../errors.js";
import { isFile } from "../../../files/folders.js";
import { writeAtomically } from "../../../files/write.js";
import { describeExit } from "../../../process/background.js";
import { runProcess } from "../../../process/run.js";
import { findExecutable } from "../../../process/which.js";
import type { Target } from "../../../target/load.js";
import { anchorTool, commandsIn, type RunnerBuild } from "../../../target/runner.js";
import { runsOutside } from "../outside.js";
import { unescapeBraces } from "../placeholders.js";
import { type Claim, claim } from "./claims.js";
import { type Sources, signatureOf, surveySources } from "./sources.js";

const POLL_MS = 50;
/** A build that writes one of its own sources is over when a further one changes nothing. */
const MOST_BUILDS = 3;
const SHOWN_LINES = 20;

/** Carries a line of text as a build starts, or has to wait. */
const news = channel("firstlight:simulator-build");

/** What a finished build leaves. It is removed before the next one starts. */
interface Stamp {
  readonly digest: string;
  /** The signature of each file that the runner's commands name, in case something else rewrites it. */
  readonly products: Record<string, string>;
}

/** The end of a failed build's messages, or its first errors if it marks them. */
export function failureLines(output: string): string {
  const lines = output.trimEnd().split(/\r?\n/);
  const first = lines.findIndex((line) => /\berror\b|\bsorry\b/i.test(line));
  return (first < 0 ? lines.slice(-SHOWN_LINES) : lines.slice(first, first + SHOWN_LINES)).join("\n");
}

class SimulatorBuild {
  private readonly stateFolder: string;
  private readonly stampPath: string;
  private surveyed: Sources | undefined;
  private updating: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly build: RunnerBuild,
    private readonly namedFiles: readonly string[],
  ) {
    this.stateFolder = join(build.folder, ".firstlight", "simulator");
    const key = createHash("sha256").update(JSON.stringify(build)).digest("hex").slice(0, 16);
    this.stampPath = join(this.stateFolder, `${key}.json`);
  }

  get sources(): Sources {
    if (!this.surveyed?.isCurrent()) this.surveyed = surveySources(this.build);
    return this.surveyed;
  }

  private isFresh(): boolean {
    const { digest } = this.sources;
    try {
      const stamp: Stamp = JSON.parse(readFileSync(this.stampPath, "utf8"));
      return (
        stamp.digest === digest && Object.entries(stamp.products).every(([path, was]) => signatureOf(path) === was)
      );
    } catch {
      return false;
    }
  }

  private async runCommand({ command: [tool = "", ...words] }: Sources, signal?: AbortSignal): Promise<void> {
    const { folder: cwd, environment } = this.build;
    const path = findExecutable(anchorTool(tool, cwd));
    if (!path) throw new UsageError(`${this.name} is built with ${tool}, which was not found. Install it.`);
    news.publish(`building the simulator, with ${basename(path)}`);
    const env = { ...process.env, ...environment };
    const result = await runProcess([path, ...words], { cwd, env, signal, maxOutputBytes: 256 << 20 });
    if (result.exitCode === 0) return;
    const said = failureLines(`${result.stdout}${result.stderr}`);
    throw new UsageError(
      `${this.name}'s simulator did not build, so nothing was run. ${tool} ${describeExit(result)}:\n${said}`,
    );
  }

  private async claimAlone(signal?: AbortSignal): Promise<Claim> {
    for (let turn = 0; ; turn++) {
      const mine = claim(this.stateFolder, "build");
      if (!mine.meets("build")) return mine;
      mine.release();
      if (turn === 20) news.publish(`waiting for another command to build ${this.name}'s simulator`);
      await sleep(POLL_MS * (1 + Math.random()), undefined, { signal });
    }
  }

  private async update(signal?: AbortSignal): Promise<void> {
    const mine = await this.claimAlone(signal);
    try {
      for (let builds = 0; !this.isFresh(); builds++) {
        if (builds === MOST_BUILDS)
          throw new UsageError(
            `${this.name}'s sources change with every build. Keep its products out of runner.build.sources.`,
          );
        for (let turn = 0; mine.meets("run"); turn++) {
          if (turn === 20) news.publish(`waiting for runs on ${this.name}'s old simulator to end`);
          await sleep(POLL_MS, undefined, { signal });
        }
        rmSync(this.stampPath, { force: true });
        const { sources } = this;
        await this.runCommand(sources, signal);
        const products = this.namedFiles.filter(isFile).map((path) => [path, signatureOf(path)]);
        const stamp: Stamp = { digest: sources.digest, products: Object.fromEntries(products) };
        writeAtomically(this.stampPath, JSON.stringify(stamp));
      }
    } finally {
      mine.release();
    }
  }

  private claimForRun(): Claim | undefined {
    try {
      return claim(this.stateFolder, "run");
    } catch (error) {
      // Somebody else's folder can still be used, as long as nothing needs building.
      if (this.isFresh()) return undefined;
      throw new UsageError(
        `${this.name}'s simulator cannot be built: ${(error as Error).message}. Check runner.build.folder.`,
      );
    }
  }

  async during<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (;;) {
      const mine = this.claimForRun();
      try {
        if (!mine?.meets("build") && this.isFresh()) return await task();
      } finally {
        mine?.release();
      }
      this.updating ??= this.update(signal).finally(() => {
        this.updating = undefined;
      });
      await this.updating;
    }
  }
}

const builds = new WeakMap<RunnerBuild, SimulatorBuild>();

function buildOf(target: Target): SimulatorBuild | undefined {
  if (!runsOutside(target) || !target.runner.build) return undefined;
  const { build } = target.runner;
  const named = commandsIn(target.runner).map(unescapeBraces).filter(isAbsolute);
  const products = [...named, ...(build.products ?? []).map((name) => resolve(build.folder, name))];
  const known = builds.get(build) ?? new SimulatorBuild(target.name, build, products);
  builds.set(build, known);
  return known;
}

/** Builds the target's simulator if a source has changed, and keeps it from being rebuilt until `task` is over. */
export function withSimulator<T>(target: Target, task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  return buildOf(target)?.during(task, signal) ?? task();
}

export function buildSimulator(target: Target, signal?: AbortSignal): Promise<void> {
  return withSimulator(target, async () => {}, signal);
}

/** Tells one state of a target's sources from another. Undefined without a [runner.build]. */
export function sourcesDigest(target: Target): string | undefined {
  return buildOf(target)?.sources.digest;
}
