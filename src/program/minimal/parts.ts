// Packs pieces of minimal code into as many programs as the core's memory calls for.
import type { Channel } from "../../image/expectations.js";
import { Inapplicable, Unbuildable } from "./assembler.js";
import type { MinimalCore } from "./core.js";
import { type FinishedProgram, MinimalProgram } from "./program.js";

/** Adds some code and its checks. It relies on nothing that came before. */
export type Block = (program: MinimalProgram) => void;

export interface Packed {
  readonly parts: readonly { readonly program: FinishedProgram; readonly blocks: number }[];
  /** For each block that fits in no program: what it needs. */
  readonly leftOut: readonly string[];
}

/** Many benches stop after a fixed number of cycles, so only a single block may make a program longer than this. */
const USUAL_PART_BYTES = 1024;
/** A bench with a console waits for the last line, and printing that takes room. */
const CONSOLE_PART_BYTES = 4096;

interface Draft {
  readonly open: MinimalProgram;
  readonly program: FinishedProgram;
  readonly blocks: number;
}

function extended(start: () => MinimalProgram, blocks: number, block: Block, mostBytes: number): Draft | Unbuildable {
  try {
    const open = start();
    block(open);
    open.asm.release();
    const program = open.finished();
    return program.asm.codeBytes <= mostBytes
      ? { open, program, blocks: blocks + 1 }
      : new Unbuildable("more memory for code");
  } catch (error) {
    if (error instanceof Unbuildable) return error;
    throw error;
  }
}

function packFor(core: MinimalCore, channel: Channel, blocks: readonly Block[]): Packed {
  const [parts, leftOut]: [Draft[], string[]] = [[], []];
  const usualBytes = Math.min(channel === "console" ? CONSOLE_PART_BYTES : USUAL_PART_BYTES, core.code.size);
  for (const block of blocks) {
    const last = parts.at(-1);
    const longer = last && extended(() => last.open.fork(), last.blocks, block, usualBytes);
    if (longer && !(longer instanceof Unbuildable)) {
      parts[parts.length - 1] = longer;
      continue;
    }
    const alone = extended(() => MinimalProgram.start(core, channel), 0, block, core.code.size);
    if (alone instanceof Inapplicable) continue;
    if (alone instanceof Unbuildable) leftOut.push(alone.message);
    else parts.push(alone);
  }
  return { parts, leftOut };
}

/** Takes the first of the bench's channels for which the core has the instructions. */
export function pack(core: MinimalCore, blocks: readonly Block[]): Packed {
  let first: Packed | undefined;
  for (const channel of core.channels) {
    const packed = packFor(core, channel, blocks);
    if (packed.parts.length > 0) return packed;
    first ??= packed;
  }
  return first ?? { parts: [], leftOut: ["a console, runner.trace, runner.memory_dump or runner.register_dump"] };
}
