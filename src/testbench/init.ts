// `init bench`: from a core's Verilog to a test bench and a target file.
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { onExit } from "signal-exit";
import { UsageError } from "../errors.js";
import { parseIsa } from "../isa/isa-string.js";
import { loadTarget } from "../target/load.js";
import { parseAddress, parseRegion } from "../target/scaffold.js";
import { type Design, type DesignOptions, resolveDesign } from "./design.js";
import { type MapRequest, placeMemories } from "./memory-map.js";
import type { BenchPlan } from "./plan.js";
import { type Elaborated, elaborate } from "./ports/elaborate.js";
import { wordsIn } from "./recognise/names.js";
import { stylesOf } from "./recognise/protocols.js";
import { BOOT_ADDRESS, recognise } from "./recognise/recognise.js";
import { type BenchSummary, summarise } from "./summary.js";
import { targetPathOf } from "./target-file.js";
import { combinations, settle } from "./trial/settle.js";
import { benchFiles, writeBench } from "./write.js";

/** Each is the text of the `init bench` flag of that name. */
export interface BenchOptions extends DesignOptions {
  readonly out: string;
  readonly isa: string;
  readonly reset?: string;
  readonly simulator?: string;
  readonly map?: readonly string[];
  readonly ram?: string;
  readonly rom?: string;
  readonly harvard?: boolean;
  readonly console?: string;
  readonly instructions?: readonly string[];
  readonly clock?: number;
  /** False writes the bench without building it or running it. */
  readonly trial?: boolean;
  readonly signal?: AbortSignal;
}

const parameterLike = ({ parameters }: Elaborated, pattern: RegExp): string[] =>
  [...parameters.keys()].filter((name) => pattern.test(wordsIn(name).join("")));

function resetAddress(options: BenchOptions, core: Elaborated): number {
  if (options.reset !== undefined) return parseAddress(options.reset, "reset");
  const value = core.parameters.get(parameterLike(core, BOOT_ADDRESS)[0] ?? "");
  if (value === undefined)
    throw new UsageError("Say where the core fetches its first instruction, as with --reset 0x80000000.");
  return Number(value < 0n ? BigInt.asUintN(32, value) : value);
}

/** Sets the parameter for the reset address, unless the user has, or it is right already. */
function withResetParameter(design: Design, core: Elaborated, reset: number, xlen: number): Design {
  const isWrong = (name: string): boolean => BigInt.asUintN(xlen, core.parameters.get(name) ?? 0n) !== BigInt(reset);
  const names = parameterLike(core, BOOT_ADDRESS).filter((name) => !design.parameters.has(name) && isWrong(name));
  return {
    ...design,
    parameters: new Map([
      ...design.parameters,
      ...names.map((name) => [name, `${xlen}'h${reset.toString(16)}`] as const),
    ]),
  };
}

function mapRequest(options: BenchOptions, core: Elaborated, reset: number): MapRequest {
  const bits = Number(core.parameters.get(parameterLike(core, /^addr(ess)?(width|bits)$/)[0] ?? "") ?? 0);
  return {
    reset,
    ram: options.ram === undefined ? undefined : parseRegion(options.ram, "ram"),
    rom: options.rom === undefined ? undefined : parseRegion(options.rom, "rom"),
    harvard: options.harvard,
    instructions: options.instructions,
    console: options.console === undefined ? undefined : parseAddress(options.console, "console"),
    // Smaller ones are usually a register file's, or the address port's own.
    addressBits: bits >= 16 && bits < 32 && reset < 2 ** bits ? bits : undefined,
  };
}

/** Each wiring that the ports allow, and whose memories fit. */
function wiringsOf(options: BenchOptions, design: Design, core: Elaborated, folder: string): BenchPlan[] {
  const { xlen } = parseIsa(options.isa);
  const reset = resetAddress(options, core);
  const recognition = recognise(core.ports, options.map);
  const stray = [...recognition.mapping.settings.keys()].find(
    (key) => !recognition.buses.some(({ name }) => key.startsWith(`${name}.`)),
  );
  if (stray)
    throw new UsageError(
      `--map ${stray}: there is no such bus. Choose from: ${recognition.buses.map(({ name }) => name).join(", ")}.`,
    );
  const shared = {
    ...{
      folder,
      recognition,
      xlen,
      isa: options.isa,
      instructions: options.instructions,
      clockHz: options.clock,
      settings: {},
    },
    ...{ design: withResetParameter(design, core, reset, xlen), simulator: core.simulator, bootAddress: reset },
  };
  const request = mapRequest(options, core, reset);
  const refusals: unknown[] = [];
  const plans = combinations(recognition.buses.map((bus) => stylesOf(bus, recognition.mapping))).flatMap(
    (buses): BenchPlan[] => {
      try {
        return [{ ...shared, buses, map: placeMemories(buses, request) }];
      } catch (error) {
        refusals.push(error);
        return [];
      }
    },
  );
  if (plans.length === 0) throw refusals[0];
  // A core's buses are usually alike.
  const variety = ({ buses }: BenchPlan): number =>
    new Set(buses.map((bus) => `${bus.protocol} ${bus.addressShift}`)).size;
  return [plans[0] as BenchPlan, ...plans.slice(1).sort((a, b) => variety(a) - variety(b))];
}

/** Writes a bench that builds, or nothing at all. It never overwrites. */
export async function initBench(options: BenchOptions): Promise<BenchSummary> {
  const { out, signal, trial = true } = options;
  parseIsa(options.isa);
  const design = resolveDesign(options);
  const core = await elaborate(design, options.simulator, signal);
  const madeFolder = mkdirSync(resolve(out), { recursive: true });
  // A build starts in the real folder, and ".." leads on from there.
  const folder = realpathSync(out);
  const before = new Set(readdirSync(folder));
  let ours = new Set<string>();
  const removeAllBut = (kept: readonly string[]): void => {
    for (const name of ours)
      if (!before.has(name) && !kept.includes(name)) rmSync(join(folder, name), { recursive: true, force: true });
  };
  const undo = (): void => (madeFolder ? rmSync(madeFolder, { recursive: true, force: true }) : removeAllBut([]));
  const forgetExitHook = onExit(undo);
  try {
    const wirings = wiringsOf(options, design, core, folder);
    const products = ["bench.vvp", "obj_dir"];
    ours = new Set([...wirings.flatMap((plan) => Object.keys(benchFiles(plan))), ...products]);
    const taken = [...ours].map((name) => join(out, name)).find(existsSync);
    if (taken) throw new UsageError(`${taken} exists already. Give --out a new folder.`);
    const settled = await settle(wirings, trial, signal);
    const written = writeBench(settled.plan);
    loadTarget(targetPathOf(folder));
    removeAllBut([...written, ...products]);
    return summarise(
      settled,
      core,
      written.map((name) => join(out, name)),
    );
  } catch (error) {
    undo();
    throw error instanceof UsageError ? new UsageError(`Nothing was written. ${error.message}`) : error;
  } finally {
    forgetExitHook();
  }
}
