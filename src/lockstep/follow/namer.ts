import { UsageError } from "../../errors.js";
import { readText } from "../../files/text.js";
import { hex } from "../../hex.js";
import { type SourceLine, sourceLines } from "../../image/dwarf-lines.js";
import { disassemble } from "../../isa/disassemble.js";
import { F_NAMES, X_NAMES } from "../../isa/registers.js";
import type { Place } from "./finding.js";
import type { Location, ShownInstruction } from "./record.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

const NAMES = [...X_NAMES, ...F_NAMES];
const LONGEST_SOURCE_LINE = 160;
const LONGEST_RUN_OF_NUMBERS = 64;
const NUMBER_LINE = /^\s*(?:[.\w]+:\s*)*\.(?:[24]byte|word|half|short|long|insn)\s+(?:\d,\s*)?(0x[0-9a-f]+)/i;
/** A line that makes no row of its own: a blank, a label, a directive or a comment. */
const PLAIN_LINE = /^\s*([.\w]+:\s*)*($|[.#/])/;

export const registerName = (register: number): string => NAMES[register] ?? "?";

export function assemblyOf(shape: Shape | undefined, pc: number): string {
  if (!shape) return "(outside memory)";
  return shape.decoded
    ? disassemble(shape.decoded, BigInt.asUintN(64, BigInt(pc)))
    : `illegal ${hex(shape.bits >>> 0, 2 * shape.length)}`;
}

/** Gives addresses the names that the programmer knows. */
export class Namer {
  private readonly rowAt: ReturnType<typeof sourceLines>;
  private readonly files = new Map<string, string[]>();

  constructor(private readonly twin: Twin) {
    this.rowAt = sourceLines(twin.elf);
  }

  locate(pc: number): Location {
    const found = this.lineAt(pc);
    const source = found ? `${found.path.replace(/^.*[\\/]/, "")}:${found.line}` : null;
    return { pc: hex(pc), function: this.twin.elf.functionAt(this.linkedAddress(pc))?.name ?? null, source };
  }

  describe(pc: number): string {
    const location = this.locate(pc);
    return `${location.pc}${location.function ? ` in ${location.function}` : ""}${location.source ? ` (${location.source})` : ""}`;
  }

  show({ line, pc, shape }: Place): ShownInstruction {
    return { line, ...this.locate(pc), disassembly: assemblyOf(shape, pc) };
  }

  /** Such as `table+12`. */
  symbolAt(at: number): string | null {
    const found = this.twin.elf.symbols.find(({ address, size }) => at >= address && at < address + size);
    return found ? found.name + (at > found.address ? `+${at - found.address}` : "") : null;
  }

  sourceText(pc: number): string | undefined {
    const found = this.lineAt(pc);
    return found && this.linesOf(found.path)[found.line - 1]?.trim().slice(0, LONGEST_SOURCE_LINE);
  }

  /** A program may run its code at other virtual addresses than it was linked for. */
  private linkedAddress(pc: number): number {
    const { twin } = this;
    return twin.elf.functionAt(pc) ? pc : twin.machine.guestAddress(twin.codeAddress(pc));
  }

  /** An assembler gives no row to an instruction that is written as a number, so the table names a line before it. */
  private lineAt(pc: number): SourceLine | undefined {
    const row = this.rowAt(this.linkedAddress(pc));
    if (!row || !/\.s$/i.test(row.path)) return row;
    const bits = (this.twin.shapeAt(pc)?.bits ?? 0) >>> 0;
    const following = this.linesOf(row.path).slice(row.line, row.line + LONGEST_RUN_OF_NUMBERS);
    for (const [index, text] of following.entries()) {
      const [, number] = NUMBER_LINE.exec(text) ?? [];
      if (Number(number) === bits) return { path: row.path, line: row.line + 1 + index };
      if (!number && !PLAIN_LINE.test(text)) break;
    }
    return row;
  }

  /** None, if the file has gone. */
  private linesOf(path: string): string[] {
    try {
      if (!this.files.has(path)) this.files.set(path, readText(path).split("\n"));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
    return this.files.get(path) ?? [];
  }
}
