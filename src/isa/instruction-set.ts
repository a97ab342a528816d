import { effectsOf } from "./effects.js";
import {
  type Encoding,
  extractField,
  insertField,
  type OperandName,
  type Operands,
  parseEncoding,
} from "./encoding.js";
import {
  type BaseInstruction,
  type CompressedInstruction,
  type Decoded,
  type Instruction,
  isCompressed,
  operandWords,
  type SequenceStep,
} from "./instruction.js";
import type { Isa } from "./isa.js";
import { hasExtension, makeIsa, widened } from "./isa.js";
import { formatIsa } from "./isa-string.js";
import { INSTRUCTIONS } from "./table/index.js";

const IMMEDIATE_WORDS = new Set(["offset", "upper", "csr", "ordering", "frame"]);
const WORDS_IN_REGISTER_FIELDS: Record<string, OperandName> = { zimm: "rs1", sreg1: "rs1", sreg2: "rs2", rlist: "rs3" };

/** The operand that a word of an instruction's syntax shows. */
export function operandOf(word: string): OperandName {
  if (IMMEDIATE_WORDS.has(word)) return "imm";
  return WORDS_IN_REGISTER_FIELDS[word] ?? (word.replace(/^f/, "") as OperandName);
}

const noOperands = (): Operands => ({ rd: 0, rs1: 0, rs2: 0, rs3: 0, rm: 0, imm: 0 });

/** What a compressed instruction stands for. Each operand is one of its own, or a fixed number. */
interface Expansion {
  readonly base: BaseInstruction;
  readonly sources: readonly { readonly operand: OperandName; readonly source: OperandName | number }[];
}

/** The part of the instruction table that one ISA has, with its decoder and encoder. */
export class InstructionSet {
  readonly instructions: readonly Instruction[];
  /** The instructions that have a meaning of their own: all but the compressed ones. */
  readonly bases: readonly BaseInstruction[];
  private readonly byName: Map<string, Instruction>;
  private readonly encodings = new Map<Instruction, Encoding>();
  private readonly expansions = new Map<Instruction, Expansion>();
  /** Candidates by their fixed low bits: the major opcode, or a compressed instruction's quadrant. */
  private readonly byOpcode = new Map<number, Instruction[]>();

