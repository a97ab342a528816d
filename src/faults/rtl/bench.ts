// Runs a user's RTL simulator once, with a bit flip or without.
import { basename, join } from "node:path";
import type { Image } from "../../build/builder.js";
import { UsageError } from "../../errors.js";
import { GrowingFile } from "../../files/growing.js";
import { varyingIn } from "../../image/varying.js";
import type { Observation, RunRequest } from "../../run/observation.js";
import { sourcesDigest, withSimulator } from "../../run/runners/build/build.js";
import { checkRunner } from "../../run/runners/check.js";
import { runOnCommand } from "../../run/runners/command.js";
import type { OutsideTarget } from "../../run/runners/outside.js";
import { steadily } from "../../run/verdict.js";
import { didYouMean } from "../../suggest.js";
import type { Target } from "../../target/load.js";
import type { CommandRunner, Injection } from "../../target/runner.js";
import { listedRegisters, type RtlRegister } from "./registers.js";

export interface Flip {
  /** Its place in the list of registers. */
  readonly register: number;
  readonly bit: number;
  readonly cycle: number;
}

export interface Limits {
  readonly timeLimitMs: number;
  readonly maxOutputBytes: number;
  /** For `limit_arguments`. */
  readonly cycles?: number;
}

export interface Simulated {
  readonly observation: Observation;
  /** All that the simulator wrote to standard output and error, and to its console file. */
  readonly said: Buffer;
  readonly elapsedMs: number;
}

/** Of each stream. Of a longer one, the two ends are kept. */
const MOST_KEPT_BYTES = 4 << 20;
const PLACEHOLDER = /\{\{|\}\}|\{([^{}]*)\}/g;

function filled(words: readonly string[], values: Record<string, string | number>, place: string): string[] {
  const names = Object.keys(values);
  const fill = (found: string, name?: string): string => {
    if (name === undefined) return found.slice(1);
    if (names.includes(name)) return String(values[name]);
    const hint = didYouMean(name, names) || ` There are: ${names.join(", ")}.`;
    throw new UsageError(`${place} has an unknown placeholder, {${name}}.${hint}`);
  };
  return words.map((word) => word.replace(PLACEHOLDER, fill));
}

function kept(path: string): Buffer[] {
  const file = new GrowingFile(path);
  if (file.size <= MOST_KEPT_BYTES)
    return file.size > 0
      ? [Buffer.from(`--- ${basename(path)}\n`), file.readNew(MOST_KEPT_BYTES), Buffer.from("\n")]
      : [];
  const [start, end] = [file.readNew(MOST_KEPT_BYTES / 2), file.readLast(MOST_KEPT_BYTES / 2)];
  return [
    Buffer.from(`--- ${basename(path)}\n`),
    start,
    Buffer.from("\n--- its middle is left out\n"),
    end,
    Buffer.from("\n"),
  ];
}

export const injectsOnRtl = ({ runner }: Target): boolean => runner.kind === "command" && runner.inject !== undefined;

export class Bench {
  readonly target: OutsideTarget<CommandRunner>;
  readonly injection: Injection;
  readonly registers: readonly RtlRegister[];
  private firstDigest: string | undefined;

  constructor(
    target: Target,
    readonly image: Image,
  ) {
    if (!injectsOnRtl(target))
      throw new UsageError(`${target.name} does not say how to flip a bit. Add [runner.inject].`);
    this.target = target as OutsideTarget<CommandRunner>;
    this.injection = this.target.runner.inject as Injection;
    if (this.target.console.kind === "none")
      throw new UsageError(`${target.name} has no console, which is how a fault's outcome is seen. Give it one.`);
    checkRunner(target, "console");
    this.registers = listedRegisters(this.injection, target.name);
    this.argumentsFor({ register: 0, bit: 0, cycle: 0 }, 1);
    this.requirePlaceholder("arguments", ["register", "name", "index"], this.registers.length > 1);
    this.requirePlaceholder(
      "arguments",
      ["bit"],
      this.registers.some(({ bits }) => bits > 1),
    );
    this.requirePlaceholder("arguments", ["cycle"], true);
    this.requirePlaceholder("limit_arguments", ["limit"], this.injection.limit_arguments.length > 0);
  }

  /** How to begin a message about a key of [runner.inject]. */
  key(name: keyof Injection): string {
    return `${this.target.name}: runner.inject.${name}`;
  }

  argumentsFor(flip: Flip | undefined, limit: number | undefined): string[] {
    const limiting =
      limit === undefined ? [] : filled(this.injection.limit_arguments, { limit }, this.key("limit_arguments"));
    if (!flip) return limiting;
    const { register: index, bit, cycle } = flip;
    const { path } = this.registers[index] as RtlRegister;
    const values = { register: path, name: path.slice(path.lastIndexOf(".") + 1), index, bit, cycle };
    return [...filled(this.injection.arguments, values, this.key("arguments")), ...limiting];
  }

  /** One campaign must not mix two designs. */
  private runUnchanged(request: RunRequest): Promise<Observation> {
    const digest = sourcesDigest(this.target);
    this.firstDigest ??= digest;
    if (digest !== this.firstDigest)
      throw new UsageError(`${this.target.name}'s sources changed during the campaign. Restore them, and resume it.`);
    return withSimulator(this.target, () => runOnCommand(request), request.signal);
  }

  async simulate(flip: Flip | undefined, { cycles, ...limits }: Limits, signal?: AbortSignal): Promise<Simulated> {
    const { target, image } = this;
    const { output } = target.runner;
    const files = [
      "simulator.stdout",
      "simulator.stderr",
      ...(output === "stdout" || output === "stderr" ? [] : [output]),
    ];
    let [said, startedAt] = [Buffer.alloc(0), 0];
    const observation = await this.runUnchanged({
      ...limits,
      target,
      image,
      signal,
      mode: "console",
      moreArguments: this.argumentsFor(flip, cycles),
      onFolder() {
        startedAt = performance.now();
      },
      inspect({ folder }) {
        said = Buffer.concat(files.flatMap((name) => kept(join(folder, name))));
      },
    });
    return {
      observation: steadily(observation, { varies: varyingIn(image.elf) }),
      said,
      elapsedMs: performance.now() - startedAt,
    };
  }

  /** Without it, every fault would be the same in that respect, and the campaign would say otherwise. */
  private requirePlaceholder(key: "arguments" | "limit_arguments", names: readonly string[], matters: boolean): void {
    const words = this.injection[key].join(" ");
    if (!matters || names.some((name) => words.includes(`{${name}}`))) return;
    throw new UsageError(`${this.key(key)} lacks ${names.map((name) => `{${name}}`).join(" or ")}. Add it.`);
  }
}
