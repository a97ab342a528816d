// Encodings that are taken though they are illegal, or refused though they are legal; and fence.i.
import { type Bug, wide } from "../bug.js";
import { following } from "./faulty-core.js";
import { executes, ideaFrom, onPlainCore, rejects, withState } from "./system-bug.js";

/** In a pattern, `-` is any bit. Without `as`, the instruction does nothing. */
function accepts(name: string, pattern: string, as?: (bits: number) => number): Bug {
  const digits = pattern.replaceAll(" ", "");
  const mask = Number.parseInt(digits.replaceAll("0", "1").replaceAll("-", "0"), 2);
  const match = Number.parseInt(digits.replaceAll("-", "0"), 2);
  return executes(name, (core, { bits, decoded }) => {
    if (decoded || bits === undefined || (bits & mask) >>> 0 !== match) return false;
    return as ? core.stepAs(as(bits)) : core.skip();
  });
}

const clearing = (mask: number) => (bits: number) => bits & ~mask;
const [RD, FUNCT3, RS1, FUNCT7] = [31 << 7, 7 << 12, 31 << 15, 127 << 25];

const ILLEGAL: Bug[] = [
  accepts("the all-zero halfword does nothing", "0000000000000000"),
  accepts("the all-ones word does nothing", "1".repeat(32)),
  accepts("a branch with funct3 2 or 3 does nothing", "01- ----- 1100011"),
  ideaFrom("PicoRV32", accepts("jalr ignores funct3", "1100111", clearing(FUNCT3))),
  accepts("ld acts as lw on RV32", "011 ----- 0000011", clearing(1 << 12)),
  accepts("lwu acts as lw on RV32", "110 ----- 0000011", clearing(1 << 14)),
  accepts("sd acts as sw on RV32", "011 ----- 0100011", clearing(1 << 12)),
  accepts("stores ignore the top bit of funct3", "1-- ----- 0100011", clearing(1 << 14)),
  accepts("slli takes a count of 32 or more on RV32", "0000001 ---------- 001 ----- 0010011", clearing(1 << 25)),
  accepts("srai takes a count of 32 or more on RV32", "0100001 ---------- 101 ----- 0010011", clearing(1 << 25)),
  accepts("slli ignores bit 30", "0100000 ---------- 001 ----- 0010011", clearing(FUNCT7)),
  accepts("xor, or and and ignore bit 30", "0100000 ---------- 1-- ----- 0110011", clearing(FUNCT7)),
  accepts("register operations ignore bit 31", "1------ ---------- --- ----- 0110011", clearing(1 << 31)),
  accepts("register operations ignore bit 27", "----1-- ---------- --- ----- 0110011", clearing(1 << 27)),
  accepts("multiplies ignore bit 30", "0100001 ---------- --- ----- 0110011", clearing(1 << 30)),
  accepts("addiw acts as addi on RV32", "000 ----- 0011011", clearing(8)),
  accepts("addw acts as add on RV32", "000 ----- 0111011", clearing(8)),
  ideaFrom("Hazard3", accepts("atomics do nothing without A", "010 ----- 0101111")),
  accepts("flw acts as lw without F", "010 ----- 0000111", clearing(4)),
  accepts("float arithmetic does nothing without F", "1010011"),
  ideaFrom(
    "Hazard3",
    accepts("bset acts as sll without Zbs", "0010100 ---------- 001 ----- 0110011", clearing(FUNCT7)),
  ),
  accepts("MISC-MEM with funct3 4 to 7 acts as a fence", "1-- ----- 0001111"),
  accepts("SYSTEM with funct3 4 does nothing", "100 ----- 1110011"),
  accepts("ecall and ebreak ignore rd", "00000000000- 00000 000 ----- 1110011", clearing(RD)),
  accepts("mret ignores rs1", "001100000010 ----- 000 00000 1110011", clearing(RS1)),
  accepts("sret acts as mret", "000100000010 00000 000 00000 1110011", (bits) => bits | (1 << 29)),
  accepts("dret does nothing outside debug mode", "011110110010 00000 000 00000 1110011"),
  accepts("sfence.vma does nothing without supervisor mode", "0001001 ---------- 000 00000 1110011"),
  accepts("c.addi4spn takes an immediate of 0", "000 00000000 1-- 00"),
  ideaFrom("Ibex", accepts("c.lui takes an immediate of 0", "011 0 ----1 00000 01")),
  accepts("c.addi16sp takes an immediate of 0", "011 0 00010 00000 01"),
  accepts("c.lwsp takes x0", "010 - 00000 ----- 10"),
  accepts("c.jr takes x0", "100 0 00000 00000 10"),
  accepts("c.subw acts as c.sub on RV32", "100 1 11 --- 00 --- 01", clearing(1 << 12)),
  accepts("c.flw acts as c.lw without F", "011 ----------- 00", clearing(1 << 13)),
  accepts("c.fsdsp does nothing without D", "101 ----------- 10"),
  accepts("Zcb's loads and stores do nothing without Zcb", "100 ----------- 00"),
  wide(accepts("slliw takes a count of 32 or more", "0000001 ---------- 001 ----- 0011011", clearing(1 << 25))),
  wide(accepts("c.addiw takes x0", "001 - 00000 ----- 01")),
  wide(accepts("lr ignores rs2", "00010-- ---------- 01- ----- 0101111", clearing(31 << 20))),
  wide(accepts("rounding mode 5 acts as 1", "101 ----- 1010011", clearing(1 << 14))),
  onPlainCore(
    executes("the low two bits are not decoded without C", (core, { bits = 3, pc }) => {
      if ((bits & 3) === 3 || !core.machine.isMemory(Number(pc), 4)) return false;
      return core.stepAs(Buffer.from(core.machine.readMemory(Number(pc), 4)).readUInt32LE() | 3);
    }),
  ),
];

