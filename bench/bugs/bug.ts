// Ways to plant a bug. None of them touches the simulator: a bug is another table, another decoder, or a way of stepping.
import type { Operands } from "../../src/isa/encoding.js";
import type { Int } from "../../src/isa/expression.js";
import type { SystemHart } from "../../src/isa/hart.js";
import { type BaseInstruction, type Decoded, type Instruction, isCompressed } from "../../src/isa/instruction.js";
import { InstructionSet, instructionSetFor } from "../../src/isa/instruction-set.js";
import type { Isa } from "../../src/isa/isa.js";
import type { Hazard } from "./pipeline.js";
import type { Fault } from "./system/faulty-core.js";

export interface Bug {
  readonly name: string;
  /** The instructions that are broken. With none, it could show in any. */
  readonly instructions: readonly string[];
  /** For a bug in a part that only RV64 has, of an instruction that RV32 has too. */
  readonly wide?: boolean;
  readonly instructionSet?: (isa: Isa) => InstructionSet;
  readonly hazard?: Hazard;
  readonly fault?: () => Fault;
  /** A target file in this folder, for a bug in a part that the usual two targets lack. */
  readonly target?: string;
  /** The public core whose history gave the idea. */
  readonly source?: string;
}

type Meaning = (hart: SystemHart) => void;

export const wide = (bug: Bug): Bug => ({ ...bug, wide: true, name: `${bug.name} (RV64)` });

function withMeanings(names: string, what: string, alter: (meaning: Meaning, set: InstructionSet) => Meaning): Bug {
  const instructions = names.split(" ");
  return {
    name: `${instructions.join(", ")}: ${what}`,
    instructions,
    instructionSet(isa) {
      const good = instructionSetFor(isa);
      const altered = (entry: Instruction): Instruction =>
        instructions.includes(entry.name) && !isCompressed(entry) && entry.meaning
          ? { ...entry, interpretOnly: true, meaning: alter(entry.meaning, good) }
          : entry;
      return new InstructionSet(isa, good.instructions.map(altered));
    },
  };
}

/** `names` are separated by spaces. */
export const computes = (names: string, what: string, result: (h: SystemHart) => Int): Bug =>
  withMeanings(names, what, () => (h) => h.setRd(result(h)));

export const actsAs = (name: string, other: string): Bug =>
  withMeanings(name, `acts as ${other}`, (_, set) => (set.named(other) as BaseInstruction).meaning as Meaning);

/** Runs the right meaning on a hart with some of its parts replaced. */
export const miswired = (names: string, what: string, parts: (h: SystemHart) => Partial<SystemHart>): Bug =>
  withMeanings(names, what, (meaning) => (hart) => {
    const replaced = parts(hart);
    const get = (_: unknown, key: keyof SystemHart): unknown => {
      const part = replaced[key] ?? hart[key];
      return typeof part === "function" ? part.bind(hart) : part;
    };
    meaning(new Proxy<SystemHart>(hart, { get }));
  });

export const spoils = (names: string, what: string, spoil: (result: Int, h: SystemHart) => Int): Bug =>
  miswired(names, what, (h) => ({ setRd: (value) => h.setRd(spoil(h.hold(value.signedTo(h.xType)), h)) }));

/** With no names, it misreads every instruction. */
export function misdecodes(names: string, what: string, misread: (decoded: Decoded) => Partial<Operands>): Bug {
  const instructions = names ? names.split(" ") : [];
  class Faulty extends InstructionSet {
    override decode(word: number): Decoded | undefined {
      const decoded = super.decode(word);
      const isHit = decoded && (!names || instructions.includes(decoded.instruction.name));
      return isHit ? { ...decoded, ...misread(decoded) } : decoded;
    }
  }
  const name = `${instructions.join(", ") || "any instruction"}: ${what}`;
  return { name, instructions, instructionSet: (isa) => new Faulty(isa) };
}

/** The decoder has no case for it. */
export const missing = (name: string): Bug => ({
  name: `${name}: illegal instruction`,
  instructions: [name],
  instructionSet(isa) {
    const good = instructionSetFor(isa);
    return new InstructionSet(
      isa,
      good.instructions.filter((entry) => entry.name !== name),
    );
  },
});

export const inPipeline = (name: string, hazard: Hazard): Bug => ({ name, instructions: [], hazard });
