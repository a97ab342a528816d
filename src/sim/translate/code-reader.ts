// The guest's code, as the translation of one batch of regions sees it.
import { isRelative, kindOf } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import type { CompiledCore } from "../codegen.js";
import type { Memory } from "../memory.js";
import type { CodeRange, Protection } from "../protection.js";

const EVERYWHERE: CodeRange = { start: 0, end: Infinity, shift: 0 };

/** What the code of a batch takes for granted of paging and PMP. */
export class Assumptions {
  /** By their starts. */
  private readonly ranges = new Map<number, CodeRange>();

  constructor(readonly bank: number | undefined) {}

  add(range: CodeRange): void {
    if (range.end > (this.ranges.get(range.start)?.end ?? -Infinity)) this.ranges.set(range.start, range);
  }

  include(other: Assumptions): void {
    for (const range of other.ranges.values()) this.add(range);
  }

  holdUnder(protection: Protection): boolean {
    if (this.bank !== protection.bank) return false;
    if (this.bank === undefined) return true;
    for (const { start, end, shift } of this.ranges.values()) {
      const now = protection.codeRangeAt(start);
      if (!now || now.shift !== shift || now.end < end) return false;
    }
    return true;
  }
}

export class CodeReader {
  readonly assumptions: Assumptions;
  private last: CodeRange | undefined;

  constructor(
    private readonly core: CompiledCore,
    private readonly memory: Memory,
    private readonly protection: Protection,
  ) {
    this.assumptions = new Assumptions(protection.bank);
  }

  /** Undefined where only the interpreter can go. */
  instructionAt(pc: number): Decoded | undefined {
    if (this.protection.isLandmark(pc)) return undefined;
    const low = this.halfwordAt(pc);
    const high = low !== undefined && (low & 3) === 3 ? this.halfwordAt(pc + 2) : 0;
    if (low === undefined || high === undefined) return undefined;
    const bits = (low | (high << 16)) >>> 0;
    const decoded = this.core.decode(bits);
    if (!decoded || decoded.base.interpretOnly) return undefined;
    // The interpreter notices a spin, and raises the trap for a misaligned target.
    const isOdd = isRelative(kindOf(decoded)) && (decoded.imm === 0 || !this.core.isAligned(pc + decoded.imm));
    return isOdd ? undefined : decoded;
  }

  /** For an instruction that is being translated: a change to it, or to its mapping, will be noticed. */
  relyOn(pc: number, length: number): void {
    for (let half = pc; half < pc + length; half += 2) {
      const range = this.rangeAt(half) as CodeRange;
      this.assumptions.add(range);
      this.memory.watchCode(half + range.shift + this.memory.codeOffset, 2);
    }
  }

  private halfwordAt(pc: number): number | undefined {
    const range = this.rangeAt(pc);
    return range && this.memory.stableCodeAt(pc + range.shift + this.memory.codeOffset);
  }

  private rangeAt(pc: number): CodeRange | undefined {
    if (this.assumptions.bank === undefined) return pc < 0 ? undefined : EVERYWHERE;
    if (this.last && pc >= this.last.start && pc < this.last.end) return this.last;
    this.last = this.protection.codeRangeAt(pc);
    return this.last;
  }
}
