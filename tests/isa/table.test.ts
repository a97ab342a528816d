import { describe, expect, test } from "vitest";
import { disassemble } from "../../src/isa/disassemble.js";
import { extractField } from "../../src/isa/encoding.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { assemble, FULL_32, FULL_64, SMALL_32, SMALL_64 } from "../sim/guest.js";
import { randomSource } from "../sim/random.js";

/** An entry, and the later one of which it is a special case. */
const SPECIAL_CASE = /^(pause fence|ntl\.\w+ add|c\.ntl\.\w+ c\.add|zext\.h packw?)$/;

describe.for([FULL_32, FULL_64, SMALL_32, SMALL_64])("the table for %s", (isa) => {
  const set = instructionSetFor(parseIsa(isa));
  const operandsOf = (entry, bits) =>
    Object.fromEntries(set.encodingOf(entry).fields.map((field) => [field.name, extractField(field, bits)]));
  const accepts = (entry, bits) => {
    const { mask, match, fields } = set.encodingOf(entry);
    return (bits & mask) === match && fields.every((field) => !field.excluded.includes(extractField(field, bits)));
  };

  test("has no two entries that share an encoding", () => {
    const [short, long] = [2, 4].map((length) =>
      set.instructions.filter((entry) => set.encodingOf(entry).length === length),
    );
    const overlaps = long.flatMap((a, index) =>
      long.slice(0, index).flatMap((b) => {
        const [first, second] = [set.encodingOf(a), set.encodingOf(b)];
        return (first.match ^ second.match) & first.mask & second.mask ? [] : [`${b.name} ${a.name}`];
      }),
    );
    for (let bits = 0; bits < 0x10000; bits++) {
      const names = short.filter((entry) => accepts(entry, bits)).map(({ name }) => name);
      if (names.length > 1) overlaps.push(names.join(" "));
    }
    expect(overlaps.filter((pair) => !SPECIAL_CASE.test(pair))).toEqual([]);
  });

  test("encodes, decodes and disassembles every instruction as Clang's assembler does", () => {
    const { word, pick } = randomSource(5);
    const samples = set.instructions.flatMap((entry) =>
      Array.from({ length: 12 }, () => {
        for (;;) {
          const bits = (word() & ~set.encodingOf(entry).mask) | set.encodingOf(entry).match;
          const operands = operandsOf(entry, bits);
          if (entry.syntax.includes("csr")) operands.imm = pick([0x340, 0x3b1, 0x7c5, 0xbff]);
          // The assembler has no spelling for a compressed hint.
          const isHint = entry.name.startsWith("c.") && Object.values(operands).includes(0);
          const decoded = accepts(entry, bits) && !isHint && set.decode(set.encode(entry.name, operands));
          if (decoded) return decoded;
        }
      }),
    );
    expect(new Set(samples.map(({ instruction }) => instruction))).toEqual(new Set(set.instructions));
    const source = samples
      .map((decoded) => `.option ${decoded.length === 2 ? "rvc" : "norvc"}; ${disassemble(decoded)}`)
      .join("\n");
    const code = Buffer.from(assemble(source, isa).section(".text").bytes);
    let at = 0;
    for (const decoded of samples) {
      expect(code.readUIntLE(at, decoded.length), disassemble(decoded)).toBe(decoded.bits);
      at += decoded.length;
    }
  });

  test("refuses an operand that does not fit", () => {
    for (const [name, operands] of [
      ["addi", { imm: 2048 }],
      ["beq", { imm: 3 }],
      ["c.lw", { rd: 7, rs1: 8 }],
      ["c.jr", { rs1: 0 }],
    ]) {
      expect(() => set.encode(name, operands)).toThrow(RangeError);
    }
  });
});