const LEGAL: Bug[] = [
  ideaFrom(
    "PicoRV32",
    rejects("fence traps unless rd is x0", ({ base, bits }) => base.name === "fence" && (bits & RD) !== 0),
  ),
  rejects("fence traps unless rs1 is x0", ({ base, bits }) => base.name === "fence" && (bits & RS1) !== 0),
  rejects("fence.tso traps", ({ bits }) => bits === 0x8330000f),
  rejects("fence traps on a reserved fm", ({ base, bits }) => base.name === "fence" && (bits & (7 << 28)) !== 0),
  rejects("a fence with no successors traps", ({ base, bits }) => base.name === "fence" && (bits & (15 << 20)) === 0),
  rejects("fence.i traps unless its immediate is 0", ({ base, bits }) => base.name === "fence.i" && bits >>> 20 !== 0),
  ...["c.li", "c.lui", "c.mv", "c.add", "c.slli"].map((name) =>
    ideaFrom(
      "Ibex",
      rejects(`the hint ${name} x0 traps`, ({ instruction, rd }) => instruction.name === name && rd === 0),
    ),
  ),
  ideaFrom(
    "PicoRV32",
    rejects(
      "the hint c.addi with 0 traps",
      ({ instruction, rd, imm }) => instruction.name === "c.addi" && rd > 0 && !imm,
    ),
  ),
  rejects("the hint c.srli by 0 traps", ({ instruction, imm }) => instruction.name === "c.srli" && imm === 0),
  ideaFrom(
    "CV32E40P",
    rejects("c.ebreak is illegal", ({ instruction }) => instruction.name === "c.ebreak"),
  ),
  rejects("wfi is illegal in machine mode", ({ base }, core) => base.name === "wfi" && !core.inUserMode),
];

/** An instruction cache that never drops a line by itself. `survives` says which addresses a fence.i leaves in it. */
const cacheKeeps = (name: string, survives: (address: bigint, fence: bigint, isAfterStore: boolean) => boolean): Bug =>
  withState(name, () => {
    const cached = new Map<bigint, number>();
    return {
      execute(core) {
        const { pc, bits, name } = core.next;
        if (bits === undefined) return undefined;
        const fetched = cached.get(pc) ?? bits;
        cached.set(pc, fetched);
        if (fetched !== bits) return core.stepAs(fetched);
        if (name !== "fence.i") return undefined;
        const isAfterStore = core.before[0]?.store !== undefined;
        for (const address of cached.keys()) if (!survives(address, pc, isAfterStore)) cached.delete(address);
        return undefined;
      },
    };
  });

const PREFETCH_BYTES = 12n;

const prefetchSurvives = withState("fence.i does not empty the prefetch buffer", () => {
  const fetched = new Map<bigint, number | undefined>();
  return {
    execute(core) {
      const { pc, bits, kind } = core.next;
      if (kind === "store" && core.address > pc && core.address <= pc + PREFETCH_BYTES) {
        for (let at = pc + 2n; at <= pc + PREFETCH_BYTES; at += 2n)
          if (!fetched.has(at)) fetched.set(at, core.instructionAt(at).bits);
      }
      const stale = fetched.get(pc) ?? bits;
      return stale === bits ? undefined : core.stepAs(stale as number);
    },
    after(core, finished) {
      if (fetched.size > 0 && core.machine.pc !== following(finished)) fetched.clear();
    },
  };
});

export const SYSTEM_DECODING: Bug[] = [...ILLEGAL, ...LEGAL];

export const FENCE_I: Bug[] = [
  cacheKeeps("fence.i does not empty the instruction cache", () => true),
  cacheKeeps("fence.i empties only its own cache line", (address, fence) => address >> 5n !== fence >> 5n),
  cacheKeeps("fence.i does not wait for the store before it", (_address, _fence, isAfterStore) => isAfterStore),
  prefetchSurvives,
  ideaFrom(
    "CV32E40P",
    executes("fence.i in the middle of a word resumes at the next word", (core, { name, pc }) => {
      if (name !== "fence.i" || (pc & 2n) === 0n) return false;
      const outcome = core.step();
      if (outcome.retired) core.machine.pc = pc + 6n;
      return outcome;
    }),
  ),
];