  constructor(
    readonly isa: Isa,
    table: readonly Instruction[] = INSTRUCTIONS,
  ) {
    const has = (name: string | undefined): boolean => name !== undefined && hasExtension(isa, name);
    this.instructions = table.filter(
      ({ name, needs, alsoIn, needsSupervisor, xlen = isa.xlen }) =>
        xlen === isa.xlen &&
        (!needsSupervisor || has("s")) &&
        (needs.every(has) || has(alsoIn)) &&
        (isa.only?.includes(name) ?? true),
    );
    this.bases = this.instructions.filter((entry): entry is BaseInstruction => !isCompressed(entry));
    this.byName = new Map(this.instructions.map((entry) => [entry.name, entry]));
    for (const entry of this.instructions) {
      const opcode = Number.parseInt(entry.pattern.slice(entry.pattern.endsWith("11") ? -7 : -2), 2);
      if (!this.byOpcode.get(opcode)?.push(entry)) this.byOpcode.set(opcode, [entry]);
    }
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  named(name: string): Instruction {
    const entry = this.byName.get(name);
    if (!entry) throw new Error(`${formatIsa(this.isa)} has no instruction ${name}`);
    return entry;
  }

  encodingOf(instruction: Instruction): Encoding {
    let encoding = this.encodings.get(instruction);
    if (!encoding) {
      encoding = parseEncoding(instruction.pattern);
      this.encodings.set(instruction, encoding);
    }
    return encoding;
  }

  /** Decodes the instruction in the low bits of `word`. Undefined means illegal on this ISA. */
  decode(word: number): Decoded | undefined {
    const compressed = (word & 3) !== 3;
    const bits = compressed ? word & 0xffff : word >>> 0;
    const candidates = this.byOpcode.get(bits & (compressed ? 3 : 0x7f)) ?? [];
    for (let index = 0; index < candidates.length; index++) {
      const instruction = candidates[index] as Instruction;
      const { mask, match, fields, length } = this.encodingOf(instruction);
      if ((bits & mask) !== match) continue;
      const own = noOperands();
      for (const field of fields) own[field.name] = extractField(field, bits);
      if (fields.some(({ name, excluded }) => excluded.includes(own[name]))) continue;
      const { base, operands } = isCompressed(instruction)
        ? this.expand(instruction, own)
        : { base: instruction, operands: own };
      const { rd, rs1, rs2, rs3, rm, imm } = operands;
      const decoded = { instruction, base, bits, length, rd, rs1, rs2, rs3, rm, imm };
      if (base.steps) return this.withSteps(decoded, base.steps(own, this.isa.xlen));
      return this.isa.embedded && namesHighRegister(decoded) ? undefined : decoded;
    }
    return undefined;
  }

  /** Takes the instruction's own operands, and throws if one does not fit its field. */
  encode(name: string, operands: Partial<Operands> = {}): number {
    const { match, fields } = this.encodingOf(this.named(name));
    let bits = match;
    for (const field of fields) {
      const value = operands[field.name] ?? 0;
      bits |= insertField(field, value);
      if (extractField(field, bits) !== value || field.excluded.includes(value)) {
        throw new RangeError(`${name} cannot have ${field.name} = ${value}`);
      }
    }
    return bits >>> 0;
  }

  private withSteps(whole: Decoded, sequence: SequenceStep[] | undefined): Decoded | undefined {
    const steps = sequence?.map((step) => (this.has(step[0]) ? this.decode(this.encode(...step)) : undefined));
    return steps?.every((step) => step !== undefined) ? { ...whole, steps } : undefined;
  }

  private expand(instruction: CompressedInstruction, own: Operands): { base: BaseInstruction; operands: Operands } {
    const { base, sources } = this.expansions.get(instruction) ?? this.parseExpansion(instruction);
    const operands = noOperands();
    for (const { operand, source } of sources) operands[operand] = typeof source === "number" ? source : own[source];
    return { base, operands };
  }

  private parseExpansion(instruction: CompressedInstruction): Expansion {
    const [name = "", ...words] = instruction.expansion.match(/-?[\w.]+/g) ?? [];
    const base = this.named(name) as BaseInstruction;
    const sources = operandWords(base.syntax).map((word, position) => {
      const text = words[position] ?? "";
      return {
        operand: operandOf(word),
        source: text in noOperands() ? (text as OperandName) : Number(text.replace("x", "")),
      };
    });
    this.expansions.set(instruction, { base, sources });
    return { base, sources };
  }
}

function namesHighRegister(decoded: Decoded): boolean {
  const { reads, writes } = effectsOf(decoded);
  return [...reads, ...writes].some(({ file, index }) => file === "x" && index >= 16);
}

const setsByIsa = new Map<string, InstructionSet>();
const widestByIsa = new Map<string, InstructionSet>();

export function instructionSetFor(isa: Isa): InstructionSet {
  const key = [formatIsa(isa), hasExtension(isa, "s"), ...(isa.only ?? [])].join();
  const set = setsByIsa.get(key) ?? new InstructionSet(isa);
  setsByIsa.set(key, set);
  return set;
}

/** What the bits would be on a core like this one with more extensions; failing that, on the usual full core. */
export function decodeOnAnyCore(word: number, like: Isa): Decoded | undefined {
  const { xlen, extensions } = like;
  const cores = [makeIsa(xlen, false, [...extensions, "s"]), makeIsa(xlen, false, ["s"])];
  for (const core of cores) {
    const key = formatIsa(core);
    const set = widestByIsa.get(key) ?? instructionSetFor(widened(core));
    const decoded = widestByIsa.set(key, set).get(key)?.decode(word);
    if (decoded) return decoded;
  }
  return undefined;
}
