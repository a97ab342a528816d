// What minimal programs need to know of a target. docs/first-cores.md describes them.
import type { Channel } from "../../image/expectations.js";
import { type InstructionSet, instructionSetFor } from "../../isa/instruction-set.js";
import type { Target } from "../../target/load.js";
import { dataIsOutOfReach, type RiscvTarget } from "../../target/riscv.js";
import type { Region } from "../../target/schema.js";
import { exitValuesOf } from "./devices.js";

export interface MinimalCore extends Pick<RiscvTarget, "console" | "exit" | "memory"> {
  readonly set: InstructionSet;
  readonly allowsMisaligned: boolean;
  /** Where a program goes. It starts at the base. */
  readonly code: Region;
  /** Where its results and other data go. */
  readonly data: Region;
  /** Whether the image can give `data` its first contents. */
  readonly isPreloaded: boolean;
  /** The ways in which the bench can show a result, best first. */
  readonly channels: readonly Channel[];
}

/** The usual harness and runtime leave little or no room for cases in less. On a Harvard core, the cases' values take RAM. */
const USUAL_NEEDS = { codeBytes: 4096, ramBytes: 512, harvardRamBytes: 2048, builtDataCodeBytes: 8192 };
const MOST_DATA_BYTES = 1024;
/** In one memory for both, the data lies at the end of this much. That leaves room for the longest jumps. */
const MOST_SHARED_BYTES = 32 << 10;
/** Below this, printing the last line and comparing each result take most of a program. */
const CONSOLE_CODE_BYTES = 512;

function codeOf({ memory: { rom, ram }, reset }: RiscvTarget): Region {
  const { base, size } = rom ?? ram;
  return { base: reset, size: base + size - reset };
}

/** Whether a target lacks the instructions or the memory for the usual `isa` suite. */
export function needsMinimalPrograms(target: Target): boolean {
  if (target.arch !== "riscv") return false;
  if (dataIsOutOfReach(target)) return true;
  const { harvard, ram } = target.memory;
  const codeBytes = ram.preloaded === false ? USUAL_NEEDS.builtDataCodeBytes : USUAL_NEEDS.codeBytes;
  const ramBytes = harvard ? USUAL_NEEDS.harvardRamBytes : USUAL_NEEDS.ramBytes;
  return target.isa.only !== undefined || codeOf(target).size < codeBytes || ram.size < ramBytes;
}

function channelsOf(target: RiscvTarget, codeBytes: number): Channel[] {
  const runner = target.standsFor ?? target.runner;
  // `build` writes these images for a bench that we do not run, so they check themselves if they have a way to say so.
  const canReport = target.console.kind !== "none" || exitValuesOf(target.exit)?.failure !== undefined;
  if (runner.kind === "builtin") return [...(canReport ? (["console"] as const) : []), "memory", "registers"];
  if (runner.kind === "gdb") return ["memory"];
  const console: Channel[] = target.marksEnd ? ["console"] : [];
  if (runner.kind === "serial") return console;
  const files = Object.entries({ memory: runner.memory_dump, registers: runner.register_dump, trace: runner.trace });
  const written = files.flatMap(([channel, file]) => (file ? [channel as Channel] : []));
  const probed: Channel[] = runner.gdb_arguments && !runner.memory_dump ? ["memory"] : [];
  return [...(codeBytes < CONSOLE_CODE_BYTES ? [...written, ...console] : [...console, ...written]), ...probed];
}

export function minimalCoreOf(target: RiscvTarget): MinimalCore {
  const { console, exit, memory } = target;
  const { rom, ram } = memory;
  const whole = codeOf(target);
  const shared = Math.min(whole.size, MOST_SHARED_BYTES);
  const dataBytes = Math.min(MOST_DATA_BYTES, rom ? ram.size : 16 * Math.floor(shared / 64));
  const dataBase = rom ? ram.base : 16 * Math.floor((whole.base + shared - dataBytes) / 16);
  const code = rom ? whole : { base: whole.base, size: dataBase - whole.base };
  return {
    ...{ console, exit, memory, code },
    set: instructionSetFor(target.isa),
    allowsMisaligned: target.core.misaligned === "allow",
    data: { base: dataBase, size: dataBytes },
    isPreloaded: !rom || ram.preloaded === true,
    channels: channelsOf(target, code.size),
  };
}
