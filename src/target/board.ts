import { UsageError } from "../errors.js";
import { checkClearing, checkHarvard, checkKinds, checkPortFiles, checkRegisters } from "./checks.js";
import { contains, describeRegion, overlap } from "./region.js";
import type { BareFile, BoardFile } from "./schema.js";

export { contains, describeRegion, overlap };

/** What follows from a bare-metal target's file, whatever its architecture. */
export interface Board extends BoardFile {
  readonly reset: number;
  /** The file gives no reset address, so somebody else's image starts at its own entry point. */
  readonly startsAtEntry: boolean;
  /** Whether a program's last act is to print how it ended: the evidence where the exit gives none. */
  readonly marksEnd: boolean;
  /** Whether the console's text is escaped, as guest/ports/common/escape.c describes. */
  readonly escapes: boolean;
}

export function exitCarriesStatus({ exit, port }: BoardFile): boolean {
  // Nothing is known of what a hook does.
  if (port.hooks) return false;
  if (exit.kind === "register") return exit.failure !== undefined && exit.failure !== exit.success;
  return ["finisher", "htif", "semihosting"].includes(exit.kind);
}

/** A command that names no image with the data in it cannot load RAM. */
function isGivenRam({ runner }: BareFile): boolean {
  return runner.kind !== "command" || runner.command.some((word) => /\{(elf|ram\.\w+)\}/.test(word));
}

export function resolveBoard(file: BareFile, addressBits: number): Board {
  checkKinds(file);
  checkPortFiles(file);
  checkClearing(file);
  checkHarvard(file);
  const { rom, ram, harvard } = file.memory;
  for (const [name, region] of Object.entries(rom ? { rom, ram } : { ram })) {
    if (region.size === 0 || region.base % 16 !== 0 || region.size % 16 !== 0) {
      throw new UsageError(`memory.${name} must have a size, and its base and size must be multiples of 16.`);
    }
    if (region.base + region.size > 2 ** addressBits) {
      throw new UsageError(`memory.${name} ends beyond ${addressBits} address bits. Lower its base or size.`);
    }
  }
  if (rom && file.arch !== "avr" && !harvard && overlap(rom, ram)) {
    const ifHarvard = ", or set memory.harvard = true if instructions and data have separate memories";
    throw new UsageError(
      `ROM (${describeRegion(rom)}) overlaps RAM (${describeRegion(ram)}). Move one of them${file.arch === "riscv" ? ifHarvard : ""}.`,
    );
  }
  const reset = file.reset ?? (rom ?? ram).base;
  if (!contains(rom ?? ram, reset) || reset % 4 !== 0) {
    throw new UsageError(`reset must be a multiple of 4 in ${rom ? "ROM" : "RAM"}: ${describeRegion(rom ?? ram)}.`);
  }
  const hasConsole = file.console.kind !== "none";
  if (file.exit.marker === true && !hasConsole) throw new UsageError("exit.marker needs a console. Add one.");
  // Other simulators also exit with 0 after a cycle limit or a bad address, so only ours can tell that the exit was taken.
  const needsMarker = !exitCarriesStatus(file) || file.runner.kind !== "builtin";
  if (file.exit.marker === false && hasConsole && needsMarker) {
    const why = exitCarriesStatus(file) ? "a simulator's exit status proves nothing" : "this exit carries no status";
    throw new UsageError(`${why}, so without the marker nothing could pass. Remove exit.marker.`);
  }
  const marksEnd = hasConsole && (file.exit.marker ?? needsMarker);
  checkRegisters(file, addressBits);
  const escapes = "escape" in file.console && file.console.escape;
  const memory = harvard
    ? { ...file.memory, ram: { ...ram, preloaded: ram.preloaded ?? isGivenRam(file) } }
    : file.memory;
  return { ...file, memory, reset, startsAtEntry: file.reset === undefined, marksEnd, escapes };
}
