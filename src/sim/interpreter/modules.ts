// The interpreter as WebAssembly modules: its loop, and its handlers in groups.
import { familiarName } from "../../isa/extensions.js";
import type { BaseInstruction } from "../../isa/instruction.js";
import { type InstructionSet, instructionSetFor } from "../../isa/instruction-set.js";
import type { CompiledCore } from "../codegen.js";
import { buildFloatHelper } from "../float/emit.js";
import { HOST } from "../host.js";
import { buildTlbLookup } from "../tlb-lookup.js";
import { FunctionBuilder } from "../wasm/function.js";
import { encodeModule, type ModuleParts } from "../wasm/module.js";
import { buildHandler, HANDLER_SIGNATURE } from "./handler.js";
import { buildLoop, buildRunSlice } from "./loop.js";
import { READY_MADE } from "./ready-made.js";

/** The other parts are the groups of handlers. */
export const [LOOP, PROFILING_LOOP, BASE_GROUP] = ["loop", "profiling loop", "base"] as const;

const groupsByNeed = new Map<string, string>();

/** Handlers are generated a group at a time, on first use, because most programs need few and start-up time matters. */
export function groupOf({ needs: [need] }: BaseInstruction): string {
  if (!need) return BASE_GROUP;
  if (!groupsByNeed.has(need)) groupsByNeed.set(need, familiarName(need));
  return groupsByNeed.get(need) as string;
}

/** Slot 0 is for illegal instructions, so that an untouched decode-cache entry is right for the all-zero one. */
export const slotOf = (instruction: BaseInstruction, set: InstructionSet): number => set.bases.indexOf(instruction) + 1;

const membersOf = (group: string, set: InstructionSet): BaseInstruction[] =>
  set.bases.filter((instruction) => groupOf(instruction) === group);

function handlers(core: CompiledCore, group: string): ModuleParts {
  const built = membersOf(group, core.set).map((instruction) => ({
    slot: slotOf(instruction, core.set),
    ...buildHandler(instruction, core),
  }));
  const helpers = [...new Set(built.flatMap(({ floatOperations }) => floatOperations))].map(buildFloatHelper);
  if (group === BASE_GROUP) helpers.push(buildTlbLookup(core));
  const illegal = new FunctionBuilder("do illegal", HANDLER_SIGNATURE);
  illegal.call(HOST.illegal);
  const elements = group === BASE_GROUP ? [{ slot: 0, builder: illegal }, ...built] : built;
  return {
    functions: [...helpers, ...elements.map(({ builder }) => builder)],
    exports: helpers,
    tables: ["handlers"],
    elements,
  };
}

export function encodePart(core: CompiledCore, part: string): Buffer<ArrayBuffer> {
  if (part !== LOOP && part !== PROFILING_LOOP) return encodeModule(handlers(core, part));
  const functions = [buildRunSlice(core), buildLoop(core, part === PROFILING_LOOP)];
  return encodeModule({ functions, exports: functions, tables: ["regions", "handlers"] });
}

/** All that a part's code depends on, beside the meanings in the instruction table. */
export function fingerprintOf(core: CompiledCore, part: string): string {
  const { set, xType, hasDouble, hasCompressed, floatsInX, trapsMisaligned, costs } = core;
  const facts = [xType, hasDouble, hasCompressed, floatsInX, trapsMisaligned, costs];
  return JSON.stringify([part, facts, membersOf(part, set).map((each) => `${slotOf(each, set)} ${each.name}`)]);
}

/** The interpreter knows nothing of the memory map, so machines with the same core share its modules. */
const compiled = new WeakMap<InstructionSet, Map<string, WebAssembly.Module>>();

function compile(core: CompiledCore, part: string): WebAssembly.Module {
  const ready = READY_MADE[fingerprintOf(core, part)];
  const isUsable = ready !== undefined && core.set === instructionSetFor(core.set.isa);
  return new WebAssembly.Module(isUsable ? Buffer.from(ready, "base64") : encodePart(core, part));
}

export function moduleFor(core: CompiledCore, part: string): WebAssembly.Module {
  const modules = compiled.get(core.set) ?? new Map<string, WebAssembly.Module>();
  const key = JSON.stringify([part, core.trapsMisaligned, core.costs]);
  const module = modules.get(key) ?? compile(core, part);
  compiled.set(core.set, modules.set(key, module));
  return module;
}
