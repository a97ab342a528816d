// Reads an assembly file into functions and whatever lies between them. What it does not know, it refuses.
import { PRIVILEGED_SECTION, VECTOR_ALIGNMENT } from "../../checker/marks.js";
import {
  alignmentOf,
  holdsValues,
  isNote,
  mayHoldCode,
  mostBytes,
  SECTION_CHANGES,
  Sections,
  takesRoom,
} from "./directives.js";
import { branchTarget, fallsThrough, isCall } from "./effects.js";
import { parseInstruction } from "./forms.js";
import { type Line, readLines } from "./lines.js";
import { withCheckedJumps } from "./long-jumps.js";
import { conditionNamed } from "./mnemonics.js";
import type { Routine } from "./routine.js";
import {
  type Condition,
  type Directive,
  immediateOf,
  label,
  type Origin,
  opposite,
  refuse,
  registerOf,
  type Statement,
  splitOperands,
  symbolsIn,
  type ThumbInstruction,
} from "./syntax.js";

export interface Unit {
  readonly items: readonly (Statement | Routine)[];
  /** Symbols that are used for something other than a direct branch or debug information. */
  readonly taken: ReadonlySet<string>;
  readonly defined: ReadonlySet<string>;
  readonly exported: ReadonlySet<string>;
  /** Each second name of a symbol, with the first. */
  readonly aliases: ReadonlyMap<string, string>;
  /** The symbols in data that is aligned as a vector table must be, and the names of such data in RAM. */
  readonly inVectorTables: ReadonlySet<string>;
  readonly writableTables: ReadonlySet<string>;
}

/** The encodings that compilers write for `__builtin_trap`. */
const ENCODED_UDF = /^0xde([\da-f]{2})$/i;

type Operation = Extract<Line, { word: string }>;

class Parser {
  readonly items: (Statement | Routine)[] = [];
  readonly taken = new Set<string>();
  readonly defined = new Set<string>();
  readonly exported = new Set<string>();
  readonly aliases = new Map<string, string>();
  readonly inVectorTables = new Set<string>();
  readonly writableTables = new Set<string>();
  private isTableAligned = false;
  private readonly sections = new Sections();
  private readonly functions = new Set<string>();
  private open: { name: string; section: string; body: Statement[]; last?: ThumbInstruction } | undefined;
  /** The conditions that the current IT block has yet to give out. */
  private block: Condition[] = [];
  private alignment = 2;
  private thumbFunctionNext = false;

  constructor(lines: readonly Line[]) {
    for (const line of lines) {
      const typed = line.label === undefined && line.word === ".type" && /^(.*?)[\s,]+\W?function/.exec(line.rest);
      if (typed) this.functions.add(typed[1] as string);
    }
    for (const line of lines) {
      if (line.label !== undefined) this.label(line.label, line.origin);
      else if (/^\.inst(\.n)?$/.test(line.word) && ENCODED_UDF.test(line.rest)) {
        this.instruction({ ...line, word: "udf", rest: line.rest.replace(ENCODED_UDF, "#0x$1") });
      } else if (line.word.startsWith(".")) this.directive(line);
      else this.instruction(line);
    }
    this.close();
  }

  private get inFunction(): boolean {
    return this.open?.section === this.sections.current.name;
  }

  private get mayRunOn(): boolean {
    const last = this.open?.last;
    return last !== undefined && fallsThrough(last) && !isCall(last);
  }

  private add(statement: Statement): void {
    (this.open?.body ?? this.items).push(statement);
  }

  private close(): void {
    if (!this.open) return;
    const { name, body, section } = this.open;
    const isPrivileged = section === PRIVILEGED_SECTION;
    const { items, alignment } = this;
    items.push({ kind: "routine", name, number: items.length, alignment, isPrivileged, body, gotoLabels: new Set() });
    [this.open, this.alignment] = [undefined, 2];
  }

  private label(name: string, origin: Origin): void {
    const { current } = this.sections;
    this.defined.add(name);
    const isEntry = current.isCode && (this.functions.has(name) || this.thumbFunctionNext);
    this.thumbFunctionNext = false;
    if (!isEntry) {
      if (this.isTableAligned && /^\.(data|bss)\b/.test(current.name)) this.writableTables.add(name);
      this.add(label(name));
      return;
    }
    if (this.open && (!this.open.last || this.mayRunOn)) {
      throw refuse(origin, `${this.open.name} runs on into this function. End it with a branch.`);
    }
    this.close();
    this.open = { name, section: current.name, body: [] };
  }

