import { wordsOf } from "../../image/code-words.js";
import type { Elf } from "../../image/elf.js";
import { effectsOf, isJump, traitsOf, writesCsr } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import { decodeOnAnyCore } from "../../isa/instruction-set.js";
import type { Isa } from "../../isa/isa.js";
import { littleEndian, type Step } from "./steps.js";

const NOP = { 2: 0x0001, 4: 0x0000_0013 };
const CALLER_SAVED = [1, 5, 6, 7, 10, 11, 12, 13, 14, 15, 16, 17, 28, 29, 30, 31];
/** `csrrs rd, csr, zero` keeps these fields of any CSR instruction. */
const CSR_READ = { kept: 0xfff0_0f80, rest: 0x2073 };

function stepOf(decoded: Decoded, address: number): Step {
  const { base, bits, length, rd, rs1, rs2, imm } = decoded;
  const { kind, writes, accesses } = effectsOf(decoded);
  const spoils = writes.flatMap(({ file, index }) => (file === "x" ? index : []));
  const from = rs1 || undefined;
  if (base.name === "lui") return { address, sets: { to: rd, offset: imm } };
  if (/^addiw?$/.test(base.name)) return { address, sets: { to: rd, from, offset: imm } };
  if (base.name === "add" && rs1 === 0) return { address, sets: { to: rd, from: rs2, offset: 0 } };
  if (isJump(kind))
    return {
      address,
      spoils: rd ? CALLER_SAVED : [],
      calls: traitsOf(base).readsPc && kind === "jump" ? address + imm : undefined,
    };
  if (kind === "csr" && writesCsr(decoded))
    return {
      address,
      spoils,
      writesCsr: bits >>> 20,
      harmless: littleEndian((bits & CSR_READ.kept) | CSR_READ.rest, 4),
    };
  if (/^l[wd]$/.test(base.name)) return { address, spoils, loads: { to: rd, base: from, offset: imm, bytes: 4 } };
  const store = kind === "store" ? accesses[0] : undefined;
  if (!store) return { address, spoils };
  return {
    address,
    stores: { base: store.base || undefined, offset: store.offset },
    harmless: littleEndian(NOP[length], length),
  };
}

export function riscvSteps(elf: Elf, isa: Isa): Step[] {
  return [...wordsOf(elf)].flatMap(({ address, bits }) => {
    const decoded = decodeOnAnyCore(bits, isa);
    return decoded ? stepOf(decoded, address) : [];
  });
}
