import { resolve } from "node:path";
import { Builder, type BuildSettings, outputModeFor } from "../build/builder.js";
import { generatedStore } from "../build/generated-store.js";
import { BuildTools, type BuildToolsOptions } from "../build/tools.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { mapLimited } from "../process/limit.js";
import { findPrograms } from "../program/find.js";
import { askedAs } from "../program/parts.js";
import { covers, matches } from "../program/patterns.js";
import type { Program } from "../program/program.js";
import { loadTarget, type Target } from "../target/load.js";
import { anchorTool, escapeBraces } from "../target/runner.js";
import { pathOf } from "./command-line.js";
import { goldenTwin } from "./golden.js";
import { withHostOutputs } from "./host-output.js";
import { sharingConnections } from "./runners/gdb/connections.js";

export interface Progress {
  readonly done: number;
  readonly total: number;
  /** The program that finished last. */
  readonly program?: string;
}

export interface SessionOptions extends BuildSettings, BuildToolsOptions {
  /** Names and patterns of programs and suites, and paths. The default is ladder, isa, system and apps. */
  readonly programs?: readonly string[];
  /** Names and patterns of those among them to leave out. */
  readonly exclude?: readonly string[];
  /** The names or paths of the only ones among them to take. */
  readonly only?: readonly string[];
  /** The names or paths of those to start with. Results keep the usual order. */
  readonly first?: readonly string[];
  /** A name or a path. The default is rv32imc. */
  readonly target?: string;
  /** The path of the user's own simulator, in place of the first word of the runner's command. */
  readonly simulator?: string;
  /** Use the target's golden twin in place of its runner. */
  readonly golden?: boolean;
  /** A program with no .out file must print what it prints on this computer. */
  readonly againstHost?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Session {
  readonly builder: Builder;
  readonly programs: readonly Program[];
  /** Does a task for each program, several at a time, and reports progress. */
  each<T>(task: (program: Program) => Promise<T>): Promise<T[]>;
}

/** The target that a request names, with the runner that it asks for. */
export function chooseTarget(options: Pick<SessionOptions, "target" | "simulator" | "golden">): Target {
  const { simulator, golden } = options;
  const target = loadTarget(options.target);
  if (golden) return goldenTwin(target);
  if (simulator === undefined) return target;
  if (target.arch === "host" || target.runner.kind !== "command") {
    throw new UsageError(`${target.name} has no command runner. Choose another --target, or leave out --simulator.`);
  }
  const path = anchorTool(isFile(simulator) ? resolve(simulator) : simulator, ".");
  return { ...target, runner: { ...target.runner, simulator: escapeBraces(path) } };
}

/** `names` may have paths too. */
function isAmong(names: readonly string[], program: Program, { cache }: BuildTools): boolean {
  if (names.length === 0) return false;
  const own = [askedAs({ program: program.name, suite: program.suite }), pathOf(program, cache.folder)];
  return names.some((name) => own.includes(name));
}

function narrowed(programs: readonly Program[], { exclude = [], only }: SessionOptions, tools: BuildTools): Program[] {
  const wanted = programs.filter((program) => !only || isAmong(only, program, tools));
  if (only && wanted.length === 0) throw new UsageError("None of these programs failed last time. Leave out --failed.");
  const isExcluded = (program: Program): boolean =>
    exclude.some((pattern) => {
      const path = pathOf(program, tools.cache.folder);
      return matches(pattern, { program: program.name, suite: program.suite }) || (path && covers(pattern, path));
    });
  const left = wanted.filter((program) => !isExcluded(program));
  if (left.length === 0 && wanted.length > 0) throw new UsageError("--exclude leaves no program. Exclude fewer.");
  return left;
}

/** Resolves everything that a request names, so that a mistake shows before any work starts. */
export async function openSession(options: SessionOptions): Promise<Session> {
  const tools = new BuildTools(options);
  const target = chooseTarget(options);
  // The twin must get the very images that the real runner would.
  const mode = options.golden ? outputModeFor(loadTarget(options.target), options.mode) : options.mode;
  let creating: Promise<Builder> | undefined;
  const getBuilder = (): Promise<Builder> => (creating ??= Builder.create(tools, target, { ...options, mode }));
  const found = narrowed(
    await findPrograms(options.programs ?? [], target, generatedStore(tools.cache, getBuilder)),
    options,
    tools,
  );
  const builder = await getBuilder();
  const programs = options.againstHost ? await withHostOutputs(builder, found) : found;
  return {
    builder,
    programs,
    async each(task) {
      const total = programs.length;
      let done = 0;
      options.onProgress?.({ done, total });
      const { first = [] } = options;
      const early = new Set(programs.filter((program) => isAmong(first, program, tools)));
      const order = [...early, ...programs.filter((program) => !early.has(program))];
      const results = await sharingConnections(() =>
        mapLimited(order, tools.jobs, async (program) => {
          // With everything cached nothing else yields to the event loop, and Ctrl-C would not be handled.
          await new Promise(setImmediate);
          tools.signal?.throwIfAborted();
          const result = await task(program);
          options.onProgress?.({ done: ++done, total, program: program.name });
          return result;
        }),
      );
      const places = new Map(order.map((program, index) => [program, index]));
      return programs.map((program) => results[places.get(program) as number] as (typeof results)[number]);
    },
  };
}