  private directive({ word: name, rest, origin }: Operation): void {
    const leavesThumb = (name === ".code" && rest !== "16") || (name === ".syntax" && rest === "divided" && !this.open);
    if (leavesThumb || !(isNote(name) || takesRoom(name) || SECTION_CHANGES.has(name))) {
      throw refuse(origin, "the pass does not know this directive. Write the Thumb instructions out.");
    }
    if (SECTION_CHANGES.has(name)) this.sections.change(name, rest);
    const { current } = this.sections;
    if (current.name.startsWith(".firstlight.") || (current.isCode && !mayHoldCode(current.name))) {
      throw refuse(origin, `hardened code lies in .text or ${PRIVILEGED_SECTION}. Leave the section out.`);
    }
    // GCC brackets inline assembly with `.syntax divided` in some releases, and all that the pass writes is unified.
    if (name === ".syntax" && rest === "divided") return;
    const [first = "", second = ""] = isNote(name) && name !== ".loc" ? splitOperands(rest) : [];
    if (name === ".size" && first === this.open?.name) this.close();
    if (name === ".thumb_func") this.thumbFunctionNext = true;
    if (/^\.(globa?l|weak)$/.test(name)) for (const symbol of splitOperands(rest)) this.exported.add(symbol);
    if (/^\.(set|equ|thumb_set|weakref)$/.test(name)) this.aliases.set(first, second);
    if (holdsValues(name) && !current.name.startsWith(".debug")) this.take(rest);
    const directive: Directive = { kind: "directive", name, rest, origin, inert: !takesRoom(name) || !this.inFunction };
    if (!this.open && current.isCode) this.alignment = Math.max(this.alignment, alignmentOf(directive) ?? 0);
    if (mostBytes(directive) === undefined) throw refuse(origin, "its size is unknown. Move it to a data section.");
    if (!current.isCode || name === ".comm") this.noteTable(directive);
    this.add(directive);
  }

  private noteTable(directive: Directive): void {
    const { name, rest } = directive;
    const alignment = name === ".comm" ? immediateOf(splitOperands(rest)[2]) : alignmentOf(directive);
    if (alignment !== undefined || SECTION_CHANGES.has(name))
      this.isTableAligned = (alignment ?? 0) >= VECTOR_ALIGNMENT;
    if (!this.isTableAligned) return;
    if (name === ".comm") this.writableTables.add(splitOperands(rest)[0] as string);
    if (holdsValues(name)) for (const symbol of symbolsIn(rest)) this.inVectorTables.add(symbol);
  }

  private take(expression: string): void {
    for (const symbol of symbolsIn(expression)) this.taken.add(symbol);
  }

  private instruction({ word, rest, origin }: Operation): void {
    if (!this.open || !this.inFunction) {
      throw refuse(origin, "it lies outside any function. Mark the entry with `.type NAME, %function`.");
    }
    const condition = /^it[te]{0,3}$/.test(word) && conditionNamed(rest.toLowerCase());
    if (condition) {
      this.block = [...word.slice(1)].map((letter) => (letter === "t" ? condition : opposite(condition)));
      return;
    }
    const due = this.block.shift();
    for (const instruction of parseInstruction(word, rest, origin)) {
      if (due && instruction.condition !== due) throw refuse(origin, `its IT block asks for "${due}". Add that.`);
      if (instruction.op !== "bl" && !branchTarget(instruction)) {
        const mayNameSymbols = /^(mov[wt]?|adr|v?ldr\w*)$/.test(instruction.op);
        for (const operand of mayNameSymbols ? instruction.operands.slice(1) : []) {
          if (registerOf(operand) === undefined && !/^(\[|(lsl|lsr|asr|ror|rrx)\b)/i.test(operand)) this.take(operand);
        }
      }
      this.add(instruction);
      this.open.last = instruction;
    }
  }
}

export function parseAssembly(text: string, fileName: string): Unit {
  return new Parser(withCheckedJumps(readLines(text, fileName)));
}
